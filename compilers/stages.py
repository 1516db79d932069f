"""The stage contract, as far as the compiler needs it: settings, inputs and outputs.

A `StageSignature` says what a kind of stage takes and gives, and a `StageDeclaration` is one stage
as a spec names it. The kinds themselves are in `recognizer.stages`.
"""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from typing import Any, ClassVar, Literal, NamedTuple

from msgspec import Struct

from compilers.diagnostics import Diagnostic, Location, SpecError

# What stages hand to one another.
Product = Literal["foreground", "frames", "segments", "words", "verifier", "hypotheses"]
SettingValue = float | str | tuple[str, ...]


class SettingType(Enum):
    """The type of a setting. Each value says, for an error message, what one must be."""

    NUMBER = "a number"
    COUNT = "a whole number above zero"
    DURATION = "a duration, such as 40 ms"  # given to the stage in seconds
    FREQUENCY = "a frequency, such as 300 Hz"
    LEVEL = "a level, such as 10 dB"
    CHOICE = "one of a few words"
    TABLE = "the name of a table"
    PHONES = "a phone or a class"  # given to the stage as phone names
    LABELS = "a list of phones or classes"  # given to the stage by their own names
    PARAMETERS = "a list of parameters"
    FEATURES = "a list of features"
    WORDS = "a list of words"


# The unit that each numeric type is written in, and how many of those make the stage's own.
WRITTEN_UNITS = {
    SettingType.NUMBER: ("", 1),
    SettingType.COUNT: ("", 1),
    SettingType.DURATION: ("ms", 1000),
    SettingType.FREQUENCY: ("Hz", 1),
    SettingType.LEVEL: ("dB", 1),
}
_LISTS = (
    SettingType.PHONES,
    SettingType.LABELS,
    SettingType.PARAMETERS,
    SettingType.FEATURES,
    SettingType.WORDS,
)


class PruningRole(NamedTuple):
    """How a setting prunes: the lower it is, the likelier that the right sentence is lost."""

    bounds: Literal["cost", "paths", "other"]  # a search's beam, its active paths, or neither
    widest: float  # the most that is worth suggesting to an author
    lossless: float | None = None  # loses nothing of one sentence; None if any value keeps the best


@dataclass(frozen=True)
class Setting:
    """One setting of a kind of stage. The checks, the manual and the tools all read it here.

    Numbers, counts too, are floats, in the unit that the stage gets.
    """

    type: SettingType
    help: str
    _: KW_ONLY
    default: SettingValue | None = None
    optional: bool = False  # it may be left out, and the stage then gets no value
    choices: tuple[str, ...] = ()
    least: float = -math.inf
    most: float = math.inf
    prunes: PruningRole | None = None
    overridden_by: Product | None = None  # the stage ignores it when it is given this

    @property
    def required(self) -> bool:
        """Whether a spec must give it."""
        return self.default is None and not self.optional

    def allows(self, value: SettingValue) -> bool:
        """Whether `value` is of this type and within the bounds."""
        if self.type in _LISTS:
            return isinstance(value, tuple)
        if self.type is SettingType.TABLE:
            return isinstance(value, str)
        if self.type is SettingType.CHOICE:
            return value in self.choices
        if isinstance(value, str | tuple) or not self.least <= value <= self.most:
            return False
        if self.type is SettingType.COUNT:
            return value >= 1 and value % 1 == 0
        return value >= 0 or self.type in (SettingType.NUMBER, SettingType.LEVEL)

    def describe(self) -> str:
        """The values that it allows, in words."""
        if self.type is SettingType.CHOICE:
            return f"one of: {', '.join(self.choices)}"
        unit, scale = WRITTEN_UNITS.get(self.type, ("", 1))
        bounds = [
            f"{words} {bound * scale:g} {unit}".rstrip()
            for words, bound in (("at least", self.least), ("at most", self.most))
            if math.isfinite(bound)
        ]
        return ", ".join([self.type.value, *bounds])


class StageDeclaration(Struct, frozen=True):
    """One stage of a spec: `stage name = kind(setting = value, ...)`, after any `set`."""

    name: str
    kind: str
    settings: dict[str, SettingValue]
    setting_at: dict[str, Location]
    at: Location

    def error(self, message: str, fix: str = "", setting: str = "") -> SpecError:
        """An error at the line of one of its settings, or else at the stage's own."""
        diagnostic = Diagnostic("error", message, self.setting_at.get(setting, self.at), fix)
        return SpecError(str(diagnostic), [diagnostic])


class StageSignature:
    """What a kind of stage declares about itself, from which a pipeline is checked."""

    SETTINGS: ClassVar[Mapping[str, Setting]] = {}
    NEEDS: ClassVar[tuple[Product, ...]] = ()  # an earlier stage must make these
    USES: ClassVar[tuple[Product, ...]] = ()  # it reads these too, if they are there
    MAKES: ClassVar[tuple[Product, ...]] = ()  # in place of any earlier ones
    AMENDS: ClassVar[tuple[Product, ...]] = ()  # it adds costs to these, and renumbers nothing
    APPLIES: ClassVar[str | None] = None  # the statements that it carries out, such as "constraint"

    @classmethod
    def makes_stale(cls) -> tuple[Product, ...]:
        """The products that point into one that it replaces, and so must be made again."""
        return ("verifier", "hypotheses") if "words" in cls.MAKES else ()

    @classmethod
    def is_search(cls) -> bool:
        """Whether it makes a word lattice afresh, from the sentences that may be said."""
        return "words" in cls.MAKES and "words" not in cls.NEEDS

    @classmethod
    def with_defaults(cls, given: Mapping[str, SettingValue]) -> dict[str, Any]:
        """The settings that are `given`, and the defaults of the others."""
        defaults = {name: it.default for name, it in cls.SETTINGS.items() if it.default is not None}
        return {**defaults, **given}


StageSignatures = Mapping[str, type[StageSignature]]  # by kind
