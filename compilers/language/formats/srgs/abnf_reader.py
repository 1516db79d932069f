"""The text of one SRGS file in the ABNF form, to its header and rules."""

import re
from collections.abc import Iterator

from lark import Token

from compilers.diagnostics import Location, Report
from compilers.expressions import Name
from compilers.grammar.rules import Pattern, Reference
from compilers.language import literals
from compilers.language.formats.srgs import grammar
from compilers.language.formats.srgs.grammar import SrgsFile
from compilers.language.parsing import Fragment, Syntax
from compilers.language.pattern_reader import Option, PatternReader

HEADER = re.compile(r"\s*#\s*ABNF\b[^;\n]*;?", re.IGNORECASE)

_ABNF = Syntax(
    "abnf.lark",
    ("statement",),
    {
        "TOKEN": "a word",
        "QUOTED": "a word",
        "NAMED": "text in quotes",
        "RULE": "a $rule",
        "EXTERNAL": "a $rule",
        "URI": "a <URI>",
        "MEDIA": "a ~<media type>",
        "REPEAT": "a <repeat count>",
        "TAG": "a {tag}",
        "WEIGHT": "a /weight/",
        "_LANGUAGE": "a !language",
    },
    {
        "=": "end the statement before this one with ';'",
        "*": "write <0-> after what is repeated",
        "+": "write <1-> after what is repeated",
        "?": "put an optional part in square brackets",
        "{": "a tag ends with }",
        '"': 'close the quotation with "',
    },
)
_USAGE = "public $name = [optional] words (one | other) $rule <1-3> {tag};"
# A semicolon, a comment, or what may hide either. Whatever is never closed runs to the end.
_LEXEME = re.compile(
    r"""["“„][^"“”]*+["“”]?|(?<![\w'])'[^'\n]*+'(?=\s*+(?:;|is\b))|<[^<>\n]*+>"""
    r"|\{!\{.*?(?:\}!\}|\Z)|\{[^}]*+\}?|;|(?P<comment>//[^\n]*|/\*.*?(?:\*/|(?P<open>\Z)))",
    re.DOTALL,
)
_DEFINED = re.compile(r"\$([\w.-]++)\s*+=")


def read_abnf(text: str, file: str, report: Report) -> SrgsFile:
    """Parse a file a statement at a time, so that an error in one hides no other."""
    found = SrgsFile(file, report)
    for fragment in _statements(Fragment(text, Location(file, 1)), report):
        if _ABNF.read(_AbnfReader(fragment, found), "statement", _USAGE, report) is None:
            found.is_broken = True
            found.unreadable += [Name(it, fragment.start) for it in _DEFINED.findall(fragment.text)]
    return found


def _statements(whole: Fragment, report: Report) -> Iterator[Fragment]:
    start = header.end() if (header := HEADER.match(whole.text)) else 0
    ends = []

    def blanked(match: re.Match[str]) -> str:
        if match[0] == ";" and match.start() >= start:
            ends.append(match.start())
        if match["open"] is not None:
            report.error(whole.at(match.start()), "this comment is never closed", "end it with */")
        return re.sub(r"[^\n]", " ", match[0]) if match["comment"] else match[0]

    code = Fragment(_LEXEME.sub(blanked, whole.text), whole.start)
    for end in [*ends, len(code.text)]:
        if (fragment := code.part(start, end)).text:
            if end == len(code.text):
                at = fragment.at(len(fragment.text))
                report.error(at, "this statement has no ';'", "add one")
            yield fragment
        start = end + 1


class _AbnfReader(PatternReader):
    """Adds one statement to a file, with a method for each rule of abnf.lark."""

    def __init__(self, fragment: Fragment, found: SrgsFile) -> None:
        super().__init__(fragment)
        self._found = found

    def header(self, at: Location, key: Token, value: Token, *_: Token) -> SrgsFile:
        self._found.declare(str(key), value.strip("$<>"), at)
        return self._found

    def metadata(self, *_: object) -> SrgsFile:
        return self._found

    def global_tag(self, at: Location, text: Token) -> SrgsFile:
        self._found.declare("tag", str(text), at)
        return self._found

    def definition(self, _: Location, scope: str | None, name: Token, body: Pattern) -> SrgsFile:
        self._found.rules.append(grammar.rule(name[1:], body, scope == "public", self.at(name)))
        return self._found

    def scope(self, _: Location, keyword: Token) -> str:
        return str(keyword)

    def option(self, at: Location, weight: Token | None, item: Pattern) -> Option:
        return item, None if weight is None else literals.read_weight(weight[1:-1], at)

    def reference(self, at: Location, token: Token) -> Pattern:
        name = token[1:]
        is_special = name in grammar.SPECIAL_RULES
        return grammar.special_rule(name, at) if is_special else Reference(f"#{name}", at)

    def external(self, at: Location, uri: Token, *_: Token) -> Pattern:
        return Reference(uri[2:-1].strip(), at)

    def tag(self, at: Location, token: Token) -> Pattern:
        is_long = token.startswith("{!{") and token.endswith("}!}")
        return grammar.tag(token[3:-3] if is_long else token[1:-1], at)

    def repeat(self, _: Location, item: Pattern, token: Token) -> Pattern:
        count, slash, chance = token[1:-1].partition("/")
        chance = chance.rstrip().removesuffix("/")
        return self._found.repeat(item, count, chance if slash else None, self.at(token))
