"""CSV as spreadsheets save it: any separator, blank rows, a title above the header."""

import re
from collections.abc import Mapping
from itertools import dropwhile

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.language import literals
from compilers.language.parsing import Fragment
from compilers.plain_text import CsvError, CsvRow, csv_rows

SUFFIXES = (".csv", ".tsv")
_SEPARATORS = "\t;,|"
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?\n', re.IGNORECASE)
_COMMENT_LINE = re.compile(r"^(?:#|//)[ \t].*", re.MULTILINE)
_SAMPLE_CHARACTERS = 2**14
_HEADER_SEARCH_ROWS = 10

Headings = Mapping[str, tuple[str, ...]]  # role -> its headings; the first role is required
Record = dict[str, Fragment]  # role -> its cell, unless that is empty


def read_records(
    text: str, file: str, headings: Headings, report: Report, needed: tuple[str, ...] = ()
) -> list[Record]:
    """The rows of a CSV file, each as its cells by role.

    Columns are found by their headings, or without a header come in the order of `headings`.

    The roles in `needed` must have a heading. Raises `LocatedError` if no row can be trusted.
    """
    rows = _split_rows(text, file, headings)
    if not rows:
        return []
    header, columns = _find_header(rows, headings)
    for role in needed:
        if role not in columns:
            raise _missing_column(headings[role][0], rows[header or 0], file)
    if header is None:
        columns = _columns_in_order(rows, headings, file, report)
    width = len(columns) if header is None else len(rows[header].cells)
    lines, records = text.split("\n"), []
    for row in rows if header is None else rows[header + 1 :]:
        if len(row.cells) > width:
            fix = "put text that holds the separator in double quotes"
            report.error(Location(file, row.line), f"this row has more than {width} columns", fix)
        elif header is None or row.cells != rows[header].cells:
            records.append(_record(row, columns, lines[row.line - 1], file))
    return records


def read_grid(text: str, file: str) -> list[list[Fragment]]:
    """The header and the rows under it, whatever the headings. Raises `LocatedError`."""
    rows = list(dropwhile(lambda row: _filled(row) < 2, _split_rows(text, file, {"": ()})))
    if not rows:
        raise LocatedError(Location(file, 1), "this table has no row of two or more columns")
    return [[Fragment(cell, Location(file, row.line)) for cell in row.cells] for row in rows]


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


def _split_rows(text: str, file: str, headings: Headings) -> list[CsvRow]:
    text = _COMMENT_LINE.sub("", text)
    if declared := _SEPARATOR_LINE.match(text):
        return _rows("\n" + text[declared.end() :], declared[1], file)

    def evidence(separator: str) -> tuple[int, int]:
        rows = _rows(text[:_SAMPLE_CHARACTERS], separator, file, strict=False)
        return len(_find_header(rows, headings)[1]), sum(len(row.cells) > 1 for row in rows)

    # With no evidence there is one column, whose cells may still end in a separator.
    present = sorted(_SEPARATORS, key=lambda each: f"{each}\n" not in text)
    best = max(_SEPARATORS, key=evidence)
    return _rows(text, best if evidence(best)[1] else max(present, key=evidence), file)


def _rows(text: str, separator: str, file: str, strict: bool = True) -> list[CsvRow]:
    """The rows that are not blank, with their cells trimmed and no empty ones at the end."""
    rows, last_line = [], text.removesuffix("\n").count("\n") + 1
    try:
        for line, raw in csv_rows(text, separator):
            if strict and line < last_line and _opens_a_quote(raw, separator):
                raise CsvError(line, "a quotation runs on over the next rows")
            cells = [" ".join(cell.split()) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(CsvRow(line, cells))
    except CsvError as error:
        raise LocatedError(
            Location(file, error.line), f"this is not valid CSV: {error}", 'close it with "'
        ) from None
    return rows


def _filled(row: CsvRow) -> int:
    return sum(map(bool, row.cells))


def _opens_a_quote(cells: list[str], separator: str) -> bool:
    """A cell may be wrapped over lines, but one that holds whole rows has lost its end quote."""
    return any(cell.endswith("\n") or separator in cell.partition("\n")[2] for cell in cells)


def _find_header(rows: list[CsvRow], headings: Headings) -> tuple[int | None, dict[str, int]]:
    for index, row in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        folded = [_fold(cell) for cell in row.cells]
        columns: dict[str, int] = {}
        for role, names in headings.items():
            if found := [name for name in map(_fold, names) if name in folded]:
                columns[role] = folded.index(found[0])
        if next(iter(headings)) in columns and (len(columns) > 1 or _are_titles(rows[:index], row)):
            return index, columns
    return None, {}


def _are_titles(above: list[CsvRow], header: CsvRow) -> bool:
    """Data may hold a heading such as `name`, so the rows above one must look like titles."""
    if _filled(header) > 1:
        return all(_filled(row) == 1 for row in above)
    return not above or (len(above) == 1 and header.line > above[0].line + 1)


def _fold(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).casefold()


def _columns_in_order(
    rows: list[CsvRow], headings: Headings, file: str, report: Report
) -> dict[str, int]:
    roles = list(headings)[: max(len(row.cells) for row in rows)]
    report.warning(
        Location(file, rows[0].line),
        f"no header is recognized, so this row is read as data: {', '.join(roles)}",
        f"make the first row: {','.join(roles)}",
    )
    return {role: index for index, role in enumerate(roles)}


def _missing_column(heading: str, header: CsvRow, file: str) -> LocatedError:
    fix = did_you_mean(heading, header.cells, f"the first row has: {', '.join(header.cells)}")
    return LocatedError(Location(file, header.line), f"no column is headed '{heading}'", fix)


def _record(row: CsvRow, columns: dict[str, int], line: str, file: str) -> Record:
    cells = {role: row.cells[index] for role, index in columns.items() if index < len(row.cells)}
    return {
        role: Fragment(cell, Location(file, row.line, max(line.find(cell), 0) + 1))
        for role, cell in cells.items()
        if cell
    }
