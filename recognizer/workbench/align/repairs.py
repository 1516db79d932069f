"""A search space that holds a transcript and, each at a cost, the ways in which it may be wrong.

A path can leave words out, and can put a wildcard between words or in their place. So one mistake
does not drag its neighbours out of place, and the best path says which mistakes are worth their
cost.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec import structs

from compilers.diagnostics import Report
from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, WILDCARD, WordGraph, pack_graph
from compilers.phonology.declarations import Entry, Filler, Phonology
from compilers.phonology.graph import build_phone_graph
from recognizer.pipeline.analysis import SearchSpace

_MOST_SKIPPED = 40  # words that one repair can leave out; a longer stretch takes several


@dataclass(frozen=True)
class Tolerance:
    """How badly a transcript may fit before it is doubted, in the pipeline's costs."""

    edit_cost: float  # of calling a stretch wrong, missing or extra
    accent: float  # of each phone put in: the misfit that a word's own phones are allowed

    def cost(self, words_left_out: int) -> float:
        """What a repair costs if it leaves out that many words."""
        return self.edit_cost + self.accent * math.sqrt(words_left_out)

    def allowing(self, misfit: float) -> "Tolerance":
        """The tolerance for a speaker whose phones usually fit this badly, scaled to match."""
        scale = 1 + max(misfit, 0) / self.accent
        return Tolerance(scale * self.edit_cost, scale * self.accent)


def transcript_space(
    entries: Sequence[Entry], phonology: Phonology, tolerance: Tolerance | None, must_end: bool
) -> SearchSpace:
    """The search space of a transcript and its repairs.

    Entry n is word `n + len(RESERVED_WORDS)`, even if it is a repeat, so paths tell places.

    With no `tolerance` there are no repairs. Unless it `must_end`, a path can stop after any word.
    """
    size = len(entries)
    arcs = [(node, node + 1, node + len(RESERVED_WORDS), 0.0) for node in range(size)]
    final_cost = [math.inf if must_end else 0.0] * size + [0.0]
    if tolerance:
        arcs += _repairs(size, tolerance, phonology.pause is not None)
        if must_end:
            final_cost[:size] = [tolerance.cost(size - node) for node in range(size)]
        final_cost *= 2
        # The pause is among these, so that one repair can cover whole sentences.
        anything = tuple(phone.name for phone in phonology.phones)
        filler = Filler(anything, tolerance.accent, phonology.phones[0].at)
        phonology = structs.replace(phonology, wildcard=filler)
    unmarked = [(source, target, word, NONE, cost) for source, target, word, cost in sorted(arcs)]
    acceptor = pack_graph(WordGraph, unmarked, final_cost)
    report = Report()
    graph = build_phone_graph(acceptor, entries, phonology, report)
    report.raise_errors()
    return SearchSpace((*RESERVED_WORDS, *(entry.word for entry in entries)), graph)


def _repairs(
    size: int, tolerance: Tolerance, has_pause: bool
) -> Iterator[tuple[int, int, int, float]]:
    """A repair ends at a copy of its node, from which no wildcard starts.

    Each wildcard is a loop of all phones, and one at every place that a repair can reach would
    crowd the right path out of the search.
    """
    copy = size + 1
    for node in range(size + 1):
        word = node + len(RESERVED_WORDS)
        if node < size:
            yield copy + node, node + 1, word, 0.0
        if node + 1 < size:
            yield node, node + 2, word + 1, tolerance.cost(1)
        for count in range(min(_MOST_SKIPPED, size - node) + 1):
            yield node, copy + node + count, WILDCARD, tolerance.cost(count)
            # Skipping several words only in a pause keeps the graph small.
            if has_pause and count > 1:
                yield node, copy + node + count, PAUSE, tolerance.cost(count)
        if has_pause and node + _MOST_SKIPPED <= size:
            yield copy + node, copy + node + _MOST_SKIPPED, PAUSE, tolerance.edit_cost
