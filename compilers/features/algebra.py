"""The functions that apply alike to constants, tracks and measurements of a segment."""

from dataclasses import replace

from compilers.features.calls import Arguments, Function
from compilers.features.nodes import Node
from compilers.features.operators import common_unit, number_unit, pointwise, require_truth
from compilers.features.units import PLAIN, Unit


def _abs(call: Arguments) -> Node:
    operands = [call.value("value")]
    return pointwise("abs", operands, number_unit("abs", operands, call.at), call.at)


def _log(call: Arguments) -> Node:
    operands = [call.value("value")]
    number_unit("log", operands, call.at)
    return pointwise("log", operands, PLAIN, call.at)


def _sqrt(call: Arguments) -> Node:
    operands = [call.value("value")]
    unit = number_unit("sqrt", operands, call.at)
    if any(power % 2 for power in unit.powers):
        message = f"the square root of {unit} is not a unit"
        raise call.error("value", message, "divide the unit out first, as in sqrt(x / 1 ms)")
    root = Unit(unit.decibels // 2, unit.hertz // 2, unit.milliseconds // 2)
    return pointwise("sqrt", operands, root, call.at)


def _extreme(call: Arguments) -> Node:
    operands = [call.value("one"), call.value("other")]
    unit = number_unit(call.function, operands, call.at)
    return pointwise(call.function, operands, unit, call.at)


def _choose(call: Arguments) -> Node:
    condition, *options = (call.value(name) for name in ("condition", "then", "otherwise"))
    require_truth("choose", [condition], call.place("condition"))
    unit = common_unit("choose", options, call.at)
    return pointwise("choose", [condition, *options], unit, call.at)


def _total(vector: Node) -> Node:
    unit = PLAIN if vector.unit.truth else vector.unit
    return Node("sum", vector.domain, unit, (vector,), step=vector.step)


def _norm(call: Arguments) -> Node:
    vector = call.value("vector")
    unit = number_unit("norm", [vector], call.at)
    squares = pointwise("multiply", [vector, vector], unit.times(unit), call.at)
    return pointwise("sqrt", [_total(squares)], unit, call.at)


def _part(call: Arguments) -> Node:
    vector = call.value("vector")
    ends = call.numbers("columns", PLAIN, (0, vector.width - 1))
    if len(ends) not in (1, 2) or ends[0] > ends[-1] or any(each % 1 for each in ends):
        raise call.error("columns", "columns must be a whole number or a rising range of them")
    first, width = int(ends[0]), int(ends[-1] - ends[0]) + 1
    settings = {"first": first, "count": width}
    node = replace(vector, operation="part", inputs=(vector,), settings=settings)
    return replace(node, width=width, spacing=0.0)


FUNCTIONS = {
    "abs": Function(_abs, "abs(x)", ("value",)),
    "log": Function(_log, "log(x)", ("value",)),
    "sqrt": Function(_sqrt, "sqrt(a * b)", ("value",)),
    "larger": Function(_extreme, "larger(x, -80 dB)", ("one", "other")),
    "smaller": Function(_extreme, "smaller(x, 0 dB)", ("one", "other")),
    "choose": Function(_choose, "choose(x > 0 dB, a, b)", ("condition", "then", "otherwise")),
    "sum": Function(lambda call: _total(call.value("vector")), "sum([a, b])", ("vector",)),
    "norm": Function(_norm, "norm([a, b])", ("vector",)),
    "part": Function(_part, "part(cepstra, 1..12)", ("vector", "columns")),
}
