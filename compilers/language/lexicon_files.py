"""The tables behind `lexicon "file"`, `spelling "file"` and `numerals "file"`."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from msgspec.structs import replace

from compilers.bad_entries import BadEntries
from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.numerals import Numerals
from compilers.language import csv_files, yaml_files
from compilers.language.declarations import (
    Declaration,
    EntryText,
    PronunciationText,
    word_declaration,
)
from compilers.language.parsing import Fragment
from compilers.language.sound_reader import SoundReader, positive_weight, single_word
from compilers.language.sources import Sources
from compilers.language.spec_syntax import SPEC
from compilers.language.yaml_files import YamlList, YamlMap, YamlNode, YamlScalar
from compilers.plain_text.tables import Row

_HEADINGS = {
    "word": ("word", "words", "spelling"),
    "phones": ("phones", "pronunciation", "pronunciations", "phonemes"),
    "weight": ("weight", "weights"),
}
_USAGE = "write phones with spaces between them, and | between variants"


class _Line(NamedTuple):
    """One row of a lexicon file, whose cells are not yet parsed."""

    word: Fragment
    phones: Fragment | None
    weight: Fragment | None = None


def read_lexicon(file: str, at: Location, sources: Sources) -> list[Declaration]:
    """The entries of a lexicon in YAML, CSV or a workbook.

    A word that comes several times gets all its pronunciations.
    """
    report = sources.report
    entries: dict[str, Declaration] = {}
    errors_before, bad = report.error_count, BadEntries(report)
    for read_lines in _rows(file, at, sources):
        with bad.entry():
            for line in read_lines():
                word = single_word(line.word.text, line.word.start)
                variants = _variants(line)
                first = word_declaration(word, EntryText(word, ()), line.word.start)
                known = entries.get(first.name, first)
                entry = EntryText(known.value.word, known.value.pronunciations + variants)
                entries[first.name] = replace(known, value=entry)
    bad.report()
    if not entries and report.error_count == errors_before:
        report.warning(at, f"the lexicon '{file}' is empty")
    return list(entries.values())


def read_spelling(file: str, at: Location, sources: Sources) -> dict[str, tuple[str, ...]] | None:
    """A spelling table: the ways to say each symbol. None if the file cannot be read."""
    root = yaml_files.read_yaml(file, at, sources)
    if root is None:
        return None
    return {
        key.text: tuple(each.text for each in yaml_files.one_or_more(readings, "how to say it"))
        for key, readings in _pairs(root, "symbol: [reading, ...]")
    }


def read_numerals(file: str, at: Location, sources: Sources) -> Any:
    """A numerals table as plain data, once it is checked. None if the file cannot be read."""
    root = yaml_files.read_yaml(file, at, sources)
    if root is None:
        return None
    try:
        Numerals(table := _plain(root))
    except ValueError as error:
        raise LocatedError(root.at, f"this is not a table of numerals: {error}") from None
    return table


def _rows(file: str, at: Location, sources: Sources) -> list[Callable[[], list[_Line]]]:
    """A reader for each row, so that a fault in one spoils no other."""
    if file.casefold().endswith(yaml_files.SUFFIXES):
        root = yaml_files.read_yaml(file, at, sources)
        pairs = () if root is None else _pairs(root, "word: PHONES")
        return [partial(_lines_of_pair, *pair) for pair in pairs]
    if not file.casefold().endswith(csv_files.SUFFIXES):
        fix = "for a file in CMU format, write 'dictionary' in place of 'lexicon'"
        raise LocatedError(at, "a lexicon file ends in .xlsx, .yaml or .csv", fix)
    table = csv_files.read_table(file, at, sources, _HEADINGS)
    if table is None or not table.rows:
        return []
    columns = csv_files.Columns(table, file, _HEADINGS, sources.report)
    if table.header is None:
        fix = f"make the first row: {','.join(columns.index_of)}"
        sources.report.warning(Location(file, table.rows[0].line), columns.no_header(), fix)
    return [partial(_lines_of_row, columns, row) for row in table.rows]


def _lines_of_pair(word: YamlScalar, variants: YamlNode) -> list[_Line]:
    phones = yaml_files.one_or_more(variants, "phones")
    return [_Line(_fragment(word), _fragment(each)) for each in phones]


def _lines_of_row(columns: csv_files.Columns, row: Row) -> list[_Line]:
    if not (record := columns.record(row)):
        return []
    word = record.get("word", Fragment("", next(iter(record.values())).start))
    return [_Line(word, record.get("phones"), record.get("weight"))]


def _variants(line: _Line) -> tuple[PronunciationText, ...]:
    if line.phones is None:
        raise LocatedError(line.word.start, f"'{line.word.text}' has no phones", _USAGE)
    found = Report()
    variants = SPEC.read(SoundReader(line.phones), "pronunciations", _USAGE, found)
    if errors := found.errors:
        raise LocatedError(errors[0].at, errors[0].message, errors[0].fix)
    if line.weight is None:
        return variants
    weight = positive_weight(csv_files.read_cell_weight(line.weight), line.weight.start)
    return tuple(replace(variant, weight=weight) for variant in variants)


def _fragment(scalar: YamlScalar) -> Fragment:
    return Fragment(scalar.text, replace(scalar.at, column=scalar.at.column + scalar.quoted))


def _pairs(root: YamlNode, form: str) -> tuple[tuple[YamlScalar, YamlNode], ...]:
    if not isinstance(root, YamlMap):
        raise LocatedError(root.at, "expected a mapping here", f"write lines of {form}")
    return root.pairs


def _plain(node: YamlNode) -> Any:
    match node:
        case YamlList():
            return [_plain(item) for item in node.items]
        case YamlMap():
            return {key.text: _plain(value) for key, value in node.pairs}
    return node.value
