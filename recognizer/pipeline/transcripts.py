"""The search space of one known sentence, which turns any pipeline into a forced aligner."""

import math
from collections.abc import Iterable, Sequence

from compilers.diagnostics import Location, Report
from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.graphs import NONE, RESERVED_WORDS, WILDCARD, WordGraph, pack_graph
from compilers.phonology.declarations import Entry
from compilers.phonology.graph import build_phone_graph, transcript_graph
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from corpora.errors import CorpusError
from corpora.transcripts import split_words
from recognizer.pipeline.analysis import SearchSpace

Choice = Sequence[tuple[str, ...]]  # phrases, any one of which may be said


class Transcripts:
    """Builds search spaces from text, in a program's phonology but not its grammar.

    A word outside the grammar is pronounced as it would be inside it, by G2P if need be.
    """

    def __init__(self, program: Program) -> None:
        self.lexicon = Lexicon(program.phonology, program.tables, settled=program.pronunciations)

    def space(self, text: str, name: str) -> SearchSpace:
        """The space of one sentence. A word that cannot be said is a CorpusError about `name`."""
        report = Report()
        words, graph = transcript_graph(split_words(text), self.lexicon, Location(name, 1), report)
        if report.errors:
            raise CorpusError(f"{name}: {report.errors[0].message}")
        return SearchSpace(words, graph)

    def loop(self, words: Iterable[str]) -> SearchSpace:
        """The space of a free loop of `words`, leaving out those that cannot be said."""
        at = Location("loop", 1)
        entries = [self.lexicon.entry(word, at, Report()) for word in dict.fromkeys(words)]
        entries = [entry for entry in entries if entry.pronunciations]
        arcs = [(0, 0, len(RESERVED_WORDS) + n, NONE, 0.0) for n in range(len(entries))]
        acceptor = pack_graph(WordGraph, arcs, [0])
        return self._space_of(acceptor, [entry.word for entry in entries], entries, Report())

    def choices(self, choices: Sequence[Choice]) -> SearchSpace:
        """The space of one phrase from each choice in turn. `...` is a wildcard."""
        at, report, number = Location("choices", 1), Report(), {WILDCARD_TEXT: WILDCARD}
        arcs, nodes = [], len(choices) + 1
        for place, choice in enumerate(choices):
            for phrase in choice:
                path = [place, *range(nodes, nodes + len(phrase) - 1), place + 1]
                nodes += len(phrase) - 1
                for source, target, word in zip(path, path[1:], phrase, strict=False):
                    number.setdefault(word, len(RESERVED_WORDS) + len(number) - 1)
                    arcs.append((source, target, number[word], NONE, 0.0))
        words = list(number)[1:]
        final_cost = [0 if node == len(choices) else math.inf for node in range(nodes)]
        acceptor = pack_graph(WordGraph, sorted(arcs), final_cost)
        entries = [self.lexicon.entry(word, at, report) for word in words]
        return self._space_of(acceptor, words, entries, report)

    def _space_of(
        self, acceptor: WordGraph, words: Sequence[str], entries: Sequence[Entry], report: Report
    ) -> SearchSpace:
        graph = build_phone_graph(acceptor, entries, self.lexicon.phonology, report)
        report.raise_errors()
        return SearchSpace((*RESERVED_WORDS, *words), graph)
