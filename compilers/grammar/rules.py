"""Grammar rules as every source language delivers them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from compilers.diagnostics import Location
from compilers.grammar.formulas import Formula
from compilers.grammar.formulas import SlotValue as SlotValue


@dataclass(frozen=True, slots=True)
class Word:
    """One token of the result, in the author's spelling: `lights`, `CO2`, `e-bike`."""

    spelling: str
    at: Location


@dataclass(frozen=True, slots=True)
class Sequence:
    """Patterns one after another. With no items it matches without a word, like JSGF's <NULL>."""

    items: tuple["Pattern", ...]
    at: Location


@dataclass(frozen=True, slots=True)
class Choice:
    """Alternatives, with relative weights. With none it matches nothing, like JSGF's <VOID>."""

    options: tuple["Pattern", ...]
    weights: tuple[float, ...] | None
    at: Location


@dataclass(frozen=True, slots=True)
class Repeat:
    """A repeated pattern: `[x]` is 0 to 1, `x*` 0 to None, `x+` 1 to None, `x{2,4}` 2 to 4."""

    item: "Pattern"
    least: int
    most: int | None
    at: Location


@dataclass(frozen=True, slots=True)
class Reference:
    """`<rule>`: whatever that rule matches."""

    rule: str
    at: Location


@dataclass(frozen=True, slots=True)
class Number:
    """`<number low..high step 1>` or `<ordinal low..high>`: `low`, and each step up to `high`.

    Its value is an int if it is whole, and else a float.
    """

    low: int | float
    high: int | float
    at: Location
    step: int | float = 1
    ordinal: bool = False


@dataclass(frozen=True, slots=True)
class Wildcard:
    """`...`: any stretch of speech."""

    at: Location


@dataclass(frozen=True, slots=True)
class Output:
    """`item => value`: an enclosing slot takes `value` in place of the item's words."""

    item: "Pattern"
    value: SlotValue
    at: Location


@dataclass(frozen=True, slots=True)
class Slot:
    """`item:name`: puts what the item matches in a slot."""

    item: "Pattern"
    name: str
    at: Location


@dataclass(frozen=True, slots=True)
class Tag:
    """JSGF's `item {text}`."""

    item: "Pattern"
    text: str
    at: Location


@dataclass(frozen=True, slots=True)
class Computed:
    """`item => (formula)`: an enclosing slot takes the formula's value.

    The slots inside the item are the formula's variables, and are no part of the result.
    """

    item: "Pattern"
    formula: Formula
    at: Location


@dataclass(frozen=True, slots=True)
class Condition:
    """`item {where formula}`: those of the item's phrases whose slots make the formula true."""

    item: "Pattern"
    formula: Formula
    at: Location


@dataclass(frozen=True, slots=True)
class OpenList:
    """`<list name>`: a list that the application fills. With no `entries` it matches nothing."""

    name: str
    entries: "Pattern | None"
    at: Location


Wrapper = Repeat | Output | Slot | Tag | Computed | Condition  # each holds one `item`
Pattern = Word | Sequence | Choice | Reference | Number | Wildcard | OpenList | Wrapper


@dataclass(frozen=True, slots=True)
class GrammarRule:
    """A named pattern. A `public` one is a whole sentence, and results name any `intent`.

    A `private` one is a library's: it is never a sentence, and need not be used.
    """

    name: str
    pattern: Pattern
    public: bool
    intent: str | None
    at: Location
    private: bool = False


def parts(pattern: Pattern) -> tuple[Pattern, ...]:
    """The patterns that stand directly inside this one."""
    match pattern:
        case Sequence(inside) | Choice(inside):
            return inside
        case OpenList(_, entries):
            return () if entries is None else (entries,)
    return (pattern.item,) if isinstance(pattern, Wrapper) else ()


def walk(pattern: Pattern) -> Iterator[Pattern]:
    """The pattern and all that is inside it, in the order written."""
    waiting = [pattern]
    while waiting:
        yield (pattern := waiting.pop())
        if not isinstance(pattern, Word):
            waiting += reversed(parts(pattern))


def reached(pattern: Pattern, rules: Mapping[str, GrammarRule]) -> list[Pattern]:
    """All that is inside a pattern, or inside the rules that it uses."""
    found, seen = list(walk(pattern)), set()
    for part in found:
        if isinstance(part, Reference) and part.rule in rules and part.rule not in seen:
            seen.add(part.rule)
            found += walk(rules[part.rule].pattern)
    return found


def references(pattern: Pattern) -> set[str]:
    """The names of the rules that a pattern refers to."""
    return {part.rule for part in walk(pattern) if isinstance(part, Reference)}


def constant_slot(name: str, value: SlotValue, at: Location) -> Pattern:
    """`{name = value}`: fills a slot without a word."""
    return Slot(Output(Sequence((), at), value, at), name, at)
