"""Sparing the network the steady quiet at each end of a recording, which is often most of it."""

import numpy as np

from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.models.frame_network import FrameScores
from recognizer.stages.search.background import silence_units

_BLOCK = 4  # frames whose level is measured together
_MARGIN = 12  # blocks that are kept on each side of any sound
_OVER_FLOOR = 10 ** (12 / 10)  # a block this far above the quiet ones is a sound
_UNHEARD = 40.0  # the cost of a phone in a frame that was not scored


def audible_frames(samples: np.ndarray, step: int, depth: float) -> tuple[int, int]:
    """The first frame of `step` samples to score, and the one after the last.

    What is left out is at least `depth` dB under the loudest block, and near the noise floor.
    """
    frames, size = len(samples) // step, _BLOCK * step
    blocks = samples[: len(samples) - len(samples) % size].reshape(-1, size)
    if len(blocks) <= 2 * _MARGIN:
        return 0, frames
    power = blocks.var(axis=1)
    floor = np.sort(power)[len(power) // 5]
    limit = min(_OVER_FLOOR * floor, power.max() * 10 ** (-depth / 10))
    if not len(sounds := np.flatnonzero(power > limit)):
        return 0, frames
    first, stop = int(sounds[0]) - _MARGIN, int(sounds[-1]) + 1 + _MARGIN
    return max(0, _BLOCK * first), min(frames, _BLOCK * stop)


def with_quiet_ends(
    scores: FrameScores, first: int, frames: int, inventory: UnitInventory
) -> FrameScores:
    """The scores of that many `frames`, given those from `first` on. The rest are silence."""
    stop = first + len(scores.costs)
    if (first, stop) == (0, frames):
        return scores
    silence = np.full(scores.costs.shape[1], _UNHEARD, np.float32)
    silence[silence_units(inventory)] = 0
    costs = np.empty((frames, len(silence)), np.float32)
    costs[:first], costs[first:stop], costs[stop:] = silence, scores.costs, silence
    return FrameScores(costs, scores.hidden.take(np.arange(frames) - first, axis=0, mode="clip"))
