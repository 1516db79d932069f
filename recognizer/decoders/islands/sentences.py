"""The whole sentences among an island search's matches, as the edges of a word lattice."""

from collections.abc import Iterator

import numpy as np

from recognizer.decoders.islands.control import LEFT, RIGHT, IslandSearch
from recognizer.decoders.islands.layout import ENTERING, STATES
from recognizer.decoders.islands.retrieval import TokenLog, retrieve
from recognizer.lattices.paths import relax
from recognizer.lattices.words import PhoneSpan, WordEdge

_ROUNDING = 1e-6


def word_lattice(
    search: IslandSearch, lattice_beam: float, most_words: int
) -> tuple[list[WordEdge], list[float]]:
    """The lattice's edges and its nodes' final costs. No edges if no theory spans the audio.

    Matches do not keep their phones, so the words from each surviving anchor are retrieved again.
    """
    anchors, before, after = _sentence_costs(search)
    best = after[0]
    if best == np.inf:
        return [], []
    cutoff = _cutoff(before + after, best, lattice_beam, most_words)
    kept = before + after <= cutoff
    anchors, before, after = anchors[kept], before[kept], after[kept]
    edges = list(_edges(search, anchors, before, after, cutoff))
    through = np.array([before[e.source] + _cost(e) + after[e.target] for e in edges])
    cutoff = _cutoff(through, best, lattice_beam, most_words)
    edges = [edge for edge, cost in zip(edges, through, strict=True) if cost <= cutoff]
    return edges, _final_costs(search, anchors).tolist()


def _sentence_costs(search: IslandSearch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The anchors in order of time, and the least cost of a sentence before and after each."""
    links = [np.zeros((3, 1))]  # so that the start is always the first anchor
    for side in (LEFT, RIGHT):
        for anchor, (others, costs) in search.found[side].items():
            own = np.full(len(others), anchor)
            links.append(np.array([others, own, costs] if side == LEFT else [own, others, costs]))
    table = np.hstack(links)
    table = table[:, np.argsort(table[0])]
    anchors, numbers = np.unique(table[:2].astype(int), return_inverse=True)
    (source, target), cost = numbers.reshape(2, -1), table[2].copy()
    before, after = np.where(anchors == 0, 0, np.inf), _final_costs(search, anchors)
    relax(source, target, cost, before)
    relax(target[::-1].copy(), source[::-1].copy(), cost[::-1].copy(), after)
    return anchors, before, after


def _final_costs(search: IslandSearch, anchors: np.ndarray) -> np.ndarray:
    boundary, junction = np.divmod(anchors, search.junctions)
    return np.where(boundary == len(search.times) - 1, search.graph.final_cost[junction], np.inf)


def _cutoff(costs: np.ndarray, best: float, beam: float, most: int) -> float:
    costs = np.sort(costs[np.isfinite(costs)])
    return float(np.clip(costs[:most][-1], best, best + beam)) + _ROUNDING


def _cost(edge: WordEdge) -> float:
    return edge.graph_cost + sum(each.cost for each in edge.phones)


def _edges(
    search: IslandSearch, anchors: np.ndarray, before: np.ndarray, after: np.ndarray, cutoff: float
) -> Iterator[WordEdge]:
    one_way, view = search.graph.rightwards, search.views[RIGHT]
    boundary, junction = np.divmod(anchors, search.junctions)
    for source, start in enumerate(boundary.tolist()):
        # A match that was found leftwards may be further behind than the threshold, this way.
        spare = cutoff - before[source] - view.remaining[start]
        widest = max(search.threshold, spare - (after - view.remaining[boundary])[source:].min())
        found, tokens = retrieve(one_way, view, junction[source : source + 1], start, start, widest)
        reached = found.stop * search.junctions + one_way.end_junction[found.end]
        target = np.searchsorted(anchors, reached).clip(max=len(anchors) - 1)
        fits = (anchors[target] == reached) & (
            before[source] + found.cost + after[target] <= cutoff
        )
        for match in np.flatnonzero(fits):
            phones = _phones(search, tokens, found.token[match])
            graph_cost = float(found.cost[match]) - sum(each.cost for each in phones)
            word = int(one_way.end_word[found.end[match]])
            yield WordEdge(source, int(target[match]), word, graph_cost, phones)


def _phones(search: IslandSearch, tokens: TokenLog, token: int) -> list[PhoneSpan]:
    spans, last = [], token
    while (backpointer := tokens.backpointer[token]) >= 0:
        phone, state = divmod(int(search.graph.rightwards.column[tokens.place[token]]), STATES)
        if state == ENTERING:
            start, end = search.times[tokens.boundary[[backpointer, last]]].tolist()
            cost = tokens.cost[last] - tokens.cost[backpointer]
            cost -= tokens.graph_cost[last] - tokens.graph_cost[backpointer]
            spans.append(PhoneSpan(phone, start, end, float(cost)))
            last = backpointer
        token = backpointer
    return spans[::-1]
