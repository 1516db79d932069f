"""From labelled frames to segments about as long as phones (Everson, section 4.2.2.3)."""

import math
from itertools import pairwise
from typing import ClassVar

import numpy as np

from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Duration
from recognizer.pipeline.stage import SegmentShape, Stage


class SmoothLabels(Stage):
    """Smooths a chain of labelled frames into runs about as long as phones.

    Equal neighbours are joined, short runs are given to their neighbours, long ones are cut.
    """

    SETTINGS: ClassVar = {
        "shortest": Duration("A shorter run is shared between its neighbours.", most=1),
        "longest": Duration("A longer run is cut.", default=math.inf, least=0.001),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    NEEDS_CHAIN = True

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return SegmentShape(given.labels)

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        segments = _without_short_runs(segments.as_chain().merged(), self.settings["shortest"])
        longest = self.settings["longest"]
        starts = [_pieces(start, end, longest) for start, end in pairwise(segments.times.tolist())]
        cost = np.repeat(segments.cost, list(map(len, starts)), axis=0)
        times = np.concatenate([*starts, segments.times[-1:]])
        analysis.segments = SegmentLattice.chain(times, segments.labels, cost)


def _without_short_runs(runs: SegmentLattice, shortest: float) -> SegmentLattice:
    """The shortest goes first, so that like neighbours can join into a run that is long enough."""
    while len(runs) > 1:
        length = np.diff(runs.times).round(TIME_DIGITS)
        if length[run := int(length.argmin())] >= shortest:
            break
        times = np.delete(runs.times, run + 1 if run < len(runs) - 1 else run)
        if 0 < run < len(runs) - 1:
            times[run] += length[run] / 2
        runs = SegmentLattice.chain(times, runs.labels, np.delete(runs.cost, run, axis=0)).merged()
    return runs


def _pieces(start: float, end: float, longest: float) -> list[float]:
    """Where they start: whole pairs of the longest pieces, and then the rest, halved if need be."""
    starts = []
    while round(end - start, TIME_DIGITS) > 2 * longest:
        starts += [start, start + longest]
        start += 2 * longest
    is_long = round(end - start, TIME_DIGITS) > longest
    return [*starts, start, *[(start + end) / 2] * is_long]
