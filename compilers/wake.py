"""A spec's wake phrases, compiled into a decoding graph that spots one among any other speech."""

import math
from collections.abc import Sequence

from msgspec import Struct

from compilers.diagnostics import Location, Report
from compilers.graphs import NONE, RESERVED_WORDS, WILDCARD, PhoneGraph, WordGraph, pack_graph
from compilers.phonology.declarations import Entry
from compilers.phonology.graph import build_phone_graph
from compilers.phonology.lexicon import Lexicon

Phrase = tuple[str, ...]
# For reaching the end of a phrase. Every sentence gets it, but in a stream it lets a path that has
# passed a fair match take the lead from one that is still waiting.
_BONUS = 20.0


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


def build_wake(phrases: Sequence[Phrase], at: Location, lexicon: Lexicon, report: Report) -> Wake:
    """Raises SpecError if a word cannot be said, or the spec has no wildcard."""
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
    rows = [(*arc, NONE, -_BONUS * (arc[1] == after_phrase)) for arc in arcs]
    acceptor = pack_graph(WordGraph, rows, final_cost)
    graph = build_phone_graph(acceptor, entries, lexicon.phonology, report)
    return Wake(tuple(phrases), entries, graph, at)
