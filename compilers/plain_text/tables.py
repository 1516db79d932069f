"""Tables as spreadsheets save them: any separator, blank rows, a title above the header."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from compilers.plain_text import TextError

MOST_TITLE_ROWS = 20

_SEPARATORS = "\t;,|"  # in a tie, those that are rarer in text first
_SELDOM_QUOTED = "\t|"  # spreadsheets quote such cells, but most programs write them as they stand
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?(?=\n)', re.IGNORECASE)
_COMMENT_LINE = re.compile(r"^(?:(?:#|//) .*|```\w*$)", re.MULTILINE)
_RULED_LINE = re.compile(r"^(?=.*[|+])(?=.*--)[-|+: ]+$", re.MULTILINE)  # Markdown's |---|---|
_SAMPLE_CHARACTERS = 2**14

# Each role's headings, in order of preference. A header must have one for the first role.
Headings = Mapping[str, Sequence[str]]


class Row(NamedTuple):
    """A row's trimmed cells, with no empty ones at the end, and the line on which it starts."""

    line: int
    cells: list[str]
    width: int  # with the empty cells


class Table(NamedTuple):
    """The rows that are not blank, divided at the header if there is one."""

    titles: list[Row]
    header: Row | None
    rows: list[Row]
    separator: str | None  # None in a workbook


def split_table(
    text: str, headings: Headings, *, needs_header: bool = False, separator: str | None = None
) -> Table:
    """CSV text as a table. Raises TextError if a quotation is never closed.

    Unless it is given, the separator is the one that shows most of the `headings`, or else that
    splits most rows. If the table `needs_header`, text that has none gives no rows.
    """
    text = _RULED_LINE.sub("", _COMMENT_LINE.sub("", text))
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], declared[1]
    separator = separator or _likeliest_separator(text, headings, needs_header)
    if needs_header and _find_header(_sample_rows(text, separator), headings, True) is None:
        return Table([], None, [], separator)
    return as_table(_rows(text, separator), headings, needs_header, separator)


def as_table(
    rows: list[Row], headings: Headings, needs_header: bool, separator: str | None = None
) -> Table:
    """Find the header among rows. Any repeat of it, as where two tables were joined, is dropped."""
    index = _find_header(rows, headings, needs_header)
    if index is None:
        return Table([], None, rows, separator)
    header = rows[index]
    below = [row for row in rows[index + 1 :] if row.cells != header.cells]
    return Table(rows[:index], header, below, separator)


def find_columns(names: Sequence[str], headings: Headings) -> dict[str, int]:
    """Each role's index among `names`. Letter case, spaces and punctuation do not count."""
    index_of = {fold(name): index for index, name in reversed(list(enumerate(names)))}
    return {
        role: index_of[folded]
        for role, known in headings.items()
        for folded in map(fold, reversed(known))
        if folded in index_of
    }


@lru_cache(maxsize=1024)
def fold(heading: str) -> str:
    """A heading as it is compared: `Audio_File` is `audiofile`."""
    return re.sub(r"[\W_]+", "", heading).casefold()


def trimmed_row(line: int, cells: Sequence[str]) -> Row:
    """The row of these cells."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return Row(line, kept, len(cells))


def _likeliest_separator(text: str, headings: Headings, needs_header: bool) -> str:
    def evidence(separator: str) -> tuple[int, bool, int]:
        rows = _sample_rows(text, separator)
        index = _find_header(rows, headings, needs_header)
        header = [] if index is None else rows[index].cells
        split = sum(len(row.cells) > 1 for row in rows)
        return len(find_columns(header, headings)), len(header) > 1, split

    found = {separator: evidence(separator) for separator in _SEPARATORS}
    best = max(found, key=found.__getitem__)
    known, is_wide, split = found[best]
    if not split:  # one column, whose cells may still end in a separator
        return max(found, key=lambda each: (found[each], f"{each}\n" in text))
    # Under a lone heading, a comma is part of its cell.
    return "\t" if known and not is_wide else best


def _sample_rows(text: str, separator: str) -> list[Row]:
    return [row for row, _ in _quoted_rows(text[:_SAMPLE_CHARACTERS], separator) if row.cells]


def _find_header(rows: list[Row], headings: Headings, needs_header: bool) -> int | None:
    candidates = []
    for index, row in enumerate(islice(rows, MOST_TITLE_ROWS + 1)):
        columns = find_columns(row.cells, headings)
        is_likely = needs_header or len(columns) > 1 or _are_titles(rows[:index], row)
        if is_likely and next(iter(headings), None) in columns:
            candidates.append(index)
    # A title such as "Words" may pass for a header of one column.
    return min(candidates, key=lambda index: len(rows[index].cells) == 1, default=None)


def _are_titles(above: list[Row], header: Row) -> bool:
    """Data may hold a heading such as `name`, so the rows above one must look like titles."""
    if sum(map(bool, header.cells)) > 1:
        return all(sum(map(bool, row.cells)) == 1 for row in above)
    return not above or (len(above) == 1 and header.line > above[0].line + 1)


def _rows(text: str, separator: str) -> list[Row]:
    lines = text.removesuffix("\n").split("\n")
    is_quoting_optional = separator in _SELDOM_QUOTED and separator in text
    try:
        rows = list(_checked_rows(text, lines, separator, is_quoting_optional))
    except TextError:
        if not is_quoting_optional:
            raise
        rows = [_unquoted_row(number, line, separator) for number, line in enumerate(lines, 1)]
    return [row for row in rows if row.cells]


def _checked_rows(text: str, lines: list[str], separator: str, strict: bool) -> Iterator[Row]:
    """A misplaced quote is an error if it takes in other lines, or if the check is `strict`."""
    for row, last_line in _quoted_rows(text, separator):
        written = "\n".join(lines[row.line - 1 : last_line])
        must_check = '"' in written and (strict or last_line > row.line)
        if must_check and not _is_well_quoted(row, written, separator):
            raise _cannot_split("a quotation runs on over the next rows", row.line)
        yield row


def _unquoted_row(number: int, line: str, separator: str) -> Row:
    """A line split at every separator. Quotes are text, unless they enclose a whole cell."""
    cells = (re.sub(r'^"([^"]*)"$', r"\1", cell.strip()) for cell in line.split(separator))
    return trimmed_row(number, list(cells))


def _quoted_rows(text: str, separator: str) -> Iterator[tuple[Row, int]]:
    """Every row, with the line on which it ends."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield trimmed_row(line, cells), reader.line_num
            line = reader.line_num + 1
    except csv.Error as error:
        raise _cannot_split(str(error), line) from None


def _is_well_quoted(row: Row, written: str, separator: str) -> bool:
    """Whether quotes enclose whole cells. A cell may be wrapped over lines, but holds no rows."""
    if separator in _SELDOM_QUOTED and any("\n" in c and separator in c for c in row.cells):
        return False
    unpadded = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', written)
    try:
        list(csv.reader([unpadded], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _cannot_split(cause: str, line: int) -> TextError:
    fix = 'quote a whole cell, and write a quote inside it as ""'
    return TextError(f"cannot split this row: {cause}", fix, line)
