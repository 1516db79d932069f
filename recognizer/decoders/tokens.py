"""Token passing: the log of tokens that the frame search and the segment search both keep.

A *token* says that a path reached a node at a step, which is a frame or a segment boundary. It
holds the path's cost, the arc that it came by, and a backpointer to the token before. Only the best
token at a node is continued. Its near *siblings* are chained behind it, and become the lattice.
"""

from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.decoders.diphone_graph import DiphoneGraph

TOKEN = np.dtype(
    [
        ("cost", np.float64),
        ("via", np.int32),  # an arc, or the bitwise complement of an epsilon arc
        ("frame", np.int32),  # steps taken so far
        ("backpointer", np.int32),  # the token that this path continued
        ("sibling", np.int32),  # the next token at the same node and step
    ]
)
NO_TOKEN = -1
ORIGIN = 0  # the first entry of every log: at the start node before any step


class Beams(NamedTuple):
    """The pruning thresholds of a beam search."""

    beam: float  # paths this much worse than the best are dropped
    lattice_beam: float  # tokens this much worse than a node's best token are not logged
    most_active: int  # past this many paths the beam narrows, which bounds time and memory


class BestTokens(NamedTuple):
    """The best token at each node at the latest step. Blank outside the list `reached`."""

    cost: np.ndarray
    token: np.ndarray
    reached: np.ndarray
    counts: np.ndarray  # see the indices below


REACHED, LOGGED, FRAMES = range(3)


def blank(size: int) -> BestTokens:
    """A table for that many nodes, with no token at any."""
    return BestTokens(
        cost=np.full(size, np.inf),
        token=np.full(size, NO_TOKEN, np.int32),
        reached=np.zeros(size, np.uint32),
        counts=np.zeros(3, np.int64),
    )


def start(graph: DiphoneGraph, lattice_beam: float) -> tuple[BestTokens, np.ndarray]:
    """The best tokens and the log before any step: the start node and its epsilon closure."""
    nodes = blank(len(graph.depth))
    # Pages are not touched until they are written, so a generous log costs nothing.
    log = np.empty(2 * (len(graph.target) + len(graph.epsilon_target)) + 2**18, TOKEN)
    log[ORIGIN] = (0.0, 0, 0, NO_TOKEN, NO_TOKEN)
    nodes.cost[0], nodes.token[0] = 0.0, ORIGIN
    nodes.counts[[REACHED, LOGGED]] = 1
    follow_epsilons(graph, nodes, log, np.inf, lattice_beam)
    return nodes, log


@kernel
def with_room(log: np.ndarray, nodes: BestTokens, tokens: int) -> np.ndarray:
    """`log`, or a longer copy if it could not take that many more."""
    logged = nodes.counts[LOGGED]
    if logged + tokens <= len(log):
        return log
    longer = np.empty(2 * (logged + tokens), log.dtype)
    for index in range(logged):
        longer[index] = log[index]
    return longer


@kernel(standalone=True)
def follow_epsilons(
    graph: DiphoneGraph, nodes: BestTokens, log: np.ndarray, cutoff: float, lattice_beam: float
) -> None:
    """Pass the tokens of this step along the epsilon arcs.

    Going by depth, a node has all its tokens before any epsilon arc leaves it.
    """
    depth, deepest = 0, 0
    while depth <= deepest:
        for node in nodes.reached[: nodes.counts[REACHED]]:
            deepest = max(deepest, graph.depth[node])
            if graph.depth[node] != depth:
                continue
            for epsilon in range(graph.first_epsilon[node], graph.first_epsilon[node + 1]):
                cost = nodes.cost[node] + graph.epsilon_cost[epsilon]
                target = graph.epsilon_target[epsilon]
                if cost <= cutoff and cost < nodes.cost[target] + lattice_beam:
                    add_token(nodes, log, target, cost, ~epsilon, nodes.token[node])
                    deepest = max(deepest, graph.depth[target])
        depth += 1


@kernel(standalone=True)
def add_token(
    nodes: BestTokens, log: np.ndarray, node: int, cost: float, via: int, backpointer: int
) -> None:
    """Log a token at `node`, as its best or else as a sibling of its best."""
    index, sibling = nodes.counts[LOGGED], nodes.token[node]
    if sibling == NO_TOKEN:
        nodes.reached[nodes.counts[REACHED]] = node
        nodes.counts[REACHED] += 1
    if cost < nodes.cost[node]:
        nodes.cost[node], nodes.token[node] = cost, index
    else:
        leader = log[sibling]
        sibling, leader.sibling = leader.sibling, index
    token = log[index]
    token.cost, token.via, token.backpointer, token.sibling = cost, via, backpointer, sibling
    token.frame = nodes.counts[FRAMES]
    nodes.counts[LOGGED] += 1
