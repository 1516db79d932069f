"""One file of hassil sentences as typed data, whose templates are yet to be parsed."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.rules import SlotValue
from compilers.language import literals
from compilers.language.formats.yaml_shapes import (
    elements,
    fields,
    record,
    text_of,
    warn_of_misspelt,
)
from compilers.language.yaml_files import YamlMap, YamlNode, YamlScalar

KEYS = frozenset({"intents", "lists", "expansion_rules", "skip_words"})

_BLOCK_KEYS = ("slots", "requires_context", "excludes_context", "lists", "expansion_rules")
_VALUE_KEYS = ("in", "context", "metadata")  # besides `out`
_FRACTIONS = {"halves": 2, "tenths": 10}


class ListValue(NamedTuple):
    """One entry of a list: how it is said, what its slot gets, and the context that it brings."""

    spoken: YamlScalar
    value: SlotValue | None = None  # None for the words that were said
    context: Mapping[str, SlotValue] = {}
    is_template: bool = True


class TextList(NamedTuple):
    """A list of `values`."""

    values: tuple[ListValue, ...]
    at: Location


class RangeList(NamedTuple):
    """A `range`. Each of its whole numbers is followed by fractions, if it has several `parts`."""

    low: int
    high: int
    step: int = 1
    parts: int = 1
    multiplier: int | float = 1


class WildcardList(NamedTuple):
    """A list that matches any words."""


SlotList = TextList | RangeList | WildcardList


class ContextTest(NamedTuple):
    """The values that one key of the context must have, or must not. With none, any will do."""

    key: str
    values: tuple[SlotValue, ...]
    slot: str | None = None  # that the value is copied to


class Block(NamedTuple):
    """One item of an intent's `data`: sentences, and all that they share."""

    sentences: tuple[YamlScalar, ...]
    slots: Mapping[str, tuple[SlotValue, ...]] = {}
    required: tuple[ContextTest, ...] = ()
    excluded: tuple[ContextTest, ...] = ()
    lists: Mapping[str, SlotList] = {}
    rules: Mapping[str, YamlScalar] = {}


class Intent(NamedTuple):
    """The blocks of one intent."""

    blocks: tuple[Block, ...]
    at: Location


@dataclass
class HassilFile:
    """All that one file, or several together, say about sentences."""

    at: Location
    intents: dict[str, Intent] = field(default_factory=dict)
    lists: dict[str, SlotList] = field(default_factory=dict)
    rules: dict[str, YamlScalar] = field(default_factory=dict)
    skip_words: list[YamlScalar] = field(default_factory=list)
    language: str = ""


def read_hassil(root: YamlNode, report: Report) -> HassilFile:
    """The content of a file. A part that has an error is reported and left out."""
    if find_spec("hassil") is None:
        fix = "pip install 'lattice-recognizer[home]'"
        raise LocatedError(root.at, "these are hassil sentences, which need that package", fix)
    top, found = record(root, "hassil sentences"), HassilFile(root.at)
    warn_of_misspelt(root, KEYS, report)
    for name, (node, at) in fields(top.get("intents"), "the intents").items():
        with report.catching():
            data = record(node, "an intent", required=("data",))["data"]
            found.intents[name] = Intent(tuple(_blocks(data, report)), at)
    with report.catching():
        found.lists, found.rules = _lists(top, report), _rules(top, report)
        found.skip_words = [text_of(each, "words") for each in elements(top.get("skip_words"))]
        found.language = "".join(
            text_of(it, "a language").text for it in elements(top.get("language"))
        )
    return found


def merged(files: Iterable[HassilFile]) -> HassilFile:
    """The files as one. As in hassil, an intent or a list that is named again is added to."""
    files = list(files)
    whole = HassilFile(files[0].at)
    for file in files:
        for name, intent in file.intents.items():
            earlier = whole.intents.get(name, Intent((), intent.at))
            whole.intents[name] = Intent(earlier.blocks + intent.blocks, earlier.at)
        for name, new in file.lists.items():
            if isinstance(old := whole.lists.get(name), TextList) and isinstance(new, TextList):
                new = TextList(old.values + new.values, old.at)
            whole.lists[name] = new
        whole.rules |= file.rules
        whole.skip_words += file.skip_words
    return whole


def _blocks(data: YamlNode, report: Report) -> Iterator[Block]:
    for node in elements(data):
        with report.catching():
            block = record(node, "an item of 'data'", required=("sentences",))
            warn_of_misspelt(node, _BLOCK_KEYS, report)
            slots = record(block.get("slots"), "slots")
            yield Block(
                tuple(text_of(each, "a sentence") for each in elements(block["sentences"])),
                {name: _values(each) for name, each in slots.items()},
                _tests(block.get("requires_context")),
                _tests(block.get("excludes_context")),
                _lists(block, report),
                _rules(block, report),
            )


def _rules(holder: Mapping[str, YamlNode], report: Report) -> dict[str, YamlScalar]:
    rules = {}
    for name, node in record(holder.get("expansion_rules"), "expansion rules").items():
        with report.catching():
            rules[name] = text_of(node, "a template")
    return rules


def _lists(holder: Mapping[str, YamlNode], report: Report) -> dict[str, SlotList]:
    lists: dict[str, SlotList] = {}
    for name, (node, at) in fields(holder.get("lists"), "lists").items():
        lists[name] = WildcardList()  # stands in after an error, so that its uses cause no more
        with report.catching():
            lists[name] = _list(record(node, "a list"), at)
    return lists


def _list(written: Mapping[str, YamlNode], at: Location) -> SlotList:
    if "values" in written:
        return TextList(tuple(map(_list_value, elements(written["values"]))), at)
    if "range" in written:
        return _range(record(written["range"], "a range", required=("from", "to")), at)
    if _values(written.get("wildcard")) == (True,):
        return WildcardList()
    raise LocatedError(at, "a list needs 'values', 'range' or 'wildcard: true'")


def _list_value(node: YamlNode) -> ListValue:
    from hassil.util import is_template

    if not isinstance(node, YamlMap):
        text = text_of(node, "a phrase")
        return ListValue(text) if is_template(text.text) else ListValue(text, text.text, {}, False)
    written = record(node, "a value of a list", required=("in",))
    text, out = text_of(written["in"], "a template"), written.get("out")
    if out is None and (other := next((key for key in written if key not in _VALUE_KEYS), None)):
        raise LocatedError(node.at, f"this value has '{other}', but no 'out'", "write 'out'")
    context = {it.key: it.values[0] for it in _tests(written.get("context")) if it.values}
    return ListValue(text, None if out is None else _value(out), context, is_template(text.text))


def _range(written: Mapping[str, YamlNode], at: Location) -> RangeList:
    def number(key: str) -> int | float:
        if key not in written:
            return 1
        text = text_of(written[key], "a number")
        found = literals.read_number(text.text, text.at)
        return int(found) if found.is_integer() or key != "multiplier" else found

    low, high, step = (int(number(key)) for key in ("from", "to", "step"))
    fractions = (_values(written.get("fractions")) or (None,))[0]
    if fractions is not None and fractions not in _FRACTIONS:
        raise LocatedError(written["fractions"].at, "fractions are 'halves' or 'tenths'")
    return checked_range(
        RangeList(low, high, step, _FRACTIONS.get(str(fractions), 1), number("multiplier")), at
    )


def checked_range(numbers: RangeList, at: Location) -> RangeList:
    """The range, which must hold a number."""
    if numbers.low > numbers.high or numbers.step < 1:
        raise LocatedError(at, "a range goes upwards, in steps of 1 or more")
    return numbers


def _tests(node: YamlNode | None) -> tuple[ContextTest, ...]:
    tests = []
    for key, each in record(node, "a context").items():
        written = record(each, "a context") if isinstance(each, YamlMap) else {"value": each}
        slot = (_values(written.get("slot")) or (False,))[0]
        copied_to = slot if isinstance(slot, str) else key if slot else None
        tests.append(ContextTest(key, _values(written.get("value")), copied_to))
    return tuple(tests)


def _values(node: YamlNode | None) -> tuple[SlotValue, ...]:
    return tuple(value for each in elements(node) if (value := _value(each)) is not None)


def _value(node: YamlNode) -> SlotValue | None:
    """What hassil's own reader makes of a value. In its YAML 1.1, a bare `on` is true."""
    import yaml

    if not isinstance(node, YamlScalar):
        raise LocatedError(node.at, "a slot holds only text, a number, true or false")
    if node.quoted or node.is_null:
        return node.value
    try:
        value = yaml.safe_load(node.text)
    except (yaml.YAMLError, ValueError):
        return node.text
    is_plain = isinstance(value, int | float) and abs(value) < 2**53 and math.isfinite(value)
    return value if is_plain else node.text
