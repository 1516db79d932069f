"""A script's arithmetic on numbers and rules' values, such as `rules.n * 100`, as a formula."""

import ast
import re

from compilers.grammar.formulas import Apply, Constant, Formula, Variable
from compilers.language import literals

LATEST = "latest()"  # stands for whichever rule was matched last

_MOST_TOKENS = 60
_TOKEN = re.compile(
    r"(?P<latest>rules\.latest\(\s*\)|\$\$)|(?:rules\.|\$)(?P<rule>[^\W\d]\w*+)(?:\._value\b)?"
    r"|(?P<number>(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,15})?)|(?P<sign>[-+*/()])|\S"
)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}


def read_arithmetic(text: str) -> Formula | None:
    """The formula, whose variables are the names of rules. None if the text is anything else."""
    operands: dict[str, Formula] = {}
    tokens: list[str] = []
    for match in _TOKEN.finditer(text):
        if match.lastgroup is None or len(tokens) == _MOST_TOKENS:
            return None
        tokens.append(match["sign"] or f"operand{len(tokens)}")
        if match["number"]:
            operands[tokens[-1]] = Constant(literals.bare_value(match["number"]))
        elif not match["sign"]:
            operands[tokens[-1]] = Variable(match["rule"] or LATEST)
    try:
        # These operators bind in Python as they do in ECMAScript. Nothing is run.
        return _formula(ast.parse(" ".join(tokens), mode="eval").body, operands)
    except SyntaxError:
        return None


def _formula(node: ast.expr, operands: dict[str, Formula]) -> Formula:
    match node:
        case ast.Name(name):
            return operands[name]
        case ast.UnaryOp(ast.USub(), operand):
            return Apply("-", (Constant(0), _formula(operand, operands)))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            sides = _formula(left, operands), _formula(right, operands)
            return Apply(_OPERATORS[type(operator)], sides)
    raise SyntaxError
