"""What source files say, one named thing at a time, before any name is looked up."""

import dataclasses
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, Literal

import msgspec
from msgspec import Struct

from compilers.archive import Table
from compilers.diagnostics import Location, Report, did_you_mean
from compilers.expressions import Expression, Name
from compilers.grammar.rules import GrammarRule, references
from compilers.phonology.declarations import Ending

# Each kind is a namespace. The comment gives the type of its declarations' `value`.
Kind = Literal[
    "phone",  # Name of the unit that scores it
    "class",  # ClassText
    "pause",  # FillerText
    "wildcard",  # FillerText
    "hesitation",  # HesitationText
    "dictionary",  # Name of a packaged dictionary
    "guesser",  # Name of a table
    "spelling",  # dict[str, tuple[str, ...]]
    "numerals",  # plain YAML data
    "word",  # EntryText, or Entry from a CMU-format file; named in folded case
    "suffix",  # SuffixText
    "rule",  # RuleText
    "constraint",  # DurationText, ContextConstraintText or FeatureConstraintText
    "production",  # Production
    "spell",  # SpellText; named by its focus and context
    "grammar",  # GrammarRule
    "ngram",  # NgramSource
    "wake",  # tuple[Phrase, ...]
    "expect",  # Expectation; named by its text
    "accept",  # Acceptance; named by its kind and subjects
    "parameter",  # Definition
    "feature",  # Definition
    "table",  # TableFile
    "stage",  # Name of its kind
    "setting",  # Expression; named `stage.setting`
    "pipeline",  # tuple[Name, ...]
]
Key = tuple[Kind, str]

INTENT_PREFIX = "intent "  # names an intent's rule, where another rule has the intent's name


class Declaration(Struct, frozen=True):
    """One named thing that a spec declares, with its value as it was written.

    `name` is empty for a kind that a spec has only one of.

    `value` is None if the statement had an error: the name stays known, so that its uses cause
    no further errors.
    """

    kind: Kind
    name: str
    value: Any
    at: Location

    @property
    def key(self) -> Key:
        """What a later declaration overrides, and what pairs declarations across versions."""
        return self.kind, self.name

    def content(self) -> Hashable:
        """Its value without locations, so that two that say the same are equal."""
        return _without_locations(self.value)


def _without_locations(value: Any) -> Hashable:
    match value:
        case Location():
            return None
        case TableFile():
            return value.hash or value.file
        case Struct():
            return type(value).__name__, _without_locations(msgspec.structs.astuple(value))
        case tuple() | list():
            return tuple(map(_without_locations, value))
        case dict():
            return frozenset((key, _without_locations(each)) for key, each in value.items())
        case bool():
            return "truth", value  # or True would equal 1
    if dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
        return type(value).__name__, _without_locations(parts)
    return value


class Use(Struct, frozen=True):
    """A statement that brings in a spec: `use english` (shipped) or `use "other.spec"`."""

    target: str
    shipped: bool
    at: Location


class Removal(Struct, frozen=True):
    """A `remove` statement, which drops an earlier declaration."""

    kind: Kind
    name: str
    at: Location


class DictionaryFile(Struct, frozen=True):
    """A `dictionary "file"` statement.

    Read once all phones are known, since its lines are checked against them.
    """

    file: str
    at: Location


Statement = Declaration | Use | Removal | DictionaryFile


class TableFile(Struct, frozen=True):
    """The file that a `table` statement names.

    `table` and `hash` are None until the file is read, and stay so if it is absent.
    """

    file: str
    table: Table | None = None
    hash: str | None = None


class ClassText(Struct, frozen=True):
    """A `class` as written: its members, and those that follow `except`."""

    members: tuple[Name, ...]
    excepted: tuple[Name, ...]


class FillerText(Struct, frozen=True):
    """A `pause` or a `wildcard` as written: a phone or class, and its cost."""

    sounds: Name
    cost: float


class HesitationText(Struct, frozen=True):
    """A `hesitation` as written: the phones of each way to say it, and its cost."""

    forms: tuple[tuple[Name, ...], ...]
    cost: float


class PositionText(Struct, frozen=True):
    """A `Position` whose `sounds`, phones or classes, are yet to be looked up."""

    sounds: tuple[Name, ...] = ()
    boundary: bool = False
    optional: bool = False


class ContextText(Struct, frozen=True):
    """A context as written: `/ left _ right`."""

    left: tuple[PositionText, ...] = ()
    right: tuple[PositionText, ...] = ()


class PronunciationText(Struct, frozen=True):
    """One variant of a lexicon entry as written, with its phones not yet checked."""

    phones: tuple[Name, ...]
    weight: float
    context: ContextText


class EntryText(Struct, frozen=True):
    """A lexicon entry as written."""

    word: str
    pronunciations: tuple[PronunciationText, ...]


class SuffixText(Struct, frozen=True):
    """A `suffix` as written: its spellings, and then its sounds."""

    endings: tuple[Ending, ...]
    sounds: tuple[PronunciationText, ...]


class RuleText(Struct, frozen=True):
    """A phonological rule as written. With no `probability` it always applies."""

    focus: tuple[PositionText, ...]
    output: tuple[Name, ...]
    context: ContextText
    probability: float | None


class SpellText(Struct, frozen=True):
    """A `spell` rule as written."""

    focus: tuple[PositionText, ...]
    text: str
    context: ContextText


class DurationText(Struct, frozen=True):
    """A `duration` constraint as written, with its limits in seconds."""

    sounds: tuple[Name, ...]
    context: ContextText
    shortest: float
    longest: float | None
    penalty: float | None


class ContextConstraintText(Struct, frozen=True):
    """An `only` (if `required`) or a `never` constraint as written."""

    sounds: tuple[Name, ...]
    context: ContextText
    required: bool
    penalty: float | None


class FeatureConstraintText(Struct, frozen=True):
    """A constraint with a `where` condition, as written."""

    sounds: tuple[Name, ...]
    context: ContextText
    condition: Expression
    penalty: float | None


def word_declaration(word: str, value: Any, at: Location) -> Declaration:
    """The declaration of a lexicon entry, named so that letter case does not count."""
    return Declaration("word", word.casefold(), value, at)


class Scope:
    """Declarations by kind and name, for the passes that look names up."""

    def __init__(self, declarations: Iterable[Declaration], report: Report) -> None:
        self.report = report
        self._by_kind: dict[Kind, dict[str, Declaration]] = {}
        for each in declarations:
            self._by_kind.setdefault(each.kind, {})[each.name] = each

    def named(self, kind: Kind) -> dict[str, Declaration]:
        """The declarations of a kind by name, with those whose statement had an error."""
        return self._by_kind.get(kind, {})

    def all(self, kind: Kind) -> list[Declaration]:
        """The declarations of a kind in order, without those whose statement had an error."""
        return [each for each in self.named(kind).values() if each.value is not None]

    def only(self, kind: Kind) -> Declaration | None:
        """The declaration of a kind that a spec has at most one of."""
        return next(iter(self.all(kind)), None)

    def require(self, name: Name, *kinds: Kind) -> bool:
        """Whether `name` is declared as one of `kinds`. Reports it if not."""
        if any(name.name in self.named(kind) for kind in kinds):
            return True
        known = [each for kind in kinds for each in self.named(kind)]
        keyword = "phones" if kinds[-1] == "phone" else kinds[-1]
        fix = did_you_mean(name.name, known, f"declare it: {keyword} {name.name} ...")
        self.report.error(name.at, f"unknown {' or '.join(kinds)} '{name.name}'", fix)
        return False


def names_in(value: object) -> Iterator[str]:
    """Every name that a declaration's value refers to."""
    match value:
        case Name(name):
            yield name
        case GrammarRule():
            yield from references(value.pattern)
        case Struct():
            yield from names_in(msgspec.structs.astuple(value))
        case tuple():
            yield from (name for part in value for name in names_in(part))
