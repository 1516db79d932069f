"""Runs all parses of a sentence side by side, as Pike's regular expression machine does.

A thread is the best parse so far that stands at one node. Threads are kept in the order written,
so when two meet at equal cost the earlier survives. Costs are float32 values summed in float64,
where such sums are exact, so a tie does not depend on the order of the additions.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from compilers.graphs import NONE, WordGraph, arc_sources

# A sentence ends by an arc with this word, which leads to the node of the same number.
END = -2

# These are plain tuples because a long list makes them by the hundred thousand.
Steps = tuple[int, ...]  # indices of marks, and NONE where the word falls among them
GrammarArc = tuple[int, int, float, Steps]  # word, target, cost, steps
Thread = tuple[int, float]  # node, cost
ThreadMove = tuple[
    int, float, int, Steps
]  # node reached, cost, index of the thread that moved, steps
ArcsFrom = Callable[[int], Iterable[GrammarArc]]

_LONGEST_SHORTCUT = 16


def advance(
    threads: Sequence[Thread], arcs_from: ArcsFrom, weighted: bool
) -> dict[int, list[ThreadMove]]:
    """For each word that can come next, the moves that survive it, in the order written."""
    survivors: dict[tuple[int, int], ThreadMove] = {}
    for word, move in _moves(threads, arcs_from, weighted):
        place = word, move[0]
        if place in survivors:
            if survivors[place][1] <= move[1]:
                continue
            del survivors[place]  # the cheaper move keeps its own, later, rank
        survivors[place] = move
    by_word: dict[int, list[ThreadMove]] = {}
    for (word, _), move in survivors.items():
        by_word.setdefault(word, []).append(move)
    return by_word


def _moves(
    threads: Sequence[Thread], arcs_from: ArcsFrom, weighted: bool
) -> Iterator[tuple[int, ThreadMove]]:
    """Depth first, which is the order written, along cheapest epsilon paths to each word."""
    cheapest = epsilon_closure(threads, arcs_from) if weighted else None
    seen = set()
    for origin, (node, cost) in enumerate(threads):
        if node in seen or (cheapest and cost > cheapest[node]):
            continue
        seen.add(node)
        path: list[int] = []
        stack = [(iter(arcs_from(node)), cost, 0)]
        while stack:
            arcs, cost, path_length = stack[-1]
            del path[path_length:]
            for word, target, arc_cost, steps in arcs:
                total = cost + arc_cost
                if word != NONE:
                    yield word, (target, total, origin, (*path, *steps) if path else steps)
                elif target not in seen and not (cheapest and total > cheapest[target]):
                    seen.add(target)
                    path += steps
                    stack.append((iter(arcs_from(target)), total, len(path)))
                    break
            else:
                stack.pop()


def epsilon_closure(threads: Iterable[Thread], arcs_from: ArcsFrom) -> dict[int, float]:
    """The nodes that the threads reach by arcs with no word, each at its least cost."""
    queue = sorted((cost, node) for node, cost in threads)
    reached: dict[int, float] = {}
    while queue:
        cost, node = heapq.heappop(queue)
        if node not in reached:
            reached[node] = cost
            for word, target, arc_cost, _ in arcs_from(node):
                if word == NONE:
                    heapq.heappush(queue, (cost + arc_cost, target))
    return reached


class ArcIndex:
    """Finds arcs by word. It unpacks only the nodes that are visited, so loading costs nothing."""

    def __init__(self, graph: WordGraph) -> None:
        self.weighted = bool(graph.cost.any())
        self._graph = graph
        self._nodes: dict[int, dict[int, list[tuple[int, GrammarArc]]]] = {}

    def arcs_for(self, word: int) -> ArcsFrom:
        """A view of the graph with only the arcs that hold `word` or no word."""

        def arcs_from(node: int) -> list[GrammarArc]:
            by_word = self.arcs_by_word(node)
            ranked = by_word.get(NONE, [])
            if word != NONE and word in by_word:
                ranked = sorted(ranked + by_word[word])
            return [arc for _, arc in ranked]

        return arcs_from

    def arcs_by_word(self, node: int) -> dict[int, list[tuple[int, GrammarArc]]]:
        """A node's arcs, each with its rank in the order written."""
        if node not in self._nodes:
            graph = self._graph
            arcs = _unpack(graph, slice(graph.first_arc[node], graph.first_arc[node + 1]))
            if (cost := float(graph.final_cost[node])) < math.inf:
                arcs.append((END, END, cost, ()))
            by_word: dict[int, list[tuple[int, GrammarArc]]] = {}
            for rank, arc in enumerate(arcs):
                by_word.setdefault(arc[0], []).append((rank, arc))
            self._nodes[node] = by_word
        return self._nodes[node]


def shortened_arcs(graph: WordGraph) -> list[list[GrammarArc]]:
    """Every node's arcs, each continued through the epsilon arcs that must follow it.

    The entries of a list then meet at one node straight after their last word, whatever their
    values, so an algorithm looks at what follows the list only once.
    """
    arcs: list[list[GrammarArc]] = [[] for _ in range(len(graph.final_cost))]
    for source, arc in zip(arc_sources(graph).tolist(), _unpack(graph, slice(None)), strict=True):
        arcs[source].append(arc)
    for node, cost in enumerate(graph.final_cost.tolist()):
        if cost < math.inf:
            arcs[node].append((END, END, cost, ()))
    forced = {node: out[0] for node, out in enumerate(arcs) if len(out) == 1 and out[0][0] == NONE}

    def shortened(arc: GrammarArc) -> GrammarArc:
        word, target, cost, steps = arc
        for _ in range(_LONGEST_SHORTCUT):
            if target not in forced:
                break
            _, target, more_cost, more_steps = forced[target]
            cost, steps = cost + more_cost, steps + more_steps
        return word, target, cost, steps

    for node, out in enumerate(arcs):
        for rank, arc in enumerate(out):
            if arc[1] in forced:
                arcs[node][rank] = shortened(arc)
    return arcs


def _unpack(graph: WordGraph, span: slice) -> list[GrammarArc]:
    columns = (array[span].tolist() for array in (graph.word, graph.target, graph.cost, graph.mark))
    return [
        (word, target, cost, (NONE,) if word != NONE else (mark,) if mark != NONE else ())
        for word, target, cost, mark in zip(*columns, strict=True)
    ]
