"""The tags of a whole grammar, interpreted a rule at a time, after the rules that each one uses."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from compilers.diagnostics import Report
from compilers.grammar.formula_checks import Yield, Yields
from compilers.grammar.rules import GrammarRule, Pattern, Reference, references
from compilers.language.formats import defaults
from compilers.language.formats.srgs import tags
from compilers.language.formats.srgs.withheld import without_targets


class TaggedRule(NamedTuple):
    """A rule whose tags are yet to be interpreted, with its file's tag format."""

    rule: GrammarRule
    tag_format: str


def interpreted(
    rules: Mapping[str, TaggedRule], sentences: Collection[str], report: Report
) -> tuple[dict[str, Pattern], Yields]:
    """Each rule's pattern, with slots and values for its tags, and what the rules then yield."""
    patterns: dict[str, Pattern] = {}
    known: dict[str, Yield] = {}
    yields = _YieldsAfter(known)
    for group, cycle in _callees_first(rules):
        assigner = tags.Assigner(yields, cycle, report)
        assigned = {
            it: assigner.assign(rules[it].rule.pattern, rules[it].tag_format) for it in group
        }
        for name, pattern in assigned.items():
            pattern = without_targets(pattern, assigner.unknown, yields, cycle, name in sentences)
            pattern = defaults.keeping_last(pattern)
            if cycle:  # a formula would follow the reference that has to come last
                patterns[name] = tags.with_outputs(pattern)
            else:
                patterns[name] = tags.with_exact_outputs(pattern, yields)
        done = [dataclasses.replace(rules[name].rule, pattern=patterns[name]) for name in group]
        found = _YieldsAfter(known, done, cycle)
        known |= {rule.name: found.of(Reference(rule.name, rule.at)) for rule in done}
    return patterns, yields


def _callees_first(rules: Mapping[str, TaggedRule]) -> Iterator[tuple[list[str], set[str]]]:
    """The groups of rules that call one another, each with those of them that are recursive."""
    calls = nx.DiGraph({it: references(rules[it].rule.pattern) & rules.keys() for it in rules})
    cycles = nx.condensation(calls)
    for node in reversed(list(nx.topological_sort(cycles))):
        group = sorted(cycles.nodes[node]["members"])
        yield group, {name for name in group if group[1:] or name in calls[name]}


class _YieldsAfter(Yields):
    """What patterns yield, given the rules that are `known` and perhaps one more group."""

    def __init__(
        self,
        known: Mapping[str, Yield],
        group: Sequence[GrammarRule] = (),
        cycle: Collection[str] = (),
    ) -> None:
        self._known = known
        super().__init__([group], set(cycle))

    def of(self, pattern: Pattern) -> Yield:
        if isinstance(pattern, Reference) and pattern.rule in self._known:
            return self._known[pattern.rule]
        return super().of(pattern)
