"""Kernels of the frame-synchronous beam search over a diphone graph."""

from typing import NamedTuple

import numpy as np
from numba import njit

from recognizer.decoders.diphone_graph import HEAD, MIDDLE, TAIL, DiphoneGraph
from recognizer.decoders.tokens import (
    FRAMES,
    LOGGED,
    NO_ARRIVAL,
    ORIGIN,
    REACHED,
    Beams,
    Nodes,
    arrive,
    follow_jumps,
)


class Frontier(NamedTuple):
    """The paths inside arcs. Arrays indexed by arc are blank outside the list `active`."""

    state_cost: np.ndarray  # (arcs, state)
    state_origin: np.ndarray  # (arcs, state): the arrival from which the path entered the arc
    active: np.ndarray  # a list of arcs
    is_active: np.ndarray
    active_count: np.ndarray  # of one element, so that kernels can change it
    nodes: Nodes


@njit(cache=True, nogil=True)
def advance(
    graph: DiphoneGraph, beams: Beams, frontier: Frontier, log: np.ndarray, costs: np.ndarray
) -> int:
    """Consume rows of `costs` (frames, units) until the log may overflow; return how many."""
    counts = frontier.nodes.counts
    room_for_a_frame = len(graph.target) + len(graph.jump_target)
    for row in range(len(costs)):
        if counts[LOGGED] + room_for_a_frame > len(log):
            return row
        best = _step_within_arcs(graph, frontier, costs[row])
        best = _enter_arcs(graph, frontier, costs[row], best, beams.beam)
        cutoff = _prune(frontier, best, beams.beam, beams.most_active)
        counts[FRAMES] += 1
        _leave_arcs(graph, frontier, log, cutoff, beams.lattice_beam)
        follow_jumps(graph, frontier.nodes, log, cutoff, beams.lattice_beam)
    return len(costs)


@njit(cache=True, nogil=True)
def _step_within_arcs(graph: DiphoneGraph, frontier: Frontier, unit_cost: np.ndarray) -> float:
    cost, origin, units = frontier.state_cost, frontier.state_origin, graph.units
    best = np.inf
    for arc in frontier.active[: frontier.active_count[0]]:
        tail, head, middle = cost[arc, TAIL], cost[arc, HEAD], cost[arc, MIDDLE]
        origin[arc, MIDDLE] = origin[arc, MIDDLE - (head < middle)]
        origin[arc, HEAD] = origin[arc, HEAD - (tail < head)]
        middle = min(middle, head) + unit_cost[units[arc, MIDDLE]]
        head = min(head, tail) + unit_cost[units[arc, HEAD]]
        tail += unit_cost[units[arc, TAIL]]
        cost[arc, TAIL], cost[arc, HEAD], cost[arc, MIDDLE] = tail, head, middle
        best = min(best, min(tail, head, middle))
    return best


@njit(cache=True, nogil=True)
def _enter_arcs(
    graph: DiphoneGraph, frontier: Frontier, unit_cost: np.ndarray, best: float, beam: float
) -> float:
    state_cost, is_active, nodes = frontier.state_cost, frontier.is_active, frontier.nodes
    for node in nodes.reached[: nodes.counts[REACHED]]:
        node_cost, arrival = nodes.cost[node], nodes.arrival[node]
        nodes.cost[node], nodes.arrival[node] = np.inf, NO_ARRIVAL
        # Unsigned indices need no test for counting from the end.
        for arc in range(np.uint64(graph.first_arc[node]), np.uint64(graph.first_arc[node + 1])):
            cost = node_cost + graph.cost[arc] + unit_cost[np.uint32(graph.units[arc, TAIL])]
            # `best` only falls from here on, so whatever is skipped would be pruned anyway.
            if cost > best + beam or cost >= state_cost[arc, TAIL]:
                continue
            best = min(best, cost)
            state_cost[arc, TAIL], frontier.state_origin[arc, TAIL] = cost, arrival
            if not is_active[arc]:
                is_active[arc] = True
                frontier.active[frontier.active_count[0]] = arc
                frontier.active_count[0] += 1
    nodes.counts[REACHED] = 0
    return best


@njit(cache=True, nogil=True)
def _prune(frontier: Frontier, best: float, beam: float, most_active: int) -> float:
    """Drop arcs outside the beam, narrowing it until few enough are left. Return the cutoff."""
    cost, active = frontier.state_cost, frontier.active
    while True:
        kept = 0
        for arc in active[: frontier.active_count[0]]:
            if min(cost[arc, TAIL], cost[arc, HEAD], cost[arc, MIDDLE]) <= best + beam:
                active[kept] = arc
                kept += 1
            else:
                cost[arc, TAIL] = cost[arc, HEAD] = cost[arc, MIDDLE] = np.inf
                frontier.is_active[arc] = False
        frontier.active_count[0] = kept
        if kept <= most_active or beam < 1e-3:  # exact ties cannot be told apart
            return best + beam
        beam = 0.85 * min(beam, 1e6)


@njit(cache=True, nogil=True)
def _leave_arcs(
    graph: DiphoneGraph, frontier: Frontier, log: np.ndarray, cutoff: float, lattice_beam: float
) -> None:
    nodes = frontier.nodes
    for arc in frontier.active[: frontier.active_count[0]]:
        cost, node = frontier.state_cost[arc, MIDDLE], graph.target[arc]
        if cost <= cutoff and cost < nodes.cost[node] + lattice_beam:
            arrive(nodes, log, node, cost, arc, frontier.state_origin[arc, MIDDLE])


@njit(cache=True, nogil=True)
def split_arc(
    costs: np.ndarray, units: np.ndarray, first: int, stop: int
) -> tuple[int, int, float, float]:
    """Where an arc's head and middle begin in frames `first:stop`, and what its tail and all cost.

    Finding this again for the few arcs that survive is cheaper than tracking it for all.
    """
    tail, head, middle = np.float64(costs[first, units[TAIL]]), np.inf, np.inf
    head_at, tail_cost = first, 0.0
    best = (first, first, 0.0)
    for frame in range(first + 1, stop):
        if head < middle:
            middle, best = head, (head_at, frame, tail_cost)
        if tail < head:
            head, head_at, tail_cost = tail, frame, tail
        tail += costs[frame, units[TAIL]]
        head += costs[frame, units[HEAD]]
        middle += costs[frame, units[MIDDLE]]
    return best[0], best[1], best[2], middle


@njit(cache=True, nogil=True)
def trace_back(log: np.ndarray, units: np.ndarray, costs: np.ndarray, last: int) -> np.ndarray:
    """The path to arrival `last`, a row a step: via, and where its three states begin."""
    length, index = 0, last
    while index != ORIGIN:
        length, index = length + 1, log[index].previous
    steps = np.empty((length, 4), np.int32)
    for row in range(length - 1, -1, -1):
        arrival = log[last]
        first = head = middle = log[arrival.previous].frame
        if arrival.via >= 0:
            head, middle, _, _ = split_arc(costs, units[arrival.via], first, arrival.frame)
        steps[row, 0], steps[row, 1], steps[row, 2], steps[row, 3] = (
            arrival.via,
            first,
            head,
            middle,
        )
        last = arrival.previous
    return steps
