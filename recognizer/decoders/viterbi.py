"""Kernels of the frame-synchronous Viterbi beam search over a diphone graph."""

from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.decoders.diphone_graph import HEAD, MIDDLE, TAIL, DiphoneGraph
from recognizer.decoders.tokens import (
    FRAMES,
    LOGGED,
    NO_TOKEN,
    ORIGIN,
    REACHED,
    Beams,
    BestTokens,
    add_token,
    follow_epsilons,
)


class Frontier(NamedTuple):
    """The paths inside arcs. Arrays indexed by arc are blank outside the list `active`."""

    state_cost: np.ndarray  # (arcs, state)
    state_token: np.ndarray  # (arcs, state): the token from which the path entered the arc
    active: np.ndarray  # a list of arcs
    is_active: np.ndarray
    active_count: np.ndarray  # of one element, so that kernels can change it
    nodes: BestTokens


@kernel(standalone=True)
def advance(
    graph: DiphoneGraph, beams: Beams, frontier: Frontier, log: np.ndarray, costs: np.ndarray
) -> int:
    """Consume rows of `costs` (frames, units) until the log may overflow; return how many."""
    counts = frontier.nodes.counts
    room_for_a_frame = len(graph.target) + len(graph.epsilon_target)
    for row in range(len(costs)):
        if counts[LOGGED] + room_for_a_frame > len(log):
            return row
        best = _step_within_arcs(graph, frontier, costs[row])
        best = _enter_arcs(graph, frontier, costs[row], best, beams.beam)
        cutoff = _prune(frontier, best, beams.beam, beams.most_active)
        counts[FRAMES] += 1
        _leave_arcs(graph, frontier, log, cutoff, beams.lattice_beam)
        follow_epsilons(graph, frontier.nodes, log, cutoff, beams.lattice_beam)
    return len(costs)


@kernel(standalone=True)
def _step_within_arcs(graph: DiphoneGraph, frontier: Frontier, unit_cost: np.ndarray) -> float:
    cost, token, units = frontier.state_cost, frontier.state_token, graph.units
    best = np.inf
    for arc in frontier.active[: frontier.active_count[0]]:
        tail, head, middle = cost[arc, TAIL], cost[arc, HEAD], cost[arc, MIDDLE]
        token[arc, MIDDLE] = token[arc, np.uint32(MIDDLE - (head < middle))]
        token[arc, HEAD] = token[arc, np.uint32(HEAD - (tail < head))]
        middle = _least(middle, head) + unit_cost[np.uint32(units[arc, MIDDLE])]
        head = _least(head, tail) + unit_cost[np.uint32(units[arc, HEAD])]
        tail += unit_cost[np.uint32(units[arc, TAIL])]
        cost[arc, TAIL], cost[arc, HEAD], cost[arc, MIDDLE] = tail, head, middle
        best = _least(best, _least(tail, _least(head, middle)))
    return best


@kernel(standalone=True)
def _enter_arcs(
    graph: DiphoneGraph, frontier: Frontier, unit_cost: np.ndarray, best: float, beam: float
) -> float:
    state_cost, is_active, nodes = frontier.state_cost, frontier.is_active, frontier.nodes
    for node in nodes.reached[: nodes.counts[REACHED]]:
        node_cost, token = nodes.cost[node], nodes.token[node]
        nodes.cost[node], nodes.token[node] = np.inf, NO_TOKEN
        # Unsigned indices need no test for counting from the end.
        for arc in range(np.uint64(graph.first_arc[node]), np.uint64(graph.first_arc[node + 1])):
            cost = node_cost + graph.cost[arc] + unit_cost[np.uint32(graph.units[arc, TAIL])]
            # `best` only falls from here on, so whatever is skipped would be pruned anyway.
            if cost > best + beam or cost >= state_cost[arc, TAIL]:
                continue
            best = _least(best, cost)
            state_cost[arc, TAIL], frontier.state_token[arc, TAIL] = cost, token
            if not is_active[arc]:
                is_active[arc] = True
                frontier.active[frontier.active_count[0]] = arc
                frontier.active_count[0] += 1
    nodes.counts[REACHED] = 0
    return best


@kernel(standalone=True)
def _prune(frontier: Frontier, best: float, beam: float, most_active: int) -> float:
    """Drop arcs outside the beam, narrowing it until few enough are left. Return the cutoff."""
    cost, active = frontier.state_cost, frontier.active
    while True:
        kept = 0
        for arc in active[: frontier.active_count[0]]:
            if _least(cost[arc, TAIL], _least(cost[arc, HEAD], cost[arc, MIDDLE])) <= best + beam:
                active[kept] = arc
                kept += 1
            else:
                cost[arc, TAIL] = cost[arc, HEAD] = cost[arc, MIDDLE] = np.inf
                frontier.is_active[arc] = False
        frontier.active_count[0] = kept
        if kept <= most_active or beam < 1e-3:  # exact ties cannot be told apart
            return best + beam
        beam = 0.85 * min(beam, 1e6)


@kernel(standalone=True)
def _leave_arcs(
    graph: DiphoneGraph, frontier: Frontier, log: np.ndarray, cutoff: float, lattice_beam: float
) -> None:
    nodes = frontier.nodes
    for arc in frontier.active[: frontier.active_count[0]]:
        cost, node = frontier.state_cost[arc, MIDDLE], graph.target[arc]
        if cost <= cutoff and cost < nodes.cost[node] + lattice_beam:
            add_token(nodes, log, node, cost, arc, frontier.state_token[arc, MIDDLE])


@kernel(standalone=True)
def _least(one: float, other: float) -> float:
    """`min` as one instruction, with no care for NaN."""
    return one if one < other else other


@kernel(standalone=True)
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


@kernel(standalone=True)
def follow_backpointers(log: np.ndarray, last: int, trail: np.ndarray) -> int:
    """How many tokens lie on the path to `last`. As many as fit go into the end of `trail`."""
    length = 0
    while last != ORIGIN:
        length += 1
        if length <= len(trail):
            trail[len(trail) - length] = last
        last = log[last].backpointer
    return length


@kernel(standalone=True)
def split_arcs(
    costs: np.ndarray, units: np.ndarray, ends: np.ndarray, state_start: np.ndarray
) -> None:
    """Fill `state_start` (arcs, state) for a path's arcs, given their units and where each ends."""
    for arc in range(len(ends)):
        first = ends[arc - 1] if arc else 0
        head, middle, _, _ = split_arc(costs, units[arc], first, ends[arc])
        state_start[arc, TAIL], state_start[arc, HEAD], state_start[arc, MIDDLE] = (
            first,
            head,
            middle,
        )
