"""YAML and JSON files as trees of located text: `no` and `007` stay what their author typed."""

import functools
import json
import re
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from ruamel.yaml import YAML, YAMLError, events

from compilers.bad_entries import BadEntries
from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.rules import SlotValue
from compilers.language import limits, literals
from compilers.language.sources import Sources
from compilers.plain_text import numbered_lines

SUFFIXES = (".yaml", ".yml", ".json")
_JSON_LINES_SUFFIXES = (".jsonl", ".ndjson")
_TWO_OBJECTS = re.compile(r'\s*\{\s*".*\}[ \t]*\n\s*\{')
_NOTHING = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_JSON_COMMENT = r"//[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)"
_JSON_START = re.compile(rf'(?:\s|{_JSON_COMMENT})*+[\[{{](?:[\s\[{{]|{_JSON_COMMENT})*+["“]')
_STRING_OR_COMMENT = re.compile(rf'"(?:[^"\\\n]|\\.)*+"?|(?<![\w:/])(?P<comment>{_JSON_COMMENT})')
_INDENTED_ITEM = re.compile(r"\n[ \t]*- ")


class YamlScalar(Struct, frozen=True):
    """A single value, as the text that was typed."""

    text: str
    quoted: bool
    at: Location

    @property
    def is_null(self) -> bool:
        """Whether it is empty, `~` or `null`, and not in quotes."""
        return not self.quoted and self.text in _NOTHING

    @property
    def value(self) -> SlotValue | None:
        """The number, truth value or text that it stands for. Quoted text stays text."""
        if self.is_null:
            return None
        return self.text if self.quoted else literals.bare_value(self.text)


class YamlList(Struct, frozen=True):
    """A sequence of nodes."""

    items: tuple["YamlNode", ...]
    at: Location


class YamlMap(Struct, frozen=True):
    """A mapping, as pairs in the order written. A key may come twice."""

    pairs: tuple[tuple[YamlScalar, "YamlNode"], ...]
    at: Location


YamlNode = YamlScalar | YamlList | YamlMap
_Pair = tuple[YamlScalar, YamlNode]


def read_yaml(file: str, at: Location, sources: Sources) -> YamlNode | None:
    """The root of a YAML or JSON file, or None after an error."""
    text = sources.text(file, at)
    if text is None:
        return None
    if len(text) > limits.YAML_CHARACTERS:
        message = f"'{file}' has over {limits.YAML_CHARACTERS:,} characters"
        sources.report.error(at, message, "keep a table this long as CSV")
        return None
    with sources.report.catching():
        return _parse(text, file)
    return None


def is_json(text: str) -> bool:
    """Whether text starts as a JSON list or object of texts does, after any comments."""
    return _JSON_START.match(text) is not None


def is_json_lines(file: str, text: str) -> bool:
    """Whether a file has a JSON value on each line, by its name or by its first two lines."""
    is_named = file.casefold().endswith(_JSON_LINES_SUFFIXES) and not text.lstrip().startswith("[")
    return is_named or _TWO_OBJECTS.match(text) is not None


def parse_json_lines(text: str, file: str, report: Report) -> YamlList:
    """JSON Lines as a list, without the lines that are reported as bad."""
    items, bad = [], BadEntries(report)
    for number, line in numbered_lines(text):
        if not line.startswith(("#", "//", "```")):
            with bad.entry():
                items.append(_parse_json(line, Location(file, number)))
    bad.report()
    return YamlList(tuple(items), Location(file, 1))


def scalar(node: YamlNode, what: str) -> YamlScalar:
    """The node, which must be a single value. An error says that `what` was expected."""
    if not isinstance(node, YamlScalar) or node.is_null:
        raise LocatedError(node.at, f"expected {what} here")
    return node


def one_or_more(node: YamlNode, what: str) -> list[YamlScalar]:
    """The values of a list, or a single value as a list of one."""
    items = node.items if isinstance(node, YamlList) and node.items else (node,)
    return [scalar(item, what) for item in items]


@functools.lru_cache(maxsize=8)  # the library's files, on every recompile
def _parse(text: str, file: str) -> YamlNode:
    language, fix = "YAML", "indent with spaces, and put text that holds ':' or '#' in quotes"
    if is_json(text):
        language, fix = "JSON", "put text in double quotes, and a comma between items"
        text = _STRING_OR_COMMENT.sub(_blank_if_comment, text)  # which YAML would take for words
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Composer(text, file).document()
    # ruamel.yaml lets the last three out on bad escapes and versions.
    except (YAMLError, AssertionError, OverflowError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        at = Location(file, mark.line + 1, mark.column + 1) if mark else Location(file, 1)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise LocatedError(at, f"this is not valid {language}: {problem}", fix) from None


def _blank_if_comment(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0]) if found["comment"] else found[0]


def _parse_json(line: str, at: Location) -> YamlNode:
    def bare(text: str) -> YamlScalar:
        return YamlScalar(text, False, at)

    def node(value: Any, depth: int) -> YamlNode:
        if depth > limits.NESTING:
            raise RecursionError
        match value:
            case YamlScalar():
                return value
            case str():
                return YamlScalar(_printable(value, at), True, at)
            case list():
                return YamlList(tuple(node(each, depth + 1) for each in value), at)
            case dict():
                pairs = ((_key(node(k, depth)), node(v, depth + 1)) for k, v in value.items())
                return YamlMap(tuple(pairs), at)
        return bare(json.dumps(value))

    try:
        return node(json.loads(line, parse_int=bare, parse_float=bare, parse_constant=bare), 0)
    except json.JSONDecodeError as error:
        place = Location(at.file, at.line, error.colno)
        raise LocatedError(place, "this is not valid JSON", "put one record on each line") from None
    except RecursionError:
        raise LocatedError(at, f"this nests more than {limits.NESTING} deep") from None


class _Composer:
    """Builds nodes from parser events, bounding how deep they nest and how far aliases expand."""

    def __init__(self, text: str, file: str) -> None:
        self._stream: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._text, self._file, self._is_json = text, file, is_json(text)
        self._anchors: dict[str, tuple[YamlNode, int]] = {}
        self._size = 0

    def document(self) -> YamlNode:
        roots = [
            self._node(next(self._stream), 0)
            for event in self._stream
            if isinstance(event, events.DocumentStartEvent)
        ]
        roots = [root for root in roots if not (isinstance(root, YamlScalar) and root.is_null)]
        if len(roots) > 1:
            raise LocatedError(roots[1].at, "a second YAML document starts here", "remove '---'")
        return roots[0] if roots else YamlMap((), Location(self._file, 1))

    def _node(self, event: Any, depth: int) -> YamlNode:
        at = Location(self._file, event.start_mark.line + 1, event.start_mark.column + 1)
        if depth > limits.NESTING:
            raise LocatedError(at, f"this nests more than {limits.NESTING} deep")
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, at)
        if event.tag and event.tag.startswith("!") and event.tag != "!":
            fix = "write out what it stands for; if it is text, put it in quotes"
            raise LocatedError(at, f"the YAML tag '{event.tag}' cannot be followed", fix)
        size_before = self._size
        self._size += 1 + len(getattr(event, "value", ""))
        node: YamlNode
        if isinstance(event, events.ScalarEvent):
            node = self._scalar(event, at)
        elif isinstance(event, events.SequenceStartEvent):
            node = YamlList(self._children(depth), at)
        else:
            children = self._children(depth)
            keys = [_key(child) for child in children[::2]]
            node = YamlMap(_merged(list(zip(keys, children[1::2], strict=True))), at)
        if event.anchor:
            self._anchors[event.anchor] = node, self._size - size_before
        return node

    def _scalar(self, event: Any, at: Location) -> YamlScalar:
        """YAML takes almost any slip for more of a text that has no quotes."""
        if event.style is None:
            if _INDENTED_ITEM.search(self._text, event.start_mark.index, event.end_mark.index):
                message = "the items below this one are indented further, so they run on from it"
                raise LocatedError(at, message, "line up the dashes, or put the text in quotes")
            if self._is_json and event.value.startswith("“"):
                raise LocatedError(at, "JSON has no curly quotes", 'use straight ones: "')
        return YamlScalar(_printable(event.value, at), event.style is not None, at)

    def _children(self, depth: int) -> tuple[YamlNode, ...]:
        children = []
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
        return tuple(children)

    def _alias(self, anchor: str, at: Location) -> YamlNode:
        if anchor not in self._anchors:
            raise LocatedError(at, f"no anchor '&{anchor}' is complete here", "quote the text")
        node, size = self._anchors[anchor]
        self._size += size
        if self._size > limits.YAML_CHARACTERS:
            raise LocatedError(at, f"aliases expand to over {limits.YAML_CHARACTERS:,} characters")
        return node


def _merged(pairs: list[_Pair]) -> tuple[_Pair, ...]:
    """A mapping's own pairs, and those that `<<: *other` brings in for keys that it lacks."""
    own, inherited = list[_Pair](), list[_Pair]()
    for key, value in pairs:
        if key.quoted or key.text != _MERGE_KEY:
            own.append((key, value))
            continue
        for other in value.items if isinstance(value, YamlList) else (value,):
            if not isinstance(other, YamlMap):
                raise LocatedError(key.at, "'<<' merges in a mapping", "quote it if it is text")
            inherited += other.pairs
    first: dict[str, _Pair] = {}
    for pair in inherited:
        first.setdefault(pair[0].text, pair)
    taken = {key.text for key, _ in own}
    return (*(pair for name, pair in first.items() if name not in taken), *own)


def _key(node: YamlNode) -> YamlScalar:
    if not isinstance(node, YamlScalar):
        raise LocatedError(node.at, "a key must be plain text")
    return node


def _printable(text: str, at: Location) -> str:
    """Escapes can spell what the file itself may not hold. JSON writes emoji as surrogates."""
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if any(unicodedata.category(each) == "Cc" and each not in "\t\n" for each in text):
        raise LocatedError(at, "this text holds a control character")
    return unicodedata.normalize("NFC", text)
