"""What can be known of grammar rules before they are written out as a graph."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import networkx as nx

from compilers.diagnostics import Report, did_you_mean
from compilers.grammar import rules as syntax
from compilers.grammar.compared_texts import warn_of_impossible_texts
from compilers.grammar.formula_checks import Filling, Yields, check_formula
from compilers.grammar.formulas import validate_formula
from compilers.grammar.left_recursion import without_left_recursion
from compilers.grammar.lost_meanings import warn_of_lost_meanings
from compilers.grammar.numerals import Numerals
from compilers.grammar.ranges import Ranges
from compilers.grammar.recursion import endless_fault, is_endless, warn_of_bare_self_references
from compilers.grammar.rules import GrammarRule, Pattern

MOST_ARCS = 1_000_000
DEEPEST_NESTING = 200
SIZE_FIX = "lower a repeat count, or use * or + in its place; use large lists in fewer places"
READY_MADE_VALUES = ("duration", "time", "date", "money", "digit_string", "spelled", "yes_no")


@dataclass
class CheckedRules:
    """Rules whose graph is finite and of a workable size."""

    rules: dict[str, GrammarRule]
    used: set[str]  # the public rules, and those that they use
    ranges: Ranges | None
    around_recursion: set[int]  # ids of the tags and outputs that enclose a recursive reference
    # By the id of each computed value and condition, the slots that its formula may read.
    slots: dict[int, Mapping[str, Filling]] = field(default_factory=dict)


class _Use(NamedTuple):
    """A pattern and its place in a rule."""

    pattern: Pattern
    is_last: bool  # no word of the rule can follow it
    enclosing: tuple[Pattern, ...]


def check_rules(
    rules: Sequence[GrammarRule], numerals: Mapping[str, Any] | None, report: Report
) -> CheckedRules | None:
    """The rules, once they are known to compile. None after reporting every fault in them."""
    own = Report(report.sources)
    checked = _check({rule.name: rule for rule in rules}, numerals, own)
    for each in own.diagnostics:
        add = report.error if each.severity == "error" else report.warning
        add(each.at, each.message, each.fix)
    return None if own.errors else checked


def spoken_items(sequence: syntax.Sequence) -> list[Pattern]:
    """A sequence's items without any <NULL>, which therefore may follow a recursive reference."""
    return [item for item in sequence.items if not isinstance(item, syntax.Sequence) or item.items]


def _check(
    rules: dict[str, GrammarRule], table: Mapping[str, Any] | None, report: Report
) -> CheckedRules:
    uses = {name: list(_uses(rule.pattern)) for name, rule in rules.items()}
    every_use = [use for each in uses.values() for use in each]
    for use in every_use:
        _check_use(use, rules, report)
    calls = _call_graph(uses)
    used = _called_from(calls, [name for name, rule in rules.items() if rule.public])
    in_force = [
        use for name in rules if name in used or not rules[name].private for use in uses[name]
    ]
    numbers = [use.pattern for use in in_force if isinstance(use.pattern, syntax.Number)]
    if not report.errors and (rewritten := _left_recursion_removed(rules, uses, calls)):
        rules = rules | rewritten
        uses |= {name: list(_uses(rule.pattern)) for name, rule in rewritten.items()}
        for use in (use for name in rewritten for use in uses[name]):
            _check_use(use, rules, report)
        calls = _call_graph(uses)
    groups = nx.condensation(calls)
    checked = CheckedRules(
        rules,
        used,
        _check_numbers(numbers, table, report),
        _check_recursion(rules, uses, groups.graph["mapping"], report),
    )
    if not report.errors:
        callees_first = reversed(list(nx.topological_sort(groups)))
        order = [sorted(groups.nodes[group]["members"]) for group in callees_first]
        _check_formulas(checked, uses, calls, order, report)
        names = [name for group in order for name in group if name in used]
        _Sizes(checked).check(names, report)
        parts = {name for name in names if calls.in_degree(name)}
        warn_of_lost_meanings([rules[name] for name in names], parts, report)
        for name in names:
            warn_of_bare_self_references(rules[name], report)
    return checked


def _left_recursion_removed(
    rules: dict[str, GrammarRule], uses: dict[str, list[_Use]], calls: nx.DiGraph
) -> dict[str, GrammarRule]:
    """New forms of the rules that call one another before their ends."""
    rewritten: dict[str, GrammarRule] = {}
    for group in nx.strongly_connected_components(calls):
        early = (use.pattern for name in group for use in uses[name] if not use.is_last)
        if any(isinstance(each, syntax.Reference) and each.rule in group for each in early):
            rewritten |= without_left_recursion(sorted(group), rules)
    return rewritten


def _called_from(calls: nx.DiGraph, names: list[str]) -> set[str]:
    return {name for layer in nx.bfs_layers(calls, names) for name in layer}


def _check_formulas(
    checked: CheckedRules,
    uses: dict[str, list[_Use]],
    calls: nx.DiGraph,
    groups: list[list[str]],
    report: Report,
) -> None:
    found = [
        (name, use.pattern)
        for name, each in uses.items()
        for use in each
        if isinstance(use.pattern, syntax.Computed | syntax.Condition)
    ]
    needed = _called_from(calls, list({name for name, _ in found}))
    recursive = {name for group in groups for name in group if group[1:] or name in calls[name]}
    rules = ([checked.rules[name] for name in group] for group in groups if group[0] in needed)
    yields = Yields(rules, recursive)
    for _, pattern in found:
        checked.slots[id(pattern)] = slots = yields.of(pattern.item).slots
        with report.catching():
            check_formula(pattern, slots)
            warn_of_impossible_texts(pattern, checked.rules, report)


def _uses(pattern: Pattern) -> Iterator[_Use]:
    """Everything in a pattern but its words, down to just past the deepest nesting allowed."""
    stack = [_Use(pattern, True, ())]
    while stack:
        yield (use := stack.pop())
        pattern, is_last, enclosing = use
        if len(enclosing) > DEEPEST_NESTING:
            continue
        children: Sequence[Pattern]
        match pattern:
            case syntax.Choice():
                children = [each for each in pattern.options if not _is_plain_entry(each)]
            case syntax.Sequence():
                children = spoken_items(pattern)
            case syntax.Repeat():
                children, is_last = [pattern.item], is_last and pattern.most in (0, 1)
            case syntax.Computed() | syntax.Condition():
                children, is_last = [pattern.item], False
            case _:
                children = syntax.parts(pattern)
        enclosing += (pattern,)
        for child in reversed(children):
            if not isinstance(child, syntax.Word):
                stack.append(_Use(child, is_last, enclosing))
            is_last = is_last and not isinstance(pattern, syntax.Sequence)


def _is_plain_entry(pattern: Pattern) -> bool:
    """Whether it is only words, with any value. Long lists are, and have nothing to check."""
    item = pattern.item if isinstance(pattern, syntax.Output) else pattern
    return isinstance(item, syntax.Sequence) and {*map(type, item.items)} <= {syntax.Word}


def _call_graph(uses: dict[str, list[_Use]]) -> nx.DiGraph:
    calls = nx.DiGraph()
    calls.add_nodes_from(uses)
    for name, each in uses.items():
        called = (use.pattern.rule for use in each if isinstance(use.pattern, syntax.Reference))
        calls.add_edges_from((name, other) for other in called if other in uses)
    return calls


def _check_use(use: _Use, rules: dict[str, GrammarRule], report: Report) -> None:
    if len(use.enclosing) > DEEPEST_NESTING:
        message = f"this is nested more than {DEEPEST_NESTING} levels deep"
        report.error(use.enclosing[0].at, message, "move an inner part to a rule of its own")
    match use.pattern:
        case syntax.Reference(name, at) if name not in rules:
            report.error(at, f"the rule '{name}' is not defined", _fix_for_undefined(name, rules))
        case syntax.Repeat(_, least, most, at) if least < 0 or (most is not None and most < least):
            report.error(at, f"nothing repeats from {least} to {most} times", "put the least first")
        case syntax.Choice(_, weights, at) if weights:
            if not all(0 <= weight < math.inf for weight in weights):
                report.error(at, "a weight must be a finite number, 0 or more")
        case syntax.Computed(_, formula, at) | syntax.Condition(_, formula, at):
            try:
                validate_formula(formula)
            except ValueError as error:
                report.error(at, str(error))


def _fix_for_undefined(name: str, rules: dict[str, GrammarRule]) -> str:
    if name in ("number", "ordinal"):
        return f"give its range: <{name} 1..100>"
    if name in READY_MADE_VALUES and not any(each.casefold() == name for each in rules):
        return "for the ready-made one, add: use english/values"
    # An intent is seldom what was meant, unless only the letter case differs.
    known = [
        it for it, rule in rules.items() if not rule.intent or it.casefold() == name.casefold()
    ]
    return did_you_mean(name, known, "define it, or import the file that does")


def _check_numbers(
    numbers: list[syntax.Number], table: Mapping[str, Any] | None, report: Report
) -> Ranges | None:
    if not numbers:
        return None
    if table is None:
        report.error(numbers[0].at, "a number range needs a numerals table", "add 'use english'")
        return None
    try:
        ranges = Ranges(Numerals(table))
    except ValueError as error:
        report.error(numbers[0].at, f"the numerals table is not valid: {error}")
        return None
    for number in numbers:
        try:
            ranges.start(number)
        except ValueError as error:
            backwards = number.low > number.high
            report.error(number.at, str(error), "put the lower number first" if backwards else "")
    return ranges


def _check_recursion(
    rules: dict[str, GrammarRule],
    uses: dict[str, list[_Use]],
    group: dict[str, int],
    report: Report,
) -> set[int]:
    around_recursion: set[int] = set()
    for name, each in uses.items():
        for pattern, is_last, enclosing in each:
            if isinstance(pattern, syntax.Reference) and group.get(pattern.rule) == group[name]:
                around_recursion.update(map(id, enclosing))
                if not is_last:
                    report.error(pattern.at, *_recursion_fault(name, pattern.rule, rules, report))
    return around_recursion


def _recursion_fault(
    name: str, callee: str, rules: dict[str, GrammarRule], report: Report
) -> tuple[str, str]:
    if is_endless(rules[name]):
        return endless_fault(rules[name], rules, report)
    through = "" if callee == name else f" through '{callee}'"
    return (
        f"the rule '{name}' refers to itself{through} where a finite graph cannot follow it",
        "refer to it only last, or only first and outside any slot; or repeat with + or *",
    )


class _Sizes:
    """Counts arcs without making them, so that an exponential grammar is refused at once.

    A rule's references in last place share one copy of each rule they lead to. Any other reference
    brings copies of its own.
    """

    def __init__(self, checked: CheckedRules) -> None:
        self._checked = checked
        self._own: dict[str, int] = {}
        self._last_calls = nx.DiGraph()
        self._copies: dict[frozenset[str], int] = {}

    def check(self, callees_first: list[str], report: Report) -> None:
        rules = self._checked.rules
        public = [name for name, rule in rules.items() if rule.public]
        for name in callees_first:
            last: set[str] = set()
            self._own[name] = self._count(rules[name].pattern, last)
            self._last_calls.add_node(name)
            self._last_calls.add_edges_from((name, other) for other in last)
            if self._own[name] > MOST_ARCS:
                return report_too_large(rules[name], report)
        total = 0
        for name in public:
            total += self._count_copies(frozenset([name]))
            if total > MOST_ARCS:
                return report_too_large(rules[name], report)
        return None

    def _count(self, pattern: Pattern, last: set[str]) -> int:
        """The pattern's arcs, but for the rules in last place, whose names go into `last`."""
        match pattern:
            case syntax.Word():
                return 1
            case syntax.Reference(name):
                last.add(name)
            case syntax.Sequence() if items := spoken_items(pattern):
                return sum(map(self._count_whole, items[:-1])) + self._count(items[-1], last)
            case syntax.Choice(options):
                return sum([self._count(option, last) for option in options]) or 1
            case syntax.Repeat(item, _, 1):
                return 1 + self._count(item, last)
            case syntax.Repeat(item, least, most) if most != 0:
                return (1 + self._count_whole(item)) * max(least, most or 1)
            case syntax.Slot(item) | syntax.Output(item) | syntax.Tag(item):
                if id(pattern) in self._checked.around_recursion:
                    return 1 + self._count(item, last)
                return 1 + self._count_whole(item)
            case syntax.Computed(item) | syntax.Condition(item):
                return 2 + self._count_whole(item)
            case syntax.OpenList(_, entries) if entries:
                return self._count(entries, last)
            case syntax.Number() if ranges := self._checked.ranges:
                nodes = ranges.numerals.nodes_from(ranges.start(pattern))
                return sum(len(ranges.numerals.nodes[node]) for node in nodes)
        return 1

    def _count_whole(self, pattern: Pattern) -> int:
        last: set[str] = set()
        own = self._count(pattern, last)
        return own + self._count_copies(frozenset(last)) if last else own

    def _count_copies(self, names: frozenset[str]) -> int:
        if names not in self._copies:
            layers = nx.bfs_layers(self._last_calls, list(names))
            self._copies[names] = sum(self._own[name] for layer in layers for name in layer)
        return self._copies[names]


def report_too_large(rule: GrammarRule, report: Report) -> None:
    """Report that writing out this rule would pass MOST_ARCS."""
    message = f"the rule '{rule.name}' takes the grammar past {MOST_ARCS:,} arcs when written out"
    report.error(rule.at, message, SIZE_FIX)
