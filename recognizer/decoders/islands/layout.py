"""The phone graph and the segment lattice, laid out to be read rightwards or leftwards.

Each phone arc becomes two *states*: one takes the phone's first segment and the other any more.
With no empty moves left, reading leftwards is only a matter of turning every move round.
A *junction* is a place in the grammar between two words; junction 0 starts a sentence.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.segment_viterbi import SegmentCosts
from recognizer.lattices.paths import relax


class Moves(NamedTuple):
    """Those from place p are `first[p]:first[p + 1]`."""

    first: np.ndarray
    target: np.ndarray
    cost: np.ndarray


class Network(NamedTuple):
    """The places are the states and then the junctions."""

    column: np.ndarray  # of `Track.cost`, for each state
    unit: np.ndarray  # of `Track.boundary`
    steps: Moves  # to states
    exits: Moves  # from states to the ends of words
    end_junction: np.ndarray
    end_word: np.ndarray  # NONE leftwards, where words that begin alike run together


class Networks(NamedTuple):
    leftwards: Network
    rightwards: Network
    final_cost: np.ndarray  # for each junction
    kinds: np.ndarray  # (2, kinds): each column and unit that some state has together


class Track(NamedTuple):
    """A segment lattice in one direction, with its boundaries numbered in the order met."""

    first_into: np.ndarray
    start: np.ndarray
    cost: np.ndarray  # (segments, columns)
    onset: np.ndarray  # each segment's row of `boundary`
    boundary: np.ndarray  # (boundaries, units)
    reach: np.ndarray  # the farthest boundary that a segment from each one leads to
    remaining: np.ndarray  # the least cost from each boundary on, with phones in any order


def networks(graph: DiphoneGraph) -> Networks:
    """`graph` is a `segment_graph`."""
    junctions = np.union1d([0], graph.jump_target[graph.jump_word != NONE])
    entries, inner, exits, final_cost = _links(graph, junctions)
    arcs, states = np.arange(len(graph.target)), 2 * len(graph.target)
    # A phone can be left from either of its states.
    stays = np.column_stack([arcs, arcs, np.zeros(len(arcs))])
    inner = np.vstack([_scaled(inner, (0, 0)), _scaled(inner, (1, 0))])
    inner = np.vstack([inner, _scaled(stays, (0, 1)), _scaled(stays, (1, 1))])
    entries[:, 1] *= 2
    exits = np.vstack([exits * [2, 1, 1, 1] + [second, 0, 0, 0] for second in (0, 1)])

    phone = np.maximum(graph.phone, 0).astype(np.int64)
    unit = 1 + 2 * graph.units[:, 0].astype(np.int64) + graph.units[:, 1]
    column = np.column_stack([2 * phone, 2 * phone + 1]).ravel()
    unit = np.column_stack([unit, np.zeros_like(unit)]).ravel()

    def network(entries: np.ndarray, inner: np.ndarray, exits: np.ndarray) -> Network:
        ends, exits[:, 1] = np.unique(exits[:, [1, 3]].astype(int), axis=0, return_inverse=True)
        steps = _moves(np.vstack([inner, np.add(entries, [states, 0, 0])]), states + len(junctions))
        return Network(column, unit, steps, _moves(exits, states), *ends.T.copy())

    turned = [1, 0, 2]
    beginnings = np.column_stack([entries[:, turned], np.full(len(entries), NONE)])
    leftwards = network(exits[:, turned], inner[:, turned], beginnings)
    kinds = np.unique([column, unit], axis=1)
    return Networks(leftwards, network(entries, inner, exits), final_cost, kinds)


def _links(graph: DiphoneGraph, junctions: np.ndarray) -> tuple[np.ndarray, ...]:
    """Rows of (junction, arc, cost), of (arc, arc, cost) and of (arc, junction, cost, word), and
    then each junction's final cost.
    """
    first_arc, first_jump = graph.first_arc.tolist(), graph.first_jump.tolist()
    phone, cost = graph.phone.tolist(), graph.cost.tolist()
    columns = graph.jump_target.tolist(), graph.jump_cost.tolist(), graph.jump_word.tolist()
    jumps = list(zip(*columns, strict=True))
    number = {node: index for index, node in enumerate(junctions.tolist())}

    @functools.cache
    def closure(start: int) -> dict[int, float]:
        """The nodes that jumps without a word lead to, and the least cost of each."""
        found, waiting = {start: 0.0}, [start]
        for node in waiting:
            for target, price, word in jumps[first_jump[node] : first_jump[node + 1]]:
                if word == NONE and found[node] + price < found.get(target, math.inf):
                    found[target] = found[node] + price
                    waiting.append(target)
        return found

    def arcs_from(start: int) -> list[tuple[int, float]]:
        return [
            (arc, paid + cost[arc])
            for node, paid in closure(start).items()
            for arc in range(first_arc[node], first_arc[node + 1])
        ]

    entries, inner, exits, final_cost = [], [], [], np.full(len(number), np.inf)
    for node, junction in number.items():
        for arc, paid in arcs_from(node):
            if phone[arc] != NONE:
                entries.append((junction, arc, paid))
            else:
                final_cost[junction] = min(final_cost[junction], paid)
    for arc, end in enumerate(graph.target.tolist()):
        inner += [(arc, *following) for following in arcs_from(end)]
        exits += [
            (arc, number[target], paid + price, word)
            for node, paid in closure(end).items()
            for target, price, word in jumps[first_jump[node] : first_jump[node + 1]]
            if word != NONE
        ]
    tables = zip((entries, inner, exits), (3, 3, 4), strict=True)
    return *(np.array(rows, float).reshape(-1, width) for rows, width in tables), final_cost


def _scaled(links: np.ndarray, states: tuple[int, int]) -> np.ndarray:
    """Links between arcs, as links between the given state of each."""
    return links * [2, 2, 1] + [*states, 0]


def _moves(rows: np.ndarray, places: int) -> Moves:
    source, target, cost = rows[np.argsort(rows[:, 0], kind="stable"), :3].T
    return Moves(np.searchsorted(source, np.arange(places + 1)), target.astype(int), cost.copy())


def tracks(costs: SegmentCosts, kinds: np.ndarray) -> tuple[Track, Track]:
    """Leftwards and rightwards. `kinds` are those of `Networks`."""
    count = len(costs.times)
    onset, end = costs.start.astype(int), np.repeat(np.arange(count), np.diff(costs.first_into))
    cost = np.stack([costs.enter, costs.stay], axis=2).reshape(len(onset), -1)
    opened = np.stack([costs.boundary, costs.boundary + costs.opening[:, None]], axis=2)
    boundary = np.pad(opened.reshape(count, -1).astype(float), ((0, 0), (1, 0)))
    least = (cost[:, kinds[0]] + boundary[:, kinds[1]][onset]).min(axis=1)

    def track(start: np.ndarray, end: np.ndarray) -> Track:
        order = np.argsort(end, kind="stable")
        reach, remaining = np.zeros(count, int), np.append(np.full(count - 1, np.inf), 0)
        np.maximum.at(reach, start, end)
        relax(end[order[::-1]], start[order[::-1]], least[order[::-1]], remaining)
        first_into = np.searchsorted(end[order], np.arange(count + 1))
        return Track(
            first_into, start[order], cost[order], onset[order], boundary, reach, remaining
        )

    return track(count - 1 - end, count - 1 - onset), track(onset, end)
