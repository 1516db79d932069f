"""Finding regions of a track of one column, after Chen (1985), section 3.1.2."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np


def runs(holds: np.ndarray) -> np.ndarray:
    """A row of (first, stop) for each unbroken run of true values."""
    return np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)


def high_regions(
    track: np.ndarray, usual: list[float], find: float, edge: float, adapt: float, smoothing: float
) -> np.ndarray:
    """Whether each frame is in the region around a high peak.

    One threshold finds a region. Its edges come from a second, set by the region's own peak.
    """
    values, (least, most) = track[:, 0], usual
    # An utterance that never nears the usual extreme has no sound of that kind to set the scale.
    margin = adapt * (most - least)
    if adapt and values.max() > most - margin:
        most = values.max()
    if adapt and values.min() < least + margin:
        least = values.min()
    found, listed = np.zeros(len(values), bool), values.tolist()
    for first, stop in runs(values > least + find * (most - least)):
        peak = first + values[first:stop].argmax()
        floor = least + edge * (values[peak] - least)
        left, right = (_last_above(listed, peak, way, floor, smoothing) for way in (-1, 1))
        found[left : right + 1] = True
    return found


def _last_above(values: list[float], frame: int, way: int, floor: float, smoothing: float) -> int:
    level = values[frame]
    while 0 <= frame + way < len(values):
        level = smoothing * level + (1 - smoothing) * values[frame + way]
        if level < floor:
            break
        frame += way
    return frame


def low_regions(track: np.ndarray, usual: list[float], **settings: float) -> np.ndarray:
    """Whether each frame is in the region around a low valley: `high_regions`, upside down."""
    return high_regions(-track, [-usual[1], -usual[0]], **settings)


def dips(track: np.ndarray, depth: float, edge: float) -> np.ndarray:
    """The frames between two peaks that lie within `edge` of the way up to the lower one."""
    values = track[:, 0]
    found = np.zeros(len(values), bool)
    for left, right in pairwise(_peaks(values.tolist(), depth)):
        between = values[left + 1 : right]
        bottom, rim = between.min(), min(values[left], values[right])
        under = np.flatnonzero((between < bottom + edge * (rim - bottom)) | (between == bottom))
        found[left + 1 + under[0] : left + 2 + under[-1]] = True
    return found


def _peaks(values: list[float], depth: float) -> Iterator[int]:
    """The highest frame of each stretch between valleys that are `depth` deep on both sides."""
    extreme, is_rising = 0, True
    for frame, value in enumerate(values):
        gain = (value - values[extreme]) * (1 if is_rising else -1)
        if gain <= -depth:
            if is_rising:
                yield extreme
            extreme, is_rising = frame, not is_rising
        elif gain > 0:
            extreme = frame
    if is_rising:
        yield extreme


def rapid_transitions(track: np.ndarray, change: float, reach: int) -> np.ndarray:
    """Whether each frame is within `reach` frames of a step of more than `change`."""
    is_rapid = np.abs(np.diff(track[:, 0], prepend=track[0, 0])) > change
    return np.convolve(is_rapid, np.ones(2 * reach + 1))[reach : reach + len(track)] > 0


def edge_regions(track: np.ndarray, change: float, above: float, tolerance: float) -> np.ndarray:
    """Whether each frame lies from a steep onset to the steepest fall before the next.

    The slopes are those of a piecewise linear fit, within `tolerance`.
    """
    values = track[:, 0]
    knots = _knots(values, tolerance)
    slopes = np.diff(values[knots]) / np.diff(knots)
    middles = (knots[:-1] + knots[1:] + 1) // 2
    onsets = np.flatnonzero((slopes > change) & (values[knots[1:]] > above))
    found = np.zeros(len(values), bool)
    for onset, following in pairwise([*onsets, len(slopes)]):
        fall = onset + slopes[onset:following].argmin()
        unbroken = middles[following] if following < len(slopes) else len(values)
        found[middles[onset] : middles[fall] if slopes[fall] < 0 else unbroken] = True
    return found


def _knots(values: np.ndarray, tolerance: float) -> np.ndarray:
    """Split each straight line at its worst frame, until none is out by more than `tolerance`."""
    knots, lines = {0, len(values) - 1}, [(0, len(values) - 1)]
    while lines:
        first, last = lines.pop()
        stretch = values[first : last + 1]
        error = np.abs(stretch - np.linspace(stretch[0], stretch[-1], len(stretch)))
        if error.max() > tolerance:
            knots.add(worst := first + int(error.argmax()))
            lines += [(first, worst), (worst, last)]
    return np.array(sorted(knots))


OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    "dips": dips,
    "edge_regions": edge_regions,
    "high_regions": high_regions,
    "low_regions": low_regions,
    "rapid_transitions": rapid_transitions,
}
