"""`<list "file">`: phrases, with optional output values and weights, from text, CSV or YAML."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location
from compilers.grammar.rules import Output, Pattern, SlotValue
from compilers.language import csv_files, literals, yaml_files
from compilers.language.sources import Sources
from compilers.language.yaml_files import YamlList, YamlMap, YamlNode, YamlScalar

_HEADINGS = {
    "phrase": (
        "phrase",
        "phrases",
        "spoken",
        "say",
        "in",
        "word",
        "words",
        "text",
        "name",
        "names",
    ),
    "value": ("value", "values", "output", "out", "id"),
    "weight": ("weight", "weights"),
}


class _Listed(NamedTuple):
    """One row of a list."""

    phrase: str
    at: Location
    value: SlotValue | None = None
    weight: float | None = None


def read_word_list(
    file: str, columns: Mapping[str, str], at: Location, sources: Sources
) -> Pattern | None:
    """A list file as a choice among its phrases, or None after an error.

    `columns` gives a CSV file's own heading for a role.
    """
    report = sources.report
    errors_before = report.error_count
    with report.catching():
        listed = list(_read(file, columns, at, sources))
        if listed:
            return literals.choice(_options(listed), at)
        if report.error_count == errors_before:
            report.error(at, f"the list '{file}' is empty", "add a phrase to it")
    return None


def _read(
    file: str, columns: Mapping[str, str], at: Location, sources: Sources
) -> Iterator[_Listed]:
    if columns or file.casefold().endswith(csv_files.SUFFIXES):
        yield from _from_csv(sources.text(file, at) or "", file, columns, sources)
    elif file.casefold().endswith(yaml_files.SUFFIXES):
        root = yaml_files.read_yaml(file, at, sources)
        yield from () if root is None else _from_yaml(root)
    else:
        yield from _from_lines(sources.text(file, at) or "", file)


def _options(listed: list[_Listed]) -> list[tuple[Pattern, float | None]]:
    options: dict[tuple[str, str], tuple[Pattern, float | None]] = {}
    for phrase, at, value, weight in listed:
        words = literals.phrase(phrase, at)
        pattern = words if value is None else Output(words, value, at)
        options.setdefault((" ".join(phrase.split()), repr(value)), (pattern, weight))
    return list(options.values())


def _from_lines(text: str, file: str) -> Iterator[_Listed]:
    for number, line in enumerate(text.split("\n"), start=1):
        phrase = line.strip()
        if phrase and not f"{phrase} ".startswith(("//", "# ")):
            yield _Listed(phrase, Location(file, number, line.index(phrase) + 1))


def _from_csv(
    text: str, file: str, columns: Mapping[str, str], sources: Sources
) -> Iterator[_Listed]:
    # A spec that names its columns gets those alone.
    named = {role: (heading,) for role, heading in columns.items()}
    headings = {"phrase": _HEADINGS["phrase"]} | named if named else _HEADINGS
    records = csv_files.read_records(text, file, headings, sources.report, tuple(columns))
    # One `007` or `kitchen` makes the whole column text, so a slot never changes its type.
    written = [record["value"].text for record in records if "value" in record]
    typed = not any(isinstance(literals.bare_value(each), str) for each in written)
    for record in records:
        if "phrase" not in record:
            for first in list(record.values())[:1]:
                sources.report.error(
                    first.start, "this row has no phrase", "fill it in or remove it"
                )
            continue
        value: SlotValue | None = None
        if cell := record.get("value"):
            value = literals.bare_value(cell.text) if typed else cell.text
        weight = csv_files.read_cell_weight(record["weight"]) if "weight" in record else None
        yield _Listed(record["phrase"].text, record["phrase"].start, value, weight)


def _from_yaml(root: YamlNode) -> Iterator[_Listed]:
    if isinstance(root, YamlScalar):
        raise LocatedError(root.at, "expected a list of phrases", "start each line with '- '")
    for item in root.items if isinstance(root, YamlList) else (root,):
        if not isinstance(item, YamlMap):
            phrase = yaml_files.scalar(item, "a phrase")
            yield _Listed(phrase.text, phrase.at)
        elif item is not root and any(key.text == "phrase" for key, _ in item.pairs):
            yield from _from_fields(item)
        else:
            yield from (_Listed(key.text, key.at, _value(value)) for key, value in item.pairs)


def _from_fields(item: YamlMap) -> Iterator[_Listed]:
    for key, _ in item.pairs:
        if key.text not in _HEADINGS:
            raise LocatedError(key.at, f"unknown field '{key.text}'", "use phrase, value or weight")
    fields = {key.text: node for key, node in item.pairs}
    value = _value(fields["value"]) if "value" in fields else None
    weight = None
    if node := fields.get("weight"):
        weight = literals.read_weight(yaml_files.scalar(node, "a number").text, node.at)
    for phrase in yaml_files.one_or_more(fields["phrase"], "a phrase"):
        yield _Listed(phrase.text, phrase.at, value, weight)


def _value(node: YamlNode) -> SlotValue | None:
    if not isinstance(node, YamlScalar):
        fix = "for several phrases with one value, write: - {phrase: [a, b], value: x}"
        raise LocatedError(node.at, "expected one output value here", fix)
    return node.value
