"""The sentences of a phone graph, without their pronunciations."""

import heapq
import math
from collections.abc import Iterable

from compilers.graphs import NONE, PhoneGraph

WordArcs = dict[int, dict[tuple[int, int], float]]  # source -> (word, target) -> least cost


def word_arcs(graph: PhoneGraph) -> tuple[WordArcs, dict[int, float]]:
    """The words and pauses that leave each node between words, and what it costs to end there."""
    arcs: WordArcs = {}
    final_cost, waiting = {}, [0]
    while waiting:
        if (source := waiting.pop()) not in arcs:
            arcs[source], final_cost[source] = _words_from(graph, source)
            waiting += [target for _, target in arcs[source]]
    return arcs, final_cost


def has_sentence(graph: PhoneGraph, words: Iterable[int], skipped: int) -> bool:
    """Whether some path has these words, and otherwise only the word `skipped`."""
    arcs, final_cost = word_arcs(graph)

    def after(word: int, nodes: set[int]) -> set[int]:
        return {target for node in nodes for each, target in arcs[node] if each == word}

    def with_skips(nodes: set[int]) -> set[int]:
        while more := after(skipped, nodes) - nodes:
            nodes = nodes | more
        return nodes

    nodes = with_skips({0})
    for word in words:
        nodes = with_skips(after(word, nodes))
    return any(final_cost[node] < math.inf for node in nodes)


def _words_from(graph: PhoneGraph, source: int) -> tuple[dict[tuple[int, int], float], float]:
    words: dict[tuple[int, int], float] = {}
    queue, seen, final_cost = [(0.0, source)], set(), math.inf
    while queue:
        cost, node = heapq.heappop(queue)
        if node in seen:
            continue
        seen.add(node)
        final_cost = min(final_cost, cost + float(graph.final_cost[node]))
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            word, target = int(graph.word[arc]), int(graph.target[arc])
            total = cost + float(graph.cost[arc])
            if word == NONE:
                heapq.heappush(queue, (total, target))
            else:
                words[word, target] = min(total, words.get((word, target), math.inf))
    return words, final_cost
