"""A comma that was meant as text, in a CSV row that lacks a cell and so has none too many."""

import re

from compilers.plain_text import TextError
from compilers.plain_text.tables import Row, Table

_QUOTED = re.compile(r'"[^"]*"?')  # a cell may run on to the next line
_SPACED = re.compile(r' [^\s"].*(?<!\s)')  # as in prose, and unlike padding
_NUMBER = re.compile(r"[-+]?[\d.]+%?")


def stray_comma(table: Table, text: str) -> TextError | None:
    """A doubt about the first row in which a comma seems to have split a cell.

    The sign is a space and text after the comma, in a table that seldom has a space there, and
    either another comma of the row with no space, or a column that otherwise holds no text.
    """
    if table.separator != "," or table.header is None or ", " not in text:
        return None
    lines = text.split("\n")

    def spaced_columns(row: Row) -> list[int]:
        cells = _QUOTED.sub('""', lines[row.line - 1]).split(",")[: len(row.cells)]
        return [column for column, cell in enumerate(cells) if column and _SPACED.fullmatch(cell)]

    spaced, texts = list[tuple[Row, list[int]]](), set[int]()
    for row in table.rows:
        if columns := spaced_columns(row):
            spaced.append((row, columns))
        else:
            texts.update(column for column, cell in enumerate(row.cells) if _is_text(cell))
    if spaced_columns(table.header) or 2 * len(spaced) > len(table.rows):
        return None
    suspects = [
        (row, column)
        for row, (column, *others) in spaced
        if len(row.cells) <= len(table.header.cells) and _is_text(row.cells[column])
        if len(others) + 2 < len(row.cells) or column not in texts
    ]
    if not suspects:
        return None
    row, column = suspects[0]
    before, cell = row.cells[column - 1 : column + 1]
    more = f" (and {len(suspects) - 1:,} more like it)" * (len(suspects) > 1)
    message = f"the comma before '{cell}' puts it in the column '{table.header.cells[column]}'"
    fix = f'if it is part of the text, write "{before}, {cell}" in quotes; if not, drop the space'
    return TextError(message + more, fix, row.line)


def _is_text(cell: str) -> bool:
    return bool(cell) and not _NUMBER.fullmatch(cell)
