"""The phone graph and the segment lattice, laid out to be read rightwards or leftwards.

Each phone arc becomes two *states*: one takes the phone's first segment and the other any more.
With the epsilon arcs removed, reading leftwards is only a matter of turning every move round.
A *junction* is a place in the grammar between two words; junction 0 starts a sentence.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, row_offsets
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.segment_viterbi import BOUNDARY_UNIT, OPENS_WORD, SegmentCosts
from recognizer.lattices.paths import relax

# The states of arc a are `STATES * a + ENTERING` and `STATES * a + STAYING`.
STATES = 2
ENTERING, STAYING = range(STATES)
_NO_BOUNDARY = 0  # the unit, which costs nothing, of a phone that runs on across a boundary


class Moves(NamedTuple):
    """Weighted moves, sorted by source: those from place p are `first[p]:first[p + 1]`."""

    first: np.ndarray
    target: np.ndarray
    cost: np.ndarray


class StateGraph(NamedTuple):
    """An epsilon-free graph in one direction. Its places are the states and then the junctions."""

    column: np.ndarray  # of `SegmentView.cost`, for each state
    unit: np.ndarray  # of `SegmentView.boundary`, for each state
    steps: Moves  # to states
    exits: Moves  # from states to the ends of words
    end_junction: np.ndarray
    end_word: np.ndarray  # NONE leftwards, where words that begin alike run together


class TwoWayGraph(NamedTuple):
    """A decoding graph that can be searched in either direction from any junction."""

    leftwards: StateGraph
    rightwards: StateGraph
    final_cost: np.ndarray  # for each junction
    kinds: np.ndarray  # (2, kinds): each column and unit that some state has together


class SegmentView(NamedTuple):
    """A segment lattice in one direction, with its boundaries numbered in the order met."""

    first_into: np.ndarray
    start: np.ndarray
    cost: np.ndarray  # (segments, columns)
    onset: np.ndarray  # each segment's row of `boundary`
    boundary: np.ndarray  # (boundaries, units)
    reach: np.ndarray  # the farthest boundary that a segment from each one leads to
    remaining: np.ndarray  # the least cost from each boundary on, with phones in any order


class _Link(NamedTuple):
    """One move, from a state or junction to another."""

    source: int
    target: int
    cost: float
    word: int = NONE  # that it ends

    def reversed(self) -> "_Link":
        return _Link(self.target, self.source, self.cost)


def two_way_graph(graph: DiphoneGraph) -> TwoWayGraph:
    """Lay out a `segment_graph` for the island search."""
    links = _EpsilonRemoval(graph)
    entries, inner, exits = list(links.entries()), list(links.inner()), list(links.exits())
    phone = np.maximum(graph.phone, 0).astype(np.int64)
    column = np.column_stack([STATES * phone + ENTERING, STATES * phone + STAYING]).ravel()
    entering = _unit(graph.units[:, BOUNDARY_UNIT].astype(np.int64), graph.units[:, OPENS_WORD])
    unit = np.column_stack([entering, np.full_like(entering, _NO_BOUNDARY)]).ravel()
    states, places = len(column), len(column) + len(links.junctions)

    def one_way(entries: list[_Link], inner: list[_Link], exits: list[_Link]) -> StateGraph:
        ends = sorted({(each.target, each.word) for each in exits})
        number = {end: index for index, end in enumerate(ends)}
        steps = inner + [each._replace(source=states + each.source) for each in entries]
        to_ends = [each._replace(target=number[each.target, each.word]) for each in exits]
        junction, word = np.array(ends, int).reshape(-1, 2).T.copy()
        return StateGraph(
            column, unit, _moves(steps, places), _moves(to_ends, states), junction, word
        )

    backwards = ([each.reversed() for each in some] for some in (exits, inner, entries))
    return TwoWayGraph(
        leftwards=one_way(*backwards),
        rightwards=one_way(entries, inner, exits),
        final_cost=np.array([links.final_cost(node) for node in links.junctions]),
        kinds=np.unique([column, unit], axis=1),
    )


class _EpsilonRemoval:
    """The links between a graph's states and junctions, each with the epsilon arcs on its way."""

    def __init__(self, graph: DiphoneGraph) -> None:
        self._graph = DiphoneGraph(*(array.tolist() for array in graph))  # lists index faster
        nodes = np.union1d([0], graph.epsilon_target[graph.epsilon_word != NONE]).tolist()
        self.junctions = {node: junction for junction, node in enumerate(nodes)}
        self._closure = functools.cache(self._epsilon_closure)

    def entries(self) -> Iterator[_Link]:
        """From a junction into the first phone of a word."""
        for node, junction in self.junctions.items():
            for arc, cost in self._arcs_from(node):
                if self._graph.phone[arc] != NONE:
                    yield _Link(junction, STATES * arc + ENTERING, cost)

    def inner(self) -> Iterator[_Link]:
        """From either state of a phone into the next phone of its word, or on through a segment."""
        for arc, node in enumerate(self._graph.target):
            following = self._arcs_from(node)
            for state in range(STATES * arc, STATES * (arc + 1)):
                yield from (_Link(state, STATES * to + ENTERING, cost) for to, cost in following)
                yield _Link(state, STATES * arc + STAYING, 0.0)

    def exits(self) -> Iterator[_Link]:
        """From either state of a word's last phone to the junction after the word."""
        for arc, end in enumerate(self._graph.target):
            for node, paid in self._closure(end).items():
                for _, target, cost, word in self._epsilons(node):
                    if word != NONE:
                        for state in range(STATES * arc, STATES * (arc + 1)):
                            yield _Link(state, self.junctions[target], paid + cost, word)

    def final_cost(self, node: int) -> float:
        """The least cost of ending a sentence at a junction's node."""
        closing = (cost for arc, cost in self._arcs_from(node) if self._graph.phone[arc] == NONE)
        return min(closing, default=math.inf)

    def _arcs_from(self, start: int) -> list[tuple[int, float]]:
        first, cost = self._graph.first_arc, self._graph.cost
        return [
            (arc, paid + cost[arc])
            for node, paid in self._closure(start).items()
            for arc in range(first[node], first[node + 1])
        ]

    def _epsilons(self, node: int) -> Iterator[_Link]:
        graph = self._graph
        for n in range(graph.first_epsilon[node], graph.first_epsilon[node + 1]):
            yield _Link(node, graph.epsilon_target[n], graph.epsilon_cost[n], graph.epsilon_word[n])

    def _epsilon_closure(self, start: int) -> dict[int, float]:
        """The nodes that epsilon arcs without a word lead to, and the least cost of each."""
        found, waiting = {start: 0.0}, [start]
        for node in waiting:
            for _, target, cost, word in self._epsilons(node):
                if word == NONE and found[node] + cost < found.get(target, math.inf):
                    found[target] = found[node] + cost
                    waiting.append(target)
        return found


def _unit(boundary_unit: np.ndarray, opens_word: np.ndarray) -> np.ndarray:
    """After `_NO_BOUNDARY`, each boundary unit comes twice: inside a word, and opening one."""
    return 1 + 2 * boundary_unit + opens_word


def _moves(links: Sequence[_Link], places: int) -> Moves:
    source, target, cost, _ = np.array(sorted(links, key=lambda link: link.source)).reshape(-1, 4).T
    return Moves(row_offsets(source, places), target.astype(int), cost.copy())


def segment_views(costs: SegmentCosts, kinds: np.ndarray) -> tuple[SegmentView, SegmentView]:
    """The segments as seen leftwards and rightwards. `kinds` are those of the `TwoWayGraph`."""
    count = len(costs.times)
    onset, end = costs.start.astype(int), np.repeat(np.arange(count), np.diff(costs.first_into))
    cost = np.stack([costs.enter, costs.stay], axis=2).reshape(len(onset), -1)
    # The columns of `boundary` are as `_unit` numbers them.
    opened = np.stack([costs.boundary, costs.boundary + costs.opening[:, None]], axis=2)
    boundary = np.pad(opened.reshape(count, -1).astype(float), ((0, 0), (1, 0)))
    columns, units = kinds
    least = (cost[:, columns] + boundary[:, units][onset]).min(axis=1)

    def view(start: np.ndarray, end: np.ndarray) -> SegmentView:
        order = np.argsort(end, kind="stable")
        reach, remaining = np.zeros(count, int), np.append(np.full(count - 1, np.inf), 0)
        np.maximum.at(reach, start, end)
        relax(end[order[::-1]], start[order[::-1]], least[order[::-1]], remaining)
        first_into = row_offsets(end[order], count)
        return SegmentView(
            first_into, start[order], cost[order], onset[order], boundary, reach, remaining
        )

    return view(count - 1 - end, count - 1 - onset), view(onset, end)
