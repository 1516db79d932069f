"""Putting patterns together with no more nesting than they need."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable

from compilers.diagnostics import Location
from compilers.grammar.rules import Choice, GrammarRule, Pattern, Repeat, Sequence, Wrapper
from compilers.language.declarations import Declaration


def items_of(pattern: Pattern) -> tuple[Pattern, ...]:
    """The items of a sequence, or any other pattern as the only item."""
    return pattern.items if isinstance(pattern, Sequence) else (pattern,)


def is_void(pattern: Pattern) -> bool:
    """Whether it is the choice of nothing, which never matches."""
    return isinstance(pattern, Choice) and not pattern.options


def sequence(parts: Iterable[Pattern], at: Location) -> Pattern:
    """The parts one after another. It is void if any of them is."""
    items = tuple(item for part in parts for item in items_of(part))
    if any(map(is_void, items)):
        return Choice((), None, at)
    return items[0] if len(items) == 1 else Sequence(items, at)


def choice(parts: Iterable[Pattern], at: Location) -> Pattern:
    """Any one of the parts. If one of them is empty, the others are optional."""
    options: list[Pattern] = []
    for part in parts:
        options += part.options if isinstance(part, Choice) and not part.weights else (part,)
    spoken = tuple(filter(items_of, options))
    either = spoken[0] if len(spoken) == 1 else Choice(spoken, None, at)
    if len(spoken) == len(options):
        return either
    return Repeat(either, 0, 1, at) if spoken else Sequence((), at)


def with_parts(pattern: Pattern, change: Callable[[Pattern], Pattern]) -> Pattern:
    """The pattern with `change` made to each one that stands directly inside it."""
    match pattern:
        case Sequence(items, at):
            return sequence(map(change, items), at)
        case Choice(options, weights, at):
            return Choice(tuple(map(change, options)), weights, at)
    if isinstance(pattern, Wrapper):
        return dataclasses.replace(pattern, item=change(pattern.item))
    return pattern


def declared(name: str, pattern: Pattern, at: Location, intent: str | None = None) -> Declaration:
    """The declaration of a grammar rule, which is a whole sentence if it has an `intent`."""
    rule = GrammarRule(name, pattern, intent is not None, intent, at)
    return Declaration("grammar", name, rule, at)


def content(pattern: Pattern) -> Hashable:
    """The pattern without its locations, so that two that say the same are equal."""
    return Declaration("grammar", "", pattern, pattern.at).content()
