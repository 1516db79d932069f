"""Weighted graphs, packed into flat arrays. Costs are negative natural logarithms.

Node 0 is the start. Arcs are sorted by source: those of node n are `first_arc[n]:first_arc[n+1]`.
`final_cost` is infinite where a sentence cannot end. Indices are int32 and costs float32.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

NONE = -1

# The first entries of every vocabulary. No spelling can equal them, since they hold a space.
PAUSE, WILDCARD = 0, 1
RESERVED_WORDS = ("< pause >", "< wildcard >")

_MANY_NODES = 200  # from this many on, their arcs are followed faster all at once


class WordGraph(Struct, frozen=True):
    """The sentences of a grammar with their meanings. An arc holds a word, a mark or neither."""

    first_arc: np.ndarray
    target: np.ndarray
    word: np.ndarray  # index into Program.words, or NONE
    mark: np.ndarray  # index into Grammar.marks, or NONE
    cost: np.ndarray
    final_cost: np.ndarray


class PhoneGraph(Struct, frozen=True):
    """Every way to say every sentence: the decoding graph that the searches run over.

    An arc holds a phone, or ends a word, or does neither. On every path each word, pauses included,
    is one or more phone arcs and then its word arc, so words can share their first phones. An arc
    with no phone is an *epsilon arc*, and always leads to a higher-numbered node.
    """

    first_arc: np.ndarray
    target: np.ndarray
    phone: np.ndarray  # index into Phonology.phones, or NONE
    word: np.ndarray  # index into Program.words, or NONE
    cost: np.ndarray
    final_cost: np.ndarray


Graph = TypeVar("Graph", WordGraph, PhoneGraph)
# Source, target, the graph's two labels in the order of its fields, and cost.
ArcRow = tuple[int, int, int, int, float]


def pack_graph(
    kind: type[Graph], arcs: Sequence[ArcRow] | np.ndarray, final_cost: ArrayLike
) -> Graph:
    """A graph with a node for each final cost. The arcs that leave a node keep their order."""
    table, final = np.asarray(arcs, float).reshape(-1, 5), np.array(final_cost, np.float32)
    columns = table[np.argsort(table[:, 0], kind="stable")].T
    source, target, label, second_label = (each.astype(np.int32) for each in columns[:4])
    first_arc = row_offsets(source, len(final))
    return kind(first_arc, target, label, second_label, columns[4].astype(np.float32), final)


def row_offsets(sorted_keys: np.ndarray, count: int) -> np.ndarray:
    """The CSR index of rows sorted by key: those with key k are `offsets[k]:offsets[k + 1]`."""
    return np.searchsorted(sorted_keys, np.arange(count + 1)).astype(np.int32)


def arc_sources(graph: WordGraph | PhoneGraph) -> np.ndarray:
    """The node that each arc leaves."""
    nodes = np.arange(len(graph.final_cost), dtype=np.int32)
    return np.repeat(nodes, np.diff(graph.first_arc))


def spans(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every index of the ranges `starts[i]:starts[i] + counts[i]`: the i of each, and itself."""
    owner = np.repeat(np.arange(len(starts)), counts)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]


def distinct(indices: np.ndarray) -> np.ndarray:
    """`np.unique`, which is slower, and imports numpy's masked arrays."""
    indices = np.sort(indices)
    return indices[np.diff(indices, prepend=-1) != 0]


def reachable(source: np.ndarray, target: np.ndarray, seeds: ArrayLike, nodes: int) -> np.ndarray:
    """For each node, whether it is a seed or the arcs lead to it from one."""
    order = np.argsort(source, kind="stable")
    first_arc, target = row_offsets(source[order], nodes), target[order]
    is_reached = np.zeros(nodes, bool)
    is_reached[np.asarray(seeds, int)] = True
    # Views, since one item is read far faster from a view than from an array.
    firsts, targets, seen = first_arc.data, target.data, is_reached.data
    waiting = np.flatnonzero(is_reached).tolist()
    while waiting:
        if len(waiting) < _MANY_NODES:
            node = waiting.pop()
            for following in targets[firsts[node] : firsts[node + 1]]:
                if not seen[following]:
                    seen[following] = True
                    waiting.append(following)
        else:
            level = np.array(waiting)
            reached = target[spans(first_arc[level], first_arc[level + 1] - first_arc[level])[1]]
            level = distinct(reached[~is_reached[reached]])
            is_reached[level] = True
            waiting = level.tolist()
    return is_reached
