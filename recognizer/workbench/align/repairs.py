"""A search space that holds a transcript and, each at a cost, the ways in which it may be wrong.

A path can leave words out, and can put a wildcard between words or in their place. So one mistake
does not drag its neighbours out of place, and the best path says which mistakes are worth their
cost.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from msgspec import structs

from compilers.diagnostics import Report
from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, WILDCARD, WordGraph, pack_graph
from compilers.phonology.declarations import Filler, Phonology
from compilers.phonology.graph import build_phone_graph
from recognizer.pipeline.alignment import TimingSpace
from recognizer.workbench.align.transcript import Transcript

SPLICE_WORDS = 12  # on each side of a splice, among which the passage may start and end

_MOST_SKIPPED = 40  # words that one repair can leave out
_UNSAID_SHARE = 0.5  # of the edit cost. A word that is not said can be squeezed to almost nothing

_Arc = tuple[int, int, int, float]  # source, target, word and cost


@dataclass(frozen=True)
class Tolerance:
    """How badly a transcript may fit before it is doubted, in the pipeline's costs."""

    edit_cost: float  # of calling a stretch wrong, missing or extra
    accent: float  # of each phone put in: the misfit that a word's own phones are allowed

    def cost(self, words_left_out: int) -> float:
        """What a repair costs if it leaves out that many words."""
        return self.edit_cost + self.accent * math.sqrt(words_left_out)

    @property
    def unsaid_word(self) -> float:
        """What it costs to leave out one word and put nothing in its place: the cheapest repair."""
        return _UNSAID_SHARE * self.edit_cost

    @property
    def unsaid_label(self) -> float:
        """The same for a word of a speaker's label. Were it free, a slurred one would be lost."""
        return self.unsaid_word / 2

    def allowing(self, misfit: float) -> "Tolerance":
        """The tolerance for a speaker whose phones usually fit this badly, scaled to match."""
        scale = 1 + max(misfit, 0) / self.accent
        return Tolerance(scale * self.edit_cost, scale * self.accent)


DEFAULT_TOLERANCE = Tolerance(edit_cost=20.0, accent=4.0)  # see docs/align.md


def transcript_space(
    transcript: Transcript,
    phonology: Phonology,
    tolerance: Tolerance,
    suspects: Collection[int],
    must_end: bool,
) -> TimingSpace:
    """The search space of a transcript, with repairs that start at the places of the `suspects`.

    The word at place n is `n + len(RESERVED_WORDS)`, even if it is a repeat, so paths tell places.
    Unless it `must_end`, a path can stop after any word.
    """
    size, has_pause = len(transcript), phonology.pause is not None
    arcs = [(node, node + 1, node + len(RESERVED_WORDS), 0.0) for node in range(size)]
    arcs += [(node, node + 1, NONE, tolerance.unsaid_label) for node in transcript.optional]
    arcs += [(node, node, WILDCARD, 0.0) for node in transcript.tags]
    final_cost = [math.inf if must_end else 0.0] * size + [0.0]
    if suspects:
        arcs += _repairs(transcript, suspects, tolerance, has_pause)
        if must_end:
            final_cost[:size] = [_skip_cost(size - node, tolerance) for node in range(size)]
        final_cost *= 2
    # The pause is among these, so that one wildcard can cover whole sentences.
    anything = tuple(phone.name for phone in phonology.phones)
    filler = Filler(anything, tolerance.accent, phonology.phones[0].at)
    unmarked = [(source, target, word, NONE, cost) for source, target, word, cost in sorted(arcs)]
    acceptor, report = pack_graph(WordGraph, unmarked, final_cost), Report()
    phonology = structs.replace(phonology, wildcard=filler)
    graph = build_phone_graph(acceptor, transcript.entries, phonology, report)
    report.raise_errors()
    return TimingSpace((*RESERVED_WORDS, *transcript.words), graph)


def _repairs(
    transcript: Transcript, suspects: Collection[int], tolerance: Tolerance, has_pause: bool
) -> Iterator[_Arc]:
    """A repair ends at a copy of its node, from which no wildcard starts.

    Each wildcard is a loop of all phones, and one at every place that a repair can reach would
    crowd the right path out of the search.
    """
    size = len(transcript)
    copy, first_word = size + 1, len(RESERVED_WORDS)
    yield from ((copy + node, node + 1, first_word + node, 0.0) for node in range(size))
    for node in transcript.optional:
        yield copy + node, copy + node + 1, NONE, tolerance.unsaid_label
    for node in suspects:
        if node + 1 < size:
            yield node, node + 2, first_word + node + 1, tolerance.unsaid_word
        for count in range(min(_MOST_SKIPPED, size - node) + 1):
            yield node, copy + node + count, WILDCARD, tolerance.cost(count)
            # Skipping several words only in a pause, or at a splice, keeps the graph small.
            if has_pause and count > 1:
                yield node, copy + node + count, PAUSE, tolerance.cost(count)
    if (splice := transcript.splice) is not None:
        for node in range(max(0, splice - SPLICE_WORDS), splice):
            yield node, copy + splice, NONE, tolerance.edit_cost
        yield splice, copy + splice, NONE, tolerance.edit_cost
        for node in range(splice + 1, min(splice + SPLICE_WORDS, size)):
            yield copy + splice, copy + node, NONE, 0.0


def _skip_cost(count: int, tolerance: Tolerance) -> float:
    return tolerance.unsaid_word if count == 1 else tolerance.cost(count)
