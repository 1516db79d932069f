"""The control strategy of Woods et al. (BBN Report 3240, II.F).

    search = IslandSearch(two_way_graph(graph), costs, threshold, handicap)
    search.grow(islice(search.seeds(), 15), most_proposals)
    edges, final_cost = word_lattice(search, lattice_beam, most_words)

An *anchor* is a junction at a boundary, numbered `boundary * junctions + junction`. A *theory* is
an island of words between two anchors. The grammar's prediction beside it depends on the anchor
alone, so each is proposed once, and islands that meet are joined by the matches that they share.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE
from recognizer.decoders.islands.layout import TwoWayGraph, segment_views
from recognizer.decoders.islands.retrieval import retrieve
from recognizer.decoders.segment_viterbi import SegmentCosts

LEFT, RIGHT = range(2)


class Seed(NamedTuple):
    """A word that matched well in the first scan, from which an island can grow."""

    word: int
    start: int  # boundaries
    stop: int
    junctions: np.ndarray  # every place in the grammar that it can lead to


class Event(NamedTuple):
    """A theory that waits to be pursued."""

    score: float
    left: int
    right: int
    cost: float


class Proposal(NamedTuple):
    """The answer to a proposal: where each match leads, and its cost."""

    anchor: np.ndarray
    cost: np.ndarray


class IslandSearch:
    """A best-first search that grows islands of words leftwards and rightwards."""

    def __init__(
        self, graph: TwoWayGraph, costs: SegmentCosts, threshold: float, handicap: float
    ) -> None:
        self.graph, self.times = graph, costs.times
        self.views = segment_views(costs, graph.kinds)
        self.threshold, self._handicap = threshold, handicap
        self.junctions = len(graph.final_cost)
        self.found: tuple[dict[int, Proposal], dict[int, Proposal]] = {}, {}  # by side, then anchor
        self._before, self._after = self.views[LEFT].remaining[::-1], self.views[RIGHT].remaining
        self._queue: list[Event] = []
        self._queued: tuple[dict[int, float], dict[int, float]] = {}, {}  # the best score

    def score(
        self, start: np.ndarray | int, stop: np.ndarray | int, cost: np.ndarray
    ) -> np.ndarray:
        """Shortfall for each boundary spanned, so that islands of any length and place compare.

        The shortfall is what the island adds to the cost of the best unconstrained phones.
        """
        shortfall = self._before[start] + cost + self._after[stop] - self._after[0]
        return (shortfall + self._handicap) / (stop - start)

    def seeds(self) -> Iterator[Seed]:
        """The initial scan: the best match of each word that ends at each boundary, best first.

        Pauses, and the *fuzzy* matches that overlap a better one of the same word, come last.
        """
        one_way, anywhere = self.graph.rightwards, np.arange(self.junctions)
        last = len(self.times) - 1
        found, _ = retrieve(one_way, self.views[RIGHT], anywhere, 0, last, self.threshold)
        word = one_way.end_word[found.end]
        group = word * len(self.times) + found.stop
        ranked = np.argsort(self.score(found.start, found.stop, found.cost), kind="stable")
        leaders = ranked[np.sort(np.unique(group[ranked], return_index=True)[1])]

        def seed(match: int) -> Seed:
            junctions = one_way.end_junction[found.end[group == group[match]]]
            return Seed(
                int(word[match]), int(found.start[match]), int(found.stop[match]), junctions
            )

        taken, fuzzy = np.zeros((word.max(initial=0) + 1, len(self.times)), bool), []
        taken[PAUSE] = True
        for match in leaders:
            stretch = taken[word[match], found.start[match] : found.stop[match]]
            if stretch.any():
                fuzzy.append(match)
            else:
                stretch[:] = True
                yield seed(match)
        yield from map(seed, fuzzy)

    def grow(self, seeds: Iterable[Seed], most_proposals: float = math.inf) -> None:
        """Pursue the best event until none is left, or the effort is spent."""
        for seed in seeds:
            for anchor in (seed.stop * self.junctions + seed.junctions).tolist():
                lefts, costs = self.propose(LEFT, anchor)
                alike = lefts // self.junctions == seed.start
                self._notice(LEFT, anchor, lefts[alike], costs[alike])
        most_proposals += len(self.found[LEFT])
        pursued: dict[tuple[int, int], float] = {}  # the best score that grew from each anchor
        while self._queue and len(self.found[LEFT]) + len(self.found[RIGHT]) < most_proposals:
            score, *ends, cost = heapq.heappop(self._queue)
            if ends[LEFT] in self.found[LEFT] and ends[RIGHT] in self.found[RIGHT]:
                continue
            for side, anchor in enumerate(ends):
                if score < pursued.get((side, anchor), math.inf):
                    pursued[side, anchor] = score
                    anchors, costs = self.propose(side, anchor)
                    self._notice(side, ends[1 - side], anchors, cost + costs)

    def propose(self, side: int, anchor: int) -> Proposal:
        """Match all the words that the grammar predicts on that side of the anchor."""
        if anchor not in self.found[side]:
            boundary, junction = divmod(anchor, self.junctions)
            one_way = self.graph.rightwards if side == RIGHT else self.graph.leftwards
            last = len(self.times) - 1
            start = boundary if side == RIGHT else last - boundary
            matches, _ = retrieve(
                one_way, self.views[side], np.array([junction]), start, start, self.threshold
            )
            stop = matches.stop if side == RIGHT else last - matches.stop
            anchors = stop * self.junctions + one_way.end_junction[matches.end]
            self.found[side][anchor] = Proposal(anchors, matches.cost)
        return self.found[side][anchor]

    def _notice(self, side: int, fixed: int, anchors: np.ndarray, costs: np.ndarray) -> None:
        """Queue the theories from `fixed` to each of `anchors`, unless a better one leads there."""
        moving, still = anchors // self.junctions, fixed // self.junctions
        scores = (
            self.score(moving, still, costs) if side == LEFT else self.score(still, moving, costs)
        )
        queued, columns = self._queued[side], (scores.tolist(), anchors.tolist(), costs.tolist())
        for score, anchor, cost in zip(*columns, strict=True):
            if score < queued.get(anchor, math.inf):
                queued[anchor] = score
                left, right = (anchor, fixed) if side == LEFT else (fixed, anchor)
                heapq.heappush(self._queue, Event(score, left, right, cost))
