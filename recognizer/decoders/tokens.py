"""The log that the frame search and the segment search both keep, and its kernels.

An *arrival* says that a path reached a node, by an arc or a jump, at a step: a frame, or a segment
boundary. The best arrival at a node is continued. Its near rivals are chained behind it, and
become the lattice.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from recognizer.decoders.diphone_graph import DiphoneGraph

ARRIVAL = np.dtype(
    [
        ("cost", np.float64),
        ("via", np.int32),  # an arc, or the bitwise complement of a jump
        ("frame", np.int32),  # steps taken so far
        ("previous", np.int32),  # the arrival that this path continued
        ("rival", np.int32),  # the next arrival at the same node and step
    ]
)
NO_ARRIVAL = -1
ORIGIN = 0  # the first entry of every log: at the start node before any step


class Beams(NamedTuple):
    beam: float  # paths this much worse than the best are dropped
    lattice_beam: float  # rivals this much worse than a node's best arrival are not logged
    most_active: int  # past this many paths the beam narrows, which bounds time and memory


class Nodes(NamedTuple):
    """The best arrival at each node at the latest step. Blank outside the list `reached`."""

    cost: np.ndarray
    arrival: np.ndarray
    reached: np.ndarray
    counts: np.ndarray  # see the indices below


REACHED, LOGGED, FRAMES = range(3)


def blank(size: int) -> Nodes:
    return Nodes(
        cost=np.full(size, np.inf),
        arrival=np.full(size, NO_ARRIVAL, np.int32),
        reached=np.zeros(size, np.int32),
        counts=np.zeros(3, np.int64),
    )


def start(graph: DiphoneGraph, lattice_beam: float) -> tuple[Nodes, np.ndarray]:
    """The nodes and the log before any step."""
    nodes = blank(len(graph.depth))
    # Pages are not touched until they are written, so a generous log costs nothing.
    log = np.empty(2 * (len(graph.target) + len(graph.jump_target)) + 2**18, ARRIVAL)
    log[ORIGIN] = (0.0, 0, 0, NO_ARRIVAL, NO_ARRIVAL)
    nodes.cost[0], nodes.arrival[0] = 0.0, ORIGIN
    nodes.counts[[REACHED, LOGGED]] = 1
    follow_jumps(graph, nodes, log, np.inf, lattice_beam)
    return nodes, log


@njit(cache=True, nogil=True)
def with_room(log: np.ndarray, nodes: Nodes, arrivals: int) -> np.ndarray:
    """`log`, or a longer copy if it could not take that many more."""
    logged = nodes.counts[LOGGED]
    if logged + arrivals <= len(log):
        return log
    longer = np.empty(2 * (logged + arrivals), log.dtype)
    for index in range(logged):
        longer[index] = log[index]
    return longer


@njit(cache=True, nogil=True)
def follow_jumps(
    graph: DiphoneGraph, nodes: Nodes, log: np.ndarray, cutoff: float, lattice_beam: float
) -> None:
    """Going by depth, a node has had all its arrivals before any jump leaves it."""
    depth, deepest = 0, 0
    while depth <= deepest:
        for node in nodes.reached[: nodes.counts[REACHED]]:
            deepest = max(deepest, graph.depth[node])
            if graph.depth[node] != depth:
                continue
            for jump in range(graph.first_jump[node], graph.first_jump[node + 1]):
                cost = nodes.cost[node] + graph.jump_cost[jump]
                target = graph.jump_target[jump]
                if cost <= cutoff and cost < nodes.cost[target] + lattice_beam:
                    arrive(nodes, log, target, cost, ~jump, nodes.arrival[node])
                    deepest = max(deepest, graph.depth[target])
        depth += 1


@njit(cache=True, nogil=True)
def arrive(nodes: Nodes, log: np.ndarray, node: int, cost: float, via: int, previous: int) -> None:
    index, rival = nodes.counts[LOGGED], nodes.arrival[node]
    if rival == NO_ARRIVAL:
        nodes.reached[nodes.counts[REACHED]] = node
        nodes.counts[REACHED] += 1
    if cost < nodes.cost[node]:
        nodes.cost[node], nodes.arrival[node] = cost, index
    else:
        leader = log[rival]
        rival, leader.rival = leader.rival, index
    # With the arrays' last uses after the branches, numba can drop its reference counting.
    arrival = log[index]
    arrival.cost, arrival.via, arrival.previous, arrival.rival = cost, via, previous, rival
    arrival.frame = nodes.counts[FRAMES]
    nodes.counts[LOGGED] += 1
