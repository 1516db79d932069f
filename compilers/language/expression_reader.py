"""The expressions of spec.lark."""

from typing import NamedTuple

from lark import Token

from compilers import expressions
from compilers.diagnostics import Location
from compilers.expressions import Argument, Expression, Name, Quantity, WrittenUnit
from compilers.language import literals
from compilers.language.parsing import Reader

_UNITS: dict[str, tuple[WrittenUnit, float]] = {
    "": ("", 1),
    "hz": ("Hz", 1),
    "khz": ("Hz", 1000),
    "ms": ("ms", 1),
    "s": ("ms", 1000),
    "db": ("dB", 1),
    "%": ("%", 1),
}


class WrittenQuantity(NamedTuple):
    """A number in its written unit, since one end of a range may borrow the other's."""

    value: float
    unit: str
    at: Location

    def converted(self, other_end: "WrittenQuantity | None" = None) -> Quantity:
        """The quantity in Hz, ms, dB or %. With no unit of its own, it takes `other_end`'s."""
        unit, scale = _UNITS[self.unit or (other_end.unit if other_end else "")]
        return Quantity(self.value * scale, unit, self.at)


class ExpressionReader(Reader):
    """Builds expression trees, with a method for each rule of spec.lark that it reads."""

    def name(self, at: Location, token: Token) -> Name:
        """An identifier, with its place."""
        return Name(str(token), at)

    def number(self, at: Location, token: Token) -> float:
        """A number that takes no unit, such as a weight."""
        return literals.read_number(token, at)

    def quantity(self, at: Location, number: Token, unit: Token | None) -> WrittenQuantity:
        """A number and any unit: `4 kHz`."""
        return WrittenQuantity(literals.read_number(number, at), (unit or "").casefold(), at)

    def single_quantity(self, _: Location, quantity: WrittenQuantity) -> Expression:
        """A quantity that is not one end of a range."""
        return quantity.converted()

    def range(self, at: Location, low: WrittenQuantity, high: WrittenQuantity) -> Expression:
        """`125..750 Hz`, where a unit that is written once applies to both ends."""
        return expressions.Range(low.converted(high), high.converted(low), at)

    def text(self, at: Location, quoted: Token) -> Expression:
        """Text in quotes, as a value."""
        return expressions.Text(literals.unquote(quoted), at)

    def items(self, at: Location, *items: Expression) -> Expression:
        """A list: `[a, b]`."""
        return expressions.Items(items, at)

    def call(self, at: Location, function: Name, arguments: tuple[Argument, ...]) -> Expression:
        """A function call: `mean(x)`."""
        return expressions.Call(function.name, arguments, at)

    def arguments(self, _: Location, *arguments: Argument) -> tuple[Argument, ...]:
        """All that stands between a call's brackets."""
        return arguments

    def argument(self, at: Location, label: Token | None, value: Expression) -> Argument:
        """One argument: `x`, `window 10 ms` or `window = 10 ms`."""
        return Argument(label and str(label), value, at)

    def unary(self, at: Location, operator: Token, operand: Expression) -> Expression:
        """`-x` or `not x`."""
        return expressions.Operation(operator.value, (operand,), at)

    def binary(
        self, _: Location, left: Expression, operator: Token, right: Expression
    ) -> Expression:
        """`a + b` and the like, placed at the operator so that an error points there."""
        return expressions.Operation(operator.value, (left, right), self.at(operator))
