"""Alternatives on lines of their own with no `|`, which would be read as one long sentence."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from compilers.diagnostics import Report
from compilers.language.parsing import Fragment

_LINE = re.compile(r"\S(?:[^\n]*\S)?")
_QUOTED = re.compile(r'["“„](?:[^"“”\\\n]|\\.)*["“”]')
_INNERMOST_GROUP = re.compile(r"\([^()\[\]{}]*\)|\{[^()\[\]{}]*\}|(\[[^()\[\]{}]*\])")
_PHRASE = re.compile(r'(?:/[^/]*/\s*)?[\w"<][^()\[\]{}]*(?<![|=,])(?<!=>)')
_SLOT_OR_LONG_WORD = re.compile(r":\s*\w+|(?<![\w<:])(?!number|ordinal)\w{4,}")
_OPTIONAL = "\0"
_WIDTH = 60  # nobody breaks a line that is shorter
_FIX = "put | between alternatives; if it is one sentence, indent this line further"


class _Line(NamedTuple):
    """One line of a rule's pattern."""

    text: str
    offset: int
    column: int


def warn_of_run_on_lines(rule: Fragment, report: Report) -> None:
    """Warn at the first line of a grammar rule that seems to be an alternative of its own."""
    if "\n" not in rule.text:
        return
    lines = list(_lines(rule))
    for one, other in pairwise(lines):
        if other.column > one.column or not (_is_phrase(one.text) and _is_phrase(other.text)):
            continue
        before = rule.text[: one.offset]
        if before.count("{") > before.count("}") or _is_in_formula(before):
            continue
        is_listed = one is lines[0] and before.rstrip(" \t").endswith("\n")
        is_short = one.column + len(one.text) + len(other.text) <= _WIDTH
        shared = {*_SLOT_OR_LONG_WORD.findall(one.text)} & {*_SLOT_OR_LONG_WORD.findall(other.text)}
        if is_listed or is_short or shared:
            message = "this line goes on from the one before, so the two are said one after another"
            report.warning(rule.at(other.offset), message, _FIX)
            return


def _lines(rule: Fragment) -> Iterator[_Line]:
    for line in _LINE.finditer(rule.text, rule.text.index("=") + 1):
        start = rule.text.rfind("\n", 0, line.start()) + 1
        lead = " " * (rule.start.column - 1) * (start == 0) + rule.text[start : line.start()]
        yield _Line(line[0], line.start(), len(lead.expandtabs()))


def _is_phrase(line: str) -> bool:
    """Whether a line could stand alone: its brackets match, and it is not all optional."""
    line, count = _QUOTED.sub("x", line), 1
    while count:
        line, count = _INNERMOST_GROUP.subn(lambda group: _OPTIONAL if group[1] else "x", line)
    return _PHRASE.fullmatch(line.replace(_OPTIONAL, "").strip()) is not None


def _is_in_formula(before: str) -> bool:
    formula = re.split(r"=>\s*\w*(?=\()", before)[1:][-1:]
    return any(each.count("(") > each.count(")") for each in formula)
