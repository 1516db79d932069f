"""Judging between the labels that a segment has been left with."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.labels import label_covers
from recognizer.lattices.spans import Spans, overlaps, reference_spans, segment_spans
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure
from recognizer.pipeline.settings import Choice, Number
from recognizer.pipeline.stage import SegmentShape
from recognizer.stages.density_stage import DensityStage, LabelledRows


class ChooseLabels(DensityStage):
    """Judges between each segment's labels by the densities of some features.

    A label's likelihood is the product of its likelihood ratios against each competitor.

    The competitors' terms are common to all, so ranking by the label's own densities is the same.
    """

    SETTINGS: ClassVar = {
        **DensityStage.SETTINGS,
        "keep": Choice(
            "The likeliest label, with equal neighbours merged, or all.", choices=("best", "all")
        ),
        "weight": Number("Scales the costs that the features add.", default=1.0, least=0),
        "unproposed": Number(
            "The cost of a label that a segment lacked.", default=math.inf, least=0
        ),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        if not set(known := self.densities.labels) <= set(given.labels):
            raise self.unusable("densities", f"it was fitted to the labels {' '.join(known)}")
        is_merged = given.is_chain and self.settings["keep"] == "best"
        return SegmentShape(given.labels) if is_merged else given

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        known = self.densities.labels
        spans = segment_spans(segments)
        values = measure(self.program, analysis.sound).features(self.settings["features"], *spans)
        misfit = np.zeros(segments.cost.shape)  # a label with no samples has an even density
        columns = [segments.labels.index(label) for label in known]
        misfit[:, columns] = -self.densities.log_densities(values).sum(axis=1)
        cost = np.where(np.isinf(segments.cost), self.settings["unproposed"], segments.cost)
        cost = cost + self.settings["weight"] * misfit
        cost -= np.nan_to_num(cost.min(axis=1, keepdims=True), posinf=0)
        if self.settings["keep"] == "best":
            is_best = np.arange(len(segments.labels)) == cost.argmin(axis=1, keepdims=True)
            analysis.segments = replace(segments, cost=np.where(is_best, cost, np.inf)).merged()
        else:
            analysis.segments = replace(segments, cost=cost)

    @classmethod
    def samples(
        cls, declaration: StageDeclaration, program: Program, example: Example
    ) -> LabelledRows | None:
        """Each segment stands for whichever of the labels covers most of it."""
        if not example.reference or not (segments := example.analysis.segments):
            return None
        (phone, spoken), (start, end) = reference_spans(example.reference), segment_spans(segments)
        covers = label_covers(segments.labels, program.phonology).T[phone]
        covered = overlaps(Spans(start, end), spoken).clip(0) @ covers
        usable = covered.any(axis=1)
        names = cls.with_defaults(declaration.settings)["features"]
        values = measure(program, example.sound).features(names, start[usable], end[usable])
        return values, [segments.labels[label] for label in covered[usable].argmax(axis=1)]
