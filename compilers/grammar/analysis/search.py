"""Two searches for short sentences in graphs whose languages cannot be listed."""

import heapq
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from compilers.grammar.analysis.parser import Budget, CapReachedError

PositionT = TypeVar("PositionT", bound=Hashable)
DelayT = TypeVar("DelayT", bound=Hashable)
Sentence = tuple[str, ...]


def shortest_sentences(
    sources: Iterable[int], goal: int, arcs: Sequence[Sequence[tuple[Any, ...]]], limit: int
) -> list[Sentence]:
    """The words of the `limit` shortest paths from any of `sources` to `goal`.

    Each arc begins with its target and its word. No two paths to `goal` may have the same words.

    None of the `limit` shortest paths starts with a way to some node that `limit` others beat.
    """
    queue: list[tuple[int, Sentence, int]] = sorted((0, (), source) for source in sources)
    visits: Counter[int] = Counter()
    found: list[Sentence] = []
    while queue and len(found) < limit:
        length, sentence, node = heapq.heappop(queue)
        visits[node] += 1
        if node == goal:
            found.append(sentence)
        if visits[node] <= limit:
            for arc in arcs[node]:
                heapq.heappush(queue, (length + 1, (*sentence, arc[1]), arc[0]))
    return found


class DelaySearch(Generic[PositionT, DelayT]):
    """Walks pairs of parses from their end to their start, looking for pairs that disagree.

    `moves(position, delay)` yields a word or None, the position and delay before it, and anything
    that the caller wants back. Delays belong to a group, so for a given beginning of a sentence
    only one delay at a position cancels. Hence `limit + 1` delays at each position are enough to
    find `limit` of the shortest disagreements, and the search ends even if the language does not.

    Node 0 is the end. `arcs[node]` lead towards it, as (node, word, what the caller wanted back),
    the first on a shortest path. `goals` are the nodes where disagreeing pairs start.
    """

    def __init__(
        self,
        end: tuple[PositionT, DelayT],
        moves: Callable[[PositionT, DelayT], Iterator[tuple[str | None, PositionT, DelayT, Any]]],
        disagrees: Callable[[PositionT, DelayT], bool],
        limit: int,
        budget: Budget,
    ) -> None:
        self.arcs: list[list[tuple[int, str | None, Any]]] = [[]]
        self.goals: list[int] = []
        self.complete = True
        self._moves, self._disagrees, self._limit, self._budget = moves, disagrees, limit, budget
        self._nodes: dict[PositionT, dict[DelayT, int]] = {end[0]: {end[1]: 0}}
        layer = [(0, *end)]
        try:
            while layer and len(self.goals) < limit:
                layer = self._one_word_earlier(layer)
        except CapReachedError:
            self.complete = False

    def _one_word_earlier(
        self, layer: list[tuple[int, PositionT, DelayT]]
    ) -> list[tuple[int, PositionT, DelayT]]:
        spoken = []
        for node, position, delay in layer:
            moves = list(self._moves(position, delay))
            self._budget.spend(len(moves))
            for move in moves:
                if move[0] is None:
                    self._admit(node, move, layer)
                else:
                    spoken.append((node, move))
        earlier: list[tuple[int, PositionT, DelayT]] = []
        for node, move in spoken:
            self._admit(node, move, earlier)
        return earlier

    def _admit(
        self,
        later: int,
        move: tuple[str | None, PositionT, DelayT, Any],
        layer: list[tuple[int, PositionT, DelayT]],
    ) -> None:
        word, position, delay, note = move
        nodes = self._nodes.setdefault(position, {})
        if (node := nodes.get(delay)) is None:
            if len(nodes) > self._limit:
                return
            node = nodes[delay] = len(self.arcs)
            self.arcs.append([])
            layer.append((node, position, delay))
            if self._disagrees(position, delay):
                self.goals.append(node)
        self.arcs[node].append((later, word, note))
