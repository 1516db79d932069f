"""Common slips in a spec's syntax, each with its cause and its line as it should be."""

import re
from typing import NamedTuple

from compilers.diagnostics import LocatedError
from compilers.language.parsing import Fragment

_LONGEST_LINE = 200


class _Slip(NamedTuple):
    """What is written by mistake, why that is wrong, and what to write in its place."""

    written: str  # a regular expression
    cause: str
    mended: str  # a template for `re.sub`


_WORDS = r"(?!')[^\s|()\[\]{}<>\",:=]+(?:[ \t]+[^\s|()\[\]{}<>\",:=*+/%-][^\s|()\[\]{}<>\",:=]*)+"
_NAME = r"[^\W\d][\w-]*"
_BRACES = "a rule goes in angle brackets, and a slot's name after a colon"

_SLIPS = {
    "grammar_rule": (
        _Slip(rf"(?<=[)\]>])\{{({_NAME})\}}", "a slot's name goes after a colon", r":\1"),
        _Slip(rf"\{{({_NAME}):({_NAME})\}}", _BRACES, r"<\1>:\2"),
        _Slip(rf"\{{\s*({_NAME}):\s+(?=\S)", "a constant slot is set with '='", r"{\1 = "),
        _Slip(rf",\s*(?={_NAME}\s*=[^{{}}]*\}})", "each constant slot has its own braces", "} {"),
        _Slip(rf"\{{\s*({_NAME})\s*\}}", _BRACES, r"<\1>:\1"),
        _Slip(
            r"\{(-?\d+\.\.\d+):(\w+)\}", "a range is written <number LOW..HIGH>", r"<number \1>:\2"
        ),
        _Slip(
            rf"=>\s*({_WORDS})(?=\s*(?:[|)\]]|$))",
            "a value of several words goes in quotes",
            r'=> "\1"',
        ),
        _Slip(r"=>\s*(\d+:\d+)", "a value with a colon goes in quotes", r'=> "\1"'),
        _Slip(r"([=>]|<list)\s*'([^'\n]*)'", "text goes in double quotes", r'\1 "\2"'),
        _Slip(r"=>\s*([\w.]+(?:\s*[-+*/%]\s*[\w.]+)+)", "a formula goes in brackets", r"=> (\1)"),
        _Slip(
            r"(?<![{\s])\s+(where\s+\w+\s*[=!<>][^|)\]{}]*?)(?=\s*(?:[|)\]]|=>|$))",
            "a condition goes in braces",
            r" {\1}",
        ),
        _Slip(
            r"(\{\s*where\b[^}]*?[<>]=?\s*(\w+))\s*([<>])",
            "a comparison has only two sides",
            r"\1 and \2 \3",
        ),
        _Slip(r"^(intent\s+\w+)\s+(\w+\s*=)", "a rule's name has no spaces", r"\1_\2"),
        _Slip(
            rf"(\{{\s*{_NAME}\s*=\s*)({_WORDS})\s*\}}",
            "a value of several words goes in quotes",
            r'\1"\2"}',
        ),
        _Slip(r"->", "an output value follows '=>'", "=>"),
        _Slip(
            r"<(number|ordinal)\s+(-?[\d,]+)\s*(?:-|\u2013|\.\.\.|to\b)\s*(-?[\d,]+)",
            "the ends of a range have '..' between them",
            r"<\1 \2..\3",
        ),
        _Slip(r"(\{\s*where\b[^}]*?[^=!<>])=(?!=)", "a condition compares with '=='", r"\1=="),
        _Slip(r"(\{\s*where\b[^}]*?)<>", "a condition compares with '!='", r"\1!="),
        _Slip(r"\s*&&\s*", "conditions are joined with 'and'", " and "),
        _Slip(r"(\{\s*where\b[^}]*?)\s*\|\|\s*", "conditions are joined with 'or'", r"\1 or "),
        _Slip(
            rf"^((?:intent\s+)?{_NAME})\s*:(?!=)\s*", "a rule's name is followed by '='", r"\1 = "
        ),
        _Slip(
            rf"^((?:intent\s+|public\s+)?)<({_NAME})>\s*=", "a rule's own name is bare", r"\1\2 ="
        ),
    ),
    "statement": (
        _Slip(r'^(expect\s*"[^"]*"\s*)=>', "an expectation's outcome follows '->'", r"\1->"),
        _Slip(
            rf"(?<==)\s*({_WORDS}|\d+:\d+)(?=\s*[,)])",
            "a value with spaces or a colon goes in quotes",
            r' "\1"',
        ),
        _Slip(r"(?<==)\s*'([^'\n]*)'", "text goes in double quotes", r' "\1"'),
    ),
}


def explained_slip(fragment: Fragment, start: str, offset: int) -> LocatedError | None:
    """The error for a known slip at `offset`, where the parse by the rule `start` failed."""
    if start == "statement" and not fragment.text.startswith("expect"):
        return None
    first = fragment.text.rfind("\n", 0, offset) + 1
    line = fragment.text[first:].partition("\n")[0]
    if len(line) > _LONGEST_LINE:
        return None
    for slip in _SLIPS.get(start, ()):
        for found in re.finditer(slip.written, line):
            if found.start() <= offset - first <= found.end():
                mended = re.sub(slip.written, slip.mended, line).strip()
                return LocatedError(fragment.at(offset), slip.cause, f"write: {mended}")
    return None
