"""Writes checked rules out as a networkx graph.

A pattern is written out once for each node that must follow it. So sentences share their equal
endings, and right recursion needs no special case: a reference in last place asks for the copy
that is being written.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx

from compilers.diagnostics import Location
from compilers.grammar import rules as syntax
from compilers.grammar.checks import MOST_ARCS, CheckedRules, spoken_items
from compilers.grammar.meaning import Add, Close, Label, Mark, Open, Start, Value
from compilers.grammar.rules import GrammarRule, Pattern
from compilers.graphs import RESERVED_WORDS, WILDCARD

START = 0


class TooLargeError(Exception):
    """The graph passed MOST_ARCS."""


class _Scope(NamedTuple):
    """The slots that enclose the pattern being written."""

    open_slots: frozenset[str] = frozenset()
    receiver: str | None = None  # the slot that takes values here


class Expansion:
    """The word graph under construction, to which public rules are added one at a time.

    Each arc has a `label` (a word, a mark or None) and a `cost`. Its key is its rank as written.

    No node but START belongs to two intents.
    """

    def __init__(self, checked: CheckedRules) -> None:
        self.graph = nx.MultiDiGraph()
        self.graph.add_node(START)
        self.ends: dict[str | None, int] = {}  # for each intent
        self.first_use: dict[str, Location] = {}
        self._checked = checked
        self._node_count = 1
        self._arc_count = 0
        self._entries: dict[Hashable, int] = {}
        self._unwritten: list[tuple[Pattern, int, int, _Scope]] = []

    def add_public_rule(self, rule: GrammarRule) -> int:
        """Add the rule's sentences, and return the node where they begin."""
        if rule.intent not in self.ends:
            self.ends[rule.intent] = self._new_node()
        entry = self._entry(rule.pattern, self.ends[rule.intent], _Scope())
        self._arc(START, entry, Start(rule.intent, rule.at))
        while self._unwritten:
            self._write(*self._unwritten.pop())
        return entry

    def _entry(self, pattern: Pattern, target: int, scope: _Scope) -> int:
        """The node from which `pattern` leads to `target`. Its arcs are written later."""
        if isinstance(pattern, syntax.Word):
            self._note_use(pattern.spelling, pattern.at)
        key = _identity(pattern), target, scope
        if key not in self._entries:
            self._entries[key] = node = self._new_node()
            self._unwritten.append((pattern, node, target, scope))
        return self._entries[key]

    def _write(
        self, pattern: Pattern, source: int, target: int, scope: _Scope, cost: float = 0.0
    ) -> None:
        """Add no arc into `source` and none out of `target`: other patterns share them."""
        match pattern:
            case syntax.Word(spelling, at):
                self._note_use(spelling, at)
                self._arc(source, target, spelling, cost)
            case syntax.Sequence():
                self._sequence(pattern, source, target, scope, cost)
            case syntax.Choice():
                for option, option_cost in _priced(pattern):
                    self._write(option, source, target, scope, cost + option_cost)
            case syntax.Repeat():
                self._repeat(pattern, source, target, scope, cost)
            case syntax.Reference(name):
                body = self._checked.rules[name].pattern
                self._arc(source, self._entry(body, target, scope), None, cost)
            case syntax.Number():
                self._number(pattern, source, target, scope, cost)
            case syntax.Wildcard(at):
                self._note_use(RESERVED_WORDS[WILDCARD], at)
                self._arc(source, target, RESERVED_WORDS[WILDCARD], cost)
                self._arc(source, target, None, cost)
            case syntax.Slot(item, name) if name not in scope.open_slots:
                inside = _Scope(scope.open_slots | {name}, name)
                entry = self._entry(item, self._marked(Close(name), target), inside)
                self._arc(source, entry, Open(name), cost)
            case syntax.Output(_, value) if scope.receiver is not None:
                mark = Value(scope.receiver, value)
                self._annotate(pattern, mark, source, target, _Scope(scope.open_slots), cost)
            case syntax.Tag(_, text):
                self._annotate(pattern, Label(text), source, target, scope, cost)
            case syntax.Slot(item) | syntax.Output(item):
                self._write(item, source, target, scope, cost)

    def _sequence(
        self, pattern: syntax.Sequence, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        if not (items := spoken_items(pattern)):
            self._arc(source, target, None, cost)
            return
        for item in reversed(items[1:]):
            target = self._entry(item, target, scope)
        self._write(items[0], source, target, scope, cost)

    def _repeat(
        self, pattern: syntax.Repeat, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        """Going round again is written before leaving, so repeats take all they can."""
        item, least, most = pattern.item, pattern.least, pattern.most
        if most is None:
            most, after = max(least, 1), self._new_node()
            self._arc(after, self._entry(item, after, scope))
            self._arc(after, target)
        else:
            after = target
        for done in range(most):
            reached = after if done == most - 1 else self._new_node()
            self._write(item, source, reached, scope, cost)
            if done >= least:
                self._arc(source, target, None, cost)
            source, cost = reached, 0.0
        if most == 0:
            self._arc(source, target, None, cost)

    def _annotate(
        self,
        pattern: syntax.Output | syntax.Tag,
        mark: Mark,
        source: int,
        target: int,
        scope: _Scope,
        cost: float,
    ) -> None:
        if id(pattern) in self._checked.around_recursion:
            # One mark after each level of recursion would need a counter.
            self._arc(source, self._entry(pattern.item, target, scope), mark, cost)
        else:
            self._write(pattern.item, source, self._marked(mark, target), scope, cost)

    def _number(
        self, pattern: syntax.Number, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        numerals, slot = self._checked.numerals, scope.receiver
        assert numerals is not None
        start = numerals.start(pattern.low, pattern.high)
        end, *others = numerals.nodes_from(start)
        copies = {end: target}
        for node in others:
            copies[node] = self._new_node()
            for word, amount, next_node in numerals.nodes[node]:
                after = copies[next_node]
                if amount and slot is not None:
                    after = self._marked(Add(slot, amount), after)
                if word is not None:
                    self._note_use(word, pattern.at)
                self._arc(copies[node], after, word)
        self._arc(source, copies[start], None if slot is None else Value(slot, 0), cost)

    def _marked(self, mark: Mark, target: int) -> int:
        """The node whose only arc leads to `target` with `mark`."""
        key = mark_identity(mark), target
        if key not in self._entries:
            self._entries[key] = node = self._new_node()
            self._arc(node, target, mark)
        return self._entries[key]

    def _arc(
        self, source: int, target: int, label: str | Mark | None = None, cost: float = 0.0
    ) -> None:
        self._arc_count += 1
        if self._arc_count > MOST_ARCS:
            raise TooLargeError
        self.graph.add_edge(source, target, self._arc_count, label=label, cost=cost)

    def _new_node(self) -> int:
        self._node_count += 1
        return self._node_count - 1

    def _note_use(self, word: str, at: Location) -> None:
        if word not in self.first_use or at < self.first_use[word]:
            self.first_use[word] = at


def mark_identity(mark: Mark) -> Mark | tuple[Mark, type]:
    """A key for a mark that tells apart the values 1, 1.0 and true, which Python holds equal."""
    return (mark, type(mark.value)) if isinstance(mark, Value) else mark


def _identity(pattern: Pattern) -> Hashable:
    """Equal for the short patterns that authors write many times over."""
    match pattern:
        case syntax.Word(spelling):
            return spelling
        case syntax.Reference(name):
            return (name,)
        case syntax.Slot(syntax.Reference(name), slot):
            return name, slot
    return id(pattern)


def _priced(choice: syntax.Choice) -> list[tuple[Pattern, float]]:
    if not choice.weights:
        return [(option, 0.0) for option in choice.options]
    largest = max(choice.weights)
    pairs = zip(choice.options, choice.weights, strict=True)
    return [(option, math.log(largest) - math.log(weight)) for option, weight in pairs if weight]
