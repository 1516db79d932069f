"""A rule that offers one segment in place of a sequence of them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import ClassVar

import numpy as np

from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS, segment_spans
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Count, Duration, Phones
from recognizer.stages.segment.lattice_rule import LatticeRule

_Run = tuple[int, ...]  # segments, each beginning where the last ends


class Bridge(LatticeRule):
    """Offers one segment in place of each matching sequence.

    A bridge has the labels of all the segments under it, unless the rule gives it one.
    """

    SETTINGS: ClassVar = {
        "first": Phones("The classes of the first segment."),
        "then": Phones("The classes of each segment after it."),
        "most": Count("How many segments may be joined.", default=2.0, least=2),
        "longest": Duration("The longest bridge.", most=10),
        **LatticeRule.SETTINGS,
    }

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        start, end = segment_spans(segments)
        runs = list(self._runs(segments))
        spans = np.array([start[[run[0] for run in runs]], end[[run[-1] for run in runs]]])
        holds = self.holds(analysis, *spans)
        runs, most = list(compress(runs, holds)), max(map(len, runs), default=1)
        padded = np.array([run + run[:1] * (most - len(run)) for run in runs], int)
        cost = segments.cost[padded.reshape(-1, most)].min(axis=1)
        kept = _outside(runs if self.deletes else [], segments)
        analysis.segments = self.with_branches(segments, kept, spans[:, holds], cost)

    def _runs(self, segments: SegmentLattice) -> Iterator[_Run]:
        """One for each pair of boundaries: of the ways between them, one of the fewest segments."""
        times, starts, ends = (a.tolist() for a in (segments.times, segments.start, segments.end))
        following = defaultdict(list)
        for segment in np.flatnonzero(self.has_label(segments, "then")).tolist():
            following[starts[segment]].append(segment)
        runs: list[_Run] = [
            (n,) for n in np.flatnonzero(self.has_label(segments, "first")).tolist()
        ]
        seen = set()
        for run in runs:
            start = starts[run[0]]
            for segment in following[ends[run[-1]]]:
                length = round(times[ends[segment]] - times[start], TIME_DIGITS)
                if length <= self.settings["longest"] and (start, ends[segment]) not in seen:
                    seen.add((start, ends[segment]))
                    yield (*run, segment)
                    if len(run) + 1 < self.settings["most"]:
                        runs.append((*run, segment))


def _outside(runs: list[_Run], segments: SegmentLattice) -> np.ndarray:
    """The segments left when each run goes, unless some other branch needs a part of it."""
    kept = np.ones(len(segments), bool)
    touching = np.bincount(np.append(segments.start, segments.end))
    for run in map(list, runs):
        if kept[run].all() and (touching[segments.start[run[1:]]] == 2).all():
            kept[run] = False
    return kept
