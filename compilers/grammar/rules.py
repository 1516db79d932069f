"""Grammar rules as both source languages, spec and JSGF, deliver them."""

from dataclasses import dataclass

from compilers.diagnostics import Location

SlotValue = str | int | float | bool


@dataclass(frozen=True)
class Word:
    """One token of the result, in the author's spelling: `lights`, `CO2`, `e-bike`."""

    spelling: str
    at: Location


@dataclass(frozen=True)
class Sequence:
    """Patterns one after another. With no items it matches without a word, like JSGF's <NULL>."""

    items: tuple["Pattern", ...]
    at: Location


@dataclass(frozen=True)
class Choice:
    """Alternatives, with relative weights. With none it matches nothing, like JSGF's <VOID>."""

    options: tuple["Pattern", ...]
    weights: tuple[float, ...] | None
    at: Location


@dataclass(frozen=True)
class Repeat:
    """A repeated pattern: `[x]` is 0 to 1, `x*` 0 to None, `x+` 1 to None, `x{2,4}` 2 to 4."""

    item: "Pattern"
    least: int
    most: int | None
    at: Location


@dataclass(frozen=True)
class Reference:
    """`<rule>`: whatever that rule matches."""

    rule: str
    at: Location


@dataclass(frozen=True)
class Number:
    """`<number low..high>`: any whole number in the range, whose value is an int."""

    low: int
    high: int
    at: Location


@dataclass(frozen=True)
class Wildcard:
    """`...`: any stretch of speech."""

    at: Location


@dataclass(frozen=True)
class Output:
    """`item => value`: an enclosing slot takes `value` in place of the item's words."""

    item: "Pattern"
    value: SlotValue
    at: Location


@dataclass(frozen=True)
class Slot:
    """`item:name`: puts what the item matches in a slot."""

    item: "Pattern"
    name: str
    at: Location


@dataclass(frozen=True)
class Tag:
    """JSGF's `item {text}`."""

    item: "Pattern"
    text: str
    at: Location


Pattern = Word | Sequence | Choice | Repeat | Reference | Number | Wildcard | Output | Slot | Tag


@dataclass(frozen=True)
class GrammarRule:
    """A named pattern. A `public` one is a whole sentence, and results name any `intent`."""

    name: str
    pattern: Pattern
    public: bool
    intent: str | None
    at: Location
