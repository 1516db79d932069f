"""Finds sentences that have parses with different meanings.

One parse of each sentence, picked by a deterministic machine, is compared with all its others.
"""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from compilers.diagnostics import Location
from compilers.grammar.analysis.delays import (
    MOST_CONFIRMED,
    NO_DELAY,
    BackwardReader,
    Delay,
    OpenSlots,
    extended,
)
from compilers.grammar.analysis.parser import (
    END_WORD,
    ENDED,
    START,
    Budget,
    CapReachedError,
    Keep,
    Parser,
)
from compilers.grammar.analysis.search import DelaySearch
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import (
    Grammar,
    Mark,
    Meaning,
    Start,
    best_parse,
    read_meaning,
    spelling,
)
from compilers.grammar.threads import END, Steps, epsilon_closure
from compilers.graphs import NONE


class Interpretation(Struct, frozen=True):
    """One meaning of a sentence, and the rule that gives it."""

    meaning: Meaning
    at: Location | None  # of the public rule that gives it


class Ambiguity(Struct, frozen=True):
    """A sentence with two different meanings."""

    text: str
    chosen: Interpretation  # what the recognizer returns
    other: Interpretation


class Ambiguities(Struct, frozen=True):
    """The ambiguous sentences that a search found, shortest first.

    If none is `found` and the search was not `capped`, the grammar has none.
    """

    found: tuple[Ambiguity, ...] = ()
    capped: bool = False


_Position = tuple[
    int, int, int, OpenSlots, OpenSlots
]  # a state, its thread, the other parse's node
_IncomingArc = tuple[
    int, int, str | None, Steps
]  # from this state and node, by this word and steps
_Path = list[tuple[int, str | None, tuple[Steps, Steps]]]


@collector_paused()
def find_ambiguities(grammar: Grammar, words: Sequence[str], limit: int = 10) -> Ambiguities:
    """Up to `limit` ambiguous sentences. Of those that are so in the same way, one is given."""
    if limit < 1:
        raise ValueError(f"limit must be 1 or more, not {limit}")
    budget = Budget(grammar, grammar)
    parser = Parser(grammar, words, Keep.ORDER, budget)
    incoming, complete = _incoming_arcs(parser, words, budget)
    read = BackwardReader(grammar, parser.arcs).read

    def moves(
        position: _Position, delay: Delay
    ) -> Iterator[tuple[str | None, _Position, Delay, tuple[Steps, Steps]]]:
        state, thread, node, opened, other_opened = position
        for source, other_node, word, other_steps in incoming.get((state, node), ()):
            steps: Steps = ()
            parent = thread
            if word is not None:
                _, _, parent, steps = parser.transitions(source)[word][1][thread]
            for before, writing in read(opened, steps, parser.threads[source][parent][0]):
                for other_before, other_writing in read(other_opened, other_steps, other_node):
                    earlier = source, parent, other_node, before, other_before
                    gap = extended(delay, writing, other_writing, word)
                    yield word, earlier, gap, (steps, other_steps)

    def disagrees(position: _Position, delay: Delay) -> bool:
        return position[0] == START and position[2] == 0 and delay != NO_DELAY

    end: _Position = ENDED, 0, END, (), ()
    for most in (limit, max(limit, MOST_CONFIRMED)):
        search = DelaySearch((end, NO_DELAY), moves, disagrees, most, Budget(grammar, grammar))
        described = [_describe(grammar, words, _path_from(goal, search)) for goal in search.goals]
        if is_exact := None not in described:
            break
    found: dict[str, Ambiguity] = {}
    for ambiguity in filter(None, described):
        found.setdefault(ambiguity.text, ambiguity)
    capped = not (complete and search.complete and is_exact)
    return Ambiguities(tuple(found.values())[:limit], capped)


def _path_from(node: int, search: DelaySearch[_Position, Delay]) -> _Path:
    path: _Path = []
    while node != 0:
        path.append(search.arcs[node][0])
        node = path[-1][0]
    return path


def _incoming_arcs(
    parser: Parser, words: Sequence[str], budget: Budget
) -> tuple[dict[tuple[int, int], list[_IncomingArc]], bool]:
    """The arcs by which any parse reaches each (state, node), and whether these are all."""
    incoming: dict[tuple[int, int], list[_IncomingArc]] = {}
    try:
        for state, threads in enumerate(parser.threads):
            if state == ENDED:
                continue
            transitions = parser.transitions(state)
            for node in epsilon_closure(threads, parser.arcs.__getitem__):
                budget.spend(len(parser.arcs[node]))
                for index, target, _, steps in parser.arcs[node]:
                    word = None if index == NONE else END_WORD if index == END else words[index]
                    reached = state if word is None else transitions[word][0]
                    incoming.setdefault((reached, target), []).append((state, node, word, steps))
    except CapReachedError:
        return incoming, False
    return incoming, True


def _describe(grammar: Grammar, words: Sequence[str], path: _Path) -> Ambiguity | None:
    """None if the two parses differ only in formulas that give the same value here."""
    sentence = [words.index(word) for _, word, _ in path if word is not None and word != END_WORD]
    spoken = [spelling(words, word) for word in sentence]

    def interpretation(side: int) -> Interpretation:
        unsaid = iter(spoken)
        steps = (step for _, _, both in path for step in both[side])
        return _interpretation(
            [next(unsaid) if step == NONE else grammar.marks[step] for step in steps]
        )

    best = best_parse(grammar, words, sentence)
    assert best is not None
    chosen = _interpretation(best.steps)
    others = (it for it in map(interpretation, (1, 0)) if not it.meaning.is_same_as(chosen.meaning))
    other = next(others, None)
    return None if other is None else Ambiguity(" ".join(spoken), chosen, other)


def _interpretation(parse: list[Mark | str]) -> Interpretation:
    at = next((step.at for step in parse if isinstance(step, Start)), None)
    return Interpretation(read_meaning(parse), at)
