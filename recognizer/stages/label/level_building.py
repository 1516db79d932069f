"""Keeping only the best strings of labels, with no lexicon or grammar."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.stages import PruningRole
from recognizer.decoders.level_building import best_strings
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis
from recognizer.pipeline.settings import Count
from recognizer.pipeline.stage import SegmentShape, Stage


class LevelBuilding(Stage):
    """Prunes a lattice to the segments and labels of its n-best strings."""

    SETTINGS: ClassVar = {
        "levels": Count("The most labels in a string.", most=1000),
        "strings": Count("How many strings to keep.", prunes=PruningRole("other", widest=100)),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return given._replace(is_chain=given.is_chain or self.settings["strings"] == 1)

    def run(self, analysis: Analysis) -> None:
        segments, levels = analysis.segments, int(self.settings["levels"])
        assert segments is not None
        cost = np.full(segments.cost.shape, np.inf)
        for _, chain, labels in best_strings(segments, levels)[: int(self.settings["strings"])]:
            cost[chain, labels] = segments.cost[chain, labels]
        kept = np.isfinite(cost).any(axis=1)
        if not kept.any():
            analysis.refuse(NO_SENTENCE, f"no string of up to {levels} labels covers the audio")
        analysis.segments = replace(
            segments, start=segments.start[kept], end=segments.end[kept], cost=cost[kept]
        )
