"""Parsing one statement with lark, and saying what is wrong when that fails.

Files are cut into statements first, so a syntax error costs only the statement that holds it.
"""

import bisect
import functools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.lexer import PatternRE, TerminalDef

from compilers.diagnostics import LocatedError, Location, Report, one_of
from compilers.language import limits

_FOUND = re.compile(r"\w[\w']{0,30}|\S")
_MOST_LISTED = 6
_NO_LEVEL = ("option", "sequence", "maybe")  # a pair of brackets is one level: its `choice`


@dataclass(frozen=True)
class Fragment:
    """A stretch of a source file that begins at `start`."""

    text: str
    start: Location

    @functools.cached_property
    def _newlines(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    def at(self, offset: int) -> Location:
        """The place in the file of the character at `offset`."""
        lines = bisect.bisect_left(self._newlines, offset)
        column = offset - self._newlines[lines - 1] if lines else self.start.column + offset
        return Location(self.start.file, self.start.line + lines, column)

    def part(self, start: int, end: int) -> "Fragment":
        """The stretch from `start` to `end`, without the white space at its ends."""
        text = self.text[start:end].lstrip()
        return Fragment(text.rstrip(), self.at(end - len(text)))


class Reader:
    """Turns the tree of one fragment into values, from the leaves up.

    Each rule of the grammar is a method, which gets its location and then its children's values.
    """

    def __init__(self, fragment: Fragment) -> None:
        self.fragment = fragment

    def at(self, token: Token) -> Location:
        """The place of a token in its file."""
        return self.fragment.at(token.start_pos or 0)

    def read(self, tree: Tree[Token]) -> Any:
        """The value of a tree: what its rule's method makes of its children's values."""
        children = [self.read(each) if isinstance(each, Tree) else each for each in tree.children]
        at = self.fragment.at(0 if tree.meta.empty else tree.meta.start_pos)
        return getattr(self, tree.data)(at, *children)


@dataclass(frozen=True)
class Syntax:
    """A lark grammar, with the wording of its syntax errors. The parser is built on first use."""

    grammar_file: str
    starts: tuple[str, ...]
    terminal_names: Mapping[str, str]  # what an error calls each terminal that is not plain text
    slips: Mapping[str, str]  # an unexpected character -> the likely fix
    # The error for a known mistake, given the text, the start rule and where the parse failed.
    explain_slip: Callable[[Fragment, str, int], LocatedError | None] = lambda *_: None

    @functools.cached_property
    def _lark(self) -> Lark:
        return Lark(
            Path(__file__).with_name(self.grammar_file).read_text(encoding="utf-8"),
            parser="lalr",
            start=list(self.starts),
            propagate_positions=True,
            edit_terminals=_whole_keywords,
        )

    def read(self, reader: Reader, start: str, usage: str, report: Report) -> Any:
        """The value of the reader's fragment, or None after an error, whose fix is `usage`."""
        with report.catching():
            return reader.read(self._parse(reader.fragment, start, usage))
        return None

    def _parse(self, fragment: Fragment, start: str, usage: str) -> Tree[Token]:
        if len(fragment.text) > limits.STATEMENT_CHARACTERS:
            message = f"this statement has over {limits.STATEMENT_CHARACTERS:,} characters"
            raise LocatedError(fragment.start, message, "keep a long list in a list file")
        try:
            tree = self._lark.parse(fragment.text, start)
        except UnexpectedInput as error:
            raise self._explain(error, fragment, start, usage) from None
        if _is_too_deep(tree):
            message = f"this statement nests more than {limits.NESTING} deep"
            raise LocatedError(fragment.start, message, "give some of its parts names")
        return tree

    def _explain(
        self, error: UnexpectedInput, fragment: Fragment, start: str, usage: str
    ) -> LocatedError:
        ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        offset = len(fragment.text) if ended else error.pos_in_stream or 0
        if slip := self.explain_slip(fragment, start, offset):
            return slip
        accepted = error.interactive_parser.accepts()
        found = _FOUND.match(fragment.text, offset)
        if not found and (bracket := _unclosed_bracket(fragment.text)):
            opened = fragment.at(bracket.start())
            closer = ")" if bracket[0] == "(" else "]"
            return LocatedError(opened, f"this '{bracket[0]}' is never closed", f"add '{closer}'")
        message = f"unexpected '{found[0]}'" if found else "the statement ends too soon"
        expected = sorted(set(self._describe(accepted)))
        if 0 < len(expected) <= _MOST_LISTED:
            message += f"; expected {one_of(expected)}"
        return LocatedError(
            fragment.at(offset), message, self.slips.get(found[0] if found else "", usage)
        )

    def _describe(self, terminals: set[str]) -> Iterator[str]:
        for name in terminals:
            if name == "$END":
                yield "the end of the statement"
            elif name in self.terminal_names:
                yield self.terminal_names[name]
            else:
                written = self._lark.get_terminal(name).pattern.raw or name
                yield "'" + written.removesuffix("i").strip('"') + "'"


def _whole_keywords(terminal: TerminalDef) -> None:
    """Keep `rule` from matching the start of `rules`. Only where it may stand is it a keyword."""
    pattern = terminal.pattern
    if pattern.type == "str" and pattern.value.isalpha():
        terminal.pattern = PatternRE(pattern.value + r"(?!\w)", pattern.flags, pattern.raw)
        terminal.priority = 1


def _is_too_deep(tree: Tree[Token]) -> bool:
    """Neither the statement itself nor its leaves count, nor the choice that is a whole rule."""
    waiting = [(tree, -2)]
    while waiting:
        node, depth = waiting.pop()
        inside = [child for child in node.children if isinstance(child, Tree)]
        depth += bool(inside) and node.data not in _NO_LEVEL
        if depth > limits.NESTING:
            return True
        waiting += [(child, depth) for child in inside]
    return False


def _unclosed_bracket(text: str) -> re.Match[str] | None:
    opened = []
    for match in re.finditer(r'"[^"\n]*"|[()\[\]]', text):
        if match[0] in "([":
            opened.append(match)
        elif match[0] in ")]" and opened:
            opened.pop()
    return opened[-1] if opened else None
