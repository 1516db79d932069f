"""Writes checked rules out as a graph of words and marks.

A pattern is written out once for each node that must follow it. So sentences share their equal
endings, and right recursion needs no special case: a reference in last place asks for the copy
that is being written.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location
from compilers.grammar import rules as syntax
from compilers.grammar.checks import MOST_ARCS, CheckedRules, spoken_items
from compilers.grammar.conditions import (
    ENTRY,
    EXIT,
    LabelledArc,
    TooManyCombinationsError,
    satisfying,
)
from compilers.grammar.meaning import (
    Add,
    Close,
    Compute,
    Label,
    Mark,
    Open,
    Start,
    Value,
    local_name,
    mark_identity,
)
from compilers.grammar.rules import GrammarRule, Pattern
from compilers.graphs import RESERVED_WORDS, WILDCARD

_DEEPEST_CONDITION = 8


class TooLargeError(Exception):
    """The graph passed MOST_ARCS."""


class _Scope(NamedTuple):
    """The slots that enclose the pattern being written."""

    open_slots: frozenset[str] = frozenset()
    receiver: str | None = None  # the slot that takes values here
    depth: int = 0  # how many computed values enclose it


class Expansion:
    """The word graph under construction, to which public rules are added one at a time.

    It starts at ENTRY, and no other node belongs to two intents.
    """

    def __init__(self, checked: CheckedRules, conditions: int = 0) -> None:
        """`conditions` counts those inside which this graph is being written."""
        self.arcs: list[LabelledArc] = []
        self.intent_of: list[str | None] = [None]  # for each node
        self.ends: dict[str | None, int] = {}  # for each intent
        self.waiting: set[str | None] = set()  # intents with an open list, which may be empty
        self.first_use: dict[str, Location] = {}
        self._checked, self._conditions = checked, conditions
        self._intent: str | None = None
        self._entries: dict[Hashable, int] = {}
        self._unwritten: list[tuple[Pattern, int, int, _Scope]] = []
        self._satisfying: dict[tuple[int, _Scope], tuple[list[LabelledArc], bool]] = {}

    def add_public_rule(self, rule: GrammarRule) -> int:
        """Add the rule's sentences, and return the node where they begin."""
        self._intent = rule.intent
        if rule.intent not in self.ends:
            self.ends[rule.intent] = self._new_node()
        start = Start(rule.intent, rule.at)
        return self._add_whole(rule.pattern, start, self.ends[rule.intent], _Scope())

    def _add_whole(self, pattern: Pattern, first: Mark | None, end: int, scope: _Scope) -> int:
        entry = self._entry(pattern, end, scope)
        self._arc(ENTRY, entry, first)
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
            case syntax.OpenList(_, entries):
                self.waiting.add(self._intent)
                if entries:
                    self._write(entries, source, target, scope, cost)
            case syntax.Slot(item, written) if (
                name := local_name(written, scope.depth)
            ) not in scope.open_slots:
                inside = _Scope(scope.open_slots | {name}, name, scope.depth)
                entry = self._entry(item, self._marked(Close(name), target), inside)
                self._arc(source, entry, Open(name), cost)
            case syntax.Output(_, value) if scope.receiver is not None:
                mark = Value(scope.receiver, value)
                inside = _Scope(scope.open_slots, None, scope.depth)
                self._annotate(pattern, mark, source, target, inside, cost)
            case syntax.Computed():
                self._computed(pattern, source, target, scope, cost)
            case syntax.Condition():
                self._condition(pattern, source, target, scope, cost)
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

    def _computed(
        self, pattern: syntax.Computed, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        inside = _Scope(scope.open_slots, None, scope.depth + 1)
        names = sorted(local_name(it, inside.depth) for it in self._checked.slots[id(pattern)])
        after = self._marked(Compute(scope.receiver, pattern.formula, tuple(names)), target)
        self._arc(source, self._entry(pattern.item, after, inside), None, cost)

    def _condition(
        self, pattern: syntax.Condition, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        key = id(pattern), scope
        if key not in self._satisfying:
            self._satisfying[key] = self._write_apart(pattern, scope)
        arcs, is_waiting = self._satisfying[key]
        if is_waiting:
            self.waiting.add(self._intent)
        copies = {ENTRY: self._new_node(), EXIT: target}
        self._arc(source, copies[ENTRY], None, cost)
        for arc in arcs:
            for node in arc[:2]:
                if node not in copies:
                    copies[node] = self._new_node()
            self._arc(copies[arc.source], copies[arc.target], arc.label, arc.cost)

    def _write_apart(
        self, pattern: syntax.Condition, scope: _Scope
    ) -> tuple[list[LabelledArc], bool]:
        """The graph of the phrases that meet a condition, and whether it waits for a list."""
        if self._conditions == _DEEPEST_CONDITION:
            message = f"conditions lie inside one another more than {_DEEPEST_CONDITION} deep"
            raise LocatedError(pattern.at, message, "join some of them with 'and'")
        apart = Expansion(self._checked, self._conditions + 1)
        apart.first_use, apart._satisfying = self.first_use, self._satisfying
        apart._add_whole(pattern.item, None, apart._new_node(), scope)
        single = {name for name, it in self._checked.slots[id(pattern)].items() if it.most == 1}
        try:
            return satisfying(apart.arcs, pattern.formula, scope.depth, single), bool(apart.waiting)
        except TooManyCombinationsError:
            message = "this condition has too many combinations of values to try them all"
            fix = "narrow its ranges and lists, or leave the test to the application"
            raise LocatedError(pattern.at, message, fix) from None

    def _number(
        self, pattern: syntax.Number, source: int, target: int, scope: _Scope, cost: float
    ) -> None:
        ranges, slot = self._checked.ranges, scope.receiver
        assert ranges is not None
        numerals, start = ranges.numerals, ranges.start(pattern)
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
        if len(self.arcs) >= MOST_ARCS:
            raise TooLargeError
        self.arcs.append(LabelledArc(source, target, label, cost))

    def _new_node(self) -> int:
        self.intent_of.append(self._intent)
        return len(self.intent_of) - 1

    def _note_use(self, word: str, at: Location) -> None:
        if word not in self.first_use or at < self.first_use[word]:
            self.first_use[word] = at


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
