"""`<list "file">`: phrases, with optional output values and weights, from a file of any format."""

import re
from collections.abc import Mapping

from compilers.bad_entries import BadEntries
from compilers.diagnostics import LocatedError, Location, Report, more_like_it
from compilers.grammar.rules import Choice, Output, Pattern
from compilers.language import csv_files, literals, yaml_files
from compilers.language.list_entries import (
    HEADINGS,
    ListEntry,
    headings_for,
    how_to_name,
    no_phrase_column,
)
from compilers.language.list_records import entries_of_tree
from compilers.language.list_values import value_reader
from compilers.language.sources import Sources
from compilers.plain_text import numbered_lines
from compilers.plain_text.formats import markup_format
from compilers.plain_text.tables import Table, find_columns

_COMMENT = re.compile(r"//|#+( |$)|```")
_BULLET = re.compile(r"[-*\u2022]\s+(?=\S)")
_NUMBERING = re.compile(r"([0-9]+)[.)]\s+(?=\S)")
_SEPARATOR = re.compile(r"[;|]|,(?=\S)")
# What divides the fields of a table, YAML or a settings file, or the items of a list in code.
_STRUCTURE = re.compile(rf"""{_SEPARATOR.pattern}|=>?|:(?= )|(?<=["']),|,(?=.*,.*,)""")
_TOTAL = re.compile(r"(grand |sub[ -]?)?totals?:?|sum:?", re.IGNORECASE)


def read_word_list(
    file: str, columns: Mapping[str, str], at: Location, sources: Sources
) -> Pattern | None:
    """A list file as a choice among its phrases, or None after an error.

    `columns` gives the file's own heading for a role.
    """
    report = sources.report
    errors_before = report.error_count
    with report.catching():
        if listed := _read(file, columns, at, sources):
            _warn_of_gaps(listed, report)
            return literals.choice(_options(listed), at)
        if report.error_count == errors_before:
            message = f"the list '{file}' is empty, so no sentence that needs it can be said"
            report.warning(at, message, "add a phrase to it")
            return Choice((), None, at)
    return None


def _read(file: str, columns: Mapping[str, str], at: Location, sources: Sources) -> list[ListEntry]:
    """The file's content shows its format where it can, and otherwise its name does."""
    if csv_files.is_workbook(file, sources):
        return _from_table(file, columns, at, sources)
    if (text := sources.text(file, at)) is None:
        return []
    name = file.casefold()
    if found := markup_format(text):
        raise LocatedError(at, f"'{file}' is not a list, but {found.title}", found.fix)
    if yaml_files.is_json_lines(file, text):
        root = yaml_files.parse_json_lines(text, file, sources.report)
        return entries_of_tree(root, columns, sources.report)
    if name.endswith(yaml_files.SUFFIXES) or yaml_files.is_json(text):
        tree = yaml_files.read_yaml(file, at, sources)
        return [] if tree is None else entries_of_tree(tree, columns, sources.report)
    lines = [each for each in numbered_lines(text) if not _COMMENT.match(each[1])]
    if columns or name.endswith(csv_files.SUFFIXES) or _is_table([line for _, line in lines]):
        return _from_table(file, columns, at, sources)
    _warn_if_structured(lines, file, sources.report)
    return _from_lines(lines, text, file)


def _is_table(lines: list[str]) -> bool:
    """Plain text is a table if most of its lines have tabs, or if it starts with a header."""
    first = re.split("[\t;,|]", lines[0]) if lines else []
    has_tabs = 2 * sum("\t" in line for line in lines) > len(lines)
    return has_tabs or {"phrase"} < find_columns(first, HEADINGS).keys()


def _warn_if_structured(lines: list[tuple[int, str]], file: str, report: Report) -> None:
    marks = [(number, found[0]) for number, line in lines if (found := _STRUCTURE.search(line))]
    if 2 * len(marks) > len(lines):
        number, mark = marks[0]
        message = f"each whole line is read as one phrase, and '{mark}' does not divide it"
        fix = "write a phrase on each line; or as CSV, under the heading phrase or phrase,value"
        report.warning(Location(file, number), message, fix)


def _from_lines(lines: list[tuple[int, str]], text: str, file: str) -> list[ListEntry]:
    if mark := _mark_of_items([line for _, line in lines]):
        lines = [(number, mark.sub("", line, count=1)) for number, line in lines]
    written = text.split("\n")
    return [
        ListEntry(phrase, Location(file, number, written[number - 1].index(phrase) + 1))
        for number, phrase in lines
    ]


def _mark_of_items(lines: list[str]) -> re.Pattern[str] | None:
    """What starts every line and is not said: a bullet, or the numbers 1, 2, 3..."""
    if all(map(_BULLET.match, lines)):
        return _BULLET
    found = enumerate(map(_NUMBERING.match, lines), 1)
    is_numbered = len(lines) > 1 and all(it and it[1] == str(number) for number, it in found)
    return _NUMBERING if is_numbered else None


def _from_table(
    file: str, named: Mapping[str, str], at: Location, sources: Sources
) -> list[ListEntry]:
    headings, report = headings_for(named), sources.report
    table = csv_files.read_table(file, at, sources, headings)
    if table is None or not table.rows:
        return []
    top = table.header or max(table.rows[:2], key=lambda row: len(row.cells) > 1)
    csv_files.require_columns(named, top.cells, headings, Location(file, top.line))
    columns = csv_files.Columns(table, file, headings, report)
    if table.header is None:
        if not _could_be_data(top.cells):
            raise no_phrase_column(top.cells, Location(file, top.line))
        fix = f"make the first row: {','.join(columns.index_of)}; or if it is a header, "
        first = Location(file, table.rows[0].line)
        report.warning(first, columns.no_header(), fix + how_to_name(top.cells, file))
    _warn_if_unsplit(table, file, report)
    _warn_of_totals(table, columns.index_of["phrase"], file, report)

    rows, bad = [], BadEntries(report)
    for row in table.rows:
        with bad.entry():
            record = columns.record(row)
            weight = csv_files.read_cell_weight(record["weight"]) if "weight" in record else None
            if "phrase" in record:
                rows.append((record["phrase"], record.get("value"), weight))
            elif record:
                start = next(iter(record.values())).start
                raise LocatedError(start, "this row has no phrase", "fill it in or remove it")
    bad.report()
    value_of = value_reader([value for _, value, _ in rows if value], table.separator, report)
    return [
        ListEntry(phrase.text, phrase.start, value_of(value.text) if value else None, weight)
        for phrase, value, weight in rows
    ]


def _could_be_data(cells: list[str]) -> bool:
    """Whether a row could be a phrase, a value and a weight."""
    return len(cells) < len(HEADINGS) or (
        len(cells) == len(HEADINGS) and re.fullmatch(r"[-+\d.,eE% ]+", cells[-1]) is not None
    )


def _warn_if_unsplit(table: Table, file: str, report: Report) -> None:
    if table.header and len(table.header.cells) == 1:
        split = [row for row in table.rows if _SEPARATOR.search(row.cells[0])]
        if 2 * len(split) > len(table.rows):
            message = "the header has one column, so this whole row is read as a phrase"
            report.warning(Location(file, split[0].line), message, "give each column a heading")


def _warn_of_totals(table: Table, phrase_column: int, file: str, report: Report) -> None:
    """A spreadsheet's last row may add up the others. Elsewhere, `total` is likely a real word."""
    last = table.rows[-1]
    label = next((cell for cell in last.cells if cell), "")
    has_phrase = any(last.cells[phrase_column : phrase_column + 1])
    if has_phrase and len(table.rows) > 1 and _TOTAL.fullmatch(label):
        message = (
            f"the last row, '{label}', looks like a spreadsheet's sum, but is read as a phrase"
        )
        fix = "delete the row; if it is meant to be said, move it up"
        report.warning(Location(file, last.line), message, fix)


def _warn_of_gaps(listed: list[ListEntry], report: Report) -> None:
    """A phrase with no value puts its own words in the slot."""
    gaps = [each for each in listed if each.value is None]
    values = [each.value for each in listed if each.value is not None]
    if gaps and values and not any(isinstance(value, str) for value in values):
        first, *others = gaps
        kind = "true or false" if isinstance(values[0], bool) else "a number"
        message = f"'{first.phrase}' has no value, so it gives text where the others give {kind}"
        report.warning(first.at, message + more_like_it([e.at for e in others]), "give it a value")


def _options(listed: list[ListEntry]) -> list[tuple[Pattern, float | None]]:
    options: dict[tuple[str, str], tuple[Pattern, float | None]] = {}
    for phrase, at, value, weight in listed:
        words = literals.phrase(phrase, at)
        pattern = words if value is None else Output(words, value, at)
        options.setdefault((" ".join(phrase.split()), repr(value)), (pattern, weight))
    return list(options.values())
