"""A template's parts, as hassil parses them, with each expansion rule looked up.

hassil matches characters, not words, so its text keeps its spaces: `light[s]` has none, and
`turn[ on]` has one inside the brackets.
"""

import functools
import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from compilers.diagnostics import LocatedError, Location, did_you_mean
from compilers.language.formats import limits
from compilers.language.formats.hassil.document import RangeList, SlotList, TextList, checked_range
from compilers.language.limits import NESTING
from compilers.language.yaml_files import YamlScalar

_BRACKET = re.compile(r"\\.|[()\[\]]")
_USAGE = "write: words [optional] (one|other) (any;order) <rule> {list} {list:slot}"


class Text(NamedTuple):
    """Characters, with any spaces between and around them."""

    text: str
    at: Location


class ListUse(NamedTuple):
    """`{list:slot}`. A capture, `{@list}`, fills no slot."""

    name: str
    slot: str | None
    content: SlotList | None  # None if no file defines it
    at: Location


@dataclass(frozen=True, eq=False)
class Group:
    """Alternative runs of parts, or the body of the expansion rule `name`."""

    options: tuple["Run", ...]
    at: Location
    name: str | None = None

    @functools.cached_property
    def has_lists(self) -> bool:
        """Whether a list is used anywhere inside it."""
        parts = (part for run in self.options for part in run)
        return any(
            it.has_lists if isinstance(it, Group) else isinstance(it, ListUse) for it in parts
        )

    @functools.cached_property
    def first(self) -> frozenset[str]:
        """The `edge` at its start."""
        return frozenset().union(*(edge(run, "first") for run in self.options))

    @functools.cached_property
    def last(self) -> frozenset[str]:
        """The `edge` at its end."""
        return frozenset().union(*(edge(run[::-1], "last") for run in self.options))


Part = Text | ListUse | Group
Run = tuple[Part, ...]

LETTER, SPACE, NOTHING = "letter", "space", "nothing"


def edge(run: Iterable[Part], side: str) -> frozenset[str]:
    """What may stand outermost in these parts, which are in order from that side inwards."""
    found: set[str] = set()
    for part in run:
        if isinstance(part, Group):
            own = getattr(part, side)
        elif isinstance(part, ListUse):  # a number or a wildcard is always whole words
            own = {LETTER if isinstance(part.content, TextList) and part.content.values else SPACE}
        else:
            outermost = part.text[:1] if side == "first" else part.text[-1:]
            own = {SPACE if outermost.isspace() else LETTER if outermost else NOTHING}
        found |= own - {NOTHING}
        if NOTHING not in own:
            return frozenset(found)
    return frozenset(found | {NOTHING})


class Templates:
    """Parses the templates that share one set of expansion rules and lists."""

    def __init__(self, rules: Mapping[str, YamlScalar], lists: Mapping[str, SlotList]) -> None:
        self.lists = lists
        self._rules = rules
        self._bodies: dict[str, tuple[Group, int] | None] = {}  # None while it is being parsed
        self._deepest = 0

    def parse(self, template: YamlScalar, depth: int = 0) -> Run:
        """The parts of a template. Raises LocatedError."""
        return self._run(_expression(template), template, depth)

    def _run(self, expression: Any, template: YamlScalar, depth: int) -> Run:
        import hassil

        at = template.at
        self._reach(depth, at)
        if isinstance(expression, hassil.TextChunk):
            return (Text(expression.text, at),)
        if isinstance(expression, hassil.ListReference):
            return (self._list(expression, _place(f"{{{expression.list_name}", template)),)
        if isinstance(expression, hassil.RuleReference):
            name = expression.rule_name
            return (self._rule(name, _place(f"<{name}>", template), depth),)
        is_sequence = isinstance(expression, hassil.Sequence)
        runs = [self._run(each, template, depth + (not is_sequence)) for each in expression.items]
        if is_sequence:
            return tuple(itertools.chain(*runs))
        if isinstance(expression, hassil.Alternative):
            return (Group(tuple(runs), at),)
        if len(runs) > limits.PERMUTED:
            message = f"this has more than {limits.PERMUTED} parts that may come in any order"
            raise LocatedError(at, message, "write out the orders that people use")
        return (_in_any_order(runs, at),)

    def _reach(self, depth: int, at: Location) -> None:
        self._deepest = max(self._deepest, depth)
        if depth > NESTING:
            raise LocatedError(at, f"this nests more than {NESTING} deep, with its rules")

    def _list(self, reference: Any, at: Location) -> ListUse:
        content = self.lists.get(reference.list_name)
        if content is None and (inline := reference.get_inline_range()):
            content = checked_range(RangeList(*inline), at)
        slot = None if reference.is_capture else reference.slot_name
        return ListUse(reference.list_name, slot, content, at)

    def _rule(self, name: str, at: Location, depth: int) -> Group:
        if name not in self._rules:
            fix = did_you_mean(name, self._rules, "add it to 'expansion_rules'")
            raise LocatedError(at, f"there is no expansion rule '{name}'", fix)
        if name not in self._bodies:
            template, self._bodies[name] = self._rules[name], None
            outside, self._deepest = self._deepest, depth
            try:
                body = Group((self.parse(template, depth + 1),), template.at, name)
            finally:
                del self._bodies[name]
            self._bodies[name] = body, self._deepest - depth
            self._deepest = max(outside, self._deepest)
        if (parsed := self._bodies[name]) is None:
            raise LocatedError(at, f"the expansion rule '{name}' refers to itself")
        self._reach(depth + parsed[1], at)
        return parsed[0]


def _in_any_order(runs: list[Run], at: Location) -> Group:
    if len(runs) == 1:
        return Group((runs[0],), at)
    options = [(*run, _in_any_order(runs[:n] + runs[n + 1 :], at)) for n, run in enumerate(runs)]
    return Group(tuple(options), at)


def _expression(template: YamlScalar) -> Any:
    from hassil import parse_sentence
    from hassil.parser import ParseError

    text, at = template.text, template.at
    if len(text) > limits.TEMPLATE_CHARACTERS:
        message = f"this template has over {limits.TEMPLATE_CHARACTERS:,} characters"
        raise LocatedError(at, message, "keep its alternatives in a list")
    opened: list[re.Match[str]] = []
    for bracket in _BRACKET.finditer(text):
        if bracket[0] in "([":
            opened.append(bracket)
        elif bracket[0] in ")]" and not (opened and opened.pop()[0] + bracket[0] in ("()", "[]")):
            raise LocatedError(_moved(at, bracket.start()), f"unexpected '{bracket[0]}'", _USAGE)
        if len(opened) > NESTING:
            raise LocatedError(at, f"this nests more than {NESTING} deep")
    if opened:
        last = opened[-1]
        raise LocatedError(_moved(at, last.start()), f"this '{last[0]}' is never closed", _USAGE)
    try:
        return parse_sentence(text).expression
    except (ParseError, AssertionError):  # it asserts that brackets hold something
        raise LocatedError(at, "hassil cannot parse this template", _USAGE) from None


def _place(written: str, template: YamlScalar) -> Location:
    return _moved(template.at, max(0, template.text.find(written)))


def _moved(at: Location, columns: int) -> Location:
    return Location(at.file, at.line, at.column + columns)
