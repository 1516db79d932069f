"""Cutting a spec into statements, by its line breaks, brackets and indentation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from compilers.diagnostics import Location, Report
from compilers.language import usage
from compilers.language.parsing import Fragment

_QUOTED_OR_COMMENT = re.compile(
    r'(?P<quoted>["“„](?:[^"“”\\\n]|\\.)*+(?P<closed>["“”])?)|//[^\n]*|/\*(?s:.*?)(?:\*/|(?P<open>\Z))'
)
_MARK = re.compile(r"[;(){}\[\]]|\s+")
_BLOCK = re.compile(rf"({'|'.join(usage.BLOCK_ENTRIES)})\s*\{{")
# Specs from before these keywords may have them as names, at the start of a continued line.
_AS_A_NAME = r"(?:accept|hesitation|wake)[ \t]+(?:and|or|except)\b"
_STATEMENT = re.compile(rf"(?!{_AS_A_NAME})({'|'.join(usage.STATEMENTS)})[ \t]+[\w\"{{]")
_ENTRY = re.compile(r"(?:\w+[ \t]+)?[^\s=|()\[\]{]+[ \t]*(?<!\s[<>!])=(?![>=])")
_NEVER_IN_A_BLOCK = re.compile(rf'{_BLOCK.pattern}|expect[ \t]+"')
_JOINS_FORWARD = ("|", "=", ",", "=>", "->")
_JOINS_BACK = ("|", "=>", "->")


class Piece(NamedTuple):
    """The text of one statement, or of one entry in a block."""

    block: str | None  # `grammar` or `lexicon`, for an entry between their braces
    fragment: Fragment


def split_statements(text: str, file: str, report: Report) -> Iterator[Piece]:
    """Cut a spec into the pieces that are parsed one at a time, with comments blanked out."""
    return _Splitter(text, file, report).pieces()


class _Splitter:
    """Finds where statements end, in a copy of the text with quotations and comments hidden."""

    def __init__(self, text: str, file: str, report: Report) -> None:
        self._report = report
        self._whole = Fragment(text, Location(file, 1))
        self._code = Fragment(_QUOTED_OR_COMMENT.sub(self._uncommented, text), self._whole.start)
        self._outline = _QUOTED_OR_COMMENT.sub(_outlined, text)
        self._indent = 0

    def pieces(self) -> Iterator[Piece]:
        position = 0
        while (position := self._skip_blank(position)) < len(self._outline):
            if opening := _BLOCK.match(self._outline, position):
                entries, position = self._block(opening)
                yield from entries
            else:
                end = self._statement_end(position, in_block=False)
                yield Piece(None, self._code.part(position, end))
                position = end

    def _block(self, opening: re.Match[str]) -> tuple[list[Piece], int]:
        name, at = opening[1], self._code.at(opening.end() - 1)
        entries: list[Piece] = []
        position = self._skip_blank(opening.end())
        while not self._outline.startswith("}", position):
            if position == len(self._outline) or _NEVER_IN_A_BLOCK.match(self._outline, position):
                self._report.error(at, "this '{' is never closed", f"end the {name} with '}}'")
                return entries, position
            end = self._statement_end(position, in_block=True)
            entries.append(Piece(name, self._code.part(position, end)))
            position = self._skip_blank(end)
        if name == "grammar" and not entries:
            self._report.error(at, "the grammar is empty", usage.STATEMENTS[name])
        return entries, position + 1

    def _skip_blank(self, position: int) -> int:
        while (mark := _MARK.match(self._outline, position)) and mark[0].strip() in ("", ";"):
            if "\n" in mark[0] or position == 0:
                self._indent = _indent_after(mark[0])
            position = mark.end()
        return position

    def _statement_end(self, start: int, in_block: bool) -> int:
        brackets = braces = 0
        for mark in _MARK.finditer(self._outline, start):
            symbol = mark[0]
            if symbol == ";" or (symbol == "}" and in_block and not braces):
                return mark.start()
            if "\n" in symbol and not self._continues(mark, brackets + braces > 0, in_block):
                return mark.start()
            brackets += (symbol in "([") - (symbol in ")]")
            braces = max(0, braces + (symbol == "{") - (symbol == "}"))
        return len(self._outline)

    def _continues(self, line_break: re.Match[str], bracketed: bool, in_block: bool) -> bool:
        outline, (end, following) = self._outline, line_break.span()
        indented = _indent_after(line_break[0]) > self._indent
        # What looks like a new statement is one, so an unclosed bracket hides no later error.
        if in_block and _ENTRY.match(outline, following):
            return False
        if not in_block and _STATEMENT.match(outline, following) and not (bracketed and indented):
            return False
        return (
            bracketed
            or indented
            or outline.endswith(_JOINS_FORWARD, 0, end)
            or outline.startswith(_JOINS_BACK, following)
        )

    def _uncommented(self, match: re.Match[str]) -> str:
        at = self._whole.at(match.start())
        if match["quoted"] and not match["closed"]:
            self._report.error(at, "this quotation is never closed", 'add " before the line ends')
            return match[0] + '"'
        if match["open"] is not None:
            self._report.error(at, "this comment is never closed", "end it with */")
        return match["quoted"] or re.sub(r"[^\n]", " ", match[0])


def _outlined(match: re.Match[str]) -> str:
    """Hides quoted text and comments, so that every bracket and line break left is syntax."""
    if match["quoted"]:
        return '"' * (len(match[0]) + (not match["closed"]))
    return " " * len(match[0])


def _indent_after(space: str) -> int:
    return len(space.rpartition("\n")[2].expandtabs())
