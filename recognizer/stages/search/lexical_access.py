"""From labelled segments to a word lattice."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from compilers.archive import Table
from compilers.graphs import PhoneGraph
from compilers.phonology.lexicon_tables import lexicon_table
from compilers.program import Program
from compilers.stages import StageDeclaration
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
from recognizer.lattices.labels import by_phone, label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordEdge, WordLattice
from recognizer.models.confusions import Confusions
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, SearchSpace
from recognizer.pipeline.examples import Example
from recognizer.pipeline.settings import (
    ACTIVE_PATHS,
    BEAM,
    LATTICE_SETTINGS,
    Count,
    Number,
    TableName,
)
from recognizer.pipeline.stage import SegmentShape, Stage
from recognizer.stages.lexicon_learning import learn_lexicon

_RETRY_WIDENING = 4


class LexicalAccess(Stage):
    """Searches the segments from left to right, by Viterbi beam search.

    A phone costs what its label does, or what the table says of all the segment's labels.
    """

    SETTINGS: ClassVar = {
        "confusions": TableName("A table of how the segmenter labels each phone.", optional=True),
        "lexicon": TableName("A lexicon to learn, in place of confusions.", optional=True),
        "levels": Count("The most phones in a learned pronunciation.", default=30.0, most=1000),
        "variants": Count("The most pronunciations learned for a word.", default=1.0),
        "insertion": Number("Added when a phone runs on through a segment.", optional=True),
        "deletion": Number("Added when a phone shares a segment.", optional=True),
        "gemination": Number("Added to a deletion if the phone begins a word.", optional=True),
        "most_phones": Count("How many phones may share a segment.", default=3.0, most=8),
        "word_cost": Number("Added for each word: the word insertion penalty.", default=0.0),
        "beam": Number("Paths this far behind at a boundary are dropped.", least=0, prunes=BEAM),
        "most_active": Count("The most paths kept at a boundary.", prunes=ACTIVE_PATHS),
        **LATTICE_SETTINGS,
    }
    NEEDS = ("segments",)
    MAKES = ("words",)
    TRAINED = True

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._is_pause = np.isin(program.phone_names, program.pause_phones)
        self._confusions = None
        if {"confusions", "lexicon"} <= self.settings.keys():
            fix = "a learned lexicon already holds what its words were heard as; remove one"
            raise self.error("a stage cannot learn both a lexicon and confusions", fix, "lexicon")
        if "confusions" in self.settings:
            self._confusions = self.model("confusions", Confusions.from_table)
            self._probabilities = self._confusions.probabilities(program.phone_names)

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        if self._confusions and given.labels != (fitted := self._confusions.labels):
            raise self.unusable("confusions", f"it was fitted to the labels {' '.join(fitted)}")
        needs_phones = not self._confusions or given.has_boundary_scores
        if needs_phones and not label_covers(given.labels, self.program.phonology).any():
            fix = "give this stage a table to learn them in: confusions = TABLE"
            raise self.error("the segments' labels are neither phones nor classes", fix)
        return given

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
        """The graph to search, which a subclass may derive from the space's own."""
        return space.graph

    def search(
        self, space: SearchSpace, graph: DiphoneGraph, costs: SegmentCosts, widening: int
    ) -> tuple[list[WordEdge], list[float]]:
        """One try at a lattice's edges and final costs, with the pruning widened so much."""
        beams = Beams(*(self.settings[name] for name in Beams._fields))
        beams = beams._replace(beam=widening * beams.beam)
        return search_segments(graph, costs, beams, self.settings["lattice_words"])

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        settings = cls.with_defaults(declaration.settings)
        if "lexicon" in settings:
            levels, variants = settings["levels"], settings["variants"]
            entries = learn_lexicon(program, examples, int(levels), int(variants))
            return {"lexicon": lexicon_table(entries)}
        if "confusions" not in settings:
            return {}
        utterances = (
            (segments, [span for word in example.reference for span in word.phones])
            for example in examples
            if example.reference and (segments := example.analysis.segments)
        )
        confusions = Confusions.count(program.phone_names, utterances)
        if confusions is None:
            raise CorpusError(f"no recording gave '{declaration.name}' aligned segments to count")
        return {"confusions": confusions.to_table()}

    def phone_costs(self, segments: SegmentLattice) -> PhoneCosts:
        """What each move costs each phone on each segment.

        Without a table, a move is allowed only if its cost is set; but a pause may run on.
        """
        if self._confusions:
            match, insertion, deletion = self._confused(segments)
            unset = 0.0
        else:
            match = by_phone(segments, self.program.phonology).cost
            insertion, deletion, unset = match, match, np.inf
        insertion = insertion + np.where(self._is_pause, 0, self.settings.get("insertion", unset))
        extra = self.settings.get("deletion", unset)
        return PhoneCosts(
            match,
            insertion,
            deletion + extra if extra < np.inf else None,
            int(self.settings["most_phones"]),
            self.settings.get("gemination", unset),
        )

    def _confused(self, segments: SegmentLattice) -> np.ndarray:
        least = np.nan_to_num(segments.cost.min(axis=1, keepdims=True), posinf=0)
        with np.errstate(divide="ignore"):
            return least - np.log(
                np.exp(least - segments.cost) @ self._probabilities.swapaxes(1, 2)
            )

    def _graph(self, space: SearchSpace, segments: SegmentLattice) -> DiphoneGraph:
        def compute() -> DiphoneGraph:
            scores = by_phone(segments, self.program.phonology).boundary_scores
            unit = scores.unit if scores else None
            return segment_graph(self.phone_graph(space), self.settings["word_cost"], unit)

        scores = segments.boundary_scores
        return space.once((self, scores and (segments.labels, scores.unit.tobytes())), compute)
