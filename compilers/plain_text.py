"""Decoding text and splitting CSV, for the files of a spec and of a corpus alike.

This is the one module that `compilers` and `corpora` share, so it imports nothing of either. What
to do about a doubtful file is left to its callers: a spec is held to more than a corpus is.
"""

import codecs
import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),  # before UTF-16, whose mark starts alike
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)


class CsvRow(NamedTuple):
    """A row's cells, and the line on which it starts."""

    line: int
    cells: list[str]


class CsvError(Exception):
    """The row that starts on `line` cannot be split into cells."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(cause)
        self.line = line


def evident_encoding(head: bytes | bytearray) -> str | None:
    """The encoding that the first bytes of a file prove, or None if they prove none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    for encoding, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if trimmed := line.strip():
            yield number, trimmed


def csv_rows(
    text: str, separator: str, first_line: int = 1, strict: bool = False
) -> Iterator[CsvRow]:
    """Every row of CSV text, blank ones too. `strict` makes a misplaced quote a CsvError."""
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = first_line
    try:
        for cells in reader:
            yield CsvRow(line, cells)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise CsvError(line, error) from None
