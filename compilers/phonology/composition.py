"""Run a transducer over a whole graph of symbols at once."""

import math
from typing import NamedTuple

import networkx as nx

from compilers.graphs import NONE
from compilers.phonology.patterns import TooComplexError
from compilers.phonology.transducers import Move, State, Transducer
from compilers.phonology.word_trees import SymbolGraph


class ComposedArc(NamedTuple):
    """An arc with the symbol written (None for epsilon), any word ended, and the rules `fired`."""

    source: int
    target: int
    symbol: int | None
    word: int
    cost: float
    fired: int


class Composed(NamedTuple):
    """A graph after composition with a transducer. Node 0 is the start, and no arc enters it."""

    arcs: list[ComposedArc]
    final_cost: dict[int, float]


def compose(graph: SymbolGraph, transducer: Transducer, most_arcs: int) -> Composed:
    """Compose a graph with a transducer, and trim the paths that come to a dead end."""
    return _trim(_explore(graph, transducer, most_arcs))


def _explore(graph: SymbolGraph, transducer: Transducer, most_arcs: int) -> Composed:
    arcs: list[ComposedArc] = []
    final_cost = {}
    number: dict[tuple[int, State], int] = {}
    waiting = [(0, transducer.start, 0)]
    size = 1
    while waiting:
        node, state, source = waiting.pop()
        if node in graph.final_cost and (cost := state.final_cost()) < math.inf:
            final_cost[source] = graph.final_cost[node] + cost
        for symbol, word, next_node, cost in graph.arcs[node]:
            moves = [Move((), state, 0.0, 0)] if symbol is None else state[symbol]
            for output, next_state, extra, fired in moves:
                target = number.setdefault((next_node, next_state), size)
                if target == size:
                    waiting.append((next_node, next_state, target))
                    size += 1
                here, due = source, cost + extra
                for inserted in output[:-1]:
                    arcs.append(ComposedArc(here, size, inserted, NONE, due, fired))
                    here, due, size = size, 0.0, size + 1
                arcs.append(
                    ComposedArc(here, target, output[-1] if output else None, word, due, fired)
                )
        if len(arcs) > most_arcs:
            raise TooComplexError
    return Composed(arcs, final_cost)


def _trim(composed: Composed) -> Composed:
    end = NONE
    backward = nx.DiGraph()
    backward.add_node(end)
    backward.add_edges_from((end, node) for node in composed.final_cost)
    backward.add_edges_from((arc.target, arc.source) for arc in composed.arcs)
    live = nx.descendants(backward, end)
    return Composed([arc for arc in composed.arcs if arc.target in live], composed.final_cost)
