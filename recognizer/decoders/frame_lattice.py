"""The word lattice of a finished frame search."""

from compilers.graphs import NONE
from corpora.audio import Seconds
from recognizer.decoders.frame_search import FrameSearch
from recognizer.decoders.lattice_reader import Boundary, LatticeReader
from recognizer.decoders.viterbi import split_arc
from recognizer.lattices.words import PhoneSpan, WordEdge


def lattice_edges(
    search: FrameSearch, frame_seconds: Seconds, pause_phone: int, beam: float, most_words: int
) -> tuple[list[WordEdge], list[float]]:
    """The edges and the nodes' final costs. The search must have a final token."""
    assert search.final_token is not None
    return _Reader(search, frame_seconds, pause_phone, beam).read(search.final_token, most_words)


class _Reader(LatticeReader):
    """A lattice reader for arcs that open with the tail of the phone before.

    The cost of that tail goes back to that phone.
    """

    def __init__(
        self, search: FrameSearch, frame_seconds: Seconds, pause_phone: int, beam: float
    ) -> None:
        super().__init__(search.graph, search.log, beam)
        self._costs, self._frame_seconds = search.costs, frame_seconds
        self._frames, self._pause_phone = search.log["frame"], pause_phone
        self._tail_cost: dict[Boundary, float] = {}

    def _cross(
        self, arc: int, backpointer: int, token: int, end: Boundary
    ) -> tuple[Boundary, PhoneSpan]:
        first, stop = self._frames.item(backpointer), self._frames.item(token)
        head, _, tail_cost, total = split_arc(self._costs, self._graph.units[arc], first, stop)
        boundary = Boundary(head, backpointer, self._graph.phone.item(arc))
        self._tail_cost[boundary] = tail_cost
        return boundary, self._span(boundary.phone, head, end, total - tail_cost)

    def _opening(self, end: Boundary) -> PhoneSpan:
        return self._span(NONE, 0, end, 0.0)

    def _span(self, phone: int, head: int, end: Boundary, cost: float) -> PhoneSpan:
        return PhoneSpan(
            self._pause_phone if phone == NONE else phone,
            head * self._frame_seconds,
            end.frame * self._frame_seconds,
            cost + self._tail_cost.get(end, 0.0),
        )
