"""Tables for spreadsheets, written so that text stays text."""

import csv
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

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
