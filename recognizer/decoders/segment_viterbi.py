"""Kernels of the beam search that goes through a segment lattice a boundary at a time."""

from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE
from compilers.jit import kernel
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.tokens import (
    FRAMES,
    NO_TOKEN,
    REACHED,
    Beams,
    BestTokens,
    add_token,
    follow_epsilons,
    with_room,
)

# The columns of a segment graph's `units`.
BOUNDARY_UNIT, OPENS_WORD = range(2)


class SegmentCosts(NamedTuple):
    """A segment lattice in flat arrays.

    Segments are sorted by end: those ending at boundary b are `first_into[b]:first_into[b + 1]`.
    """

    times: np.ndarray
    first_into: np.ndarray
    start: np.ndarray
    enter: np.ndarray  # (segments, phones): the phone begins with this segment
    stay: np.ndarray  # (segments, phones): the phone runs on through it
    boundary: np.ndarray  # (boundaries, units): by BOUNDARY_UNIT, for a phone that begins there
    opening: np.ndarray  # (boundaries,): for a word that begins there


class _Paths(NamedTuple):
    """The paths that survive at one boundary, by the node or arc that each is in."""

    place: np.ndarray
    cost: np.ndarray
    token: np.ndarray  # at that node, or from which that arc was entered


@kernel
def run(
    graph: DiphoneGraph,
    beams: Beams,
    costs: SegmentCosts,
    nodes: BestTokens,
    arcs: BestTokens,
    log: np.ndarray,
) -> np.ndarray:
    """Pass tokens from the first boundary to the last, and return their log.

    `arcs` is blank, and holds the best path in each arc as `nodes` does at each node.
    """
    at_nodes = [_survivors(nodes, np.inf, len(nodes.cost))]
    in_arcs = [_survivors(arcs, np.inf, 0)]
    last = len(costs.times) - 1
    for boundary in range(1, last + 1):
        nodes.counts[FRAMES] = boundary
        # Whatever reaches the last boundary may be the only path that ends a sentence.
        beam, most = (beams.beam, beams.most_active) if boundary < last else (np.inf, 2**31)
        best = np.inf
        for segment in range(costs.first_into[boundary], costs.first_into[boundary + 1]):
            start = costs.start[segment]
            log = with_room(log, nodes, 2 * len(graph.target))
            best = _enter(
                graph, at_nodes[start], costs.enter[segment], costs.boundary[start],
                costs.opening[start], nodes, arcs, log, best, beam, beams.lattice_beam,
            )  # fmt: skip
            for index, arc in enumerate(in_arcs[start].place):
                cost = in_arcs[start].cost[index] + costs.stay[segment, graph.phone[arc]]
                if cost < best + beam:
                    best = min(best, cost)
                    entered_by = in_arcs[start].token[index]
                    _leave(graph, nodes, arcs, log, arc, cost, entered_by, beams.lattice_beam)
        log = with_room(log, nodes, len(graph.epsilon_target))
        follow_epsilons(graph, nodes, log, best + beam, beams.lattice_beam)
        at_nodes.append(_survivors(nodes, best + beam, most))
        in_arcs.append(_survivors(arcs, best + beam, most))
    log = with_room(log, nodes, len(graph.target))
    nodes.counts[FRAMES] = last + 1
    _close(graph, at_nodes[last], nodes, log)
    return log


@kernel
def _enter(
    graph: DiphoneGraph,
    paths: _Paths,
    phone_cost: np.ndarray,
    unit_cost: np.ndarray,
    opening_cost: float,
    nodes: BestTokens,
    arcs: BestTokens,
    log: np.ndarray,
    best: float,
    beam: float,
    lattice_beam: float,
) -> float:
    for index, node in enumerate(paths.place):
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            if graph.phone[arc] == NONE:
                continue
            cost = paths.cost[index] + graph.cost[arc] + phone_cost[graph.phone[arc]]
            opening = opening_cost if graph.units[arc, OPENS_WORD] else 0.0
            cost += unit_cost[graph.units[arc, BOUNDARY_UNIT]] + opening
            if cost < best + beam:
                best = min(best, cost)
                _leave(graph, nodes, arcs, log, arc, cost, paths.token[index], lattice_beam)
    return best


@kernel(inline="always")
def _leave(
    graph: DiphoneGraph,
    nodes: BestTokens,
    arcs: BestTokens,
    log: np.ndarray,
    arc: int,
    cost: float,
    entered_by: int,
    lattice_beam: float,
) -> None:
    """A phone may end at this boundary, or go on."""
    if cost < nodes.cost[graph.target[arc]] + lattice_beam:
        add_token(nodes, log, graph.target[arc], cost, arc, entered_by)
    if cost < arcs.cost[arc]:
        if arcs.token[arc] == NO_TOKEN:
            arcs.reached[arcs.counts[REACHED]] = arc
            arcs.counts[REACHED] += 1
        arcs.cost[arc], arcs.token[arc] = cost, entered_by


@kernel
def _survivors(best: BestTokens, cutoff: float, most: int) -> _Paths:
    """Take out the best paths, and leave `best` blank."""
    reached = best.reached[: best.counts[REACHED]]
    kept = reached[best.cost[reached] <= cutoff]
    if len(kept) > most:
        kept = kept[np.argsort(best.cost[kept])[:most]]
    paths = _Paths(kept, best.cost[kept], best.token[kept])
    for place in reached:
        best.cost[place], best.token[place] = np.inf, NO_TOKEN
    best.counts[REACHED] = 0
    return paths


@kernel
def _close(graph: DiphoneGraph, paths: _Paths, nodes: BestTokens, log: np.ndarray) -> None:
    """Take the closing arcs, which here take no time."""
    for index, node in enumerate(paths.place):
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            if graph.phone[arc] == NONE:
                cost = paths.cost[index] + graph.cost[arc]
                add_token(nodes, log, graph.target[arc], cost, arc, paths.token[index])
