"""Located errors and warnings, collected so that one run reports them all."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

MOST_ERRORS = 100  # that differ
MOST_COPIES = 2_000  # of all errors together
LIBRARY_PREFIX = "<specs>/"
_MOST_COPIES_SHOWN = 3
_EXCERPT_WIDTH = 160


class Location(Struct, frozen=True, order=True):
    """A place in a source file, counted from 1.

    `file` is relative to the root spec's folder, or starts with `<specs>/` in the shipped
    library, so a compiled file does not depend on where it was compiled.
    """

    file: str
    line: int
    column: int = 1

    @property
    def is_shipped(self) -> bool:
        """Whether it is in the shipped library."""
        return self.file.startswith(LIBRARY_PREFIX)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Diagnostic(Struct, frozen=True):
    """An error or a warning, with its place, its source line and a likely fix."""

    severity: Literal["error", "warning"]
    message: str
    at: Location
    fix: str = ""
    source_line: str = ""
    source_column: int = 1  # where `source_line` starts, if it is only part of a long line

    def __str__(self) -> str:
        lines = [f"{self.at}:{self.at.column}: {self.severity}: {self.message}"]
        if self.source_line:
            # Tabs are kept so that the caret lines up at any tab width.
            before = self.source_line[: self.at.column - self.source_column]
            lead = "".join(c if c == "\t" else " " for c in before)
            lines += [f"    {self.source_line}", f"    {lead}^"]
        if self.fix:
            lines.append(f"    fix: {self.fix}")
        return "\n".join(lines)


class SpecError(ValueError):
    """A spec, table or compiled file cannot be used. The message names the file and the cause."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)


class LocatedError(Exception):
    """Abandons the statement or expression in hand. `Report.catching` makes it a diagnostic."""

    def __init__(self, at: Location, message: str, fix: str = "") -> None:
        self.details = at, message, fix


@dataclass
class Report:
    """Where every compiler pass records problems before it carries on as best it can.

    It raises SpecError itself at `MOST_ERRORS`, towards which the copies of an error count once.
    """

    sources: dict[str, str] = field(default_factory=dict)  # Location.file -> its text
    diagnostics: list[Diagnostic] = field(default_factory=list)
    error_count: int = field(default=0, init=False)
    _seen: set[Diagnostic] = field(default_factory=set, init=False, repr=False)
    _faults: set[tuple[str, str]] = field(default_factory=set, init=False, repr=False)
    _lines: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def error(self, at: Location, message: str, fix: str = "") -> None:
        """Record an error. One that repeats an earlier one is dropped."""
        self._add(Diagnostic("error", message, at, fix, *self._excerpt(at)))
        self._faults.add((at.file, message))
        if len(self._faults) >= MOST_ERRORS or self.error_count >= MOST_COPIES:
            self.raise_errors()

    def warning(self, at: Location, message: str, fix: str = "") -> None:
        """Record a warning. One that repeats an earlier one is dropped."""
        self._add(Diagnostic("warning", message, at, fix, *self._excerpt(at)))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record a LocatedError from the `with` block, and carry on after the block."""
        try:
            yield
        except LocatedError as error:
            self.error(*error.details)

    @property
    def errors(self) -> list[Diagnostic]:
        """The errors so far, in the order recorded."""
        return [each for each in self.diagnostics if each.severity == "error"]

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings so far, in the order recorded."""
        return [each for each in self.diagnostics if each.severity == "warning"]

    def raise_errors(self) -> None:
        """Raise one SpecError with every error so far, in order of place, if there is any."""
        if errors := self.errors:
            raise failure(sorted(errors, key=lambda each: each.at))

    def line_at(self, at: Location) -> str:
        """The line of source that holds a place, or nothing if it is not known."""
        text = self.sources.get(at.file, "")
        if text not in self._lines:
            self._lines[text] = text.split("\n")
        lines = self._lines[text]
        return lines[at.line - 1] if 0 < at.line <= len(lines) else ""

    def _add(self, diagnostic: Diagnostic) -> None:
        if diagnostic not in self._seen:
            self._seen.add(diagnostic)
            self.diagnostics.append(diagnostic)
            self.error_count += diagnostic.severity == "error"

    def _excerpt(self, at: Location) -> tuple[str, int]:
        line = self.line_at(at)
        start = max(0, min(at.column - _EXCERPT_WIDTH // 2, len(line) - _EXCERPT_WIDTH))
        return line[start : start + _EXCERPT_WIDTH], start + 1


def failure(errors: Sequence[Diagnostic]) -> SpecError:
    """The SpecError whose message shows all these errors, and many copies of one just once."""
    copies: dict[tuple[str, str], list[Diagnostic]] = {}
    for each in errors:
        copies.setdefault((each.at.file, each.message), []).append(each)
    shown = []
    for each in errors:
        alike = copies[each.at.file, each.message]
        if len(alike) <= _MOST_COPIES_SHOWN:
            shown.append(str(each))
        elif each is alike[0]:
            others = more_like_it([other.at for other in alike[1:]])
            shown.append(str(replace(each, message=each.message + others)))
    if len(copies) >= MOST_ERRORS or len(errors) >= MOST_COPIES:
        shown.append(f"stopped after {len(errors):,} errors")
    return SpecError("\n".join(shown), errors)


def more_like_it(places: list[Location]) -> str:
    """The end of a message that stands for the same fault at other places too."""
    if not places:
        return ""
    lines = ", ".join(str(at.line) for at in places[:5]) + ", ..." * (len(places) > 5)
    return f" (and {len(places):,} more like it, on line{'s' * (len(places) > 1)} {lines})"


def did_you_mean(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A fix that offers the nearest known name, whatever its letter case."""
    spellings = {each.casefold(): each for each in sorted(known)}
    nearest = difflib.get_close_matches(name.casefold(), spellings, n=1)
    return f"did you mean '{spellings[nearest[0]]}'?" if nearest else otherwise


def one_of(choices: list[str]) -> str:
    """The choices as a phrase: `a, b or c`."""
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))
