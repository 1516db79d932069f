"""Tables that pass through spreadsheets: read as people save them, written so text stays text."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TextIO

from compilers.plain_text import CsvError, CsvRow, csv_rows
from corpora.errors import CorpusError

MAX_TITLE_LINES = 20

_SEPARATORS = "\t,;|"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet would run as a formula, or turn into a number, date or truth value.
_NOT_KEPT_AS_TEXT = re.compile(
    rf"""\s*[=+\-@'\uff1d\uff0b\uff0d\uff20].* | [\t\r\n].* | \s*(true|false)\s*
    | (?=.*\d) ([\d\s.,:/%$€£()+\-] | (?<=\d)[et](?=[\d+\-]) | [ap]m\b | {_MONTH}\b | {_MONTH}\d)++
    """,
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV that a spreadsheet will show as it is meant.

    Numbers stay numbers. Text that a spreadsheet would alter gets a leading apostrophe.
    """
    # All text is quoted, so a spreadsheet set to split at semicolons or tabs finds no new cell.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for row in itertools.chain([header], rows):
        writer.writerow(_protected(cell) for cell in row)


def _protected(cell: object) -> object:
    if cell is None or (hasattr(cell, "__float__") and not isinstance(cell, str)):
        return cell
    text = str(cell)
    return f"'{text}" if _NOT_KEPT_AS_TEXT.fullmatch(text) else text


def parse_table(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> list[CsvRow]:
    """The header and the rows below it, blank ones aside; nothing if no line is a header."""
    lines = text.split("\n", MAX_TITLE_LINES + 1)
    headers = [
        (index, separator, len(cells))
        for index, line in enumerate(lines[: MAX_TITLE_LINES + 1])
        for separator in _SEPARATORS
        if is_header(cells := _header_cells(line, separator))
    ]
    if not headers:
        return []
    # A title such as "Recordings" may pass for a header of one column.
    index, separator, width = min(headers, key=lambda found: (found[2] == 1, found[0], -found[2]))
    body = "\n".join(lines[index:])
    rows = _rows(body, "\t" if width == 1 else separator, index, path)
    return [row for row in rows if any(row.cells)]


def _header_cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _rows(text: str, separator: str, skipped: int, path: Path) -> list[CsvRow]:
    if separator != "\t":
        return _quoted_rows(text, separator, skipped, path)
    # Spreadsheets quote tab-separated cells, but most programs write quotes as they stand.
    try:
        rows = _quoted_rows(text, separator, skipped, path)
        if not any("\t" in cell and "\n" in cell for _, cells in rows for cell in cells):
            return rows
    except CorpusError:
        pass
    return [
        CsvRow(number, [cell.strip() for cell in line.split("\t")])
        for number, line in enumerate(text.split("\n"), skipped + 1)
    ]


def _quoted_rows(text: str, separator: str, skipped: int, path: Path) -> list[CsvRow]:
    padding_after_quote = rf'" +(?={re.escape(separator)}|$)'
    unpadded = re.sub(padding_after_quote, '"', text, flags=re.MULTILINE)
    try:
        rows = csv_rows(unpadded, separator, skipped + 1, strict=True)
        return [CsvRow(line, [cell.strip() for cell in cells]) for line, cells in rows]
    except CsvError as error:
        raise CorpusError(
            f"{path}:{error.line}: cannot split this row ({error}); "
            'quote a whole cell, and write a quote inside it as ""'
        ) from None
