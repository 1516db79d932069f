"""How two grammars differ in their sentences, meanings and costs.

Both run side by side as deterministic machines. Where only one can end, a sentence was gained or
lost. Where both can, their best parses are followed back together and compared.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct, structs

from compilers.grammar.analysis.delays import (
    MOST_CONFIRMED,
    NO_DELAY,
    BackwardReader,
    Delay,
    OpenSlots,
    extended,
)
from compilers.grammar.analysis.examples import ExampleSentence, example
from compilers.grammar.analysis.parser import (
    DEAD,
    END_WORD,
    ENDED,
    START,
    Budget,
    CapReachedError,
    Keep,
    Parser,
    Transition,
)
from compilers.grammar.analysis.search import DelaySearch, Sentence, shortest_sentences
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import Grammar, Start
from compilers.grammar.threads import ThreadMove

_Language = tuple[Grammar, Sequence[str]]  # a grammar and its vocabulary

_COST_TOLERANCE = 1e-4  # far above the rounding of float32, far below any audible weight
_NO_TRANSITION: Transition = (DEAD, [])


class SentenceChange(Struct, frozen=True):
    """One sentence as each grammar reads it."""

    old: ExampleSentence
    new: ExampleSentence


class GrammarDifference(Struct, frozen=True):
    """The shortest sentences that were gained, lost or changed. A wildcard is the word `...`.

    `capped` names the fields whose search was cut short. What they hold is true, but they may
    lack something; any other field is empty only if there is no such sentence at all.
    """

    gained: tuple[ExampleSentence, ...] = ()
    lost: tuple[ExampleSentence, ...] = ()
    changed_meanings: tuple[SentenceChange, ...] = ()
    changed_costs: tuple[SentenceChange, ...] = ()
    capped: tuple[str, ...] = ()


@collector_paused()
def compare_grammars(old: _Language, new: _Language, limit: int = 10) -> GrammarDifference:
    """How two grammars differ, with up to `limit` sentences of each kind.

    The result equals `GrammarDifference()` if nothing does.
    """
    if limit < 1:
        raise ValueError(f"limit must be 1 or more, not {limit}")
    if _identical(old, new):
        return GrammarDifference()
    weighted = old[0].index.weighted or new[0].index.weighted
    parses = _Product(old, new, Keep.COSTS)
    if weighted and not parses.complete:
        parses = _Product(old, new, Keep.COMPETING_COSTS)
    sentences = parses if parses.complete else _Product(old, new, Keep.NODES)
    meanings, meanings_complete = _confirmed_changes(parses, old, new, limit)
    costs, costs_complete = (
        _changed_costs(parses, Budget(old[0], new[0]), limit) if weighted else ([], True)
    )
    complete = {
        "gained": sentences.complete,
        "lost": sentences.complete,
        "changed_meanings": parses.complete and meanings_complete,
        "changed_costs": not weighted or (parses.complete and costs_complete),
    }
    return GrammarDifference(
        gained=tuple(example(*new, each) for each in sentences.reaching((DEAD, ENDED), limit)),
        lost=tuple(example(*old, each) for each in sentences.reaching((ENDED, DEAD), limit)),
        changed_meanings=tuple(meanings),
        changed_costs=tuple(SentenceChange(example(*old, s), example(*new, s)) for s in costs),
        capped=tuple(field for field, whole in complete.items() if not whole),
    )


def _identical(old: _Language, new: _Language) -> bool:
    """True for most edits, which leave the grammar alone and at most move it in its file."""
    arrays = zip(structs.astuple(old[0].graph), structs.astuple(new[0].graph), strict=True)
    if tuple(old[1]) != tuple(new[1]) or not all(np.array_equal(*pair) for pair in arrays):
        return False
    old_marks, new_marks = (
        [(mark.intent,) if isinstance(mark, Start) else repr(mark) for mark in grammar.marks]
        for grammar, _ in (old, new)
    )
    return old_marks == new_marks


class _Product:
    """The pairs of states that sentences reach, numbered breadth first from the start, 0."""

    def __init__(self, old: _Language, new: _Language, keep: Keep) -> None:
        self._budget = budget = Budget(old[0], new[0])
        self.old, self.new = Parser(*old, keep, budget), Parser(*new, keep, budget)
        self.pairs = [(START, START)]
        self.numbers = {(START, START): 0}
        self.incoming: list[list[tuple[int, str, list[ThreadMove], list[ThreadMove]]]] = [[]]
        self.complete = True
        try:
            for number, pair in enumerate(self.pairs):
                self._add_arcs(number, self.old.transitions(pair[0]), self.new.transitions(pair[1]))
        except CapReachedError:
            self.complete = False

    def _add_arcs(
        self, source: int, old: dict[str, Transition], new: dict[str, Transition]
    ) -> None:
        self._budget.spend(len(old) + len(new))
        for word in old | new:
            old_state, old_moves = old.get(word, _NO_TRANSITION)
            new_state, new_moves = new.get(word, _NO_TRANSITION)
            target = self.numbers.setdefault((old_state, new_state), len(self.pairs))
            if target == len(self.pairs):
                self.pairs.append((old_state, new_state))
                self.incoming.append([])
            self.incoming[target].append((source, word, old_moves, new_moves))

    def reaching(self, pair: tuple[int, int], limit: int) -> list[Sentence]:
        """Searched backwards, where every arc is part of an answer."""
        if pair not in self.numbers:
            return []
        backwards = shortest_sentences([self.numbers[pair]], 0, self.incoming, limit)
        return _in_order([sentence[::-1] for sentence in backwards])


_Threads = tuple[int, int, int]  # a pair of states, and a thread of each
_Readers = tuple[int, int, int, OpenSlots, OpenSlots]


def _confirmed_changes(
    product: _Product, old: _Language, new: _Language, limit: int
) -> tuple[list[SentenceChange], bool]:
    """An edit to a formula may leave its value as it was for some sentences, or for all."""
    for most in (limit, max(limit, MOST_CONFIRMED)):
        sentences, complete = _changed_meanings(product, old[0], new[0], most)
        read = [SentenceChange(example(*old, each), example(*new, each)) for each in sentences]
        changes = [each for each in read if not each.old.meaning.is_same_as(each.new.meaning)]
        if len(changes) >= limit or len(sentences) < most:
            return changes[:limit], complete
    return changes, False


def _changed_meanings(
    product: _Product, old: Grammar, new: Grammar, limit: int
) -> tuple[list[Sentence], bool]:
    if (end := product.numbers.get((ENDED, ENDED))) is None:
        return [], True
    read_old = BackwardReader(old, product.old.arcs).read
    read_new = BackwardReader(new, product.new.arcs).read

    def moves(position: _Readers, delay: Delay) -> Iterator[tuple[str, _Readers, Delay, None]]:
        pair, old_thread, new_thread, old_opened, new_opened = position
        for source, word, old_moves, new_moves in product.incoming[pair]:
            old_state, new_state = product.pairs[source]
            _, _, old_parent, old_steps = old_moves[old_thread]
            _, _, new_parent, new_steps = new_moves[new_thread]
            old_node = product.old.threads[old_state][old_parent][0]
            new_node = product.new.threads[new_state][new_parent][0]
            for old_before, old_writing in read_old(old_opened, old_steps, old_node):
                for new_before, new_writing in read_new(new_opened, new_steps, new_node):
                    before = source, old_parent, new_parent, old_before, new_before
                    yield word, before, extended(delay, old_writing, new_writing, word), None

    def disagrees(position: _Readers, delay: Delay) -> bool:
        return position[0] == 0 and delay != NO_DELAY

    last: _Readers = end, 0, 0, (), ()
    search = DelaySearch((last, NO_DELAY), moves, disagrees, limit, Budget(old, new))
    return _in_order(shortest_sentences(search.goals, 0, search.arcs, limit)), search.complete


def _changed_costs(product: _Product, budget: Budget, limit: int) -> tuple[list[Sentence], bool]:
    if (end := product.numbers.get((ENDED, ENDED))) is None:
        return [], True
    nearby: dict[tuple[_Threads, int], float] = {}  # so that rounding makes no new delays

    def moves(position: _Threads, delay: float) -> Iterator[tuple[str, _Threads, float, None]]:
        pair, old_thread, new_thread = position
        for source, word, old_moves, new_moves in product.incoming[pair]:
            old_state, new_state = product.pairs[source]
            _, old_cost, old_parent, _ = old_moves[old_thread]
            _, new_cost, new_parent, _ = new_moves[new_thread]
            old_cost -= product.old.threads[old_state][old_parent][1]
            new_cost -= product.new.threads[new_state][new_parent][1]
            before, gap = (source, old_parent, new_parent), delay + new_cost - old_cost
            yield word, before, nearby.setdefault((before, round(gap / _COST_TOLERANCE)), gap), None

    def disagrees(position: _Threads, delay: float) -> bool:
        return position[0] == 0 and abs(delay) > _COST_TOLERANCE

    search = DelaySearch(((end, 0, 0), 0.0), moves, disagrees, limit, budget)
    return _in_order(shortest_sentences(search.goals, 0, search.arcs, limit)), search.complete


def _in_order(sentences: list[Sentence]) -> list[Sentence]:
    spoken = [tuple(word for word in sentence if word != END_WORD) for sentence in sentences]
    return sorted(spoken, key=lambda sentence: (len(sentence), sentence))
