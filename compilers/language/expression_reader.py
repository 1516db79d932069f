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
    """Not yet converted, since one end of a range may borrow the other's unit."""

    value: float
    unit: str
    at: Location

    def converted(self, other_end: "WrittenQuantity | None" = None) -> Quantity:
        unit, scale = _UNITS[self.unit or (other_end.unit if other_end else "")]
        return Quantity(self.value * scale, unit, self.at)


class ExpressionReader(Reader):
    def name(self, at: Location, token: Token) -> Name:
        return Name(str(token), at)

    def number(self, at: Location, token: Token) -> float:
        return literals.read_number(token, at)

    def quantity(self, at: Location, number: Token, unit: Token | None) -> WrittenQuantity:
        return WrittenQuantity(literals.read_number(number, at), (unit or "").casefold(), at)

    def single_quantity(self, _: Location, quantity: WrittenQuantity) -> Expression:
        return quantity.converted()

    def range(self, at: Location, low: WrittenQuantity, high: WrittenQuantity) -> Expression:
        return expressions.Range(low.converted(high), high.converted(low), at)

    def text(self, at: Location, quoted: Token) -> Expression:
        return expressions.Text(literals.unquote(quoted), at)

    def items(self, at: Location, *items: Expression) -> Expression:
        return expressions.Items(items, at)

    def call(self, at: Location, function: Name, arguments: tuple[Argument, ...]) -> Expression:
        return expressions.Call(function.name, arguments, at)

    def arguments(self, _: Location, *arguments: Argument) -> tuple[Argument, ...]:
        return arguments

    def argument(self, at: Location, label: Token | None, value: Expression) -> Argument:
        return Argument(label and str(label), value, at)

    def unary(self, at: Location, operator: Token, operand: Expression) -> Expression:
        return expressions.Operation(operator.value, (operand,), at)

    def binary(
        self, _: Location, left: Expression, operator: Token, right: Expression
    ) -> Expression:
        return expressions.Operation(operator.value, (left, right), self.at(operator))
