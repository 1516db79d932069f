"""An edit, and the pieces from which a half-edited spec is put together."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from compilers.diagnostics import Location
from compilers.expressions import Name
from compilers.grammar.rules import Reference
from recognizer.workbench.diff.content import parts_of

ValueT = TypeVar("ValueT")
KeyT = TypeVar("KeyT", bound=Hashable)
ChangeKind = Literal["added", "removed", "changed", "reordered"]


@dataclass(frozen=True, eq=False)
class Edit:
    """The smallest change that can be made on its own. It has a place on one side or both."""

    kind: str
    name: str
    change: ChangeKind
    old_at: Location | None
    new_at: Location | None
    detail: str = ""  # which part of a grammar rule
    mentions: frozenset[str] = frozenset()  # the names that its new text uses


Patch = Callable[[Collection[Edit]], ValueT]  # gives a value as it is after some of the edits


def switch(edit: Edit, old: ValueT, new: ValueT) -> Patch[ValueT]:
    """The patch that gives `new` if the edit is chosen, and else `old`."""
    return lambda chosen: new if edit in chosen else old


def fixed(value: ValueT) -> Patch[ValueT]:
    """The patch that no edit changes."""
    return lambda _: value


def names_in(value: Any) -> frozenset[str]:
    """Every name and grammar rule that a value refers to."""
    return frozenset(
        part.name if isinstance(part, Name) else part.rule
        for part in parts_of(value)
        if isinstance(part, Name | Reference)
    )


def first_moved(old: Sequence[KeyT], new: Sequence[KeyT]) -> KeyT | None:
    """The first key of `new` that is out of the order of `old`."""
    common = set(old) & set(new)
    orders = ([key for key in keys if key in common] for keys in (old, new))
    return next((now for was, now in zip(*orders, strict=True) if was != now), None)


def merged(leading: Sequence[KeyT], other: Sequence[KeyT]) -> list[KeyT]:
    """The order of `leading`, with each key that it lacks after its neighbour in `other`."""
    following: dict[KeyT | None, list[KeyT]] = {key: [key] for key in leading}
    first = group = list[KeyT]()
    for key in other:
        if key in following:
            group = following[key]
        else:
            group.append(key)
    return first + [key for group in following.values() for key in group]
