"""A list in YAML, JSON or JSON Lines: phrases, `phrase: value` pairs, or records."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from compilers.bad_entries import BadEntries
from compilers.diagnostics import LocatedError, Report
from compilers.grammar.rules import SlotValue
from compilers.language import csv_files, literals, yaml_files
from compilers.language.list_entries import (
    HEADINGS,
    ListEntry,
    headings_for,
    how_to_name,
    no_phrase_column,
)
from compilers.language.yaml_files import YamlList, YamlMap, YamlNode, YamlScalar
from compilers.plain_text.tables import Headings, find_columns, fold

_AS_RECORDS = "write a list of records, each with its phrases: - {phrase: [a, b], value: x}"
_KEYS_AS_PHRASES = "the keys here are read as phrases"
# 17, user_17, a hash or UUID, and light.hall.
_ID = re.compile(r"[a-z]*[_-]?\d+|[\da-f-]{16,}|[a-z_]{2,}\.[a-z\d_]{2,}", re.IGNORECASE)


def entries_of_tree(root: YamlNode, columns: Mapping[str, str], report: Report) -> list[ListEntry]:
    """The entries of a parsed file. `columns` gives the records' own key for a role."""
    root = _unwrapped(root)
    if isinstance(root, YamlScalar):
        raise LocatedError(root.at, "expected a list of phrases", "start each line with '- '")
    headings = headings_for(columns)
    record_keys: set[str] = set()
    if isinstance(root, YamlList) or columns or _is_one_record(root):
        items = root.items if isinstance(root, YamlList) else (root,)
        record_keys = _record_keys(items, columns, report)
    else:
        _warn_if_record(root, report)
        items = tuple(YamlMap((pair,), pair[0].at) for pair in root.pairs)

    entries, bad = list[ListEntry](), BadEntries(report)
    for item in items:
        with bad.entry():
            if isinstance(item, YamlList):
                raise LocatedError(item.at, "expected a phrase here, not a list", _AS_RECORDS)
            if isinstance(item, YamlScalar):
                phrase = yaml_files.scalar(item, "a phrase")
                entries.append(_entry(phrase, None, None))
            elif record_keys.intersection(_keys(item)):
                entries += list(_record(item, headings))
            else:
                entries += [_entry(key, _value(value), None) for key, value in item.pairs]
    bad.report()
    if not record_keys:
        _warn_if_reversed(entries, report)
    return entries


def _unwrapped(node: YamlNode) -> YamlNode:
    """The list inside `{"rooms": [...]}`, or the records beside a count or a date."""
    inner = node
    while isinstance(inner, YamlMap) and not _is_one_record(inner):
        nested = [value for _, value in inner.pairs if not isinstance(value, YamlScalar)]
        if len(nested) != 1 or not (len(inner.pairs) == 1 or _holds_only_maps(nested[0])):
            break
        inner = nested[0]
    return inner if isinstance(inner, YamlList) else node


def _holds_only_maps(node: YamlNode) -> bool:
    return isinstance(node, YamlList) and {type(item) for item in node.items} == {YamlMap}


def _keys(item: YamlMap) -> list[str]:
    return [key.text for key, _ in item.pairs]


def _is_one_record(root: YamlMap) -> bool:
    """`{in: 1, out: 0}` may be two phrases, but `{phrase: a, value: 1}` is not."""
    keys = set(map(fold, _keys(root)))
    return {"phrase"} < keys <= set(HEADINGS)


def _warn_if_record(root: YamlMap, report: Report) -> None:
    """An export of one contact has no list around it, and so looks like `phrase: value` pairs."""
    names = (value for key, value in root.pairs if fold(key.text) in ("name", "title"))
    if any(isinstance(each, YamlScalar) and isinstance(each.value, str) for each in names):
        fix = f"if this is one record, {how_to_name(_keys(root), root.at.file)}"
        report.warning(root.at, _KEYS_AS_PHRASES, f"{fix}; if not, start each pair with '- '")


def _warn_if_reversed(pairs: Sequence[ListEntry], report: Report) -> None:
    """An export often maps ids to names. But "one" may be said for `low`, so nothing is swapped."""

    def has_name(pair: ListEntry) -> bool:
        name = pair.value if isinstance(pair.value, str) else ""
        return any(map(str.isalpha, name)) and not _ID.fullmatch(name)

    if all(_ID.fullmatch(each.phrase) for each in pairs) and any(map(has_name, pairs)):
        key, at, value, _ = next(filter(has_name, pairs))
        message = f"{_KEYS_AS_PHRASES}, so '{key}' is what is said, and '{value}' is its value"
        fix = (
            f'to say the names, swap each pair: "{value}": "{key}"; to say the keys, write a list '
            f'of records: {{"phrase": "{key}", "value": "{value}"}}'
        )
        report.warning(at, message, fix)


def _record_keys(items: Sequence[YamlNode], columns: Mapping[str, str], report: Report) -> set[str]:
    """The keys of those items that are records, and not `phrase: value` pairs.

    Raises LocatedError if they are records, but it is not known which key is that of the phrase.
    """
    maps = [item for item in items if isinstance(item, YamlMap) and item.pairs]
    if not maps:
        return set()
    counts = Counter(key for item in maps for key in dict.fromkeys(_keys(item)))
    keys, at, headings = list(counts), maps[0].at, headings_for(columns)
    common = [key for key in keys if 2 * counts[key] > len(items)]
    csv_files.require_columns(columns, keys, headings, at)

    def is_record(own: list[str]) -> bool:
        """Among other phrases, a lone `name: n` is a pair."""
        is_likely = bool(columns) or len(own) > 1 or own[0] in common or fold(own[0]) == "phrase"
        return is_likely and "phrase" in find_columns(own, headings)

    shapes = filter(is_record, map(list, {tuple(_keys(item)) for item in maps}))
    if found := {key for shape in shapes for key in shape}:
        csv_files.warn_of_misspelt(sorted(found), headings, at, report)
    elif columns or (len(common) > 1 and len(items) > 1) or counts[keys[0]] == len(items) > 2:
        raise no_phrase_column(keys, at)
    elif len(common) > 1 or (common and len(items) > 1):
        report.warning(at, _KEYS_AS_PHRASES, how_to_name(keys, at.file))
    return found


def _record(item: YamlMap, headings: Headings) -> Iterator[ListEntry]:
    fields = {role: item.pairs[i][1] for role, i in find_columns(_keys(item), headings).items()}
    if "phrase" not in fields:
        raise LocatedError(item.at, "this record has no phrase", "fill it in or remove it")
    value = _value(fields["value"]) if "value" in fields else None
    weight = None
    if (node := fields.get("weight")) and not (isinstance(node, YamlScalar) and node.is_null):
        weight = literals.read_weight(yaml_files.scalar(node, "a number").text, node.at)
    for phrase in yaml_files.one_or_more(fields["phrase"], "a phrase"):
        yield _entry(phrase, value, weight)


def _entry(phrase: YamlScalar, value: SlotValue | None, weight: float | None) -> ListEntry:
    if not phrase.text.strip():
        raise LocatedError(phrase.at, "there is no word here to say", "fill it in or remove it")
    return ListEntry(phrase.text, phrase.at, value, weight)


def _value(node: YamlNode) -> SlotValue | None:
    if not isinstance(node, YamlScalar):
        raise LocatedError(node.at, "expected one output value here", _AS_RECORDS)
    return node.value
