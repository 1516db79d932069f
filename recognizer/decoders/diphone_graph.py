"""The HMM decoding graph: a phone graph with its nodes split by the phone before.

An arc runs from the middle of one phone to the middle of the next, in three HMM states: the *tail*
of the phone before, then its own phone's *head* and *middle*. Both sides of a phone boundary thus
depend on both phones, across words too, although only the left context is ever expanded. A *unit*
is a tied state, one of the acoustic model's outputs.
"""

from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PhoneGraph, distinct, row_offsets

TAIL, HEAD, MIDDLE = range(3)


class UnitInventory(NamedTuple):
    """The state tying: which of a model's outputs score each pair of its trained phones."""

    units: np.ndarray  # (phone before, phone, state), int32
    silence: int  # the trained phone that every utterance begins and ends in

    def silence_costs(self, costs: np.ndarray) -> np.ndarray:
        """What each frame of `costs`, an array of (frames, units), costs as steady silence."""
        return costs[:, self.units[self.silence, self.silence, MIDDLE]]


class DiphoneGraph(NamedTuple):
    """A decoding graph whose arcs know their units. Node 0 starts, and the last node ends."""

    first_arc: np.ndarray
    target: np.ndarray
    cost: np.ndarray
    phone: np.ndarray  # as in the phone graph; NONE for the closing silence
    units: np.ndarray  # (arcs, state)
    first_epsilon: np.ndarray  # epsilon arcs, which take no time, are kept apart
    epsilon_target: np.ndarray
    epsilon_cost: np.ndarray
    epsilon_word: np.ndarray
    depth: np.ndarray  # of each node: the longest chain of epsilon arcs that leads to it


def expand(graph: PhoneGraph, trained_phone: np.ndarray, inventory: UnitInventory) -> DiphoneGraph:
    """Expand a phone graph by left context.

    `trained_phone` maps each of the graph's phones to one of the inventory's.
    """
    size = len(inventory.units)
    # A split node is coded as node * size + the trained phone before it.
    sounding = graph.phone != NONE
    entered = graph.target[sounding].astype(np.int64) * size + trained_phone[graph.phone[sounding]]
    start = inventory.silence
    codes, depth = _close_over_epsilons(graph, distinct(np.append(entered, start)), size)
    # The start comes first even when other phones lead back to node 0.
    order = np.argsort(codes != start, kind="stable")
    number = np.argsort(order).astype(np.int32)
    node, before = np.divmod(codes[order], size)

    source, arc = _arcs_of(graph, node)
    is_epsilon = graph.phone[arc] == NONE
    epsilon_source, epsilon = source[is_epsilon], arc[is_epsilon]
    source, arc = source[~is_epsilon], arc[~is_epsilon]
    own = trained_phone[graph.phone[arc]]

    def numbered(arcs: np.ndarray, phone_before: np.ndarray) -> np.ndarray:
        wanted = graph.target[arcs].astype(np.int64) * size + phone_before
        return number[np.searchsorted(codes, wanted)]

    closing = np.flatnonzero(np.isfinite(graph.final_cost[node]))
    by_source = np.argsort(np.append(source, closing), kind="stable")

    def with_closing(ordinary: np.ndarray, closers: np.ndarray | int, dtype: type) -> np.ndarray:
        joined = np.append(ordinary, np.broadcast_to(closers, closing.shape))
        return joined[by_source].astype(dtype)

    source = with_closing(source, closing, np.int64)
    return DiphoneGraph(
        first_arc=row_offsets(source, len(node) + 1),
        target=with_closing(numbered(arc, own), len(node), np.int32),
        cost=with_closing(graph.cost[arc], graph.final_cost[node[closing]], np.float32),
        phone=with_closing(graph.phone[arc], NONE, np.int32),
        units=inventory.units[before[source], with_closing(own, inventory.silence, np.int64)],
        first_epsilon=row_offsets(epsilon_source, len(node) + 1),
        epsilon_target=numbered(epsilon, before[epsilon_source]),
        epsilon_cost=graph.cost[epsilon].astype(np.float32),
        epsilon_word=graph.word[epsilon].astype(np.int32),
        depth=np.append(depth[order], 0).astype(np.int32),
    )


def _close_over_epsilons(
    graph: PhoneGraph, codes: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """All split nodes, sorted, and the depth of each."""
    layers = [codes]
    while len(layers[-1]):
        node, before = np.divmod(layers[-1], size)
        source, arc = _arcs_of(graph, node)
        reached = graph.target[arc].astype(np.int64) * size + before[source]
        layers.append(distinct(reached[graph.phone[arc] == NONE]))
    codes = distinct(np.concatenate(layers))
    depth = np.zeros(len(codes), np.int32)
    for level, layer in enumerate(layers):
        depth[np.searchsorted(codes, layer)] = level
    return codes, depth


def _arcs_of(graph: PhoneGraph, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every arc that leaves `nodes`: its source's place in `nodes`, and its index."""
    first = graph.first_arc[nodes]
    counts = graph.first_arc[nodes + 1] - first
    source = np.repeat(np.arange(len(nodes)), counts)
    return source, np.arange(len(source)) + (first - (np.cumsum(counts) - counts))[source]
