"""Kernels of the beam search that goes through a segment lattice a boundary at a time."""

from typing import NamedTuple

import numpy as np
from numba import njit

from compilers.graphs import NONE
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.tokens import (
    FRAMES,
    NO_ARRIVAL,
    REACHED,
    Beams,
    Nodes,
    arrive,
    follow_jumps,
    with_room,
)


class SegmentCosts(NamedTuple):
    """Segments sorted by end: those ending at boundary b are `first_into[b]:first_into[b + 1]`."""

    times: np.ndarray
    first_into: np.ndarray
    start: np.ndarray
    enter: np.ndarray  # (segments, phones): the phone begins with this segment
    stay: np.ndarray  # (segments, phones): the phone runs on through it
    boundary: np.ndarray  # (boundaries, units): by `units[arc, 0]`, for a phone that begins there
    opening: np.ndarray  # (boundaries,): for a word that begins there, as `units[arc, 1]` tells


class _Paths(NamedTuple):
    """The paths that survive at one boundary, by the node or arc that each is in."""

    place: np.ndarray
    cost: np.ndarray
    arrival: np.ndarray  # at that node, or from which that arc was entered


@njit(cache=True, nogil=True)
def run(
    graph: DiphoneGraph,
    beams: Beams,
    costs: SegmentCosts,
    nodes: Nodes,
    arcs: Nodes,
    log: np.ndarray,
) -> np.ndarray:
    """Returns the log. `arcs` is blank, and holds the best path in each arc as `nodes` does."""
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
                    origin = in_arcs[start].arrival[index]
                    _leave(graph, nodes, arcs, log, arc, cost, origin, beams.lattice_beam)
        log = with_room(log, nodes, len(graph.jump_target))
        follow_jumps(graph, nodes, log, best + beam, beams.lattice_beam)
        at_nodes.append(_survivors(nodes, best + beam, most))
        in_arcs.append(_survivors(arcs, best + beam, most))
    log = with_room(log, nodes, len(graph.target))
    nodes.counts[FRAMES] = last + 1
    _close(graph, at_nodes[last], nodes, log)
    return log


@njit(cache=True, nogil=True)
def _enter(
    graph: DiphoneGraph,
    paths: _Paths,
    phone_cost: np.ndarray,
    unit_cost: np.ndarray,
    opening_cost: float,
    nodes: Nodes,
    arcs: Nodes,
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
            cost += unit_cost[graph.units[arc, 0]] + (opening_cost if graph.units[arc, 1] else 0.0)
            if cost < best + beam:
                best = min(best, cost)
                _leave(graph, nodes, arcs, log, arc, cost, paths.arrival[index], lattice_beam)
    return best


@njit(cache=True, nogil=True, inline="always")
def _leave(
    graph: DiphoneGraph,
    nodes: Nodes,
    arcs: Nodes,
    log: np.ndarray,
    arc: int,
    cost: float,
    origin: int,
    lattice_beam: float,
) -> None:
    """A phone may end at this boundary, or go on."""
    if cost < nodes.cost[graph.target[arc]] + lattice_beam:
        arrive(nodes, log, graph.target[arc], cost, arc, origin)
    if cost < arcs.cost[arc]:
        if arcs.arrival[arc] == NO_ARRIVAL:
            arcs.reached[arcs.counts[REACHED]] = arc
            arcs.counts[REACHED] += 1
        arcs.cost[arc], arcs.arrival[arc] = cost, origin


@njit(cache=True, nogil=True)
def _survivors(best: Nodes, cutoff: float, most: int) -> _Paths:
    """Take out the best paths, and leave `best` blank."""
    reached = best.reached[: best.counts[REACHED]]
    kept = reached[best.cost[reached] <= cutoff]
    if len(kept) > most:
        kept = kept[np.argsort(best.cost[kept])[:most]]
    paths = _Paths(kept, best.cost[kept], best.arrival[kept])
    for place in reached:
        best.cost[place], best.arrival[place] = np.inf, NO_ARRIVAL
    best.counts[REACHED] = 0
    return paths


@njit(cache=True, nogil=True)
def _close(graph: DiphoneGraph, paths: _Paths, nodes: Nodes, log: np.ndarray) -> None:
    """Take the closing arcs, which here take no time."""
    for index, node in enumerate(paths.place):
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            if graph.phone[arc] == NONE:
                cost = paths.cost[index] + graph.cost[arc]
                arrive(nodes, log, graph.target[arc], cost, arc, paths.arrival[index])
