"""Compares the meanings of two parses while both are read backwards, a step at a time.

A parse writes to independent channels: the intent, the tags, and one for each slot. Two meanings
are equal exactly when every channel is. What one parse has written beyond the other is its delay
(Béal, Carton, Prieur and Sakarovitch). Here a channel holds words, which only cancel, and numbers,
which add, so delays form a group, and it does not matter where along its path a parse writes.

A computed value is the exception. Its formula is written as a word, on the channels of the slots
that it reads and fills, so equal channels still mean equal meanings. But different formulas can
give the same value, so a difference must then be confirmed by working both meanings out.
"""

import enum
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from compilers.grammar.formulas import SlotValue, exact
from compilers.grammar.meaning import (
    WILDCARD_TEXT,
    Add,
    Close,
    Compute,
    Grammar,
    Label,
    Mark,
    Open,
    Start,
    Value,
)
from compilers.grammar.threads import GrammarArc, Steps
from compilers.graphs import NONE, RESERVED_WORDS, WILDCARD

Symbol = str | int | Fraction | None  # None stands for the word of the step
Writing = tuple[tuple[str, Symbol], ...]  # channels and symbols, last first
_Term = int | Fraction | tuple[str, int]  # a number, or a word to the power of 1 or -1
Delay = tuple[tuple[str, tuple[_Term, ...]], ...]  # by channel, without the empty ones
NO_DELAY: Delay = ()
MOST_CONFIRMED = 300  # sentences whose meanings are worked out, where formulas differ

# These begin each value of a slot. No word equals them, since words are split at spaces.
_TEXT, _NUMBER = " text", " number"


class _Holds(enum.IntEnum):
    """What a slot is taken to hold, as far as it has been read.

    Read backwards, a slot's words may come before the value that replaces them.

    So at such a word the reader guesses, and a wrong guess is dropped when it is found out.
    """

    NOTHING_YET = enum.auto()
    WORDS = enum.auto()
    VALUE_TO_COME = enum.auto()
    VALUE = enum.auto()


class _OpenSlot(NamedTuple):
    """A slot whose end the reader has passed, but not yet its start."""

    slot: str
    channel: str
    holds: _Holds


OpenSlots = tuple[_OpenSlot, ...]  # the slots that the reader is inside
_Outcome = tuple[OpenSlots, Writing]


class BackwardReader:
    """Reads the marks and words of a parse from last to first, and says what they write."""

    def __init__(self, grammar: Grammar, arcs: list[list[GrammarArc]]) -> None:
        self._marks = grammar.marks
        self._after_value = _nodes_after_a_value(grammar.marks, arcs)
        self._idle = _idle_channels(grammar.marks)
        self._known: dict[tuple[OpenSlots, Steps, tuple[str, ...]], list[_Outcome]] = {}

    def read(self, opened: OpenSlots, steps: Steps, source: int) -> list[_Outcome]:
        """The ways to read steps that start at the node `source`."""
        valued = self._after_value.get(source, ())
        key = opened, steps, valued
        if key not in self._known:
            self._known[key] = [
                (opened, tuple(each for each in writing if each[0] not in self._idle))
                for opened, writing in self._guesses(opened, steps)
                if all(it.holds != _Holds.VALUE_TO_COME or it.slot in valued for it in opened)
            ]
        return self._known[key]

    def _guesses(self, opened: OpenSlots, steps: Steps) -> list[_Outcome]:
        outcomes: list[_Outcome] = [(opened, ())]
        for step in reversed(steps):
            outcomes = [
                (after, writing + more)
                for before, writing in outcomes
                for after, more in (
                    _read_word(before) if step == NONE else _read_mark(before, self._marks[step])
                )
            ]
        return outcomes


def _read_word(opened: OpenSlots) -> list[_Outcome]:
    guesses: list[OpenSlots] = [()]
    for slot, channel, holds in opened:
        options = [_Holds.WORDS, _Holds.VALUE_TO_COME] if holds == _Holds.NOTHING_YET else [holds]
        guesses = [
            (*guess, _OpenSlot(slot, channel, each)) for guess in guesses for each in options
        ]
    return [
        (guess, tuple((it.channel, None) for it in guess if it.holds == _Holds.WORDS))
        for guess in guesses
    ]


def _read_mark(opened: OpenSlots, mark: Mark) -> list[_Outcome]:
    match mark:
        case Start(intent):
            return [(opened, () if intent is None else (("intent", intent),))]
        case Label(text):
            return [(opened, (("tags", text),))]
        case Close(slot, is_list):
            channel = f"list {slot}" if is_list else f"slot {slot}"
            return [((*opened, _OpenSlot(slot, channel, _Holds.NOTHING_YET)), ())]
        case Compute(None):
            return [(opened, _formula_read(mark))]
    if not opened:
        return []
    outer, (slot, channel, holds) = opened[:-1], opened[-1]
    if isinstance(mark, Open):
        if holds == _Holds.VALUE_TO_COME:
            return []
        return [(outer, ((channel, _TEXT),) if holds == _Holds.WORDS else ())]
    if holds == _Holds.WORDS:
        return []
    if isinstance(mark, Compute):
        writing = ((channel, f" {mark!r}"), *_formula_read(mark))
    else:
        symbols = [exact(mark.amount)] if isinstance(mark, Add) else _symbols(mark.value)
        writing = tuple((channel, symbol) for symbol in reversed(symbols))
    return [((*outer, _OpenSlot(slot, channel, _Holds.VALUE)), writing)]


def _idle_channels(marks: Sequence[Mark]) -> set[str]:
    """Those of the variables that only formulas outside any slot read, so no meaning has them."""
    formulas = [mark for mark in marks if isinstance(mark, Compute)]
    needed = {slot for mark in formulas if mark.slot is not None for slot in mark.local_slots}
    return {f"slot {it}" for mark in formulas for it in mark.local_slots if it not in needed}


def _formula_read(mark: Compute) -> Writing:
    return tuple((f"slot {slot}", f" {mark!r}") for slot in mark.local_slots)


def _symbols(value: SlotValue) -> Sequence[Symbol]:
    if isinstance(value, str):
        return [_TEXT, *value.split(" ")]
    is_sum = type(value) is int or (isinstance(value, float) and not value.is_integer())
    return [_NUMBER, exact(value)] if is_sum else [f" {value!r}"]  # no sum is true, or 1.0


def _nodes_after_a_value(
    marks: Sequence[Mark], arcs: list[list[GrammarArc]]
) -> dict[int, tuple[str, ...]]:
    """For each node, the open slots that may have a value by then."""
    effects = {
        index: (mark.slot, not isinstance(mark, Close))
        for index, mark in enumerate(marks)
        if isinstance(mark, Value | Compute | Close) and mark.slot is not None
    }
    valued: dict[int, set[str]] = {}
    pending = list(range(len(arcs))) if any(gives for _, gives in effects.values()) else []
    while pending:
        node = pending.pop()
        for _, target, _, steps in arcs[node]:
            slots = set(valued.get(node, ()))
            for step in steps:
                if step in effects:
                    slot, gives_value = effects[step]
                    (slots.add if gives_value else slots.discard)(slot)
            if slots and target >= 0 and not slots <= valued.setdefault(target, set()):
                valued[target] |= slots
                pending.append(target)
    return {node: tuple(sorted(slots)) for node, slots in valued.items()}


def extended(delay: Delay, left: Writing, right: Writing, word: str | None) -> Delay:
    """The delay after each parse writes more: `left` times `delay` times the inverse of `right`."""
    if left == right and not (delay and left):
        return delay
    text = WILDCARD_TEXT if word == RESERVED_WORDS[WILDCARD] else word or ""
    spoken = text.split(" ")[::-1]
    channels = dict(delay)
    for writing, sign in ((left, 1), (right, -1)):
        for channel, symbol in writing:
            terms = channels.get(channel, ())
            for each in spoken if symbol is None else [symbol]:
                terms = _times(terms[::-sign], each, sign)[::-sign]
            channels[channel] = terms
    return tuple(sorted(item for item in channels.items() if item[1]))


def _times(terms: tuple[_Term, ...], symbol: str | int | Fraction, sign: int) -> tuple[_Term, ...]:
    """Append the symbol or its inverse, and cancel what cancels."""
    if isinstance(symbol, str):
        return terms[:-1] if terms[-1:] == ((symbol, -sign),) else (*terms, (symbol, sign))
    total = sign * symbol
    if terms and not isinstance(last := terms[-1], tuple):
        terms, total = terms[:-1], total + last
    return (*terms, total) if total else terms
