"""A spec's wake phrases, compiled into the graphs that spot one in other speech and verify it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct, structs

from compilers.diagnostics import Location, Report
from compilers.graphs import (
    NONE,
    RESERVED_WORDS,
    WILDCARD,
    PhoneGraph,
    WordGraph,
    arc_sources,
    pack_graph,
    reachable,
)
from compilers.phonology.declarations import Entry

if TYPE_CHECKING:
    from compilers.phonology.lexicon import Lexicon

Phrase = tuple[str, ...]
# For each phone of a phrase. A wildcard fits any speech better than the right words do, and by more
# the longer they are. This lets a path that has passed a fair match take the lead from it.
_BONUS = 4.0


class Wake(Struct, frozen=True):
    """The phrases of a `wake` statement, with a vocabulary and a graph of their own."""

    phrases: tuple[Phrase, ...]
    pronunciations: tuple[Entry, ...]  # one for each of their words
    phone_graph: PhoneGraph  # of `[...] PHRASE [...]`
    at: Location

    @property
    def words(self) -> tuple[str, ...]:
        """The vocabulary that the graph numbers."""
        return RESERVED_WORDS + tuple(each.word for each in self.pronunciations)

    def is_phrase(self, sentence: Sequence[int]) -> bool:
        """Whether these words, without their wildcards, are a whole wake phrase."""
        words = self.words
        return tuple(words[each] for each in sentence if each != WILDCARD) in self.phrases

    def spotting_graph(self) -> PhoneGraph:
        """The graph that finds where a phrase may be."""
        graph, is_word = self.phone_graph, self.phone_graph.word > WILDCARD
        lengths = [
            min((len(it.phones) for it in each.pronunciations), default=0)
            for each in self.pronunciations
        ]
        cost = graph.cost.copy()
        cost[is_word] -= _BONUS * np.take(lengths, graph.word[is_word] - len(RESERVED_WORDS))
        return structs.replace(graph, cost=cost)

    def phrase_graph(self) -> PhoneGraph:
        """The graph of the phrases alone, in which no wildcard can excuse what is beside one."""
        graph, source = self.phone_graph, arc_sources(self.phone_graph)
        kept, finals = graph.word != WILDCARD, np.flatnonzero(np.isfinite(graph.final_cost))
        can_finish = reachable(graph.target[kept], source[kept], finals, len(graph.final_cost))
        arcs = np.column_stack([source, graph.target, graph.phone, graph.word, graph.cost])
        return pack_graph(PhoneGraph, arcs[kept & can_finish[graph.target]], graph.final_cost)


def build_wake(phrases: Sequence[Phrase], at: Location, lexicon: "Lexicon", report: Report) -> Wake:
    """Raises SpecError if a word cannot be said, or the spec has no wildcard."""
    from compilers.phonology.graph import build_phone_graph  # loading a program needs none of it

    if lexicon.phonology.wildcard is None:
        message = "a wake phrase needs a wildcard, for the speech around it"
        report.error(at, message, "declare one: wildcard speech cost 1.5")
    words = list(dict.fromkeys(word for phrase in phrases for word in phrase))
    entries = tuple(lexicon.entry(word, at, report) for word in words)
    report.raise_errors()
    start, after_talk, after_phrase, end = range(nodes := 4)
    arcs = [(start, after_talk, WILDCARD), (after_phrase, end, WILDCARD)]
    for phrase in phrases:
        numbers = [len(RESERVED_WORDS) + words.index(word) for word in phrase]
        path = [after_talk, *range(nodes, nodes := nodes + len(phrase) - 1), after_phrase]
        arcs += [(start, path[1], numbers[0]), *zip(path, path[1:], numbers, strict=False)]
    final_cost = [0 if node in (after_phrase, end) else math.inf for node in range(nodes)]
    acceptor = pack_graph(WordGraph, [(*arc, NONE, 0.0) for arc in arcs], final_cost)
    graph = build_phone_graph(acceptor, entries, lexicon.phonology, report)
    report.raise_errors()
    return Wake(tuple(phrases), entries, graph, at)
