"""From labelled segments to a word lattice."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from compilers.archive import Table
from compilers.graphs import PhoneGraph
from compilers.phonology.lexicon_tables import lexicon_table
from compilers.program import Program
from compilers.stages import Setting, SettingType, StageDeclaration
from corpora.errors import CorpusError
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.segment_search import (
    PhoneCosts,
    search_segments,
    segment_costs,
    segment_graph,
)
from recognizer.decoders.segment_viterbi import SegmentCosts
from recognizer.decoders.tokens import Beams
from recognizer.lattices.labels import label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordEdge, WordLattice
from recognizer.models.confusions import Confusions
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, SearchSpace
from recognizer.pipeline.examples import Example
from recognizer.pipeline.stage import Stage
from recognizer.stages.lexicon_learning import learn_lexicon

_RETRY_WIDENING = 4
_LEVELS = 30


class LexicalAccess(Stage):
    """A phone costs what its label does, or what the table says of all the segment's labels."""

    SETTINGS: ClassVar = {
        "confusions": Setting(SettingType.TABLE, required=False),
        "lexicon": Setting(SettingType.TABLE, required=False),
        "levels": Setting(SettingType.COUNT, required=False, most=1000),
        "variants": Setting(SettingType.COUNT, required=False),
        "insertion": Setting(SettingType.NUMBER, required=False),
        "deletion": Setting(SettingType.NUMBER, required=False),
        "gemination": Setting(SettingType.NUMBER, required=False),
        "most_phones": Setting(SettingType.COUNT, required=False, most=8),
        "word_cost": Setting(SettingType.NUMBER, required=False),
        "beam": Setting(SettingType.NUMBER, least=0),
        "most_active": Setting(SettingType.COUNT),
        "lattice_beam": Setting(SettingType.NUMBER, least=0),
        "lattice_words": Setting(SettingType.COUNT),
    }
    NEEDS = ("segments",)
    MAKES = ("words",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        phonology = program.phonology
        names = [phone.name for phone in phonology.phones]
        self._is_pause = np.isin(names, phonology.pause.phones if phonology.pause else ())
        self._covers = lru_cache(maxsize=4)(self._covered_phones)
        self._confusions = None
        if {"confusions", "lexicon"} <= self.settings.keys():
            fix = "a learned lexicon already holds what its words were heard as; remove one"
            raise self.error("a stage cannot learn both a lexicon and confusions", fix, "lexicon")
        if "confusions" in self.settings:
            self._confusions = self.model("confusions", Confusions.from_table)
            self._probabilities = self._confusions.probabilities(names)

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        graph = self._graph(analysis.space, segments)
        costs = segment_costs(segments, self.phone_costs(segments))
        for widening in (1, _RETRY_WIDENING):
            edges, final_cost = self.search(analysis.space, graph, costs, widening)
            if edges:
                stage = self.declaration
                analysis.words = WordLattice.from_edges(edges, final_cost, stage.name, stage.at)
                return
        analysis.words = None
        analysis.refuse(NO_SENTENCE, "no path through the segments ends a sentence")

    def phone_graph(self, space: SearchSpace) -> PhoneGraph:
        return space.graph

    def search(
        self, space: SearchSpace, graph: DiphoneGraph, costs: SegmentCosts, widening: int
    ) -> tuple[list[WordEdge], list[float]]:
        beams = Beams(*(self.settings[name] for name in Beams._fields))
        beams = beams._replace(beam=widening * beams.beam)
        return search_segments(graph, costs, beams, self.settings["lattice_words"])

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        settings: Mapping[str, Any] = declaration.settings
        if "lexicon" in settings:
            levels, variants = settings.get("levels", _LEVELS), settings.get("variants", 1)
            entries = learn_lexicon(program, examples, int(levels), int(variants))
            return {"lexicon": lexicon_table(entries)}
        if "confusions" not in settings:
            return {}
        utterances = (
            (segments, [span for word in example.reference for span in word.phones])
            for example in examples
            if example.reference and (segments := example.analysis.segments)
        )
        confusions = Confusions.count([each.name for each in program.phonology.phones], utterances)
        if confusions is None:
            raise CorpusError(f"no recording gave '{declaration.name}' aligned segments to count")
        return {"confusions": confusions.to_table()}

    def phone_costs(self, segments: SegmentLattice) -> PhoneCosts:
        """Without a table, a move is allowed only if its cost is set; but a pause may run on."""
        if self._confusions:
            match, insertion, deletion = self._confused(segments, self._confusions)
            unset = 0.0
        else:
            match = np.full((len(segments), len(self._is_pause)), np.inf)
            for label, phone in np.argwhere(self._covers(segments.labels)):
                np.minimum(match[:, phone], segments.cost[:, label], out=match[:, phone])
            insertion, deletion, unset = match, match, np.inf
        insertion = insertion + np.where(self._is_pause, 0, self.settings.get("insertion", unset))
        extra = self.settings.get("deletion", unset)
        return PhoneCosts(
            match,
            insertion,
            deletion + extra if extra < np.inf else None,
            int(self.settings.get("most_phones", 3)),
            self.settings.get("gemination", unset),
        )

    def _confused(self, segments: SegmentLattice, confusions: Confusions) -> np.ndarray:
        if segments.labels != confusions.labels:
            raise self.unusable(
                "confusions", f"it was fitted to the labels {' '.join(confusions.labels)}"
            )
        least = np.nan_to_num(segments.cost.min(axis=1, keepdims=True), posinf=0)
        with np.errstate(divide="ignore"):
            return least - np.log(
                np.exp(least - segments.cost) @ self._probabilities.swapaxes(1, 2)
            )

    def _covered_phones(self, labels: tuple[str, ...]) -> np.ndarray:
        covers = label_covers(labels, self.program.phonology)
        if not covers.any():
            fix = "give this stage a table to learn them in: confusions = TABLE"
            raise self.error("the segments' labels are neither phones nor classes", fix)
        return covers

    def _graph(self, space: SearchSpace, segments: SegmentLattice) -> DiphoneGraph:
        def compute() -> DiphoneGraph:
            unit = None
            if segments.boundary_scores:
                label = self._covers(segments.labels).argmax(axis=0)
                unit = segments.boundary_scores.unit[np.ix_(label, label)]
            return segment_graph(self.phone_graph(space), self.settings.get("word_cost", 0), unit)

        scores = segments.boundary_scores
        return space.once((self, scores and (segments.labels, scores.unit.tobytes())), compute)
