"""Near-miss subsets and their costs, on any lattice."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer.decoders.segment_search import PhoneCosts
from recognizer.lattices.near_misses import subset_costs, subsets
from recognizer.lattices.paths import best_paths
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans, segment_spans
from tests.recognizer.decoders.test_segment_search import lattice_of, problem


@st.composite
def lattices(draw):
    """At least one path, and perhaps dead ends and segments with the same ends."""
    gaps = draw(
        st.lists(st.sampled_from([0.01, 0.02, 0.03]) | st.floats(1e-6, 9), min_size=1, max_size=7)
    )
    last = len(gaps)
    path = sorted(draw(st.sets(st.integers(0, last))) | {0, last})
    others = draw(
        st.lists(st.sampled_from([*itertools.combinations(range(last + 1), 2)]), max_size=16)
    )
    start, end = np.transpose(draw(st.permutations([*itertools.pairwise(path), *others])))
    return SegmentLattice(np.cumsum([0, *gaps]), start, end, ("a",), np.zeros((len(start), 1)))


def paths_through(segments, boundary=0):
    if boundary == len(segments.times) - 1:
        yield []
    for first in np.flatnonzero(segments.start == boundary):
        yield from ([first, *rest] for rest in paths_through(segments, segments.end[first]))


relative_times = st.sampled_from([0, 0.5, 1]) | st.floats(0, 1)


@given(lattices(), relative_times, st.integers(0, 3))
def test_every_path_accounts_for_every_segment_exactly_once(segments, at, states):
    spans = segment_spans(segments)
    host, member, state = subsets(spans, spans, at, states)
    for path in paths_through(segments):
        assert Counter(member[np.isin(host, path)]) == Counter(range(len(segments)))
    assert sorted(host[host == member]) == list(range(len(segments)))
    assert set(state) <= set(range(states or 1))


# Figure 4-1 of the thesis: its segments 1, 2, 4, 5 and 6.
NAMES = np.array([1, 2, 4, 5, 6])
FIGURE = Spans(np.array([0.0, 0, 3, 3, 5]), np.array([3.0, 5, 5, 8, 8]))


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        (0.5, [{1, 2}, {1, 2, 4}, {4}, {4, 5, 6}, {5, 6}]),
        (0, [{1, 2}, {1, 2, 4, 5}, {4, 5}, {4, 5, 6}, {6}]),
        (1, [{1}, {1, 2, 4}, {2, 4}, {2, 4, 5, 6}, {5, 6}]),
    ],
)
def test_the_relative_time_chooses_among_the_options_of_the_thesis(at, expected):
    host, member, _ = subsets(FIGURE, FIGURE, at, 1)
    assert [set(NAMES[member[host == each]]) for each in range(5)] == expected


@pytest.mark.parametrize(
    ("states", "expected"), [(0, [0] * 5), (1, [0] * 5), (2, [0, 0, 1, 1, 1]), (3, [0, 1, 1, 2, 2])]
)
def test_a_near_miss_takes_the_state_that_holds_its_midpoint(states, expected):
    starts = np.array([0.0, 0.1, 0.2, 0.4, 0.5])
    members = Spans(starts, np.array([0.2, 0.4, 0.4, 0.6, 2.0]))
    assert (
        subsets(Spans(np.zeros(1), np.full(1, 0.6)), members, 0, states).state.tolist() == expected
    )


@given(lattices(), st.integers(1, 3), st.integers(0, 99))
def test_a_subset_costs_what_its_members_do(segments, states, seed):
    random, spans = np.random.default_rng(seed), segment_spans(segments)
    own, near_miss = random.random((len(segments), 4)), random.random((len(segments), states, 4))
    expected = own.copy()
    for host, member, state in zip(*subsets(spans, spans, 0.5, states), strict=True):
        expected[host] += near_miss[member, state] if member != host else 0
    assert subset_costs(spans, own, near_miss, 0.5) == pytest.approx(expected)


@pytest.mark.parametrize("at", [0, 0.5, 1])
def test_the_0_state_unit_finds_the_same_path_as_anti_phone_scoring(at):
    compared = 0
    for seed in range(12):
        graph, segments, costs = problem(seed, False, False, False, size=7)
        anti = np.random.default_rng(seed).normal(5, 4, (len(segments), 1))
        zero_state = np.broadcast_to(anti[:, None], (len(segments), 1, costs.match.shape[1]))
        whole = subset_costs(segment_spans(segments), costs.match, zero_state, at)
        found = [
            lattice_of(graph, segments, PhoneCosts(each)) for each in (whole, costs.match - anti)
        ]
        if found == [None, None]:
            continue
        near_miss, anti_phone = (next(best_paths(each)) for each in found)
        assert near_miss.words == anti_phone.words
        assert timed_phones(found[0], near_miss) == timed_phones(found[1], anti_phone)
        assert near_miss.cost == pytest.approx(anti_phone.cost + anti.sum(), abs=1e-4)
        compared += 1
    assert compared >= 8


def timed_phones(lattice, path):
    return [span[:3] for edge in path.edges for span in lattice.edge(edge).phones]
