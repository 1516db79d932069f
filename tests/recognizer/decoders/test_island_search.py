"""Island-driven search, against the left-to-right search."""

import itertools

import numpy as np
import pytest

from compilers.diagnostics import Location
from compilers.graphs import NONE, PhoneGraph
from recognizer.decoders.islands.control import LEFT, RIGHT, IslandSearch
from recognizer.decoders.islands.layout import two_way_graph
from recognizer.decoders.islands.sentences import word_lattice
from recognizer.decoders.segment_search import PhoneCosts, segment_costs, segment_graph
from recognizer.lattices.paths import best_paths
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordLattice
from tests.recognizer.decoders.test_segment_search import lattice_of, problem


def searcher(graph, segments, costs, threshold=np.inf):
    scores = segments.boundary_scores
    both_ways = two_way_graph(segment_graph(graph, 0, scores and scores.unit))
    return IslandSearch(both_ways, segment_costs(segments, costs), threshold, 2.0)


def sentences(search, beam=np.inf, most_words=10**6):
    edges, final_cost = word_lattice(search, beam, most_words)
    return WordLattice.from_edges(edges, final_cost, "test", Location("test", 1)) if edges else None


@pytest.mark.parametrize("moves", list(itertools.product([False, True], repeat=3)))
@pytest.mark.parametrize("seed", range(8))
def test_with_no_pruning_it_finds_the_best_score_of_left_to_right_search(seed, moves):
    graph, segments, costs = problem(seed, *moves, size=6)
    costs = costs._replace(gemination=0.7)
    search = searcher(graph, segments, costs)
    search.grow(search.seeds())
    lattice, expected = sentences(search, 3), lattice_of(graph, segments, costs, most_words=1)
    assert (lattice is None) == (expected is None)
    if lattice is not None:
        best, times = next(best_paths(lattice)), segments.times
        assert best.cost == pytest.approx(next(best_paths(expected)).cost, abs=1e-4)
        phones = [each for edge in best.edges for each in lattice.phones_of(edge)]
        assert [times[0], *lattice.phone_end[phones]] == [*lattice.phone_start[phones], times[-1]]


@pytest.mark.parametrize("seed", range(8))
def test_a_match_costs_the_same_in_both_directions(seed):
    search = searcher(*problem(seed, True, True, True))
    links = {}, {}
    for side, anchor in itertools.product(
        (LEFT, RIGHT), range(len(search.times) * search.junctions)
    ):
        for other, cost in zip(*search.propose(side, anchor), strict=True):
            key = (other, anchor) if side == LEFT else (anchor, other)
            links[side][key] = min(cost, links[side].get(key, np.inf))
    assert links[LEFT]
    assert links[LEFT] == pytest.approx(links[RIGHT])


def five_words():
    """Word n + 2 is phone n twice. Only the third is clear."""
    phone = np.array([[n, n, NONE] for n in range(5)], np.int32).ravel()
    word = np.array([[NONE, NONE, n + 2] for n in range(5)], np.int32).ravel()
    first_arc, final = np.minimum(np.arange(17), 15), np.array([np.inf] * 15 + [0], np.float32)
    graph = PhoneGraph(first_arc, np.arange(1, 16), phone, word, np.zeros(15, np.float32), final)
    match = np.full((10, 5), 5.0)
    match[range(10), np.repeat(range(5), 2)] = [2, 2, 2, 2, 0, 0, 2, 2, 2, 2]
    match[[0, 2, 7, 9], [4, 4, 0, 0]] = 0
    segments = SegmentLattice.chain(np.arange(11) / 10, tuple("abcde"), match)
    return searcher(graph, segments, PhoneCosts(match), 8.0)


def test_one_seed_in_the_middle_grows_to_both_ends():
    search = five_words()
    seed = next(search.seeds())
    assert seed[:3] == (4, 4, 6)
    search.grow([seed])
    best = next(best_paths(sentences(search)))
    assert (best.words, best.cost) == ((2, 3, 4, 5, 6), 16)
    assert [sorted(a // search.junctions for a in each) for each in search.found] == [
        [0, 2, 4, 6],
        [6, 8, 10],
    ]


def test_too_little_effort_leaves_no_sentence():
    search = five_words()
    search.grow([next(search.seeds())], most_proposals=1)
    assert sentences(search) is None
