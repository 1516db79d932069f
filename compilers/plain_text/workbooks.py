"""Excel workbooks (.xlsx) as rows of text, read by python-calamine."""

import datetime
import io
import re
import zipfile
from typing import NamedTuple

from compilers.plain_text import TextError
from compilers.plain_text.tables import Row, trimmed_row

MOST_UNPACKED_BYTES = 128 << 20
MOST_CELLS = 5_000_000

_POSITION = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""")
_LONGEST_POSITION = 10  # XFD1048576
_HUGE_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']0*\d{9}""")


class Sheet(NamedTuple):
    """The rows of a workbook's first sheet, and a warning if it has other sheets."""

    rows: list[Row]
    doubt: TextError | None = None


def read_workbook(content: bytes) -> Sheet:
    """The first visible sheet that is not empty. Raises TextError."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = (
            book.get_sheet_by_name(each.name)
            for each in book.sheets_metadata
            if each.visible == SheetVisibleEnum.Visible and each.typ == SheetTypeEnum.WorkSheet
        )
        filled = (sheet for sheet in sheets if sheet.height)
        first, second = next(filled, None), next(filled, None)
        values = first.to_python(skip_empty_area=False) if first else []
    except TextError:
        raise
    except BaseException as error:
        # zipfile has many ways to refuse a file, and a panic in calamine is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise TextError("this workbook is damaged", "save it again, or as CSV") from None
    rows = (trimmed_row(line, list(map(_shown, cells))) for line, cells in enumerate(values, 1))
    doubt = None
    if first and second:
        message = f"only the sheet {first.name!r} is read, and not {second.name!r}"
        doubt = TextError(message, "keep each table in a file of its own")
    return Sheet([row for row in rows if row.cells], doubt)


def _check_size(content: bytes) -> None:
    """calamine sets memory aside for all that a file claims, and ends the process if it cannot."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise _too_large(f"unpacks to over {MOST_UNPACKED_BYTES >> 20} MB")
        for member in archive.infolist():
            xml = archive.read(member)
            if _HUGE_COUNT.search(xml) or _cells_spanned(xml) > MOST_CELLS:
                raise _too_large(f"has a sheet that spans over {MOST_CELLS:,} cells")


def _cells_spanned(xml: bytes) -> int:
    height, columns = 0, {b"A"}
    for letters, digits in (found.groups() for found in _POSITION.finditer(xml)):
        height = max(height, int(digits.lstrip(b"0")[:_LONGEST_POSITION] or 0))
        columns.add(letters.upper()[:_LONGEST_POSITION])
    return height * max(map(_column_number, columns))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _too_large(cause: str) -> TextError:
    return TextError(f"this workbook {cause}", "save the table as CSV")


def _shown(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.15g}"  # the digits that a spreadsheet keeps
        case datetime.date() | datetime.time():
            return value.isoformat()
    return str(value)
