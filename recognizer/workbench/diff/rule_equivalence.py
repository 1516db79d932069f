"""Whether two lists of phonological rules do the same to every sentence of any words.

Both transducers read the same symbols side by side, as one deterministic machine over pairs of
(symbol read, symbols written). They agree if they end at the same cost wherever a sentence can end.
"""

import math
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from compilers.diagnostics import Report
from compilers.phonology.declarations import Phonology, Rule
from compilers.phonology.patterns import (
    BOUNDARY,
    FILLERS,
    Alphabet,
    TooComplexError,
)
from compilers.phonology.rules import compile_rules
from compilers.phonology.transducers import State, read
from recognizer.workbench.diff.content import content

_Threads = frozenset[tuple[int, State, float]]  # side, state, cost above the cheapest thread
_MOST_PLACES = 5_000
_COST_DIGITS = 6


def same_effect(old: Sequence[Rule], new: Sequence[Rule], phonology: Phonology) -> bool:
    """Whether two lists of rules are proved equivalent.

    `phonology` must declare the phones of both lists.
    """
    old, new = _without_common_ends(list(old), list(new))
    if not old and not new:
        return True
    starts = (
        compile_rules(replace(phonology, rules=tuple(rules)), Report()).start
        for rules in (old, new)
    )
    threads = frozenset((side, state, 0.0) for side, state in enumerate(starts))
    try:
        return _agree(threads, _one_of_each_kind([*old, *new], phonology))
    except TooComplexError:
        return False


def rule_content(rule: Rule) -> object:
    """A key that is equal for rules that differ only in name and place."""
    return content(replace(rule, name=""))


def _without_common_ends(old: list[Rule], new: list[Rule]) -> tuple[list[Rule], list[Rule]]:
    for end in (0, -1):
        while old and new and rule_content(old[end]) == rule_content(new[end]):
            del old[end], new[end]
    return old, new


def _one_of_each_kind(rules: list[Rule], phonology: Phonology) -> list[int]:
    """One phone stands for all that these rules cannot tell from it."""
    sets = [set(it.phones) for r in rules for it in (*r.focus, *r.context.left, *r.context.right)]
    sets += [{phone} for rule in rules for phone in rule.output]
    kinds = {
        tuple(name in each for each in sets): symbol
        for name, symbol in Alphabet(phonology.phones, phonology.pause).symbol.items()
    }
    return list(kinds.values())


def _agree(start: _Threads, phones: list[int]) -> bool:
    places = [(start, True)]  # with whether it is between words
    seen = set(places)
    in_a_word = [(phone,) for phone in phones]
    for threads, between_words in places:
        if between_words and not _end_alike(threads):
            return False
        ends = [(filler, BOUNDARY) for filler in FILLERS] if between_words else [(BOUNDARY,)]
        for symbols in (*in_a_word, *ends):
            for following in _advance(threads, symbols):
                if (place := (following, symbols[-1] == BOUNDARY)) not in seen:
                    seen.add(place)
                    places.append(place)
        if len(places) > _MOST_PLACES:
            raise TooComplexError
    return True


def _advance(threads: _Threads, symbols: tuple[int, ...]) -> Iterator[_Threads]:
    """The threads after each thing that can be written for these symbols."""
    by_output: dict[tuple[int, ...], dict[tuple[int, State], float]] = {}
    for side, state, owed in threads:
        for move in read(state, symbols):
            costs = by_output.setdefault(move.output, {})
            costs[side, move.state] = min(costs.get((side, move.state), math.inf), owed + move.cost)
    for costs in by_output.values():
        least = min(costs.values())
        yield frozenset((*key, round(cost - least, _COST_DIGITS)) for key, cost in costs.items())


def _end_alike(threads: _Threads) -> bool:
    costs = [math.inf, math.inf]
    for side, state, owed in threads:
        costs[side] = min(costs[side], owed + state.final_cost())
    return math.isclose(*costs, abs_tol=10 ** (1 - _COST_DIGITS))
