"""A spec's tables, in CSV or a workbook, as cells that know their places."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import dropwhile

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.language import literals
from compilers.language.parsing import Fragment
from compilers.language.sources import Sources
from compilers.plain_text import TextError
from compilers.plain_text.formats import WORKBOOK, foreign_format
from compilers.plain_text.stray_commas import stray_comma
from compilers.plain_text.tables import Headings, Row, Table, as_table, find_columns, split_table

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")

Record = dict[str, Fragment]  # role -> its cell, unless that is empty


def is_workbook(file: str, sources: Sources) -> bool:
    """Whether a file is an Excel workbook, whatever its name."""
    return foreign_format(sources.peek(file) or b"") == WORKBOOK


def read_table(file: str, at: Location, sources: Sources, headings: Headings) -> Table | None:
    """The table in a file that is named at `at`, or None after an error."""
    try:
        if is_workbook(file, sources):
            return as_table(_workbook_rows(file, sources), headings, needs_header=False)
        if (text := sources.text(file, at)) is None:
            return None
        table = split_table(text, headings)
        if doubt := stray_comma(table, text):
            sources.report.warning(Location(file, doubt.line or 1), str(doubt), doubt.fix)
        return table
    except TextError as error:
        sources.report.error(Location(file, error.line or 1), str(error), error.fix)
        return None


class Columns:
    """Where a table keeps each role: under its heading, or with no header, in order."""

    def __init__(self, table: Table, file: str, headings: Headings, report: Report) -> None:
        self._file = file
        self._lines = report.sources[file].split("\n")
        if table.header:
            self.index_of = find_columns(table.header.cells, headings)
            self._width = len(table.header.cells)
            at = Location(file, table.header.line)
            warn_of_misspelt(table.header.cells, headings, at, report)
            if sum(len(row.cells) == self._width > 1 for row in table.titles) > 1:
                message = "this row is taken for the header, and those above it are not read"
                report.warning(at, message, "if they are data, put a header above them")
        else:
            roles = list(headings)[: max(len(row.cells) for row in table.rows)]
            self.index_of = {role: index for index, role in enumerate(roles)}
            self._width = len(roles)

    def record(self, row: Row) -> Record:
        """A row's cells by role. Raises LocatedError if it has too many."""
        if len(row.cells) > self._width:
            message = f"this row has more than {self._width} columns"
            fix = "put text that holds the separator in double quotes"
            raise LocatedError(Location(self._file, row.line), message, fix)
        line, cells = self._lines[row.line - 1], dict(enumerate(row.cells))
        return {
            role: Fragment(
                " ".join(cell.split()), Location(self._file, row.line, max(line.find(cell), 0) + 1)
            )
            for role, index in self.index_of.items()
            if (cell := cells.get(index))
        }

    def no_header(self) -> str:
        """The warning for a table that has none."""
        return f"no header is recognized, so this row is read as data: {', '.join(self.index_of)}"


def warn_of_misspelt(
    names: Sequence[str], headings: Headings, at: Location, report: Report
) -> None:
    """Other columns are ignored, so one that is nearly `value` would be lost in silence."""
    found = find_columns(names, headings)
    for role in (role for role in headings if role not in found):
        alike = (name.casefold() for name in names if name.casefold().startswith(role[0]))
        for name in difflib.get_close_matches(role, list(alike), n=1, cutoff=0.8):
            report.warning(at, f"'{name}' is no known heading, and is ignored", f"write '{role}'")


def require_columns(
    needed: Iterable[str], names: Sequence[str], headings: Headings, at: Location
) -> None:
    """Raise LocatedError unless each of the `needed` roles is among the `names`."""
    found = find_columns(names, headings)
    if missing := [headings[role][0] for role in needed if role not in found]:
        fix = did_you_mean(missing[0], names, f"the headings are: {', '.join(names)}")
        raise LocatedError(at, f"no column is headed '{missing[0]}'", fix)


def read_grid(file: str, at: Location, sources: Sources) -> list[list[Fragment]] | None:
    """The header and the rows under it, whatever the headings. None after an error."""
    if (table := read_table(file, at, sources, {})) is None:
        return None
    rows = list(dropwhile(lambda row: sum(map(bool, row.cells)) < 2, table.rows))
    if not rows:
        raise LocatedError(Location(file, 1), "this table has no row of two or more columns")
    return [
        [Fragment(" ".join(cell.split()), Location(file, row.line)) for cell in row.cells]
        for row in rows
    ]


def read_cell_weight(cell: Fragment) -> float:
    """The weight in a cell, which may have a decimal comma or be a percentage."""
    text = with_decimal_point(cell.text.removesuffix("%"), cell.start)
    weight = literals.read_weight(text, cell.start)
    return weight / 100 if cell.text.endswith("%") else weight


def with_decimal_point(text: str, at: Location) -> str:
    """The number with a point for its decimal comma. An ambiguous `1,000` is an error."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        fix = f"write {text.replace(',', '')} or {text.replace(',', '.')}"
        raise LocatedError(at, f"the comma in '{text}' could mean two things", fix)
    return text.replace(",", ".")


def _workbook_rows(file: str, sources: Sources) -> list[Row]:
    from compilers.plain_text.workbooks import read_workbook

    rows, doubt = read_workbook(sources.peek(file) or b"")
    rows = [row._replace(cells=list(map(_tidy, row.cells))) for row in rows]
    # Messages and `diff` show a row as the line of that number.
    shown = {row.line: " | ".join(row.cells) for row in rows}
    lines = (shown.get(line, "") for line in range(1, max(shown, default=0) + 1))
    sources.report.sources[file] = "\n".join(lines)
    if doubt:
        sources.report.warning(Location(file, 1), str(doubt), doubt.fix)
    return rows


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", _CONTROL.sub(" ", cell)).split())
