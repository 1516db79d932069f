"""The word lattice of a finished search, read backwards out of its log of tokens.

Words are taken in order of *slack*: how much worse than the best path is the best path through
them. So a limit on their number keeps the best ones, and everything kept lies on a whole sentence.
"""

import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, WILDCARD
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.tokens import NO_TOKEN, ORIGIN
from recognizer.lattices.words import PhoneSpan, WordEdge


class Boundary(NamedTuple):
    """The start of a phone. Paths that share one can be joined there at no change in cost."""

    frame: int
    token: int  # from which the phone's arc was entered
    phone: int  # NONE if it makes no difference to the phone before


class _Partial(NamedTuple):
    """A word traced back from its end as far as `boundary`."""

    slack: float
    token: int
    boundary: Boundary
    word: int
    graph_cost: float
    phones: tuple[PhoneSpan, ...]
    # Slack and graph cost as they were at `boundary`: epsilon arcs before a word's first phone
    # belong to the word before.
    at_boundary: tuple[float, float] = (0.0, 0.0)


_START = Boundary(-1, ORIGIN, NONE)


class LatticeReader(ABC):
    """Lattice generation by backtrace through a search's tokens.

    Each search says how its arcs lie in time. Every sentence opens and closes with a pause.
    """

    EACH_PRONUNCIATION = False  # otherwise a word has only its best between two nodes

    def __init__(self, graph: DiphoneGraph, log: np.ndarray, beam: float) -> None:
        self._graph, self._log, self._beam = graph, log, beam

    @abstractmethod
    def _cross(
        self, arc: int, backpointer: int, token: int, end: Boundary
    ) -> tuple[Boundary, PhoneSpan]:
        """Where the phone of `arc` starts, and its span, on the way between two tokens."""

    @abstractmethod
    def _opening(self, end: Boundary) -> PhoneSpan:
        """The pause before the first phone."""

    def read(self, last: int, most_words: int) -> tuple[list[WordEdge], list[float]]:
        """The edges, and the nodes' final costs, of the paths to the token `last`."""
        end = Boundary(int(self._log[last]["frame"]), last, NONE)
        found: list[tuple[Boundary, _Partial]] = []
        # The words before each node come best first, so only the next of each need be traced.
        expanded: dict[Boundary, Iterator[_Partial]] = {_START: iter(())}
        expanded[end] = self._words_before(end, 0.0, PAUSE)
        queue: list[tuple[float, Boundary, _Partial]] = []

        def offer_next(target: Boundary) -> None:
            if word := next(expanded[target], None):
                heapq.heappush(queue, (word.slack, target, word))

        offer_next(end)
        slack_so_far = 0.0
        while queue:
            slack, target, word = heapq.heappop(queue)
            # The best way back from a word has the same slack, so ties must be finished.
            if len(found) >= most_words and slack > slack_so_far:
                break
            slack_so_far = slack
            found.append((target, word))
            offer_next(target)
            if word.boundary not in expanded:
                expanded[word.boundary] = self._words_before(word.boundary, slack, NONE)
                offer_next(word.boundary)
        number = {boundary: index for index, boundary in enumerate(sorted(expanded))}
        edges = [
            WordEdge(number[word.boundary], number[target], word.word, word.graph_cost, word.phones)
            for target, word in found
        ]
        return edges, [0.0 if boundary == end else math.inf for boundary in number]

    def _words_before(self, end: Boundary, slack: float, word: int) -> Iterator[_Partial]:
        """The best way to say each word that ends at `end`, for each place where it may start."""
        queue = [_Partial(slack, end.token, end, word, 0.0, ())]
        visited, delivered = set(), set()
        while queue:
            partial = heapq.heappop(queue)
            # Without this the ways through a wildcard would multiply.
            if (place := (partial.token, self._kind(partial), bool(partial.phones))) in visited:
                continue
            visited.add(place)
            is_whole = partial.token == ORIGIN
            for way, via, backpointer, slack in self._ways_in(partial):
                if via >= 0:
                    if partial.word != NONE:
                        heapq.heappush(queue, self._over_arc(partial, way, via, backpointer, slack))
                elif self._graph.epsilon_word.item(~via) != NONE and partial.word != NONE:
                    is_whole = True
                else:
                    heapq.heappush(queue, self._over_epsilon(partial, ~via, backpointer, slack))
            if is_whole and partial.phones:
                if (key := (self._kind(partial), partial.boundary)) not in delivered:
                    delivered.add(key)
                    slack, graph_cost = partial.at_boundary
                    yield partial._replace(slack=slack, graph_cost=graph_cost)
            elif partial.token == ORIGIN and partial.word == NONE:
                opening = (self._opening(end),)
                yield partial._replace(boundary=_START, word=PAUSE, phones=opening)

    def _kind(self, partial: _Partial) -> Hashable:
        """Of the ways of one kind between two places, only the best is kept."""
        if self.EACH_PRONUNCIATION and partial.word != WILDCARD:
            return partial.word, *(span.phone for span in partial.phones)
        return partial.word

    def _ways_in(self, partial: _Partial) -> Iterator[tuple[int, int, int, float]]:
        log, index = self._log, partial.token
        best = None
        while index not in (NO_TOKEN, ORIGIN):
            cost, via, _, backpointer, sibling = log.item(index)
            best = cost if best is None else best
            if (slack := partial.slack + (cost - best)) <= self._beam:
                yield index, via, backpointer, slack
            index = sibling

    def _over_arc(
        self, partial: _Partial, way: int, arc: int, backpointer: int, slack: float
    ) -> _Partial:
        boundary, span = self._cross(arc, backpointer, way, partial.boundary)
        graph_cost = partial.graph_cost + self._graph.cost.item(arc)
        phones = (span, *partial.phones)
        return _Partial(
            slack, backpointer, boundary, partial.word, graph_cost, phones, (slack, graph_cost)
        )

    def _over_epsilon(
        self, partial: _Partial, epsilon: int, backpointer: int, slack: float
    ) -> _Partial:
        _, _, boundary, word, graph_cost, phones, at_boundary = partial
        word = max(word, self._graph.epsilon_word.item(epsilon))
        graph_cost += self._graph.epsilon_cost.item(epsilon)
        return _Partial(slack, backpointer, boundary, word, graph_cost, phones, at_boundary)
