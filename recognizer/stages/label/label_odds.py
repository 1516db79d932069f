"""From labels to a likelihood ratio for every phone, by a long-term confusion matrix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from recognizer.lattices.spans import nearest_spans, reference_spans, segment_spans
from recognizer.models.confusions import MATCH, Confusions
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.examples import Example
from recognizer.pipeline.settings import Number, TableName
from recognizer.pipeline.stage import SegmentShape, Stage


class LabelOdds(Stage):
    """Replaces the segments' labels by a cost for every phone.

    A phone costs -log P(labels | phone) / P(labels), so no rule's mistake is final.
    """

    SETTINGS: ClassVar = {
        "confusions": TableName("The table of how often each phone has each label."),
        "weight": Number("Scales that cost.", least=0),
        "prior": Number("Scales a further cost for being a rare phone.", default=0.0, least=0),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    TRAINED = True

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        confusions = self.model("confusions", Confusions.from_table)
        self._labels, phones = confusions.labels, program.phonology.phones
        self._phones, units = tuple(each.name for each in phones), [each.unit for each in phones]
        given_phone = confusions.probabilities(units)[MATCH]
        self._given_phone = given_phone / given_phone.sum(axis=1, keepdims=True)
        counts = dict(zip(confusions.phones, confusions.counts[MATCH].sum(axis=1), strict=True))
        seen = np.array([counts.get(unit, 0) + 1 for unit in units])
        self._prior = seen / seen.sum()

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        if given.labels != self._labels:
            raise self.unusable("confusions", f"it was fitted to {' '.join(self._labels)}")
        if given.has_boundary_scores:
            raise self.error("the boundaries have been scored already", "put this stage earlier")
        return given._replace(labels=self._phones)

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        likelihood = segments.posteriors() @ self._given_phone.T
        cost = -self.settings["weight"] * np.log(likelihood / (likelihood @ self._prior)[:, None])
        cost -= self.settings["prior"] * np.log(self._prior * len(self._prior))
        analysis.segments = replace(segments, labels=self._phones, cost=cost)

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        """Each phone spoken counts the labels of the segment that is nearest its own span."""
        phones = program.phonology.phones
        units = tuple(dict.fromkeys(each.unit for each in phones))
        row = np.array([units.index(each.unit) for each in phones])
        found = None
        for example in examples:
            if example.reference and (segments := example.analysis.segments):
                shape = 3, len(units), len(segments.labels)
                found = found or Confusions(units, segments.labels, np.zeros(shape))
                spoken, spans = reference_spans(example.reference)
                nearest = nearest_spans(spans, segment_spans(segments))
                np.add.at(found.counts[MATCH], row[spoken], segments.posteriors()[nearest])
        if found is None:
            raise CorpusError(f"no recording gave '{declaration.name}' aligned segments to count")
        return {"confusions": found.to_table()}
