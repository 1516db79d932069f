"""The beam search and its lattice, against listing every path and every timing."""

import itertools
import math

import numpy as np
import pytest

from compilers.diagnostics import Location
from compilers.graphs import NONE, PAUSE, PhoneGraph
from recognizer.decoders.diphone_graph import UnitInventory, expand
from recognizer.decoders.frame_lattice import lattice_edges
from recognizer.decoders.frame_search import FrameSearch, search
from recognizer.decoders.tokens import Beams
from recognizer.lattices.paths import best_paths, cost_through
from recognizer.lattices.words import WordLattice

PHONES, SILENCE, UNITS = 4, 3, 30
NO_PRUNING = Beams(1e9, 1e9, 10**6)
SEEDS = range(25)


def random_graph(random):
    """Words of one or two phones between three junctions, with loops and an empty arc."""
    arcs, junctions = [], 3
    words = [(*random.integers(junctions, size=2), word) for word in range(2, 7)]
    inner = itertools.count(1)
    first_junction = 1 + 2 * len(words)
    for start, end, word in words:
        node = first_junction + start
        for phone in random.integers(PHONES, size=random.integers(1, 3)):
            arcs.append((node, node := next(inner), phone, NONE))
        arcs.append((node, first_junction + end, NONE, word))
    arcs += [(0, first_junction + words[0][0], NONE, NONE)]
    arcs += [(first_junction, first_junction + 1, NONE, NONE)]
    source, target, phone, word = np.array(sorted(arcs), np.int32).T
    nodes = first_junction + junctions
    final_cost = np.full(nodes, np.inf, np.float32)
    final_cost[first_junction + words[0][1]] = random.random()
    first_arc = np.searchsorted(source, np.arange(nodes + 1)).astype(np.int32)
    cost = random.random(len(arcs)).astype(np.float32)
    return PhoneGraph(first_arc, target, phone, word, cost, final_cost)


def problem(seed, frames=18):
    random = np.random.default_rng(seed)
    units = random.integers(UNITS, size=(PHONES, PHONES, 3)).astype(np.int32)
    inventory, graph = UnitInventory(units, SILENCE), random_graph(random)
    costs = random.exponential(2, (frames, UNITS)).astype(np.float32)
    return graph, inventory, expand(graph, np.arange(PHONES), inventory), costs


def every_path(graph, most_phones, node=0, phones=(), words=(), cost=0.0):
    if graph.final_cost[node] < np.inf:
        yield phones, words, cost + float(graph.final_cost[node])
    for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
        longer = phones + (graph.phone[arc],) * int(graph.phone[arc] != NONE)
        if len(longer) <= most_phones:
            said = words + (graph.word[arc],) * int(graph.word[arc] != NONE)
            total = cost + float(graph.cost[arc])
            yield from every_path(graph, most_phones, graph.target[arc], longer, said, total)


def best_timing(phones, inventory, costs):
    padded = (SILENCE, *phones, SILENCE)
    states = [unit for pair in itertools.pairwise(padded) for unit in inventory.units[pair]]
    best = [0.0] + [math.inf] * len(states)
    for row in costs.tolist():
        best = [math.inf] + [min(best[i : i + 2]) + row[unit] for i, unit in enumerate(states)]
    return best[-1]


def exhaustive(graph, inventory, costs):
    """The cost of every sentence that fits."""
    sentences = {}
    for phones, words, cost in every_path(graph, len(costs) // 3 - 1):
        total = cost + best_timing(phones, inventory, costs)
        sentences[words] = min(total, sentences.get(words, math.inf))
    return sentences


def lattice_of(found, beam=1e9, most_words=10**6):
    edges, final_cost = lattice_edges(found, 0.01, SILENCE, beam, most_words)
    return WordLattice.from_edges(edges, final_cost, "acoustic", Location("test", 1))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_path_is_the_best_of_all(seed):
    graph, inventory, expanded, costs = problem(seed)
    sentences = exhaustive(graph, inventory, costs)
    path = search(expanded, NO_PRUNING, costs).best_path()
    assert path.cost == pytest.approx(min(sentences.values()))
    assert sentences[tuple(path.words)] == pytest.approx(path.cost)
    assert len(path.frame_unit) == len(costs)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lattice_holds_only_real_sentences_at_real_costs(seed):
    graph, inventory, expanded, costs = problem(seed)
    sentences = exhaustive(graph, inventory, costs)
    lattice = lattice_of(search(expanded, NO_PRUNING, costs))
    paths = list(best_paths(lattice))
    assert paths[0].cost == pytest.approx(min(sentences.values()))
    assert len({path.words for path in paths}) == len(paths)
    assert np.diff([path.cost for path in paths]).min(initial=0) > -1e-5
    for path in paths:
        assert path.cost >= sentences[path.words] - 1e-4
        edges = list(path.edges)
        assert [0, *lattice.end[edges]] == pytest.approx([*lattice.start[edges], 0.18])
        assert lattice.word[edges[0]] == lattice.word[edges[-1]] == PAUSE


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limit_on_words_keeps_the_best_path_and_leaves_no_dead_end(seed):
    *_, expanded, costs = problem(seed, frames=60)
    found = search(expanded, NO_PRUNING, costs)
    lattice = lattice_of(found, most_words=3)
    assert np.isfinite(cost_through(lattice)).all()
    assert cost_through(lattice).min() == pytest.approx(found.best_path().cost)


def test_a_rival_that_ends_in_another_phone_is_in_the_lattice_at_its_exact_cost():
    """Only rivals inside the same pair of phones are merged before they reach a node."""
    graph = PhoneGraph(
        first_arc=np.array([0, 3, 4, 5, 6, 7, 8, 8]),
        target=np.array([1, 2, 3, 4, 4, 4, 5, 6]),
        phone=np.array([0, 1, 2, NONE, NONE, NONE, 0, NONE]),
        word=np.array([NONE, NONE, NONE, 2, 3, 4, NONE, 5]),
        cost=np.zeros(8),
        final_cost=np.array([*[np.inf] * 6, 0]),
    )
    _, inventory, _, costs = problem(0, frames=9)
    found = search(expand(graph, np.arange(PHONES), inventory), NO_PRUNING, costs)
    listed = {path.words: path.cost for path in best_paths(lattice_of(found))}
    assert len(listed) == 3
    assert listed == pytest.approx(exhaustive(graph, inventory, costs))


def test_chunks_and_a_growing_log_change_nothing():
    *_, expanded, costs = problem(3, frames=40_000)
    whole = search(expanded, NO_PRUNING, costs).best_path()
    chunked = FrameSearch(expanded, NO_PRUNING)
    for chunk in np.split(costs, [0, 1, 8, 9000]):
        chunked.advance(chunk)
    assert chunked.best_path().cost == whole.cost
    assert np.array_equal(chunked.best_path().frame_unit, whole.frame_unit)


def test_too_few_frames_give_no_path():
    *_, expanded, costs = problem(0)
    assert search(expanded, NO_PRUNING, costs[:2]).best_path() is None
    assert search(expanded, NO_PRUNING, costs[:0]).best_path() is None
