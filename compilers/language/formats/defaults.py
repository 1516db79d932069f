"""Slots that a later part of a sentence overwrites.

In SRGS and in hassil a slot keeps one value, where a spec's slot collects every value that it gets.
So a default is moved onto just those paths that give no other value. Rules are not looked into.
"""

from compilers.grammar.rules import Choice, Output, Pattern, Repeat, Sequence, Slot, parts, walk
from compilers.language.formats.patterns import items_of, sequence, with_parts


def is_constant(pattern: Pattern) -> bool:
    """Whether it fills a slot without a word."""
    inside = pattern.item if isinstance(pattern, Slot) else None
    return isinstance(inside, Output) and not items_of(inside.item)


def with_default(pattern: Pattern, default: Slot) -> Pattern:
    """The pattern, with a constant slot on each path that does not fill that slot."""
    if default.name in _always_filled(pattern):
        return pattern
    holders = [part for part in parts(pattern) if default.name in _ever_filled(part)]
    match pattern:
        case Choice() if holders:
            return with_parts(pattern, lambda option: with_default(option, default))
        case Sequence() if len(holders) == 1:
            return with_parts(
                pattern, lambda it: with_default(it, default) if it is holders[0] else it
            )
        case Repeat(item, 0, most, at) if holders and most != 0:
            said = item if most == 1 else Repeat(item, 1, most, at)
            return Choice((with_default(said, default), default), None, at)
    return sequence([pattern, default], pattern.at)


def keeping_last(pattern: Pattern) -> Pattern:
    """The pattern without the values that later ones overwrite, as far as that can be known."""
    pattern = with_parts(pattern, keeping_last)
    if not isinstance(pattern, Sequence):
        return pattern
    backwards: list[Pattern] = []
    settled: set[str] = set()
    holders: dict[str, list[int]] = {}  # the later items that may fill each slot
    for written in reversed(pattern.items):
        item = without_slots(written, settled)
        settled |= _always_filled(item)
        if isinstance(item, Slot) and is_constant(item) and len(holders.get(item.name, ())) == 1:
            (place,) = holders[item.name]
            backwards[place] = with_default(backwards[place], item)
            continue
        for name in _ever_filled(item):
            holders.setdefault(name, []).append(len(backwards))
        backwards.append(item)
    return sequence(reversed(backwards), pattern.at)


def without_slots(pattern: Pattern, names: set[str]) -> Pattern:
    """The pattern with the same words, which fills none of these slots."""
    if isinstance(pattern, Slot) and pattern.name in names:
        return without_slots(
            Sequence((), pattern.at) if is_constant(pattern) else pattern.item, names
        )
    return with_parts(pattern, lambda part: without_slots(part, names)) if names else pattern


def _ever_filled(pattern: Pattern) -> set[str]:
    return {part.name for part in walk(pattern) if isinstance(part, Slot)}


def _always_filled(pattern: Pattern) -> set[str]:
    inside = [_always_filled(part) for part in parts(pattern)]
    match pattern:
        case Choice() if inside:
            return set.intersection(*inside)
        case Repeat(_, 0):
            return set()
        case Slot(_, name):
            return {name}.union(*inside)
    return set().union(*inside)
