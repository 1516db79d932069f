"""Definitions to checked nodes, each with its unit, width and fingerprint."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.expressions import (
    Call,
    Definition,
    Expression,
    Items,
    Name,
    Operation,
    Quantity,
    Range,
)
from compilers.features import algebra, detectors, filters, parameters, spectra, statistics, voice
from compilers.features.calls import Arguments, read_number
from compilers.features.nodes import Domain, Node, constant
from compilers.features.operators import join, operate
from compilers.features.parameters import FRAMING
from compilers.features.units import WRITTEN

FUNCTIONS = {
    name: function
    for module in (parameters, voice, spectra, filters, detectors, statistics, algebra)
    for name, function in module.FUNCTIONS.items()
}
MAX_DEPTH = 64
_LARGEST_NUMBER = 1e15
_DEFAULTS = {f"default_{setting}": setting for setting in FRAMING}


def check_definitions(definitions: Iterable[Definition], report: Report) -> None:
    """Report every definition that cannot be measured, with its place and cause."""
    _Resolver(definitions, report).resolve_all()


def resolve_definitions(definitions: Iterable[Definition]) -> dict[str, Node]:
    """Each definition's node, by name. Raises SpecError if any has an error."""
    report = Report()
    nodes = _Resolver(definitions, report).resolve_all()
    report.raise_errors()
    return nodes


class _ReportedError(Exception):
    """Abandons what depends on a faulty expression, without a second message."""


class _Resolver:
    """Turns each definition into a node once, following names depth first and catching cycles."""

    def __init__(self, definitions: Iterable[Definition], report: Report) -> None:
        self._report = report
        self._definitions: dict[str, Definition] = {}
        self._nodes: dict[str, Node | None] = {}  # None after an error
        self._open: list[str] = []
        self._depth = 0
        for each in definitions:
            first = self._definitions.setdefault(each.name, each)
            if first is not each:
                message = f"'{each.name}' is already a {first.kind}, at {first.at}"
                report.error(each.at, message, "rename one of them")

    def resolve_all(self) -> dict[str, Node]:
        for name, definition in self._definitions.items():
            with suppress(_ReportedError):
                self.resolve(Name(name, definition.at))
        return {name: node for name in self._definitions if (node := self._nodes.get(name))}

    def resolve(self, expression: Expression) -> Node:
        self._depth += 1
        try:
            if self._depth > MAX_DEPTH or (node := self._build(expression)).depth > MAX_DEPTH:
                message = f"this is nested more than {MAX_DEPTH} deep, with the names that it uses"
                raise LocatedError(expression.at, message, "add many terms with sum([a, b, c])")
        except LocatedError as error:
            self._report.error(*error.details)
            raise _ReportedError from None
        finally:
            self._depth -= 1
        return node

    def default(self, setting: str) -> float:
        unit, limits, built_in = FRAMING[setting]
        if definition := self._definitions.get(f"default_{setting}"):
            name = Name(definition.name, definition.at)
            return read_number(self, name, definition.name, unit, limits)
        return built_in

    def _build(self, expression: Expression) -> Node:
        match expression:
            case Quantity(value, unit, at):
                if not abs(value) <= _LARGEST_NUMBER:
                    raise LocatedError(at, f"{value:g} is too large a number")
                return constant(value / 100 if unit == "%" else value, WRITTEN[unit])
            case Name(name, at):
                return self._named(name, at)
            case Call():
                return self._called(expression)
            case Operation(operator, operands, at):
                return operate(operator, self._each(operands), at)
            case Items(items, at):
                return join(self._each(items), at)
            case Range(at=at):
                raise LocatedError(at, "expected one value, but this is a range")
        raise LocatedError(expression.at, "expected a value, but this is quoted text")

    def _each(self, expressions: Sequence[Expression]) -> list[Node]:
        """Resolve them all, so that a fault in one does not hide a fault in the next."""
        nodes = []
        for expression in expressions:
            with suppress(_ReportedError):
                nodes.append(self.resolve(expression))
        if len(nodes) < len(expressions):
            raise _ReportedError
        return nodes

    def _called(self, call: Call) -> Node:
        function = FUNCTIONS.get(call.function)
        if function is None:
            fix = did_you_mean(call.function, FUNCTIONS, f"there are {', '.join(FUNCTIONS)}")
            if call.function in self._definitions:
                fix = f"write '{call.function}' without brackets"
            raise LocatedError(call.at, f"unknown function '{call.function}'", fix)
        return function.build(Arguments(call, function, self))

    def _named(self, name: str, at: Location) -> Node:
        # In `feature duration = log(duration)` the second is the function.
        if name in FUNCTIONS and (name not in self._definitions or self._open[-1:] == [name]):
            return self._called(Call(name, (), at))
        if name not in self._definitions:
            fix = did_you_mean(name, [*self._definitions, *FUNCTIONS], "define it first")
            raise LocatedError(at, f"unknown parameter or feature '{name}'", fix)
        if name in self._open:
            cycle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise LocatedError(at, f"'{name}' is defined by itself: {cycle}")
        if name not in self._nodes:
            self._define(self._definitions[name])
        if node := self._nodes[name]:
            return node
        raise _ReportedError

    def _define(self, definition: Definition) -> None:
        self._nodes[definition.name] = None
        self._open.append(definition.name)
        try:
            node = self.resolve(definition.expression)
        finally:
            self._open.pop()
        _check_kind(definition, node)
        self._nodes[definition.name] = node
        if definition.name in _DEFAULTS:
            self.default(_DEFAULTS[definition.name])  # checks it, even if nothing uses it


def _check_kind(definition: Definition, node: Node) -> None:
    is_truth = node.unit.truth and node.width == 1 and node.domain is not Domain.FRAME
    if definition.kind == "condition" and not is_truth:
        found = "a vector" if node.width > 1 else node.unit.phrase
        raise LocatedError(
            definition.at,
            "a condition is true or false of a segment, "
            f"but this is {node.domain.value if node.domain is Domain.FRAME else found}",
            "compare a measurement, as in mean(track) > 0 dB",
        )
    if definition.kind == "parameter" and node.domain is Domain.SEGMENT:
        raise LocatedError(
            definition.at,
            f"parameter '{definition.name}' measures a segment, but a parameter has none",
            "call it a feature, or measure the whole recording, as in maximum(track, utterance)",
        )
    if definition.kind == "feature" and node.domain is Domain.FRAME:
        raise LocatedError(
            definition.at,
            f"feature '{definition.name}' is a track, but a feature has one value for a segment",
            "call it a parameter, or measure it, as in mean(track)",
        )
