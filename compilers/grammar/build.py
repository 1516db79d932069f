"""Grammar rules to a frozen word graph: check, write out, drop dead ends, number."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.checks import CheckedRules, check_rules, report_too_large
from compilers.grammar.collector import collector_paused
from compilers.grammar.conditions import ENTRY, LabelledArc
from compilers.grammar.expansion import Expansion, TooLargeError
from compilers.grammar.meaning import (
    Close,
    Compute,
    Grammar,
    Mark,
    Open,
    Value,
    is_local,
    mark_identity,
)
from compilers.grammar.recursion import endless_fault, is_endless
from compilers.grammar.rules import Choice, GrammarRule, Reference, reached
from compilers.graphs import NONE, RESERVED_WORDS, WordGraph, pack_graph, reachable

_NO_EXIT_FIX = (
    "look for an empty list, <VOID>, weights of 0, a condition that never holds, or recursion "
    "with no way out"
)


@collector_paused()
def build_grammar(
    rules: Sequence[GrammarRule], numerals: Mapping[str, Any] | None, report: Report
) -> tuple[tuple[str, ...], dict[str, Location], Grammar]:
    """The vocabulary, where each of its words but the reserved ones is first used, and the grammar.

    After an error, and for no rules, the grammar has no sentences.
    """
    checked = check_rules(rules, numerals, report) if rules else None
    expansion = checked and _expand(checked, report)
    if not (checked and expansion):
        return RESERVED_WORDS, {}, Grammar(pack_graph(WordGraph, [], [math.inf]))
    arcs = _with_list_slots(expansion)
    spellings = {arc.label for arc in arcs if isinstance(arc.label, str)}
    locations = {word: expansion.first_use[word] for word in sorted(spellings - {*RESERVED_WORDS})}
    words = (*RESERVED_WORDS, *locations)
    graph, marks = _number(arcs, list(expansion.ends.values()), words)
    unused = [rule for rule in rules if rule.name not in checked.used and not rule.private]
    return words, locations, Grammar(graph, marks, tuple((rule.name, rule.at) for rule in unused))


def _expand(checked: CheckedRules, report: Report) -> Expansion | None:
    """The public rules written out, with only the arcs that lie on whole sentences."""
    public = [rule for rule in checked.rules.values() if rule.public]
    if not public:
        fix = "make a rule an intent, or public, to say that it is a whole sentence"
        first = min(checked.rules.values(), key=lambda rule: rule.private)
        report.error(first.at, "the grammar matches nothing: it has no public rule", fix)
        return None
    expansion = Expansion(checked)
    entries = []
    for rule in public:
        try:
            entries.append(expansion.add_public_rule(rule))
        except TooLargeError:
            report_too_large(rule, report)
            return None
        except LocatedError as error:
            report.error(*error.details)
            return None

    source, target = _ends_of(expansion.arcs)
    nodes = len(expansion.intent_of)
    is_live = reachable(source, target, [ENTRY], nodes)
    is_live &= reachable(target, source, list(expansion.ends.values()), nodes)
    kept = np.flatnonzero(is_live[source] & is_live[target]).tolist()
    expansion.arcs = [expansion.arcs[index] for index in kept]
    if not (expansion.waiting or any(isinstance(arc.label, str) for arc in expansion.arcs)):
        fault = public[0].at, "the grammar matches nothing that can be said", _NO_EXIT_FIX
        report.error(*(_why_empty(public[0], checked, report) or fault))
        return None
    for rule, entry in zip(public, entries, strict=True):
        if not is_live[entry] and rule.intent not in expansion.waiting:
            fault = rule.at, f"the rule '{rule.name}' matches nothing", _NO_EXIT_FIX
            report.warning(*(_why_empty(rule, checked, report) or fault))
    return expansion


def _why_empty(
    rule: GrammarRule, checked: CheckedRules, report: Report
) -> tuple[Location, str, str] | None:
    """The place, cause and fix, if the rule or one that it uses is endless or has an empty list."""
    inside = reached(rule.pattern, checked.rules)
    used = (checked.rules[part.rule] for part in inside if isinstance(part, Reference))
    if endless := next(filter(is_endless, {it.name: it for it in (rule, *used)}.values()), None):
        return endless.at, *endless_fault(endless, checked.rules, report)
    # A list that gave no phrases has been warned of, in words that name its file.
    empty = {part.at for part in inside if isinstance(part, Choice) and not part.options}
    return next(((it.at, it.message, it.fix) for it in report.warnings if it.at in empty), None)


def _ends_of(arcs: Sequence[LabelledArc]) -> tuple[np.ndarray, np.ndarray]:
    sources, targets = [arc.source for arc in arcs], [arc.target for arc in arcs]
    return np.array(sources, np.int32), np.array(targets, np.int32)


def _with_list_slots(expansion: Expansion) -> list[LabelledArc]:
    """A slot that an intent can fill twice is a list in all its sentences, so its type is fixed."""
    arcs, intent_of = expansion.arcs, expansion.intent_of
    fillings: dict[tuple[bool, str], list[int]] = {}
    for index, (_, _, mark, _) in enumerate(arcs):
        if isinstance(mark, Open | Value | Compute) and mark.slot and not is_local(mark.slot):
            fillings.setdefault((isinstance(mark, Open), mark.slot), []).append(index)
    source, target = _ends_of(arcs)
    lists = set()
    for (_, slot), same in fillings.items():
        is_later = reachable(source, target, target[same], len(intent_of))
        lists |= {(intent_of[node], slot) for node in source[same][is_later[source[same]]].tolist()}
    return [
        arc._replace(label=Close(arc.label.slot, is_list=True))
        if isinstance(arc.label, Close) and (intent_of[arc.source], arc.label.slot) in lists
        else arc
        for arc in arcs
    ]


def _number(
    arcs: Sequence[LabelledArc], ends: Sequence[int], words: tuple[str, ...]
) -> tuple[WordGraph, tuple[Mark, ...]]:
    word_index = {word: index for index, word in enumerate(words)}
    mark_index: dict[Hashable, int] = {}
    marks: list[Mark] = []

    def number_of(mark: Mark) -> int:
        number = mark_index.setdefault(mark_identity(mark), len(marks))
        if number == len(marks):
            marks.append(mark)
        return number

    labels = [arc.label for arc in arcs]
    source, target = _ends_of(arcs)
    nodes = np.union1d([ENTRY], target)
    columns = (
        np.searchsorted(nodes, source),
        np.searchsorted(nodes, target),
        [word_index[it] if isinstance(it, str) else NONE for it in labels],
        [NONE if it is None or isinstance(it, str) else number_of(it) for it in labels],
        [arc.cost for arc in arcs],
    )
    final_cost = np.where(np.isin(nodes, ends), 0.0, math.inf)
    return pack_graph(WordGraph, np.column_stack(columns), final_cost), tuple(marks)
