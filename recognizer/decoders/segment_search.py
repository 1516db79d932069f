"""Lexical access: from a segment lattice, over a phone graph, to a word lattice.

    graph = segment_graph(space.graph)
    costs = segment_costs(segments, PhoneCosts(match))
    edges, final_cost = search_segments(graph, costs, beams, most_words)

A phone takes one segment. It may also run on through more (they are *inserted*), or share a
segment with the phone before (its own was *deleted*). Phones that share a segment divide it evenly.
"""

import math
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, PhoneGraph, row_offsets
from recognizer.decoders import segment_viterbi, tokens
from recognizer.decoders.diphone_graph import DiphoneGraph, UnitInventory, expand
from recognizer.decoders.lattice_reader import Boundary, LatticeReader
from recognizer.decoders.segment_viterbi import SegmentCosts
from recognizer.decoders.tokens import NO_TOKEN, Beams
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan, WordEdge


class PhoneCosts(NamedTuple):
    """What each phone costs on each segment, as (segments, phones). None forbids the move."""

    match: np.ndarray
    insertion: np.ndarray | None = None  # the phone runs on through this segment
    deletion: np.ndarray | None = None  # the phone shares this segment with the phone before
    most_phones: int = 2  # that may share a segment
    gemination: float = 0.0  # added to a deletion if the phone begins a word


def segment_graph(
    graph: PhoneGraph, word_cost: float = 0.0, boundary_unit: np.ndarray | None = None
) -> DiphoneGraph:
    """The decoding graph for segments, with a context only if boundaries are scored.

    `boundary_unit` (phone before, phone after) gives the columns of the boundary costs.
    """
    if boundary_unit is None:
        context, units = np.zeros(graph.phone.max(initial=0) + 1, int), np.zeros((1, 1))
    else:
        context, units = np.arange(len(boundary_unit)), boundary_unit
    # The first and last boundaries cost nothing, so any phone will do for what lies beyond them.
    split = expand(graph, context, UnitInventory(units[:, :, None].astype(np.int32), 0))
    split.epsilon_cost[split.epsilon_word > PAUSE] += word_cost
    opens_word = np.repeat(_between_words(split), np.diff(split.first_arc))
    return split._replace(units=np.column_stack([split.units, opens_word]))


def _between_words(graph: DiphoneGraph) -> np.ndarray:
    source = np.repeat(np.arange(len(graph.depth)), np.diff(graph.first_epsilon))
    between = np.zeros(len(graph.depth), bool)
    between[graph.epsilon_target[graph.epsilon_word != NONE]] = True
    for _ in range(graph.depth.max()):
        between[graph.epsilon_target[between[source]]] = True
    return between


def segment_costs(segments: SegmentLattice, costs: PhoneCosts) -> SegmentCosts:
    """The segments as the kernels read them, with the pieces of those that phones share.

    Each cut in a shared segment is a boundary of its own.
    """
    forbidden = np.full_like(costs.match, np.inf)
    stay = forbidden if costs.insertion is None else costs.insertion
    times = segments.times
    begins, length = times[segments.start], times[segments.end] - times[segments.start]
    pieces = [(segments.start, segments.end, costs.match, stay)]
    shared = forbidden if costs.deletion is None else costs.deletion
    for count in range(2, 2 if costs.deletion is None else costs.most_phones + 1):
        cuts = len(times) + np.arange((count - 1) * len(segments)).reshape(count - 1, -1)
        times = np.append(times, begins + length * np.arange(1, count)[:, None] / count)
        pieces.append((segments.start, cuts[0], costs.match, stay))
        for start, end in zip(cuts, [*cuts[1:], segments.end], strict=True):
            pieces.append((start, end, shared, forbidden))
    start, end, enter, stay = map(np.concatenate, zip(*pieces, strict=True))

    scores = segments.boundary_scores
    boundary = np.zeros((len(times), scores.cost.shape[1] if scores else 1), np.float32)
    if scores:
        boundary[1 : len(segments.times)] = scores.cost[1:]
    in_time = np.argsort(times, kind="stable")
    number = np.argsort(in_time)
    by_end = np.argsort(number[end], kind="stable")
    return SegmentCosts(
        times=times[in_time].astype(float),
        first_into=row_offsets(number[end][by_end], len(times)),
        start=number[start][by_end],
        enter=np.ascontiguousarray(enter[by_end], float),
        stay=np.ascontiguousarray(stay[by_end], float),
        boundary=boundary[in_time],
        opening=np.where(in_time < len(segments.times), 0.0, costs.gemination),
    )


def search_segments(
    graph: DiphoneGraph, costs: SegmentCosts, beams: Beams, most_words: int
) -> tuple[list[WordEdge], list[float]]:
    """Beam search to a lattice's edges and final costs. No edges if no sentence survives."""
    beams = Beams(float(beams.beam), float(beams.lattice_beam), int(beams.most_active))
    nodes, log = tokens.start(graph, beams.lattice_beam)
    log = segment_viterbi.run(graph, beams, costs, nodes, tokens.blank(len(graph.target)), log)
    if (last := int(nodes.token[-1])) == NO_TOKEN:
        return [], []
    edges, _ = _Reader(graph, log, beams.lattice_beam, costs.times).read(last, most_words)
    return _without_outer_pauses(edges)


class _Reader(LatticeReader):
    """A lattice reader for arcs that begin and end at segment boundaries."""

    EACH_PRONUNCIATION = True  # constraints and verifiers have yet to judge between them

    def __init__(
        self, graph: DiphoneGraph, log: np.ndarray, beam: float, times: np.ndarray
    ) -> None:
        super().__init__(graph, log, beam)
        self._times = [*times.tolist(), float(times[-1])]  # closing arcs end at a step of their own

    def _cross(
        self, arc: int, backpointer: int, token: int, end: Boundary
    ) -> tuple[Boundary, PhoneSpan]:
        before, _, step, *_ = self._log[backpointer].item()
        cost = float(self._log[token]["cost"]) - before - float(self._graph.cost[arc])
        span = PhoneSpan(
            int(self._graph.phone[arc]), self._times[step], self._times[end.frame], cost
        )
        return Boundary(step, backpointer, NONE), span

    def _opening(self, end: Boundary) -> PhoneSpan:
        return PhoneSpan(NONE, self._times[0], self._times[0], 0.0)


def _without_outer_pauses(edges: list[WordEdge]) -> tuple[list[WordEdge], list[float]]:
    """They take no time here, so their costs pass to the first words and the final nodes."""
    end = max(edge.target for edge in edges)
    opening = {edge.target: edge.graph_cost for edge in edges if edge.source == 0}
    closing = {edge.source: edge.graph_cost for edge in edges if edge.target == end}
    # BestTokens are numbered in time, so those that the opening pauses reach are the next after 0.
    shift = len(opening)
    inner = [
        edge._replace(
            source=max(edge.source - shift, 0),
            target=edge.target - shift,
            graph_cost=edge.graph_cost + opening.get(edge.source, 0.0),
        )
        for edge in edges
        if edge.source != 0 and edge.target != end
    ]
    return inner, [closing.get(node, math.inf) for node in range(shift, end)]
