"""Formulas: the computed values and conditions of a grammar, as data, and their evaluation.

Arithmetic is exact, on fractions, so that `0.1 + 0.2` is 0.3. A slot that was not filled is None,
and so is a result that does not exist, such as that of a division by zero.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from msgspec import Struct

SlotValue = str | int | float | bool
Kind = Literal["a number", "text", "true or false"]
NUMBER: Kind = "a number"
TEXT: Kind = "text"
TRUTH: Kind = "true or false"

DEEPEST_FORMULA = 100
_LONGEST_TEXT = 10_000
_LARGEST_NUMBER = 2**63
_DECIMAL = re.compile(r"-?[0-9]{1,18}(\.[0-9]{0,18})?")

_Exact = str | int | Fraction | bool


class Constant(Struct, frozen=True, tag="constant"):
    """A number, text or truth value in a formula."""

    value: SlotValue


class Variable(Struct, frozen=True, tag="variable"):
    """What a slot holds."""

    slot: str


class Apply(Struct, frozen=True, tag="apply"):
    """An operator or a function, with its operands."""

    function: str
    operands: tuple["Formula", ...]


Formula = Constant | Variable | Apply


def exact(value: SlotValue) -> Any:
    """The value, with a float as the decimal fraction that it was written as."""
    return Fraction(repr(value)) if isinstance(value, float) else value


def plain(value: _Exact) -> SlotValue:
    """The value as a slot holds it: a whole number is an int, and any other a float."""
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else float(value)
    return value


def kind_of(value: SlotValue | Fraction) -> Kind:
    """Which of the three kinds of value this is."""
    return TRUTH if isinstance(value, bool) else TEXT if isinstance(value, str) else NUMBER


def _text(value: _Exact) -> str:
    return str(value).lower() if isinstance(value, bool) else str(plain(value))


def _pad(value: _Exact, width: int) -> str:
    return _text(value).zfill(min(int(width), _LONGEST_TEXT + 1))


class Function(NamedTuple):
    """What an operator or a function takes and gives."""

    takes: tuple[tuple[Kind, ...], ...]  # the kinds that each operand may have
    gives: Kind | None  # None if it gives one of its operands
    compute: Callable[..., Any]
    gathers: bool = False  # any number of operands, each a slot with any number of values


_NUMBERS: tuple[tuple[Kind, ...], ...] = ((NUMBER,), (NUMBER,))
_ORDERED: tuple[Kind, ...] = (NUMBER, TEXT)
_ANY: tuple[Kind, ...] = (NUMBER, TEXT, TRUTH)

FUNCTIONS = {
    "join": Function((_ORDERED,), TEXT, lambda *parts: "".join(map(_text, parts)), gathers=True),
    "sum": Function(((NUMBER,),), NUMBER, lambda *parts: sum(parts), gathers=True),
    "count": Function((_ANY,), NUMBER, lambda *parts: len(parts), gathers=True),
    "pad": Function((_ORDERED, (NUMBER,)), TEXT, _pad),
    "floor": Function(((NUMBER,),), NUMBER, math.floor),
    "number": Function(((TEXT,),), NUMBER, lambda it: _DECIMAL.fullmatch(it) and Fraction(it)),
    "if": Function(((TRUTH,), _ANY, _ANY), None, lambda test, a, b: a if test else b),
}
COMPARISONS = {
    "==": Function((_ANY, _ANY), TRUTH, operator.eq),
    "!=": Function((_ANY, _ANY), TRUTH, operator.ne),
    "<": Function((_ORDERED, _ORDERED), TRUTH, operator.lt),
    "<=": Function((_ORDERED, _ORDERED), TRUTH, operator.le),
    ">": Function((_ORDERED, _ORDERED), TRUTH, operator.gt),
    ">=": Function((_ORDERED, _ORDERED), TRUTH, operator.ge),
}
OPERATORS = COMPARISONS | {
    "+": Function(_NUMBERS, NUMBER, operator.add),
    "-": Function(_NUMBERS, NUMBER, operator.sub),
    "*": Function(_NUMBERS, NUMBER, operator.mul),
    "/": Function(_NUMBERS, NUMBER, lambda a, b: Fraction(a, b) if b else None),
    "%": Function(_NUMBERS, NUMBER, lambda a, b: a % b if b else None),
    "not": Function(((TRUTH,),), TRUTH, operator.not_),
    "and": Function(((TRUTH,), (TRUTH,)), TRUTH, lambda a, b: a is True and b is True),
    "or": Function((_ANY, _ANY), None, lambda a, b: b if a is None or a is False else a),
}
SIGNATURES = FUNCTIONS | OPERATORS
TAKE_UNFILLED = frozenset({"not", "and", "or", "if"})  # to which an unfilled slot is false


def evaluate(formula: Formula, slots: Mapping[str, Sequence[SlotValue]]) -> SlotValue | None:
    """The formula's value, given all the values of each slot. None if it has none."""
    value = _evaluate(formula, slots)
    return None if value is None else plain(value)


def _evaluate(formula: Formula, slots: Mapping[str, Sequence[SlotValue]]) -> _Exact | None:
    if not isinstance(formula, Apply):
        return next(_values(formula, slots), None)
    function = SIGNATURES[formula.function]
    if function.gathers:
        operands = [value for each in formula.operands for value in _values(each, slots)]
    else:
        operands = [_evaluate(each, slots) for each in formula.operands]
    if None in operands and formula.function not in TAKE_UNFILLED:
        return None
    try:
        value = function.compute(*operands) if _fit(function, operands) else None
    except TypeError:  # text against a number, in a compiled file that no compiler wrote
        return None
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_TEXT else None
    return value if value is None or abs(value) < _LARGEST_NUMBER else None


def _fit(function: Function, operands: Sequence[_Exact | None]) -> bool:
    takes = function.takes * len(operands) if function.gathers else function.takes
    return all(
        it is None or kind_of(it) in kinds for it, kinds in zip(operands, takes, strict=True)
    )


def _values(formula: Formula, slots: Mapping[str, Sequence[SlotValue]]) -> Iterator[_Exact | None]:
    match formula:
        case Constant(value):
            yield exact(value)
        case Variable(slot):
            yield from map(exact, slots.get(slot, ()))
        case _:
            yield _evaluate(formula, slots)


def variables(formula: Formula) -> frozenset[str]:
    """The slots that a formula reads."""
    if isinstance(formula, Apply):
        return frozenset().union(*map(variables, formula.operands))
    return frozenset([formula.slot] if isinstance(formula, Variable) else [])


def validate_formula(formula: Formula, depth: int = 0) -> None:
    """Raise ValueError unless every function is known and has the right count of operands."""
    if not isinstance(formula, Apply):
        return
    if depth >= DEEPEST_FORMULA:
        raise ValueError(f"a formula is nested more than {DEEPEST_FORMULA} levels deep")
    if (function := SIGNATURES.get(formula.function)) is None:
        raise ValueError(f"there is no function '{formula.function}'")
    if not function.gathers and len(formula.operands) != (count := len(function.takes)):
        raise ValueError(f"'{formula.function}' takes {count} value{'s' * (count > 1)}")
    for each in formula.operands:
        validate_formula(each, depth + 1)
