"""Grammar rules to a frozen word graph: check, write out, drop dead ends, number."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx

from compilers.diagnostics import Location, Report
from compilers.grammar.checks import check_rules, report_too_large, unreachable_rules
from compilers.grammar.collector import collector_paused
from compilers.grammar.expansion import START, Expansion, TooLargeError, mark_identity
from compilers.grammar.meaning import Close, Grammar, Mark, Open, Value
from compilers.grammar.rules import GrammarRule
from compilers.graphs import NONE, RESERVED_WORDS, ArcRow, WordGraph, pack_graph

_Arc = tuple[int, int, int, dict[str, Any]]  # rank, source, target, attributes
_NO_EXIT_FIX = "look for an empty list, <VOID>, weights of 0, or recursion with no way out"


@collector_paused()
def build_grammar(
    rules: Sequence[GrammarRule], numerals: Mapping[str, Any] | None, report: Report
) -> tuple[tuple[str, ...], dict[str, Location], Grammar]:
    """The vocabulary, where each of its words but the reserved ones is first used, and the grammar.

    After an error, and for no rules, the grammar has no sentences.
    """
    expansion = _expand(rules, numerals, report) if rules else None
    if expansion is None:
        return RESERVED_WORDS, {}, Grammar(pack_graph(WordGraph, [], [math.inf]))
    arcs = sorted(
        (rank, source, target, data)
        for source, target, rank, data in expansion.graph.edges(keys=True, data=True)
    )
    _mark_list_slots(expansion.graph, arcs)
    spellings = {data["label"] for *_, data in arcs if isinstance(data["label"], str)}
    locations = {word: expansion.first_use[word] for word in sorted(spellings - {*RESERVED_WORDS})}
    words = (*RESERVED_WORDS, *locations)
    graph, marks = _number(expansion, arcs, words)
    unreachable = tuple((rule.name, rule.at) for rule in unreachable_rules(rules))
    return words, locations, Grammar(graph, marks, unreachable)


def _expand(
    rules: Sequence[GrammarRule], numerals: Mapping[str, Any] | None, report: Report
) -> Expansion | None:
    checked = check_rules(rules, numerals, report)
    if checked is None:
        return None
    public = [rule for rule in checked.rules.values() if rule.public]
    if not public:
        fix = "make a rule an intent, or public, to say that it is a whole sentence"
        report.error(rules[0].at, "the grammar matches nothing: it has no public rule", fix)
        return None
    expansion = Expansion(checked)
    entries = []
    for rule in public:
        try:
            entries.append(expansion.add_public_rule(rule))
        except TooLargeError:
            report_too_large(rule, report)
            return None

    graph = expansion.graph
    _keep_whole_paths(graph, list(expansion.ends.values()))
    if not any(isinstance(label, str) for *_, label in graph.edges(data="label")):
        report.error(public[0].at, "the grammar matches nothing that can be said", _NO_EXIT_FIX)
        return None
    for rule, entry in zip(public, entries, strict=True):
        if entry not in graph:
            report.warning(rule.at, f"the rule '{rule.name}' matches nothing", _NO_EXIT_FIX)
    return expansion


def _keep_whole_paths(graph: nx.MultiDiGraph, ends: list[int]) -> None:
    graph.add_nodes_from(ends)
    for direction, sources in ((graph, [START]), (graph.reverse(copy=False), ends)):
        layers = nx.bfs_layers(direction, [node for node in sources if node in graph])
        reached = {node for layer in layers for node in layer}
        graph.remove_nodes_from([node for node in graph if node not in reached])


def _mark_list_slots(graph: nx.MultiDiGraph, arcs: list[_Arc]) -> None:
    """A slot that an intent can fill twice is a list in all its sentences, so its type is fixed."""
    fillings: dict[tuple[type, str], list[_Arc]] = {}
    for arc in arcs:
        if isinstance(mark := arc[3]["label"], Open | Value):
            fillings.setdefault((type(mark), mark.slot), []).append(arc)
    for (_, slot), same in fillings.items():
        layers = nx.bfs_layers(graph, list({target for _, _, target, _ in same}))
        later = {node for layer in layers for node in layer}
        for _, source, _, _ in same:
            if source in later and slot not in graph.nodes[source].get("lists", ()):
                _mark_intent(graph, source, slot)
    for _, source, _, data in arcs:
        if isinstance(mark := data["label"], Close):
            data["label"] = Close(mark.slot, mark.slot in graph.nodes[source].get("lists", ()))


def _mark_intent(graph: nx.MultiDiGraph, node: int, slot: str) -> None:
    end = next(each for each in nx.dfs_preorder_nodes(graph, node) if not graph.succ[each])
    for each in nx.ancestors(graph, end):
        graph.nodes[each].setdefault("lists", set()).add(slot)


def _number(
    expansion: Expansion, arcs: list[_Arc], words: tuple[str, ...]
) -> tuple[WordGraph, tuple[Mark, ...]]:
    nodes = {node: index for index, node in enumerate(sorted(expansion.graph))}
    word_index = {word: index for index, word in enumerate(words)}
    mark_index: dict[Hashable, int] = {}
    marks: list[Mark] = []
    rows: list[ArcRow] = []
    for _, source, target, data in arcs:
        word = mark = NONE
        if isinstance(label := data["label"], str):
            word = word_index[label]
        elif label is not None:
            mark = mark_index.setdefault(mark_identity(label), len(marks))
            if mark == len(marks):
                marks.append(label)
        rows.append((nodes[source], nodes[target], word, mark, data["cost"]))
    ends = set(expansion.ends.values())
    final_cost = [0.0 if node in ends else math.inf for node in nodes]
    return pack_graph(WordGraph, rows, final_cost), tuple(marks)
