import math

import pytest

from compilers.diagnostics import SpecError
from compilers.grammar import acceptor
from compilers.grammar.acceptor import sentence_acceptor
from compilers.grammar.meaning import Grammar, best_parse, validate_grammar
from compilers.graphs import NONE, arc_sources
from tests.compilers.grammar import patterns as p
from tests.compilers.grammar import reference


def costs(grammar, words, length):
    sentences = p.sentences_up_to(length, range(2, len(words)))
    parses = {sentence: best_parse(grammar, words, sentence) for sentence in sentences}
    return {sentence: parse.cost for sentence, parse in parses.items() if parse}


def checked_acceptor(grammar, words, length=4):
    graph = sentence_acceptor(grammar)
    validate_grammar(Grammar(graph), len(words))
    assert (graph.word != NONE).all()
    expected = costs(grammar, words, length)
    assert costs(Grammar(graph), words, length) == pytest.approx(expected, abs=1e-4)
    return graph


def is_deterministic(graph):
    return len(set(zip(arc_sources(graph), graph.word, strict=True))) == len(graph.word)


def distinct_futures(graph):
    """Moore's algorithm."""
    classes = graph.final_cost.round(4).tolist()
    for _ in classes:
        futures = [{each} for each in classes]
        arcs = zip(arc_sources(graph), graph.word, graph.cost.round(4), graph.target, strict=True)
        for source, word, cost, target in arcs:
            futures[source].add((word, cost, classes[target]))
        classes = [futures.index(each) for each in futures]
    return len(set(classes))


@pytest.mark.parametrize("steps", [2000, 0])
def test_the_acceptor_is_minimal_and_keeps_every_cost(monkeypatch, steps):
    monkeypatch.setattr(acceptor, "_FREE_STEPS_TO_DETERMINIZE", steps)
    monkeypatch.setattr(acceptor, "_STEPS_TO_DETERMINIZE_PER_ARC", 0)
    graphs = [checked_acceptor(*language) for *_, language in reference.random_grammars(60)]
    assert all(distinct_futures(graph) == len(graph.final_cost) for graph in graphs)
    assert (sum(map(is_deterministic, graphs)) > 50) == (steps > 0)


def test_endings_merge_wherever_their_weights_were_written():
    early = p.seq("a", p.alt("c c", "c b", weights=(2, 1)))
    late = p.seq("b c", p.alt("c", "b", weights=(6, 3)))
    assert len(checked_acceptor(*p.build(p.alt(early, late))).final_cost) == 4


@pytest.mark.parametrize(
    "body",
    [
        p.seq(p.repeat(p.alt("a", "b")), "a", p.repeat(p.alt("a", "b"), 30, 30)),
        p.alt(p.seq(p.repeat(p.alt("a", "b", weights=(1, 2))), "c"), p.repeat(p.alt("a", "b"))),
    ],
)
def test_what_cannot_be_determinized_stays_small(body):
    assert len(checked_acceptor(*p.build(body)).final_cost) < 40


def test_a_list_with_optional_beginnings_after_another_is_not_squared():
    names = p.alt(*(p.seq(p.optional("the"), p.out(f"name{n}", n)) for n in range(1500)))
    grammar, _ = p.build(p.seq(p.slot(names, "x"), p.slot(names, "y")))
    assert len(sentence_acceptor(grammar).target) == 2 * (1 + 2 * 1500)


def test_an_empty_language_has_one_node():
    assert sentence_acceptor(p.build()[0]).final_cost.tolist() == [math.inf]


def test_too_many_optional_parts_are_a_located_error(monkeypatch):
    monkeypatch.setattr(acceptor, "_MOST_STEPS_TO_REMOVE_EPSILONS", 10_000)
    with pytest.raises(SpecError, match=r"test.spec:1:1: error: .* optional parts"):
        sentence_acceptor(p.build(p.repeat(p.optional("a"), 500, 500))[0])
