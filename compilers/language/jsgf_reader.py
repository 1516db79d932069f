"""The text of one JSGF file to its imports and rules, whose references are still as written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from lark import Token

from compilers.diagnostics import LocatedError, Location, Report
from compilers.expressions import Name
from compilers.grammar import rules
from compilers.grammar.rules import GrammarRule, Pattern, Reference
from compilers.language import literals
from compilers.language.parsing import Fragment, Syntax
from compilers.language.pattern_reader import Option, PatternReader

_JSGF = Syntax(
    "jsgf.lark",
    ("statement",),
    {
        "TOKEN": "a word",
        "QUOTED": "a word",
        "RULE": "a <rule>",
        "TAG": "a {tag}",
        "WEIGHT": "a /weight/",
    },
    {
        "{": "a tag follows what it labels, and ends with }",
        '"': 'close the quotation with " before the line ends',
    },
)
_USAGE = "public <name> = [optional] words (one | other) <rule> {tag};"
HEADER = re.compile(r"\s*#\s*JSGF\b[^;\n]*;?", re.IGNORECASE)
_HIDES_SEMICOLONS = re.compile(
    r'["“„](?:[^"“”\\\n]|\\.)*+["“”]?|\{(?s:[^{}\\]|\\.)*+\}|\\\{|<[^<>\s]*+>'
    # A tag may hold `{`. One that is never closed stops where its statement seems to.
    r"|\{(?s:[^}\\;\n]|\\.|[;\n]\s*+(?!(?i:public|import)\s*<|<[^<>\s]*+>\s*=|\Z))*+\}?"
    r"|(?P<comment>//[^\n]*|/\*(?s:.*?)(?:\*/|(?P<open>\Z)))"
)
# A statement ends at a semicolon, or wrongly where the next one starts.
_END = re.compile(
    r";|\Z|\n(?=[ \t]*+(?:(?:public[ \t]*)?<x*+>[ \t]*=|import[ \t]*<x*>[ \t]*;))", re.IGNORECASE
)
_DEFINED = re.compile(r"(?:public\s*)?<?([^<>\s=]+)>?", re.IGNORECASE)
_ASSIGNMENT = re.compile(
    r"(?:out\.|this\.|\$\.?)?([^\W\d][\w-]*+)\s*+=\s*+"
    r"""("[^"]*+"|'[^']*+'|[^;,="']++)\s*+(?:[;,]\s*+|\Z)"""
)


@dataclass
class JsgfFile:
    """One parsed JSGF file: its grammar's name, its imports and its rules."""

    file: str
    name: str = ""
    imports: list[Reference] = field(default_factory=list)
    rules: list[GrammarRule] = field(default_factory=list)
    unreadable: list[Name] = field(default_factory=list)  # rules with a syntax error


def read_jsgf(text: str, file: str, report: Report) -> JsgfFile:
    """Parse a JSGF file a statement at a time, so that an error in one hides no other."""
    found = JsgfFile(file)
    for fragment in _statements(text, file, report):
        match _JSGF.read(_JsgfReader(fragment), "statement", _USAGE, report):
            case str(name):
                found.name = name
            case Reference() as imported:
                found.imports.append(imported)
            case GrammarRule() as rule:
                found.rules.append(rule)
            case None if defined := _DEFINED.match(fragment.text):
                found.unreadable.append(Name(defined[1], fragment.start))
    return found


def _statements(text: str, file: str, report: Report) -> Iterator[Fragment]:
    whole = Fragment(text, Location(file, 1))

    def without_comment(match: re.Match[str]) -> str:
        if match["open"] is not None:
            report.error(whole.at(match.start()), "this comment is never closed", "end it with */")
        return re.sub(r"[^\n]", " ", match[0]) if match["comment"] else match[0]

    code = Fragment(_HIDES_SEMICOLONS.sub(without_comment, text), whole.start)
    outline = _HIDES_SEMICOLONS.sub(
        lambda m: (m[0][0] + "x" * (len(m[0]) - 2) + ">")[: len(m[0])], code.text
    )
    start = header.end() if (header := HEADER.match(outline)) else 0
    for end in _END.finditer(outline, start):
        fragment = code.part(start, end.start())
        if fragment.text:
            if end[0] != ";":
                report.error(
                    fragment.at(len(fragment.text)), "this statement has no ';'", "add one"
                )
            yield fragment
        start = end.end()


class _JsgfReader(PatternReader):
    """Builds imports and rules, with a method for each rule of jsgf.lark."""

    def grammar_name(self, _: Location, name: Token) -> str:
        return str(name)

    def rule_import(self, _: Location, name: Token) -> Reference:
        return self.reference(self.at(name), name)

    def definition(
        self, _: Location, public: Token | None, token: Token, pattern: Pattern
    ) -> GrammarRule:
        name, at = token[1:-1].strip(), self.at(token)
        if name in ("NULL", "VOID"):
            raise LocatedError(at, f"<{name}> cannot be redefined", "choose another name")
        return GrammarRule(name, pattern, public is not None, None, at)

    def option(self, at: Location, weight: Token | None, item: Pattern) -> Option:
        if weight is None:
            return item, None
        return item, literals.read_weight(weight[1:-1].strip().rstrip("fFdD"), at)  # Java's 8f

    def reference(self, at: Location, name: Token) -> Reference:
        return Reference(name[1:-1].strip(), at)

    def tag(self, _: Location, item: Pattern, token: Token) -> Pattern:
        text, at = re.sub(r"\\([{}\\])", r"\1", token[1:-1]).strip(), self.at(token)
        # Each further slot follows the item, so that a long tag does not nest.
        slots = [
            rules.Slot(rules.Output(rules.Sequence((), at) if index else item, value, at), name, at)
            for index, (name, value) in enumerate(_assignments(text))
        ]
        if len(slots) > 1:
            return rules.Tag(rules.Sequence(tuple(slots), at), text, at)
        return rules.Tag(slots[0] if slots else item, text, at)


def _assignments(tag: str) -> list[tuple[str, rules.SlotValue]]:
    """The slots of a tag such as `room=kitchen` or `out.level = 3;`. Other tags have none."""
    slots, position = [], 0
    while position < len(tag):
        match = _ASSIGNMENT.match(tag, position)
        if match is None or match[2].startswith(("rules.", "$")):  # a script, not a value
            return []
        quoted = match[2][0] in "\"'"
        slots.append(
            (match[1], match[2][1:-1] if quoted else literals.bare_value(match[2].strip()))
        )
        position = match.end()
    return slots
