"""One SRGS file as either of its forms delivers it, and what the two readers share.

In its patterns a `Reference` holds a URI, as in `#city` or `places.grxml#city`, and each tag is a
`Tag` around no words.
"""

import re
from dataclasses import dataclass, field

from compilers.diagnostics import LocatedError, Location, Report
from compilers.expressions import Name
from compilers.grammar.rules import Choice, GrammarRule, Pattern, Repeat, Sequence, Tag, Wildcard
from compilers.language import literals
from compilers.language.formats.languages import warn_unless_english

SPECIAL_RULES = ("NULL", "VOID", "GARBAGE")

_REPEAT = re.compile(r"\s*([0-9]{1,9})\s*(?:(-)\s*([0-9]{1,9})?\s*)?")
_SKIPPED = {
    "lexicon": ("this lexicon", "use the grammar from a spec, and give the pronunciations there"),
    "base": ("this base URI", "a path starts at the file that names it"),
    "tag": ("this tag outside the rules", "scripts are not run"),
}


@dataclass
class SrgsFile:
    """One parsed SRGS grammar."""

    file: str
    report: Report
    root: Name | None = None
    tag_format: str = ""
    rules: list[GrammarRule] = field(default_factory=list)
    unreadable: list[Name] = field(default_factory=list)  # rules with an error
    is_broken: bool = False  # so that which rules it has is not known

    def declare(self, key: str, value: str, at: Location) -> None:
        """Take one declaration of the header. Those that say nothing about speech are ignored."""
        if key == "root":
            self.root = Name(value, at)
        elif key == "tag-format":
            self.tag_format = value
        elif key == "mode" and value.casefold() != "voice":
            self.report.error(at, f"this grammar's mode is '{value}', and only speech is heard")
        elif key == "language":
            warn_unless_english(value, at, self.report)
        elif key in _SKIPPED:
            self.report.warning(at, f"{_SKIPPED[key][0]} is skipped", _SKIPPED[key][1])

    def repeat(self, item: Pattern, count: str, chance: str | None, at: Location) -> Pattern:
        """An item with a count such as `2`, `0-1` or `1-`, and any repeat probability."""
        if (match := _REPEAT.fullmatch(count)) is None:
            raise LocatedError(at, f"'{count}' is not a repeat count", "write 3, 0-1 or 1-")
        least = int(match[1])
        most = int(match[3]) if match[3] else None if match[2] else least
        if chance is None:
            return Repeat(item, least, most, at)
        if not 0 <= (probability := literals.read_number(chance.strip(), at)) <= 1:
            raise LocatedError(at, "a repeat probability lies from 0 to 1")
        if (least, most) == (0, 1):
            return literals.choice([(item, probability), (Sequence((), at), 1 - probability)], at)
        self.report.warning(at, "this repeat probability is skipped", "only that of 0-1 counts")
        return Repeat(item, least, most, at)


def rule(name: str, pattern: Pattern, public: bool, at: Location) -> GrammarRule:
    """A rule's definition."""
    if name in SPECIAL_RULES:
        raise LocatedError(at, f"the rule {name} cannot be redefined", "choose another name")
    return GrammarRule(name, pattern, public, None, at)


def special_rule(name: str, at: Location) -> Pattern:
    """NULL matches without a word, VOID never matches, and GARBAGE matches any speech."""
    match name:
        case "NULL":
            return Sequence((), at)
        case "VOID":
            return Choice((), None, at)
        case "GARBAGE":
            return Wildcard(at)
    raise LocatedError(at, f"there is no special rule '{name}'", "write NULL, VOID or GARBAGE")


def tag(text: str, at: Location) -> Pattern:
    """A tag that is yet to be interpreted."""
    return Tag(Sequence((), at), text.strip(), at)
