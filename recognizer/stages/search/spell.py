"""From phones to text by a spec's `spell` rules, with no lexicon (Everson, section 4.2.4)."""

from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np

from compilers.graphs import PAUSE
from compilers.phonology.writing import write
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.decoders.word_arcs import has_sentence
from recognizer.lattices.labels import by_phone
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan, WordEdge, WordLattice
from recognizer.pipeline.analysis import NO_SENTENCE, NO_SPEECH, Analysis, SearchSpace
from recognizer.pipeline.stage import Stage


class Spell(Stage):
    """Writes the best string of phones as text, by the spec's spelling rules.

    What it writes need not be in the grammar, so it adds its words to the search space.
    """

    NEEDS = ("segments",)
    MAKES = ("words",)
    APPLIES = "spell"

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if not program.phonology.spell_rules:
            raise self.error("the spec has no rules to spell by", 'add some: spell PHONE -> "text"')

    def run(self, analysis: Analysis) -> None:
        assert analysis.segments is not None
        written = list(self._words(self._phones(analysis.segments)))
        analysis.words = None
        if not any(text for text, _ in written):
            analysis.refuse(NO_SPEECH, "the rules wrote nothing")
            return
        known, graph = analysis.space.words, analysis.space.graph
        number = {word.casefold(): index for index, word in enumerate(known)} | {"": PAUSE}
        new = {text.casefold(): text for text, _ in written if text.casefold() not in number}
        number |= {key: index for index, key in enumerate(new, len(known))}
        words = [number[text.casefold()] for text, _ in written]
        is_forced = graph is not self.program.phone_graph
        if is_forced and not has_sentence(graph, [each for each in words if each != PAUSE], PAUSE):
            text = " ".join(text for text, _ in written if text)
            analysis.refuse(NO_SENTENCE, f"the rules wrote '{text}'")
            return
        if new:
            analysis.space = SearchSpace((*known, *new.values()), graph)
        edges = [WordEdge(n, n + 1, words[n], 0.0, spans) for n, (_, spans) in enumerate(written)]
        stage, final_cost = self.declaration, [np.inf] * len(edges) + [0.0]
        analysis.words = WordLattice.from_edges(edges, final_cost, stage.name, stage.at)

    def _phones(self, labelled: SegmentLattice) -> list[PhoneSpan]:
        """The best phone of each labelled segment of the best chain. Equal neighbours are one."""
        segments = by_phone(labelled, self.program.phonology)
        chain = np.arange(len(segments)) if segments.is_chain else segments.best_chain()
        chain = chain[np.isfinite(segments.cost[chain]).any(axis=1)]
        spans = []
        for phone, group in groupby(chain, lambda segment: int(segments.cost[segment].argmin())):
            run = list(group)
            start, end = segments.times[[segments.start[run[0]], segments.end[run[-1]]]]
            spans.append(PhoneSpan(phone, start, end, segments.cost[run, phone].sum()))
        return spans

    def _words(self, spans: list[PhoneSpan]) -> Iterator[tuple[str, list[PhoneSpan]]]:
        """A pause has no text."""
        phonology, left = self.program.phonology, iter(spans)
        pieces = write([phonology.phones[span.phone].name for span in spans], phonology)
        for _, group in groupby(pieces, lambda piece: piece[1].isspace()):
            counts, texts = zip(*group, strict=True)
            yield "".join(texts).strip(), list(islice(left, sum(counts)))
