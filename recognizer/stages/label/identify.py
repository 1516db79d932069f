"""Verification before the search: a lattice of phones in place of the string of classes."""

from itertools import pairwise
from typing import ClassVar

import numpy as np

from compilers.stages import Setting, SettingType
from recognizer.lattices.labels import label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure
from recognizer.stages.density_stage import PhoneDensityStage


class Identify(PhoneDensityStage):
    """Phones that share a class no longer divide its segment evenly: their features place them."""

    SETTINGS: ClassVar = {
        **PhoneDensityStage.SETTINGS,
        "piece": Setting(SettingType.DURATION, least=0.01),
        "longest": Setting(SettingType.DURATION, most=1),
        "mismatch": Setting(SettingType.NUMBER, least=0),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)

    def run(self, analysis: Analysis) -> None:
        segments, phonology = analysis.segments, self.program.phonology
        assert segments is not None
        if not segments.is_chain:
            raise self.error("this stage needs one segmentation, not overlapping segments")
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
        labels = tuple(phone.name for phone in phonology.phones)
        analysis.segments = SegmentLattice(times, start, end, labels, cost)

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
