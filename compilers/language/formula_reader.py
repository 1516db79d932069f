"""The formulas of spec.lark: computed values and conditions."""

from lark import Token

from compilers.diagnostics import LocatedError, Location, did_you_mean
from compilers.grammar.formulas import FUNCTIONS, Apply, Constant, Formula, Variable, exact, plain
from compilers.language import literals
from compilers.language.parsing import Reader

PlacedFormula = tuple[Formula, Location]


class FormulaReader(Reader):
    """Builds formulas, with a method for each rule of spec.lark that it reads."""

    def placed_formula(self, at: Location, formula: Formula) -> PlacedFormula:
        """A whole formula, with the place at which its errors are shown."""
        return formula, at

    def formula_number(self, at: Location, token: Token) -> Formula:
        """A number: `3600`, `0.5`."""
        return Constant(plain(exact(literals.read_number(token, at))))

    def formula_text(self, _: Location, quoted: Token) -> Formula:
        """Text in quotes."""
        return Constant(literals.unquote(quoted))

    def formula_name(self, _: Location, name: Token) -> Formula:
        """A slot, or `true` or `false`."""
        return Constant(name == "true") if name in ("true", "false") else Variable(str(name))

    def formula_call(self, at: Location, name: Token, *operands: Formula) -> Formula:
        """A function: `pad(minute, 2)`."""
        if name not in FUNCTIONS:
            fix = did_you_mean(name, FUNCTIONS, f"use one of: {' '.join(FUNCTIONS)}")
            raise LocatedError(at, f"there is no function '{name}'", fix)
        return Apply(str(name), operands)

    def formula_unary(self, _: Location, operator: Token, operand: Formula) -> Formula:
        """`-x` or `not x`."""
        return Apply(str(operator), (Constant(0), operand) if operator == "-" else (operand,))

    def formula_binary(
        self, _: Location, left: Formula, operator: Token, right: Formula
    ) -> Formula:
        """`a + b` and the like."""
        return Apply(str(operator), (left, right))
