"""What a compiled file keeps of a grammar that has lists for the application to fill: its rules.

They are kept as JSON text, which is read only when a list is filled, and then checked like any
other rules.
"""

import dataclasses
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any, get_args

import msgspec

from compilers.diagnostics import Location, SpecError
from compilers.grammar import rules as syntax
from compilers.grammar.meaning import GivenEntry, Template
from compilers.grammar.rules import GrammarRule, Pattern

_LIST_PREFIX = "<list "
_PATTERNS = {kind.__name__: kind for kind in get_args(Pattern)}
_ONE_PATTERN, _PATTERN_TUPLES = ("pattern", "item", "entries"), ("items", "options")


def template_of(rules: Sequence[GrammarRule], numerals: dict[str, Any] | None) -> Template | None:
    """The template of these rules, or None if they have no open list."""
    if any(rule.private for rule in rules):
        used = _with_callees({rule.name for rule in rules if not rule.private}, _calls(rules))
        rules = [rule for rule in rules if rule.name in used]
    names = sorted({name for rule in rules for name in _open_lists(rule)})
    if not names:
        return None
    encoded = msgspec.json.encode([_encoded(rule) for rule in rules]).decode()
    intents = tuple(dict.fromkeys(rule.intent for rule in rules if rule.public and rule.intent))
    return Template(encoded, numerals, dict.fromkeys(names, ()), intents)


def filled_rules(template: Template) -> list[GrammarRule]:
    """The template's rules with its lists' entries in them. Raises SpecError if it is damaged."""
    entries = {name: _choice(name, each) for name, each in template.lists.items() if each}
    try:
        rules = [_decoded(GrammarRule, each, entries) for each in _parsed(template.rules)]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise SpecError(
            "the compiled grammar's rules are damaged; compile its spec again"
        ) from None
    if not template.is_restricted:
        return rules
    return [
        dataclasses.replace(it, public=it.public and it.intent in template.intents) for it in rules
    ]


def rules_around(lists: Collection[str], rules: Sequence[GrammarRule]) -> list[GrammarRule]:
    """The rules that make up the sentences with these open lists, except private ones."""
    calls = _calls(rules)
    found = {rule.name for rule in rules if not _open_lists(rule).isdisjoint(lists)}
    while callers := {name for name in calls if calls[name] & found} - found:
        found |= callers
    found = _with_callees(found, calls)
    return [rule for rule in rules if rule.name in found and not rule.private]


def entry_place(name: str, number: int) -> Location:
    """Where a message says that an open list's entry is, counting from 1."""
    return Location(f"{_LIST_PREFIX}{name}>", number)


def is_entry_place(at: Location) -> bool:
    """Whether this is the place of an open list's entry."""
    return at.file.startswith(_LIST_PREFIX)


def _open_lists(rule: GrammarRule) -> set[str]:
    return {it.name for it in syntax.walk(rule.pattern) if isinstance(it, syntax.OpenList)}


def _calls(rules: Sequence[GrammarRule]) -> dict[str, set[str]]:
    return {rule.name: syntax.references(rule.pattern) for rule in rules}


def _with_callees(names: set[str], calls: Mapping[str, set[str]]) -> set[str]:
    found, latest = set(names), names
    while latest := {callee for name in latest for callee in calls.get(name, ())} - found:
        found |= latest
    return found


def _choice(name: str, entries: Sequence[GivenEntry]) -> Pattern:
    options: list[Pattern] = []
    for number, (phrase, value) in enumerate(entries, start=1):
        at = entry_place(name, number)
        words = syntax.Sequence(tuple([syntax.Word(each, at) for each in phrase.split()]), at)
        if words.items:  # or it is empty, and keeps its place only for the numbering
            options.append(words if value is None else syntax.Output(words, value, at))
    return syntax.Choice(tuple(options), None, entry_place(name, 1))


def _encoded(node: Pattern | GrammarRule) -> dict[str, Any]:
    encoded = {field.name: getattr(node, field.name) for field in dataclasses.fields(node)}
    for name, value in encoded.items():
        if name in _PATTERN_TUPLES:
            encoded[name] = [_encoded(each) for each in value]
        elif name in _ONE_PATTERN and value is not None:
            encoded[name] = _encoded(value)
    return encoded | {"kind": type(node).__name__}


@functools.lru_cache(maxsize=1)
def _parsed(text: str) -> Any:
    return msgspec.json.decode(text)


def _decoded(kind: Any, data: Mapping[str, Any], entries: Mapping[str, Pattern]) -> Any:
    def pattern(inner: Mapping[str, Any]) -> Pattern:
        return _decoded(_PATTERNS[inner["kind"]], inner, entries)

    fields: dict[str, Any] = {}
    for field in dataclasses.fields(kind):
        if field.name == "entries":
            fields[field.name] = entries.get(data["name"])
        elif field.name in _ONE_PATTERN:
            fields[field.name] = pattern(data[field.name])
        elif field.name in _PATTERN_TUPLES:
            fields[field.name] = tuple(map(pattern, data[field.name]))
        elif field.name in data:
            fields[field.name] = msgspec.convert(data[field.name], field.type)
    return kind(**fields)
