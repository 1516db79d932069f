"""Tables that people write: CSV or a workbook, with a name and then numbers in each row."""

import math

import numpy as np

from compilers.archive import Table
from compilers.diagnostics import LocatedError, Location
from compilers.language import csv_files
from compilers.language.parsing import Fragment
from compilers.language.sources import Sources

KIND = "rows of numbers"


def read_number_table(file: str, at: Location, sources: Sources) -> Table | None:
    """A file as a table with `columns`, `names` and `values`. None after an error."""
    with sources.report.catching():
        if (grid := csv_files.read_grid(file, at, sources)) is None:
            return None
        header, *rows = grid
        columns = [each.text.casefold() for each in header]
        for index, cell in enumerate(header):
            if columns[index] in columns[:index]:
                raise LocatedError(cell.start, f"two columns are headed '{cell.text}'")
        _check_points([cell for row in rows for cell in row[1:]])
        values = [_numbers(row, len(header)) for row in rows]
        fields = {"columns": columns[1:], "names": [row[0].text for row in rows]}
        return Table(KIND, fields, {"values": np.reshape(values, (len(rows), len(header) - 1))})
    return None


def _check_points(cells: list[Fragment]) -> None:
    """Beside decimal commas, a point may mark thousands."""
    pointed = next((each for each in cells if "." in each.text), None)
    if pointed and any("," in each.text for each in cells):
        message = f"the point in '{pointed.text}' could mean two things, in a table with commas"
        raise LocatedError(pointed.start, message, "write numbers with no mark for thousands")


def _numbers(row: list[Fragment], width: int) -> list[float]:
    if len(row) != width:
        raise LocatedError(row[0].start, f"this row has {len(row)} columns, and not {width}")
    numbers = []
    for cell in row[1:]:
        text = csv_files.with_decimal_point(cell.text, cell.start).replace("\u2212", "-")
        try:
            numbers.append(float(text))
        except ValueError:
            numbers.append(math.nan)
        if not math.isfinite(numbers[-1]):
            raise LocatedError(cell.start, f"'{cell.text}' is not a number")
    return numbers
