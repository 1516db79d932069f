"""Intersecting a phone graph with a graph of words, to keep only the sentences of that."""

from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, PhoneGraph, WordGraph, pack_graph, row_offsets
from compilers.jit import kernel

# Determinizing is exponential at worst.
_FREE_STEPS, _STEPS_PER_ARC = 100_000, 20
_LONGEST_SHORTCUT = 4
_FULL = -1


class _Arcs(NamedTuple):
    """What the kernel reads of a graph."""

    first_arc: np.ndarray
    target: np.ndarray
    word: np.ndarray


class _Product(NamedTuple):
    """Pairs of a phone graph's node and an acceptor's state, and the steps between them."""

    node: np.ndarray
    state: np.ndarray
    earlier: np.ndarray  # the pair before it that has the same node
    source: np.ndarray  # of each step
    target: np.ndarray
    arc: np.ndarray  # of the phone graph


def unweighted_acceptor(graph: WordGraph) -> WordGraph | None:
    """The subset construction, with each node's arcs sorted by word. None if it takes too long."""
    first_arc, targets, words = graph.first_arc.tolist(), graph.target.tolist(), graph.word.tolist()
    finals_at = set(np.flatnonzero(np.isfinite(graph.final_cost)).tolist())
    steps_left = _FREE_STEPS + _STEPS_PER_ARC * len(targets)

    def past_marks(node: int) -> int:
        """So the entries of a list, whatever their values, end at one node."""
        for _ in range(_LONGEST_SHORTCUT):
            arc = first_arc[node]
            if first_arc[node + 1] != arc + 1 or words[arc] != NONE or node in finals_at:
                break
            node = targets[arc]
        return node

    subsets, numbers = [frozenset([0])], {frozenset([0]): 0}
    rows: list[int] = []
    finals = []
    for source, subset in enumerate(subsets):  # it grows meanwhile
        closure, seen = list(subset), set(subset)
        following: dict[int, list[int]] = {}
        for node in closure:
            steps_left -= first_arc[node + 1] - first_arc[node]
            for arc in range(first_arc[node], first_arc[node + 1]):
                if words[arc] != NONE:
                    following.setdefault(words[arc], []).append(past_marks(targets[arc]))
                elif targets[arc] not in seen:
                    seen.add(targets[arc])
                    closure.append(targets[arc])
        if steps_left < 0:
            return None
        finals.append(0.0 if not finals_at.isdisjoint(closure) else np.inf)
        for word in sorted(following):
            target = numbers.setdefault(reached := frozenset(following[word]), len(subsets))
            if target == len(subsets):
                subsets.append(reached)
            rows += source, target, word, NONE, 0
    return pack_graph(WordGraph, np.array(rows), finals)


def intersection(graph: PhoneGraph, acceptor: WordGraph) -> PhoneGraph:
    """The paths of `graph` whose words an `unweighted_acceptor` has, at the costs they had."""
    node, state, _, source, target, arc = _product(graph, acceptor)
    final_cost = graph.final_cost[node] + acceptor.final_cost[state]
    is_live = np.isfinite(final_cost)
    _spread_backwards(is_live, source, target)
    steps = np.flatnonzero(is_live[target])
    is_live[0] = True
    # In the order of their nodes, so that arcs with no phone still lead forward.
    pairs = np.flatnonzero(is_live)
    pairs = pairs[np.argsort(node[pairs], kind="stable")]
    number = np.zeros(len(node), np.int32)
    number[pairs] = np.arange(len(pairs))
    steps = steps[np.argsort(number[source[steps]], kind="stable")]
    first_arc, arc = row_offsets(number[source[steps]], len(pairs)), arc[steps]
    labels = graph.phone[arc], graph.word[arc], graph.cost[arc]
    return PhoneGraph(first_arc, number[target[steps]], *labels, final_cost[pairs])


def _product(graph: PhoneGraph, acceptor: WordGraph) -> _Product:
    arcs = [_Arcs(each.first_arc, each.target, each.word) for each in (graph, acceptor)]
    room = 2 * len(graph.target) + 2
    while True:
        product = _Product(*(np.zeros(room, np.int32) for _ in _Product._fields))
        latest = np.full(len(graph.final_cost), NONE, np.int32)
        pairs, steps = _explore(*arcs, product, latest)
        if pairs != _FULL:
            return _Product(
                *(it[:pairs] for it in product[:3]), *(it[:steps] for it in product[3:])
            )
        room *= 4


@kernel(standalone=True)
def _explore(graph: _Arcs, acceptor: _Arcs, out: _Product, latest: np.ndarray) -> tuple[int, int]:
    """Fill `out` breadth first, and count its pairs and steps.

    `latest` holds the last pair that was made of each node.
    """
    latest[0], out.earlier[0] = 0, NONE
    source, pairs, steps = 0, 1, 0
    while source < pairs:
        for arc in range(graph.first_arc[out.node[source]], graph.first_arc[out.node[source] + 1]):
            node, state = graph.target[arc], _after(acceptor, out.state[source], graph.word[arc])
            if state == NONE:
                continue
            if steps + 1 == len(out.arc):
                return _FULL, _FULL
            pair = latest[node]
            while pair != NONE and out.state[pair] != state:
                pair = out.earlier[pair]
            if pair == NONE:
                out.node[pairs], out.state[pairs], out.earlier[pairs] = node, state, latest[node]
                latest[node] = pair = pairs
                pairs += 1
            out.source[steps], out.target[steps], out.arc[steps] = source, pair, arc
            steps += 1
        source += 1
    return pairs, steps


@kernel(standalone=True)
def _after(acceptor: _Arcs, state: int, word: int) -> int:
    """The state that a word leads to, by bisection, or NONE. A phone or a pause leaves it as is."""
    if word <= PAUSE:
        return state
    low, high = acceptor.first_arc[state], acceptor.first_arc[state + 1]
    while low < high:
        middle = (low + high) >> 1
        if acceptor.word[middle] == word:
            return acceptor.target[middle]
        if acceptor.word[middle] < word:
            low = middle + 1
        else:
            high = middle
    return NONE


@kernel(standalone=True)
def _spread_backwards(is_live: np.ndarray, source: np.ndarray, target: np.ndarray) -> None:
    """Make live every node that leads to a live one. Most arcs lead on, so few sweeps do it."""
    has_changed = True
    while has_changed:
        has_changed = False
        for arc in range(len(source) - 1, -1, -1):
            if is_live[target[arc]] and not is_live[source[arc]]:
                is_live[source[arc]] = has_changed = True
