"""Turns a range of numbers into a small graph, by the patterns of a numerals table.

The range is split at each part of a form as it would be at a digit: the lowest leading value with
the remainders it allows, the highest with its own, and all between with any remainder. So the
graph grows with the number of digits and not with the size of the range.
"""

import graphlib
import re
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import msgspec

from compilers.diagnostics import did_you_mean

END = 0  # the node at which every number ends

_ROOT = "number"
_PART = re.compile(r"<(?P<name>[^<>]+)>(?:\*(?P<scale>[1-9][0-9]{0,17}))?|[^<>*]+")
_MOST_PARTS = 200  # in a whole table; this bounds the depth of recursion

_Spelling = Annotated[str, msgspec.Meta(pattern=r"^\S+\Z")]
_Phrase = Annotated[str, msgspec.Meta(pattern=r"\S")]
_Fraction = Annotated[float, msgspec.Meta(gt=0, lt=1)]


class _Table(msgspec.Struct, forbid_unknown_fields=True):
    """A numerals table, as its YAML file has it."""

    words: dict[str, dict[_Spelling, Annotated[int, msgspec.Meta(ge=0)]]]
    phrases: dict[str, Annotated[list[str], msgspec.Meta(min_length=1)]]
    negative: list[_Spelling] = []
    ordinals: dict[_Spelling, _Spelling] = {}
    point: list[_Spelling] = []
    fractions: dict[_Phrase, _Fraction] = {}
    fractions_alone: dict[_Phrase, _Fraction] = {}
    decimal_digits: list[str] = []


class _Part(NamedTuple):
    """One item of a form: a plain word, or `<name>*scale`."""

    text: str  # a name if `scale` is above 0, else a plain word
    scale: int


class NumberArc(NamedTuple):
    """An arc of the graph of numbers. It says a word, or none, and adds `amount` to the value."""

    word: str | None
    amount: int | float
    target: int


_Form = tuple[_Part, ...]
NumberArcs = tuple[NumberArc, ...]


class Numerals:
    """A checked numerals table, and one graph that grows to hold each range asked for.

    `nodes[n]` holds the arcs of node n, and a number ends at END. Its value is the sum of the
    amounts on its path. Anything wrong with the table or a range raises ValueError.
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.table = table = msgspec.convert(data, _Table)
        if both := sorted(table.words.keys() & table.phrases.keys()):
            raise ValueError(f"'{both[0]}' names both a word list and a phrase")
        if _ROOT not in table.phrases:
            raise ValueError(f"there is no phrase named '{_ROOT}'")
        self._words = table.words
        self._negative = table.negative
        if unknown := sorted(set(table.decimal_digits) - table.words.keys()):
            raise ValueError(f"the decimal digits '{unknown[0]}' are not a word list")
        self.digits = {w: n for name in table.decimal_digits for w, n in table.words[name].items()}
        self._phrases = {name: list(map(_parse, forms)) for name, forms in table.phrases.items()}
        if sum(len(form) for forms in self._phrases.values() for form in forms) > _MOST_PARTS:
            raise ValueError(f"the phrases have more than {_MOST_PARTS} parts")
        self._largest = {name: max(each.values(), default=0) for name, each in table.words.items()}
        self._check_phrases()
        self.nodes: list[NumberArcs] = [()]
        self._node_with: dict[NumberArcs, int] = {}
        self._known_arcs: dict[tuple[_Form, int, int, int, int], NumberArcs] = {}

    def start(self, low: int, high: int) -> int:
        """The node from which exactly the numbers `low` to `high` can be said."""
        if low > high:
            raise ValueError(f"the range {low}..{high} is empty")
        for end in (low, high):
            if not self._signed_arcs(end, end):
                largest = self._largest[_ROOT]
                smallest = -largest if self._negative else 0
                raise ValueError(f"the numerals cannot say {end}; they span {smallest}..{largest}")
        return self.node(self._signed_arcs(low, high))

    def nodes_from(self, start: int) -> list[int]:
        """The nodes that `start` reaches, each after all those it leads to."""
        reached = {start}
        for node in range(start, 0, -1):
            if node in reached:
                reached.update(arc.target for arc in self.nodes[node])
        return sorted(reached)

    def unsigned_arcs(self, low: int, high: int, sign: int, end: int) -> NumberArcs:
        """The first arcs of the ways to say low..high and reach `end`, with amounts of `sign`."""
        return self._form_arcs((_Part(_ROOT, 1),), low, high, sign, end)

    def node(self, arcs: NumberArcs) -> int:
        """The one node that has just these arcs."""
        if len(arcs) == 1 and arcs[0].word is None:
            return arcs[0].target
        if arcs not in self._node_with:
            self._node_with[arcs] = len(self.nodes)
            self.nodes.append(arcs)
        return self._node_with[arcs]

    def _check_phrases(self) -> None:
        uses = {
            name: [part.text for form in forms for part in form if part.scale]
            for name, forms in self._phrases.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as cycle:
            raise ValueError(f"the phrase '{cycle.args[1][0]}' contains itself") from None
        can_be_silent: set[str] = set()
        for name in order:
            if name in self._words:
                continue
            if name not in self._phrases:
                fix = did_you_mean(name, [*self._words, *self._phrases])
                raise ValueError(f"<{name}> is neither a word list nor a phrase. {fix}".strip())
            forms = self._phrases[name]
            self._largest[name] = max(map(self._largest_of, forms))
            if any(all(p.scale and p.text in can_be_silent for p in form) for form in forms):
                can_be_silent.add(name)
        if _ROOT in can_be_silent:
            raise ValueError(f"the phrase '{_ROOT}' can match without a word")

    def _largest_of(self, form: _Form) -> int:
        total = 0
        for text, scale in reversed(form):
            if 0 < scale <= total:
                raise ValueError(f"<{text}>*{scale} is followed by parts worth up to {total}")
            total += scale and scale * self._largest[text]
        return total

    def _signed_arcs(self, low: int, high: int) -> NumberArcs:
        arcs = self.unsigned_arcs(low, high, 1, END)
        if below_zero := self.unsigned_arcs(max(-high, 1), -low, -1, END):
            arcs += tuple(NumberArc(word, 0, self.node(below_zero)) for word in self._negative)
        return arcs

    def _form_arcs(self, form: _Form, low: int, high: int, scale: int, end: int) -> NumberArcs:
        """The first arcs of the ways to say low..high in `form`, times `scale`, and reach `end`."""
        low, high = max(low, 0), min(high, self._largest_of(form))
        if low > high:
            return ()
        if not form:
            return (NumberArc(None, 0, end),)
        key = form, low, high, scale, end
        if key not in self._known_arcs:
            self._known_arcs[key] = self._split_at_first_part(*key)
        return self._known_arcs[key]

    def _split_at_first_part(
        self, form: _Form, low: int, high: int, scale: int, end: int
    ) -> NumberArcs:
        (text, unit), rest = form[0], form[1:]
        if not unit:
            after = self._form_arcs(rest, low, high, scale, end)
            return (NumberArc(text, 0, self.node(after)),) if after else ()
        spans: dict[int, tuple[int, int]] = {}  # the leading values that share each remainder
        first, last = low // unit, high // unit
        for least, most in ((last, last), (first + 1, last - 1), (first, first)):
            floor = least * unit
            if least <= most and (
                after := self._form_arcs(rest, low - floor, high - floor, scale, end)
            ):
                node = self.node(after)
                spans[node] = least, spans.get(node, (least, most))[1]
        return tuple(
            arc
            for node, (least, most) in spans.items()
            for arc in self._name_arcs(text, least, most, scale * unit, node)
        )

    def _name_arcs(self, name: str, low: int, high: int, scale: int, end: int) -> list[NumberArc]:
        if name in self._words:
            values = self._words[name].items()
            return [NumberArc(word, n * scale, end) for word, n in values if low <= n <= high]
        forms = self._phrases[name]
        return [arc for form in forms for arc in self._form_arcs(form, low, high, scale, end)]


def _parse(form: str) -> _Form:
    parts = []
    for token in form.split():
        if not (part := _PART.fullmatch(token)):
            raise ValueError(f"'{token}' in '{form}' is not a word, <name> or <name>*100")
        name = part["name"]
        parts.append(_Part(name, int(part["scale"] or 1)) if name else _Part(token, 0))
    return tuple(parts)
