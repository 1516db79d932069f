"""Pronunciations that hold only in some contexts, checked against their neighbours' own forms.

Such a pronunciation is written with a guard symbol on the side that has a condition. This
transducer runs before the rules, drops the paths on which a guard is wrong, and erases the guards.
"""

import itertools
import math
from collections.abc import Sequence

from compilers.diagnostics import Report
from compilers.phonology.declarations import Context, Entry, Position, Pronunciation
from compilers.phonology.patterns import (
    BOUNDARY,
    FIRST_GUARD,
    PAUSE_SOUND,
    Alphabet,
    SymbolPattern,
    begun_at_start,
    is_matched,
    look_behind,
    remainder,
)
from compilers.phonology.transducers import (
    Lookahead,
    Move,
    Transducer,
    advance_lookaheads,
    require,
    settle_lookaheads,
)

_Key = tuple[
    tuple[SymbolPattern, ...], tuple[Lookahead, ...]
]  # begun left contexts, awaited right ones


class Conditions(Transducer):
    """The transducer that keeps a conditional pronunciation only where its context holds."""

    def __init__(self, entries: Sequence[Entry], alphabet: Alphabet) -> None:
        self._alphabet = alphabet
        contexts = [each.context for entry in entries for each in entry.pronunciations]
        guards = itertools.count(FIRST_GUARD, -1)
        self._left_guards = {c.left: next(guards) for c in contexts if c.left}
        self._right_guards = {c.right: next(guards) for c in contexts if c.right}
        self._lefts = [alphabet.pattern(left) for left in self._left_guards]
        self._left_of = {guard: index for index, guard in enumerate(self._left_guards.values())}
        self._right_of = {g: alphabet.pattern(right) for right, g in self._right_guards.items()}
        super().__init__((tuple(map(begun_at_start, self._lefts)), ()))

    def symbols(self, pronunciation: Pronunciation) -> tuple[int, ...]:
        """A pronunciation's phones as symbols, between the guards of its conditions."""
        symbols, context = self._alphabet.encode(pronunciation.phones), pronunciation.context
        if context.left:
            symbols = (self._left_guards[context.left], *symbols)
        if context.right:
            symbols = (*symbols, self._right_guards[context.right])
        return symbols

    def moves(self, key: _Key, symbol: int) -> list[Move]:
        """Check and erase a guard, or copy any other symbol unless it breaks a condition."""
        begun, lookaheads = key
        if symbol in self._left_of:
            holds = is_matched(begun[self._left_of[symbol]])
            return [Move((), self.state(key), 0.0, 0)] if holds else []
        if symbol in self._right_of:
            lookaheads = (*lookaheads, require(self._right_of[symbol]))
            return [Move((), self.state((begun, lookaheads)), 0.0, 0)]
        lookaheads, cost = advance_lookaheads(lookaheads, symbol)
        begun = tuple(look_behind(*pair, symbol) for pair in zip(self._lefts, begun, strict=True))
        return (
            [Move((symbol,), self.state((begun, lookaheads)), cost, 0)] if cost < math.inf else []
        )

    def final_cost(self, key: _Key) -> float:
        """Zero if the end of the sentence meets every open right context, and else infinite."""
        return settle_lookaheads(key[1])


def warn_of_gaps(entry: Entry, alphabet: Alphabet, report: Report) -> None:
    """Warn if there are neighbouring sounds between which the word cannot be said."""
    contexts = [each.context for each in entry.pronunciations]
    if not contexts or Context() in contexts:
        return
    names = {PAUSE_SOUND: "a pause"} | {
        symbol: name
        for name, symbol in alphabet.symbol.items()
        if name not in alphabet.pause_phones
    }
    allowed = [
        (_neighbours(context.left[::-1], alphabet), _neighbours(context.right, alphabet))
        for context in contexts
    ]
    for left, right in itertools.product(names, repeat=2):
        if not any(left in lefts and right in rights for lefts, rights in allowed):
            report.warning(
                entry.at,
                f"'{entry.word}' has no pronunciation after {names[left]} and before "
                f"{names[right]}, so it cannot be said there",
                "add a pronunciation with no condition",
            )
            return


def _neighbours(outward: Sequence[Position], alphabet: Alphabet) -> frozenset[int]:
    """The sounds that one side of a context allows just across the word boundary."""
    pattern = alphabet.pattern(outward)
    across = remainder(pattern, BOUNDARY)
    if is_matched(pattern | across):
        return alphabet.sounds
    return frozenset(symbol for shape in across for symbol in shape[0])
