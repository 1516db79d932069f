"""Lexical access, against listing every sentence, segmentation and alignment."""

import functools
import itertools
import math

import numpy as np
import pytest

from compilers.diagnostics import Location
from compilers.graphs import NONE
from recognizer.decoders.segment_search import (
    PhoneCosts,
    search_segments,
    segment_costs,
    segment_graph,
)
from recognizer.decoders.tokens import Beams
from recognizer.lattices.paths import best_paths, cost_through
from recognizer.lattices.segments import BoundaryScores, SegmentLattice
from recognizer.lattices.words import WordLattice
from tests.recognizer.decoders.test_frame_search import NO_PRUNING, PHONES, random_graph


def problem(seed, insertions, deletions, boundaries, size=5):
    random = np.random.default_rng(seed)
    pairs = itertools.combinations(range(size), 2)
    start, end = np.array([(a, b) for a, b in pairs if b == a + 1 or random.random() < 0.5]).T
    match, insertion, deletion = random.normal(1, 2, (3, len(start), PHONES))
    match[random.random(match.shape) < 0.1] = np.inf
    scores = BoundaryScores(random.integers(5, size=(PHONES, PHONES)), random.random((size, 5)))
    times = np.cumsum(random.random(size) + 0.1)
    segments = SegmentLattice(
        times, start, end, tuple("abcd"), match, scores if boundaries else None
    )
    costs = PhoneCosts(match, insertion if insertions else None, deletion if deletions else None)
    return random_graph(random), segments, costs._replace(gemination=0.7)


def every_path(graph, most_phones, node=0, phones=(), ends=(), cost=0.0):
    """`ends` pairs each word with the number of phones up to its end."""
    if graph.final_cost[node] < np.inf:
        yield phones, ends, cost + float(graph.final_cost[node])
    for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
        longer = phones + (graph.phone[arc],) * int(graph.phone[arc] != NONE)
        if len(longer) <= most_phones:
            said = ends + ((graph.word[arc], len(phones)),) * int(graph.word[arc] != NONE)
            total = cost + float(graph.cost[arc])
            yield from every_path(graph, most_phones, graph.target[arc], longer, said, total)


def best_alignment(phones, word_ends, segments, costs):
    scores, last = segments.boundary_scores, len(segments.times) - 1

    @functools.cache
    def after(done, segment, sharing):
        """The least cost of the rest, once `done` phones have reached into `segment`."""
        boundary = 0 if segment is None else segments.end[segment]
        options = [0.0 if (done, boundary) == (len(phones), last) else math.inf]
        for following in np.flatnonzero(segments.start == boundary):
            if done < len(phones):
                cost = costs.match[following, phones[done]] + after(done + 1, following, 1)
                if scores and done:
                    cost += scores.cost[boundary, scores.unit[phones[done - 1], phones[done]]]
                options.append(cost)
            if done and costs.insertion is not None:
                options.append(
                    costs.insertion[following, phones[done - 1]] + after(done, following, 1)
                )
        if costs.deletion is not None and 0 < done < len(phones) and sharing < costs.most_phones:
            options.append(
                costs.deletion[segment, phones[done]]
                + costs.gemination * (done in word_ends)
                + after(done + 1, segment, sharing + 1)
            )
        return min(options)

    return after(0, None, 0)


def lattice_of(graph, segments, costs, beams=NO_PRUNING, most_words=10**6):
    scores = segments.boundary_scores
    split = segment_graph(graph, 0, scores and scores.unit)
    edges, final_cost = search_segments(split, segment_costs(segments, costs), beams, most_words)
    return WordLattice.from_edges(edges, final_cost, "test", Location("test", 1)) if edges else None


@pytest.mark.parametrize("moves", list(itertools.product([False, True], repeat=3)))
@pytest.mark.parametrize("seed", range(12))
def test_the_best_path_is_the_best_of_all_and_the_others_are_real(seed, moves):
    graph, segments, costs = problem(seed, *moves, size=4)
    sentences = {}
    for phones, ends, cost in every_path(graph, 6):
        words, word_ends = tuple(word for word, _ in ends), [end for _, end in ends]
        total = cost + best_alignment(phones, word_ends, segments, costs)
        sentences[words] = min(total, sentences.get(words, math.inf))
    lattice = lattice_of(graph, segments, costs)
    if min(sentences.values()) == math.inf:
        assert lattice is None
        return
    paths = list(best_paths(lattice))
    assert paths[0].cost == pytest.approx(min(sentences.values()), abs=1e-5)
    assert (lattice.phone_end > lattice.phone_start).all()
    for path in paths:
        assert path.cost >= sentences[path.words] - 1e-4
        edges, times = list(path.edges), segments.times
        assert [times[0], *lattice.end[edges]] == pytest.approx([*lattice.start[edges], times[-1]])


@pytest.mark.parametrize("seed", range(5))
def test_pruning_leaves_only_whole_sentences(seed):
    graph, segments, costs = problem(seed, True, True, True, size=30)
    best = cost_through(lattice_of(graph, segments, costs, most_words=1)).min()
    lattice = lattice_of(graph, segments, costs, Beams(15, 3, 12), most_words=20)
    assert np.isfinite(cost_through(lattice)).all()
    assert cost_through(lattice).min() >= best - 1e-5
