"""Level building (Myers and Rabiner): each level adds one label to the strings of the last."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.lattices.segments import SegmentLattice


class LabelString(NamedTuple):
    """A segmentation with one label for each segment, and what it costs."""

    cost: float
    segments: np.ndarray  # each begins where the last ends
    labels: np.ndarray  # one for each


def best_strings(segments: SegmentLattice, levels: int) -> list[LabelString]:
    """The best string of each length up to `levels` that covers the audio, cheapest first."""
    label, final = segments.cost.argmin(axis=1), len(segments.times) - 1
    cost, column = segments.cost.min(axis=1, keepdims=True), np.zeros(min(levels, final), int)
    best, last = _build(segments.start, segments.end, cost, column, _free_at(0, segments))
    strings = []
    for length in np.flatnonzero(np.isfinite(best[:, final])):
        chain = _traced(segments, last[: length + 1], final)
        strings.append(LabelString(float(best[length, final]), chain, label[chain]))
    return sorted(strings, key=lambda string: string.cost)


def fit_string(
    segments: SegmentLattice, labels: Sequence[int], pauses: Sequence[int]
) -> LabelString:
    """The best timing of a given string of labels. If nothing fits, it has no segments.

    A pause may take one segment before it and one after.
    """
    final, column = len(segments.times) - 1, np.array(labels, int)
    pause = segments.cost[:, list(pauses)].min(axis=1, initial=np.inf)
    before, after = _free_at(0, segments), _free_at(final, segments)
    opens, closes = segments.start == 0, segments.end == final
    np.minimum.at(before, segments.end[opens], pause[opens])
    np.minimum.at(after, segments.start[closes], pause[closes])
    best, last = _build(segments.start, segments.end, segments.cost, column, before)
    total = best[-1] + after
    if np.isinf(total.min()):
        return LabelString(np.inf, column[:0], column[:0])
    return LabelString(float(total.min()), _traced(segments, last, int(total.argmin())), column)


def _free_at(boundary: int, segments: SegmentLattice) -> np.ndarray:
    return np.where(np.arange(len(segments.times)) == boundary, 0, np.inf)


def _traced(segments: SegmentLattice, last: np.ndarray, boundary: int) -> np.ndarray:
    chain = []
    for level in last[:0:-1]:
        chain.append(level[boundary])
        boundary = segments.start[chain[-1]]
    return np.array(chain[::-1], int)


@kernel
def _build(
    start: np.ndarray, end: np.ndarray, cost: np.ndarray, column: np.ndarray, first: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Two arrays of (level, boundary): the cost of getting there, and by which segment.

    Level 0 costs `first`, and each later one takes its segments' costs from its `column`.
    """
    best = np.full((len(column) + 1, len(first)), np.inf)
    last = np.zeros(best.shape, np.int64)
    best[0] = first
    for level in range(1, len(best)):
        for segment in range(len(start)):
            total = best[level - 1, start[segment]] + cost[segment, column[level - 1]]
            if total < best[level, end[segment]]:
                best[level, end[segment]], last[level, end[segment]] = total, segment
    return best, last
