"""Spell out a word graph: the words that leave each node become one prefix tree of symbols."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, WILDCARD, WordGraph
from compilers.phonology.conditions import Conditions
from compilers.phonology.declarations import Entry
from compilers.phonology.patterns import BOUNDARY, PAUSE_SOUND, WILDCARD_SOUND, TooComplexError

_Form = tuple[tuple[int, ...], float]  # one pronunciation's symbols and cost


class SymbolArc(NamedTuple):
    """An arc that holds a phone or another symbol of the rules' alphabet."""

    symbol: int | None  # None on an epsilon arc
    word: int  # the word that a BOUNDARY ends, else NONE
    target: int
    cost: float


@dataclass
class SymbolGraph:
    """The graph that the rules read. Only its arcs are ever walked, so it is plain lists."""

    arcs: list[list[SymbolArc]]
    final_cost: dict[int, float] = field(default_factory=dict)

    def add_node(self) -> int:
        """Add a node with no arcs, and return its number."""
        self.arcs.append([])
        return len(self.arcs) - 1


def word_forms(entries: Sequence[Entry], conditions: Conditions) -> dict[int, list[_Form]]:
    """Each word's forms, by its number in the vocabulary. A word's likeliest form is free."""
    forms: dict[int, list[_Form]] = {
        PAUSE: [((PAUSE_SOUND,), 0.0)],
        WILDCARD: [((WILDCARD_SOUND,), 0.0)],
    }
    for word, entry in enumerate(entries, len(RESERVED_WORDS)):
        usable = [each for each in entry.pronunciations if each.phones and each.weight > 0]
        largest = max((each.weight for each in usable), default=1.0)
        forms[word] = [(conditions.symbols(p), math.log(largest / p.weight)) for p in usable]
    return forms


def spell_out(
    acceptor: WordGraph, forms: dict[int, list[_Form]], pauses: bool, most_nodes: int
) -> SymbolGraph:
    """Replace the words that leave each node by a lexical prefix tree, with optional pauses.

    Node n of the result is where a word that leads to node n of the acceptor ends.
    """
    first_arc, finals = acceptor.first_arc.tolist(), acceptor.final_cost.tolist()
    columns = (acceptor.word.tolist(), acceptor.target.tolist(), acceptor.cost.tolist())
    arcs = list(zip(*columns, strict=True))
    graph = SymbolGraph([[] for _ in finals])

    # Epsilon arcs lead in past a node's pause, so that there is one place for each pause.
    after_word = {0} | {target for word, target, _ in arcs if word != NONE}
    after_empty = {target for word, target, _ in arcs if word == NONE}
    root = list(range(len(finals)))
    for node in sorted(after_word & after_empty):
        root[node] = graph.add_node()
        graph.arcs[node].append(SymbolArc(None, NONE, root[node], 0.0))

    for node, final_cost in enumerate(finals):
        if final_cost < math.inf:
            graph.final_cost[root[node]] = final_cost
        if pauses and node in after_word:
            _add_tree(graph, node, [(0.0, PAUSE, node, (PAUSE_SOUND,))])
        leaves = []
        for word, target, cost in arcs[first_arc[node] : first_arc[node + 1]]:
            if cost == math.inf:
                continue
            if word == NONE:
                graph.arcs[root[node]].append(SymbolArc(None, NONE, root[target], cost))
            else:
                leaves += [(cost + extra, word, target, form) for form, extra in forms[word]]
        _add_tree(graph, root[node], leaves)
        if len(graph.arcs) > most_nodes:
            raise TooComplexError
    return graph


def _add_tree(
    graph: SymbolGraph, root: int, leaves: list[tuple[float, int, int, tuple[int, ...]]]
) -> None:
    """Add (cost, word, target, symbols), cheapest first.

    Each arc thus charges the cheapest word below it, and a beam search meets a cost early.
    """
    children: dict[tuple[int, int], tuple[int, float]] = {}
    for cost, word, target, symbols in sorted(leaves):
        node, paid = root, 0.0
        for symbol in symbols:
            child = children.get((node, symbol))
            if child is None:
                child = children[node, symbol] = graph.add_node(), cost
                graph.arcs[node].append(SymbolArc(symbol, NONE, child[0], cost - paid))
            node, paid = child
        graph.arcs[node].append(SymbolArc(BOUNDARY, word, target, cost - paid))
