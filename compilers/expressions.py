"""Expression trees: the right-hand sides of parameters, features and stage settings."""

from typing import Literal

from msgspec import Struct

from compilers.diagnostics import Location

WrittenUnit = Literal["", "Hz", "ms", "dB", "%"]  # kHz and s are converted when parsed


class Quantity(Struct, frozen=True, tag=True):
    """A number with its unit: `25 ms`."""

    value: float
    unit: WrittenUnit
    at: Location


class Range(Struct, frozen=True, tag=True):
    """The stretch between two quantities: `125..750 Hz`."""

    low: Quantity
    high: Quantity
    at: Location


class Name(Struct, frozen=True, tag=True):
    """A name as it was written, not yet looked up."""

    name: str
    at: Location


class Text(Struct, frozen=True, tag=True):
    """Text that was written in quotes."""

    text: str
    at: Location


class Items(Struct, frozen=True, tag=True):
    """A list: `[a, b, c]`."""

    items: tuple["Expression", ...]
    at: Location


class Argument(Struct, frozen=True):
    """One argument of a call. `taper 125 Hz` has the label `taper`; a bare value has none."""

    label: str | None
    value: "Expression"
    at: Location


class Call(Struct, frozen=True, tag=True):
    """A function with its arguments: `mean(x, middle 50%)`."""

    function: str
    arguments: tuple[Argument, ...]
    at: Location


class Operation(Struct, frozen=True, tag=True):
    """An operator with its operands. `-` with one negates it, and comparisons give truth values."""

    operator: Literal["+", "-", "*", "/", "<", "<=", ">", ">=", "and", "or", "not"]
    operands: tuple["Expression", ...]
    at: Location


Expression = Quantity | Range | Name | Text | Items | Call | Operation


class Definition(Struct, frozen=True):
    """A named track (`parameter name = ...`) or segment measurement (`feature name = ...`).

    A `condition` is what follows `where`: a truth-valued feature that no spec can name.
    """

    kind: Literal["parameter", "feature", "condition"]
    name: str
    expression: Expression
    at: Location
