"""Function signatures, and the checked reading of one call's arguments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from compilers.diagnostics import LocatedError, Location, did_you_mean
from compilers.expressions import Call, Expression, Items, Name, Range
from compilers.features.nodes import Domain, Node
from compilers.features.units import DB, Unit


class Namespace(Protocol):
    """What a call needs from the definitions around it."""

    def resolve(self, expression: Expression) -> Node:
        """The checked node of an expression."""

    def default(self, setting: str) -> float:
        """The spec's default for a framing setting, such as `window`."""


@dataclass(frozen=True)
class Function:
    """A function of the feature language: its arguments, and how to build a node from them."""

    build: Callable[["Arguments"], Node]
    example: str
    positional: tuple[str, ...] = ()  # these may be labelled too
    labelled: tuple[str, ...] = ()


class Arguments:
    """A call's arguments by name. Reading one that has no default makes it required."""

    def __init__(self, call: Call, function: Function, names: Namespace) -> None:
        self.function, self.at, self.names = call.function, call.at, names
        self._example = f"write it like {function.example}"
        self._given: dict[str, Expression] = {}
        known = function.positional + function.labelled
        labels = {each.label for each in call.arguments}
        unfilled = (name for name in function.positional if name not in labels)
        for argument in call.arguments:
            name = argument.label or next(unfilled, None)
            if name is None:
                message = f"{self.function} has too many arguments without a label"
                raise LocatedError(argument.at, message, self._example)
            if name not in known:
                fix = did_you_mean(name, known, f"it takes {', '.join(known)}")
                raise LocatedError(argument.at, f"{self.function} takes no '{name}'", fix)
            if name in self._given:
                raise LocatedError(argument.at, f"'{name}' is given twice")
            self._given[name] = argument.value

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def __getitem__(self, name: str) -> Expression:
        if name not in self:
            raise LocatedError(self.at, f"{self.function} needs its {name}", self._example)
        return self._given[name]

    def place(self, name: str) -> Location:
        """Where an argument was written, or else where the call was."""
        return self[name].at if name in self else self.at

    def error(self, name: str, message: str, fix: str = "") -> LocatedError:
        """An error to raise at an argument. Its fix is by default an example of the call."""
        return LocatedError(self.place(name), message, fix or self._example)

    def value(self, name: str) -> Node:
        """An argument as a node of any kind."""
        return self.names.resolve(self[name])

    def track(self, name: str = "track") -> Node:
        """An argument that must have a value for every frame."""
        node = self.value(name)
        if node.domain is not Domain.FRAME:
            raise self.error(
                name, f"{self.function} needs a track, but this is {node.domain.value}"
            )
        return node

    def spectrum(self) -> Node:
        """The argument `spectrum`, which must be one, in dB."""
        node = self.track("spectrum")
        if not node.spacing or node.unit != DB:
            raise self.error("spectrum", f"{self.function} needs a spectrum in dB")
        return node

    def number(
        self, name: str, unit: Unit, limits: tuple[float, float], default: float | None = None
    ) -> float:
        """An argument that must be one constant in `unit`, within `limits`."""
        if name not in self and default is not None:
            return default
        return read_number(self.names, self[name], name, unit, limits)

    def count(self, name: str, limits: tuple[int, int], default: int | None = None) -> int:
        """An argument that must be a whole number within `limits`."""
        number = self.number(name, Unit(), limits, default)
        if number != int(number):
            raise self.error(name, f"{name} must be a whole number, not {number:g}")
        return int(number)

    def numbers(self, name: str, unit: Unit, limits: tuple[float, float]) -> list[float]:
        """The items of a list, the ends of a range, or a single number."""
        match self[name]:
            case Items(items=items):
                parts = items
            case Range(low=low, high=high):
                parts = (low, high)
            case single:
                parts = (single,)
        return [read_number(self.names, each, name, unit, limits) for each in parts]

    def word(self, name: str, choices: tuple[str, ...]) -> str:
        """An argument that must be one of `choices`, of which the first is the default."""
        if name not in self:
            return choices[0]
        written = self[name]
        word = written.name if isinstance(written, Name) else ""
        if word not in choices:
            raise self.error(name, f"{name} must be {' or '.join(choices)}")
        return word


def read_number(
    names: Namespace, expression: Expression, what: str, unit: Unit, limits: tuple[float, float]
) -> float:
    """The value of a constant expression in `unit`, within `limits`. Errors call it `what`."""
    node = names.resolve(expression)
    if node.operation != "constant":
        found = "a list" if node.domain is Domain.CONSTANT else node.domain.value
        raise LocatedError(expression.at, f"{what} must be one fixed number, not {found}")
    if node.unit != unit:
        message = f"{what} must be {unit.phrase}, but this is {node.unit.phrase}"
        raise LocatedError(expression.at, message)
    value, (least, most) = node.settings["value"], limits
    if not least <= value <= most:
        allowed = f"from {least:g} to {most:g} {unit}".strip()
        raise LocatedError(expression.at, f"{what} must be {allowed}, not {value:g}")
    return value
