"""Lattice-free maximum mutual information: the transcript against every other phone string.

The denominator is all paths through a bigram over the units. The transcript is its own chain of
states, each free to move a few frames from where it was aligned.
"""

from typing import NamedTuple

import numpy as np

from compilers.jit import kernel

_LEAK = 1e-6  # the chance of a jump to any unit: no path is impossible and no sum underflows


class Denominator(NamedTuple):
    """The denominator graph: moves between units. A unit also stays put, with a weight of 1."""

    source: np.ndarray
    target: np.ndarray
    probability: np.ndarray


def unit_bigram(frame_units: np.ndarray, unit_count: int) -> Denominator:
    """The denominator graph, counted from a long run of aligned frames."""
    moves = np.flatnonzero(np.diff(frame_units))
    pairs = frame_units[moves].astype(np.int64) * unit_count + frame_units[moves + 1]
    pairs, counts = np.unique(pairs, return_counts=True)
    # Fast tempos skip a state now and then; such rare pairs would double the work.
    pairs, counts = pairs[counts > 2], counts[counts > 2]
    source, target = np.divmod(pairs, unit_count)
    probability = counts / np.bincount(source, counts)[source]
    return Denominator(source.astype(np.uint32), target.astype(np.uint32), probability.astype("f4"))


@kernel(fastmath=True)
def denominator_occupancy(likelihood: np.ndarray, denominator: Denominator) -> np.ndarray:
    """The posterior (frames, units) over all unit strings, by scaled forward-backward."""
    frames, units = likelihood.shape
    occupancy = np.empty_like(likelihood)
    carried = np.full(units, 1 / units, np.float32)
    for frame in range(frames):
        _multiply_and_scale(carried, likelihood[frame], occupancy[frame])
        _spread(
            occupancy[frame],
            denominator.source,
            denominator.target,
            denominator.probability,
            carried,
        )
    carried[:] = 1
    backward = np.empty_like(carried)
    for frame in range(frames - 1, -1, -1):
        _multiply_and_scale(carried, occupancy[frame], occupancy[frame])
        _multiply_and_scale(carried, likelihood[frame], backward)
        _spread(backward, denominator.target, denominator.source, denominator.probability, carried)
    return occupancy


@kernel(fastmath=True)
def _multiply_and_scale(first: np.ndarray, second: np.ndarray, out: np.ndarray) -> None:
    total = np.float32(0)
    for unit in range(len(out)):
        total += first[unit] * second[unit]
    scale = np.float32(1) / total
    for unit in range(len(out)):
        out[unit] = first[unit] * second[unit] * scale


@kernel(fastmath=True)
def _spread(
    mass: np.ndarray, source: np.ndarray, target: np.ndarray, weight: np.ndarray, out: np.ndarray
) -> None:
    for unit in range(len(out)):
        out[unit] = mass[unit] + np.float32(_LEAK)
    for move in range(len(weight)):
        out[target[move]] += mass[source[move]] * weight[move]


@kernel
def numerator_occupancy(
    likelihood: np.ndarray, state_unit: np.ndarray, frame_state: np.ndarray, tolerance: int
) -> tuple[np.ndarray, np.ndarray]:
    """The transcript's posterior: each frame's first possible state, and a share for it onwards."""
    frames = len(frame_state)
    first = np.empty(frames, np.int64)
    count = np.empty(frames, np.int64)
    for frame in range(frames):
        first[frame] = frame_state[max(frame - tolerance, 0)]
        count[frame] = frame_state[min(frame + tolerance, frames - 1)] - first[frame] + 1
    share = np.zeros((frames, 2 * tolerance + 1))
    carried = np.zeros(len(state_unit) + 1)
    carried[0] = 1
    for frame in range(frames):
        low, row = first[frame], share[frame]
        for place in range(count[frame]):
            row[place] = carried[low + place] * likelihood[frame, state_unit[low + place]]
        row /= row.sum()
        for place in range(count[frame] + 1):
            stays = row[place] if place < count[frame] else 0.0
            carried[low + place] = stays + (row[place - 1] if place else 0.0)
    carried[:] = 0
    carried[len(state_unit) - 1] = 1
    for frame in range(frames - 1, -1, -1):
        low, row, total = first[frame], share[frame], 0.0
        for place in range(count[frame]):
            row[place] *= carried[low + place]
            carried[low + place] *= likelihood[frame, state_unit[low + place]]
            total += carried[low + place]
        row /= row.sum()
        carried[low + count[frame]] = 0
        for state in range(max(low - 1, 0), low + count[frame]):
            stays = carried[state] if state >= low else 0.0
            carried[state] = (stays + carried[state + 1]) / total
    return first, share


@kernel
def subtract_numerator(
    occupancy: np.ndarray, state_unit: np.ndarray, first: np.ndarray, share: np.ndarray
) -> None:
    """Take what `numerator_occupancy` gave from the denominator's `occupancy`, in place."""
    for frame in range(len(first)):
        for place in range(min(share.shape[1], len(state_unit) - first[frame])):
            occupancy[frame, state_unit[first[frame] + place]] -= share[frame, place]


def sequence_gradient(
    likelihood: np.ndarray,
    state_unit: np.ndarray,
    frame_state: np.ndarray,
    denominator: Denominator,
    tolerance: int,
) -> np.ndarray:
    """The gradient of the loss, with respect to the logarithm of `likelihood` (frames, units)."""
    gradient = denominator_occupancy(likelihood, denominator)
    first, share = numerator_occupancy(likelihood, state_unit, frame_state, tolerance)
    subtract_numerator(gradient, state_unit, first, share)
    return gradient
