"""Shortest paths and n-best lists in a word lattice."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE, row_offsets
from compilers.jit import kernel
from recognizer.lattices.words import WordLattice


class LatticePath(NamedTuple):
    """One whole path through a word lattice."""

    cost: float
    words: tuple[int, ...]  # without the pauses
    edges: tuple[int, ...]  # with them


@kernel(standalone=True)
def relax(source: np.ndarray, target: np.ndarray, cost: np.ndarray, best: np.ndarray) -> None:
    """Lower the nodes' `best` costs along each edge in turn. The edges are in topological order."""
    for edge in range(len(source)):
        best[target[edge]] = min(best[target[edge]], best[source[edge]] + cost[edge])


def cost_from_start(lattice: WordLattice) -> np.ndarray:
    """The least cost from the start to each node: Viterbi's forward pass."""
    best = np.full(len(lattice.final_cost), np.inf)
    best[0] = 0
    relax(lattice.source, lattice.target, lattice.cost, best)
    return best


def cost_to_end(lattice: WordLattice) -> np.ndarray:
    """The least cost from each node to the end of a sentence: the backward pass."""
    best = lattice.final_cost.copy()
    backwards = (each[::-1].copy() for each in (lattice.target, lattice.source, lattice.cost))
    relax(*backwards, best)
    return best


def cost_through(lattice: WordLattice) -> np.ndarray:
    """The cost of the best sentence through each edge: infinite for an edge that is on none."""
    before, after = cost_from_start(lattice), cost_to_end(lattice)
    return before[lattice.source] + lattice.cost + after[lattice.target]


def best_paths(lattice: WordLattice) -> Iterator[LatticePath]:
    """The n-best list: each different word sequence's best path, by A* with an exact heuristic."""
    remaining, end = cost_to_end(lattice).tolist(), len(lattice.final_cost)
    first_edge = row_offsets(lattice.source, end).tolist()
    target, word, cost = lattice.target.tolist(), lattice.word.tolist(), lattice.cost.tolist()
    # Among ties the later node goes first, or a lattice of homophones would be searched in full.
    queue = [(0.0, 0, LatticePath(0.0, (), ()))]
    visited = set()
    while queue:
        _, negated_node, path = heapq.heappop(queue)
        node = -negated_node
        if (node, path.words) in visited:
            continue
        visited.add((node, path.words))
        if node == end:
            yield path
            continue
        if (total := path.cost + float(lattice.final_cost[node])) < np.inf:
            heapq.heappush(queue, (round(total, 6), -end, path._replace(cost=total)))
        for edge in range(first_edge[node], first_edge[node + 1]):
            if (estimate := path.cost + cost[edge] + remaining[target[edge]]) < np.inf:
                words = path.words if word[edge] == PAUSE else (*path.words, word[edge])
                longer = LatticePath(path.cost + cost[edge], words, (*path.edges, edge))
                heapq.heappush(queue, (round(estimate, 6), -target[edge], longer))
