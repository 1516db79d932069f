"""Verification before the search: a lattice of phones in place of the string of classes."""

from itertools import pairwise
from typing import ClassVar

import numpy as np

from recognizer.lattices.labels import label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure
from recognizer.pipeline.settings import Duration, Number
from recognizer.pipeline.stage import SegmentShape
from recognizer.stages.density_stage import PhoneDensityStage


class Identify(PhoneDensityStage):
    """Turns a chain of classes into a lattice of phones, scored by their features.

    Phones that share a class no longer divide its segment evenly: their features place them.
    """

    SETTINGS: ClassVar = {
        **PhoneDensityStage.SETTINGS,
        "piece": Duration("About how long a piece is.", least=0.01),
        "longest": Duration("The longest run of pieces.", most=1),
        "mismatch": Number("The cost of each second in a segment of another class.", least=0),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    NEEDS_CHAIN = True

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        joins_no_pieces = self.settings["longest"] <= self.settings["piece"]
        return SegmentShape(self.program.phone_names, is_chain=joins_no_pieces)

    def run(self, analysis: Analysis) -> None:
        assert analysis.segments is not None
        segments = analysis.segments.as_chain()
        times = _cut(segments.times, self.settings["piece"])
        start, end = _spans(times, self.settings["longest"])
        names = self.settings["features"]
        values = measure(self.program, analysis.sound).features(names, times[start], times[end])
        scores = self.densities.identify(values)
        # A phone with no densities scores as the average one, or it would fit anything.
        score = np.column_stack([scores, scores.mean(axis=1)])[:, self.label]
        cost = -self.settings["weight"] * (times[end] - times[start])[:, None] * score
        outside = self._time_outside_class(segments, times)
        cost += self.settings["mismatch"] * (outside[end] - outside[start])
        analysis.segments = SegmentLattice(times, start, end, self.program.phone_names, cost)

    def _time_outside_class(self, segments: SegmentLattice, times: np.ndarray) -> np.ndarray:
        """(times, phones): how much of the audio so far has no label that covers the phone."""
        is_outside = ~(
            np.isfinite(segments.cost) @ label_covers(segments.labels, self.program.phonology)
        )
        of_piece = is_outside[np.searchsorted(segments.times, times[:-1], "right") - 1]
        return np.cumsum(np.pad(of_piece * np.diff(times)[:, None], ((1, 0), (0, 0))), axis=0)


def _cut(times: np.ndarray, piece: float) -> np.ndarray:
    """Each segment evenly, into pieces as near to that long as may be."""
    starts = [
        np.linspace(start, end, max(round((end - start) / piece), 1), endpoint=False)
        for start, end in pairwise(times)
    ]
    return np.concatenate([*starts, times[-1:]])


def _spans(times: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """Every run of pieces up to `longest`, and each single piece whatever its length."""
    first = np.arange(len(times) - 1)
    counts = np.maximum(np.searchsorted(times, times[:-1] + longest, "right") - 1 - first, 1)
    start = np.repeat(first, counts)
    return start, start + 1 + np.arange(len(start)) - np.repeat(np.cumsum(counts) - counts, counts)
