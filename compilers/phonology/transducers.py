"""Weighted transducers whose states come into being when first reached, and their composition."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from compilers.phonology.patterns import (
    SymbolPattern,
    TooComplexError,
    is_matched,
    matches_at_end,
    remainder,
)

MOST_STATES = 100_000
MOST_OUTPUT = 10_000  # symbols written by all the moves on one symbol


class Move(NamedTuple):
    """A transition: the symbols that it writes, the state that it reaches, and its cost."""

    output: tuple[int, ...]
    state: "State"
    cost: float
    fired: int  # bit i is set if rule i is rewriting here


class State(dict[int, list[Move]]):
    """A state of a transducer. `state[symbol]` gives its moves on a symbol, worked out once."""

    __slots__ = ("key", "owner")
    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__
    __ne__ = object.__ne__

    def __init__(self, owner: "Transducer", key: Any) -> None:
        self.owner, self.key = owner, key

    def __missing__(self, symbol: int) -> list[Move]:
        moves = self[symbol] = self.owner.moves(self.key, symbol)
        return moves

    def final_cost(self) -> float:
        """The cost of ending here, which is infinite if the input may not."""
        return self.owner.final_cost(self.key)


class Transducer(ABC):
    """A weighted finite-state transducer that is expanded lazily, from its states' keys.

    A move on a symbol that is not a phone writes that symbol last, or nothing for a guard.
    """

    def __init__(self, start: Hashable) -> None:
        self._states: dict[Hashable, State] = {}
        self.start = self.state(start)

    def state(self, key: Hashable) -> State:
        """The one state with this key. Raises TooComplexError if there are too many."""
        state = self._states.get(key)
        if state is None:
            if len(self._states) >= MOST_STATES:
                raise TooComplexError
            state = self._states.setdefault(key, State(self, key))
        return state

    @abstractmethod
    def moves(self, key: Any, symbol: int) -> list[Move]:
        """The transitions on `symbol` from the state with this key."""

    @abstractmethod
    def final_cost(self, key: Any) -> float:
        """The cost of ending in the state with this key."""


class _Identity(Transducer):
    """The transducer that writes what it reads."""

    def moves(self, key: None, symbol: int) -> list[Move]:
        return [Move((symbol,), self.start, 0.0, 0)]

    def final_cost(self, key: None) -> float:
        return 0.0


class _Chain(Transducer):
    """The composition of two transducers: the second reads what the first writes."""

    def moves(self, key: tuple[State, State], symbol: int) -> list[Move]:
        moves = []
        for first in key[0][symbol]:
            for second in read(key[1], first.output):
                state = self.state((first.state, second.state))
                cost, fired = first.cost + second.cost, first.fired | second.fired
                moves.append(Move(second.output, state, cost, fired))
            _check_size(moves)
        return moves

    def final_cost(self, key: tuple[State, State]) -> float:
        return key[0].final_cost() + key[1].final_cost()


def chain(transducers: Sequence[Transducer]) -> Transducer:
    """Compose in order. The tree is balanced so that a new state reuses most of its moves."""
    if len(transducers) <= 1:
        return transducers[0] if transducers else _Identity(None)
    half = len(transducers) // 2
    return _Chain((chain(transducers[:half]).start, chain(transducers[half:]).start))


def read(state: State, symbols: Sequence[int]) -> list[Move]:
    """Every way through `symbols`, each as one move."""
    if len(symbols) == 1:
        return state[symbols[0]]
    moves = [Move((), state, 0.0, 0)]
    for symbol in symbols:
        moves = [
            Move(a.output + b.output, b.state, a.cost + b.cost, a.fired | b.fired)
            for a in moves
            for b in a.state[symbol]
        ]
        _check_size(moves)
    return moves


def _check_size(moves: list[Move]) -> None:
    if sum([1 + len(move.output) for move in moves]) > MOST_OUTPUT:
        raise TooComplexError


class Lookahead(NamedTuple):
    """A cost that waits on the symbols to come. An infinite one ends the path.

    A transducer acts at once and leaves a lookahead to check its right context. It never holds
    symbols back, which would copy every word once for each word before it.
    """

    pattern: SymbolPattern
    if_matched: float
    if_failed: float


def require(pattern: SymbolPattern) -> Lookahead:
    """The lookahead that ends a path unless the pattern comes next."""
    return Lookahead(pattern, 0.0, math.inf)


def advance_lookaheads(
    lookaheads: Iterable[Lookahead], symbol: int
) -> tuple[tuple[Lookahead, ...], float]:
    """The lookaheads still open after `symbol`, and the cost of those that it settles."""
    still_open, cost = [], 0.0
    for pattern, if_matched, if_failed in lookaheads:
        rest = pattern if is_matched(pattern) else remainder(pattern, symbol)
        if is_matched(rest):
            cost += if_matched
        elif not rest:
            cost += if_failed
        else:
            still_open.append(Lookahead(rest, if_matched, if_failed))
    return tuple(still_open), cost


def settle_lookaheads(lookaheads: Iterable[Lookahead]) -> float:
    """The cost of the lookaheads that are open at the end of the sentence."""
    return sum(w.if_matched if matches_at_end(w.pattern) else w.if_failed for w in lookaheads)
