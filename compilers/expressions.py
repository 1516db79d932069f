"""Expression trees: the right-hand sides of parameters, features and stage settings."""

from typing import Literal

from msgspec import Struct

from compilers.diagnostics import Location

WrittenUnit = Literal["", "Hz", "ms", "dB", "%"]  # kHz and s are converted when parsed


class Quantity(Struct, frozen=True, tag=True):
    value: float
    unit: WrittenUnit
    at: Location


class Range(Struct, frozen=True, tag=True):
    """`125..750 Hz`: a unit written once applies to both ends."""

    low: Quantity
    high: Quantity
    at: Location


class Name(Struct, frozen=True, tag=True):
    name: str
    at: Location


class Text(Struct, frozen=True, tag=True):
    text: str
    at: Location


class Items(Struct, frozen=True, tag=True):
    """`[a, b, c]`"""

    items: tuple["Expression", ...]
    at: Location


class Argument(Struct, frozen=True):
    """`taper 125 Hz` and `taper = 125 Hz` have the label `taper`; a bare value has none."""

    label: str | None
    value: "Expression"
    at: Location


class Call(Struct, frozen=True, tag=True):
    function: str
    arguments: tuple[Argument, ...]
    at: Location


class Operation(Struct, frozen=True, tag=True):
    """`-` with one operand negates; comparisons, `and`, `or` and `not` give truth values."""

    operator: Literal["+", "-", "*", "/", "<", "<=", ">", ">=", "and", "or", "not"]
    operands: tuple["Expression", ...]
    at: Location


Expression = Quantity | Range | Name | Text | Items | Call | Operation


class Definition(Struct, frozen=True):
    """`parameter name = ...` (a track) or `feature name = ...` (a measurement of a segment).

    A `condition` is what follows `where`: a truth-valued feature that no spec can name.
    """

    kind: Literal["parameter", "feature", "condition"]
    name: str
    expression: Expression
    at: Location
