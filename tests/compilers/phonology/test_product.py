"""What is done with arrays for a long list, against what is done one by one."""

import random

import networkx as nx
import numpy as np
import pytest

from compilers import graphs
from compilers.archive import pack
from compilers.diagnostics import Report
from compilers.graphs import NONE
from compilers.phonology import graph as graph_module
from compilers.phonology import product
from compilers.phonology.graph import arcs_needed, build_phone_graph
from compilers.phonology.patterns import TooComplexError
from tests.compilers.phonology.notation import FIRST_WORD, acceptor, entry, phonology, rule

SPEC = phonology(rule("t", "c", "_ # a"), rule("a", "ab", "c _"), rule("b", "", "_ t"))


def random_language(seed):
    """It has loops, also back to the start, and epsilon arcs."""
    choose = random.Random(seed)
    spellings = {"".join(choose.choices("abct", k=choose.randint(1, 4))) for _ in range(30)}
    entries = [entry(each) for each in sorted(spellings)]
    arcs = [
        (choose.randrange(4), choose.randrange(4), FIRST_WORD + word, choose.randrange(3))
        for word in range(len(entries))
    ]
    return acceptor([*arcs, (0, 1, NONE, 0), (1, 3, NONE, 1)], {3: 0}), entries


@pytest.mark.parametrize("batch", [1, 7, 1000])
@pytest.mark.parametrize("seed", range(4))
def test_batches_give_the_very_same_graph(seed, batch, monkeypatch):
    def built():
        graph = build_phone_graph(*random_language(seed), SPEC, Report())
        assert len(graph.target) > 50
        return pack(graph, "graph")

    expected = built()
    monkeypatch.setattr(product, "_LONG_LIST", 0)
    monkeypatch.setattr(product, "_BATCH", batch)
    assert built() == expected


def test_batches_keep_to_the_same_limit(monkeypatch):
    needed = arcs_needed(*random_language(0), SPEC)
    monkeypatch.setattr(product, "_LONG_LIST", 0)
    monkeypatch.setattr(graph_module, "MOST_ARCS", needed)
    assert arcs_needed(*random_language(0), SPEC) == needed
    monkeypatch.setattr(graph_module, "MOST_ARCS", needed - 1)
    with pytest.raises(TooComplexError):
        arcs_needed(*random_language(0), SPEC)


@pytest.mark.parametrize("many", [1, 5, 1000])
def test_the_same_nodes_are_reachable_however_many_are_followed_at_once(many, monkeypatch):
    monkeypatch.setattr(graphs, "_MANY_NODES", many)
    source, target = np.random.default_rng(0).integers(0, 300, (2, 450))
    graph = nx.DiGraph([*zip(source, target, strict=True), *(("seeds", n) for n in range(3))])
    found = graphs.reachable(source, target, range(3), 300)
    assert set(np.flatnonzero(found)) == nx.descendants(graph, "seeds")
    assert 100 < found.sum() < 300
