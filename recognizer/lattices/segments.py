"""The segment lattice. Costs are negative natural logarithms."""

from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

_UNLABELLED = 1e6  # in place of infinity, so that a segment with no label can be on a chain


class BoundaryScores(NamedTuple):
    """What it costs to go from one label to another at each boundary but the first and last."""

    unit: np.ndarray  # (label before, label after): a column of `cost`
    cost: np.ndarray  # (boundaries, units)


@dataclass(frozen=True, eq=False)
class SegmentLattice:
    """Stretches of the audio between shared boundaries, each with a cost for every label.

    A segmentation is a chain of segments from the first boundary to the last.
    """

    times: np.ndarray  # of the boundaries, in seconds, rising
    start: np.ndarray  # each segment's boundaries, as indices into `times`
    end: np.ndarray
    labels: tuple[str, ...]  # phones, classes or learned units
    cost: np.ndarray  # (segments, labels); infinite where the label is ruled out
    boundary_scores: BoundaryScores | None = None

    def __len__(self) -> int:
        return len(self.start)

    @classmethod
    def chain(
        cls, times: np.ndarray, labels: tuple[str, ...], cost: np.ndarray
    ) -> "SegmentLattice":
        """A single segmentation: one segment between each boundary and the next."""
        return cls(times, np.arange(len(cost)), np.arange(len(cost)) + 1, labels, cost)

    @property
    def is_chain(self) -> bool:
        """Whether it is a single segmentation, with its segments in order."""
        places = np.arange(len(self.times) - 1)
        return np.array_equal(self.start, places) and np.array_equal(self.end, places + 1)

    def as_chain(self) -> "SegmentLattice":
        """The lattice itself if it is a chain, or else its best segmentation."""
        if self.is_chain:
            return self
        chain = replace(self, cost=np.minimum(self.cost, _UNLABELLED)).best_chain()
        times = np.append(self.times[self.start[chain]], self.times[-1])
        return self.chain(times, self.labels, self.cost[chain])

    def posteriors(self) -> np.ndarray:
        """Each label's probability on each segment. One with no label at all is shared evenly."""
        cost = np.where(np.isfinite(self.cost).any(axis=1, keepdims=True), self.cost, 0)
        likelihood = np.exp(cost.min(axis=1, keepdims=True) - cost)
        return likelihood / likelihood.sum(axis=1, keepdims=True)

    def merged(self) -> "SegmentLattice":
        """A chain with equal neighbours made one. Any other lattice is left alone."""
        if not self.is_chain:
            return self
        is_new = np.append(True, (self.cost[1:] != self.cost[:-1]).any(axis=1))
        return self.chain(self.times[np.append(is_new, True)], self.labels, self.cost[is_new])

    def best_chain(self) -> np.ndarray:
        """The segments of the cheapest segmentation, each with its best label. Empty if none."""
        best, last = [0.0] + [np.inf] * (len(self.times) - 1), {}
        rows = zip(self.end.tolist(), self.start.tolist(), self.cost.min(axis=1).tolist(), count())
        for end, start, cost, segment in sorted(rows):
            if best[start] + cost < best[end]:
                best[end], last[end] = best[start] + cost, segment
        chain, boundary = [], len(self.times) - 1
        while boundary in last:
            chain.append(last[boundary])
            boundary = int(self.start[chain[-1]])
        return np.array(chain[::-1], int)
