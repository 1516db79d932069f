"""The rules for combining values: which units, widths, steps and domains go together."""

from collections.abc import Sequence
from dataclasses import replace

from compilers.diagnostics import LocatedError, Location
from compilers.features.arithmetic import POINTWISE
from compilers.features.nodes import Domain, Node, constant
from compilers.features.units import PLAIN, TRUTH, Unit

MAX_WIDTH = 8192
_COMMUTATIVE = frozenset({"add", "multiply", "smaller", "larger"})


def operate(operator: str, operands: Sequence[Node], at: Location) -> Node:
    """The node for an arithmetic, comparison or logical operator, with its units checked."""
    match operator, operands:
        case "-", [only]:
            return pointwise("negate", operands, number_unit("'-'", [only], at), at)
        case (("+" | "-"), [_, _]):
            unit = number_unit(f"'{operator}'", operands, at)
            return pointwise("add" if operator == "+" else "subtract", operands, unit, at)
        case (("*" | "/"), [_, _]):
            left, right = (number_unit(f"'{operator}'", [each], at) for each in operands)
            if operator == "*":
                return pointwise("multiply", operands, left.times(right), at)
            return pointwise("divide", operands, left.times(right, -1), at)
        case (("<" | "<=" | ">" | ">="), [_, _]):
            number_unit(f"'{operator}'", operands, at)
            ordered = operands if "<" in operator else operands[::-1]
            return pointwise("at_most" if "=" in operator else "less", ordered, TRUTH, at)
        case ("not", [_]) | (("and" | "or"), [_, _]):
            require_truth(f"'{operator}'", operands, at)
            operation = {"and": "smaller", "or": "larger", "not": "not"}[operator]
            return pointwise(operation, operands, TRUTH, at)
    raise LocatedError(at, f"{operator!r} cannot take {len(operands)} operands")


def pointwise(operation: str, operands: Sequence[Node], unit: Unit, at: Location) -> Node:
    """An operation on each column of each frame or segment. A scalar goes with every column."""
    domain, step, inputs = _aligned(operands, at)
    if domain is Domain.CONSTANT and all(each.operation == "constant" for each in inputs):
        _, function = POINTWISE[operation]
        return constant(float(function(*(each.settings["value"] for each in inputs))), unit)
    widths = sorted({each.width for each in inputs} - {1})
    if len(widths) > 1:
        message = f"cannot combine a vector of {widths[0]} values with one of {widths[1]}"
        raise LocatedError(at, message, "select columns with part(vector, 0..3)")
    if operation in _COMMUTATIVE:
        inputs = tuple(sorted(inputs, key=lambda each: each.fingerprint))
    width, spacing = max(widths, default=1), max(each.spacing for each in inputs)
    return Node(operation, domain, unit, inputs, width=width, step=step, spacing=spacing)


def join(items: Sequence[Node], at: Location) -> Node:
    """The vector `[a, b]`: the items' columns side by side."""
    if not items:
        raise LocatedError(at, "this list is empty")
    if len(items) == 1:
        return items[0]
    unit = common_unit("a list", items, at)
    domain, step, inputs = _aligned(items, at)
    width = sum(each.width for each in inputs)
    if width > MAX_WIDTH:
        raise LocatedError(at, f"this list has {width} values, and the limit is {MAX_WIDTH}")
    return Node("join", domain, unit, inputs, width=width, step=step)


def at_step(track: Node, step: float) -> Node:
    """A track resampled to frames `step` ms apart. Any other node is left as it is."""
    if track.domain is not Domain.FRAME or track.step == step:
        return track
    settings = {"old_step": track.step, "step": step}
    return replace(track, operation="resample", inputs=(track,), settings=settings, step=step)


def common_unit(what: str, operands: Sequence[Node], at: Location) -> Unit:
    """The one unit of all the operands. An error says that `what` needs them to match."""
    first = operands[0].unit
    for other in (each.unit for each in operands if each.unit != first):
        fix = ""
        if PLAIN in (first, other) and TRUTH not in (first, other):
            fix = f"give the number its unit, as in 3 {_literal(first.times(other))}"
        message = f"{what} needs matching units, but has {first.phrase} and {other.phrase}"
        raise LocatedError(at, message, fix)
    return first


def number_unit(what: str, operands: Sequence[Node], at: Location) -> Unit:
    """The one unit of all the operands, which must be numbers and not truth values."""
    if any(each.unit.truth for each in operands):
        message = f"{what} needs a number, but has a truth value"
        raise LocatedError(at, message, "turn it into a number with choose(condition, 1, 0)")
    return common_unit(what, operands, at)


def require_truth(what: str, operands: Sequence[Node], at: Location) -> None:
    """Raise LocatedError unless every operand is a truth value."""
    for unit in (each.unit for each in operands if not each.unit.truth):
        message = f"{what} needs a truth value, but has {unit.phrase}"
        raise LocatedError(at, message, f"compare it, as in x > 3 {_literal(unit)}".strip())


def _literal(unit: Unit) -> str:
    """What follows a number to give it `unit`: `dB / 1 ms`."""
    powers = list(zip(("dB", "Hz", "ms"), unit.powers, strict=True))
    factors = [f"* 1 {name}" for name, power in powers for _ in range(min(power, 4))]
    factors += [f"/ 1 {name}" for name, power in powers for _ in range(min(-power, 4))]
    return " ".join(factors).removeprefix("* 1 ")


def _aligned(operands: Sequence[Node], at: Location) -> tuple[Domain, float, tuple[Node, ...]]:
    """The operands' joint domain and finest step, and the operands at that step."""
    domains = {each.domain for each in operands}
    if {Domain.FRAME, Domain.SEGMENT} <= domains:
        raise LocatedError(
            at,
            "cannot combine a track with a measurement of a segment",
            "measure the track first, as in mean(track)",
        )
    step = min((each.step for each in operands if each.domain is Domain.FRAME), default=0.0)
    domain = max(domains, key=list(Domain).index)
    return domain, step, tuple(at_step(each, step) for each in operands)
