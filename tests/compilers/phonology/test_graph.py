import math

import msgspec
import pytest

from compilers.archive import pack
from compilers.diagnostics import Report
from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, WILDCARD
from compilers.phonology import graph as graph_module
from compilers.phonology.graph import build_phone_graph, transcript_graph
from compilers.phonology.lexicon import Lexicon
from tests.compilers.phonology.notation import (
    AT,
    FIRST_WORD,
    acceptor,
    check_invariants,
    entry,
    form,
    phonology,
    rule,
    sayings,
    sentence,
)

A, B, C = range(FIRST_WORD, FIRST_WORD + 3)


def build(words, entries, spec=None):
    report = Report()
    graph = build_phone_graph(words, entries, spec or phonology(), report)
    assert not report.diagnostics
    check_invariants(graph)
    return graph


def test_words_share_prefixes_and_keep_their_costs():
    words = acceptor([(0, 1, A, 3), (0, 1, B, 1), (0, 1, C, 2)], {1: 0.25})
    entries = [entry("abc", form("ab", weight=0.5)), entry("abt"), entry("ab")]
    graph = build(words, entries, phonology(pause_cost=None))
    assert (graph.phone != NONE).sum() == 4
    assert graph.cost[0] == 1
    assert sayings(graph, [A]) == pytest.approx({"abc": 3.25, "ab": 3.25 + math.log(2)})
    assert sayings(graph, [B]) == {"abt": 1.25}
    assert sayings(graph, [C]) == {"ab": 2.25}


def test_pauses_come_anywhere_between_words_and_repeat():
    graph = build(sentence(2), [entry("a"), entry("b")])
    assert sayings(graph, [PAUSE, A, PAUSE, PAUSE, B, PAUSE]) == {". a . . b .": 2.0}
    assert sayings(graph, [PAUSE]) == {}


def test_rules_see_across_empty_arcs():
    arcs = [(0, 2, A, 0), (2, 1, NONE, 1), (2, 1, C, 0), (1, 3, B, 0), (3, 0, NONE, 0)]
    entries = [entry("at"), entry("a"), entry("b")]
    graph = build(acceptor(arcs, {3: 0}), entries, phonology(rule("t", "c", "_ # a")))
    assert sayings(graph, [A, B, A, C, B]) == {"ac a at b a": 1}
    assert sayings(graph, [A, PAUSE, B]) == {"at . a": 1.5}


def test_an_empty_arc_adds_no_second_place_for_a_pause():
    graph = build(acceptor([(0, 1, A, 0), (0, 1, NONE, 0)], {1: 0}), [entry("a")])
    (empty,) = set(graph.target[(graph.phone == NONE) & (graph.word == NONE)])
    assert graph.first_arc[empty] == graph.first_arc[empty + 1]


def test_a_wildcard_is_one_or_more_phones_that_rules_cannot_see():
    words = acceptor([(0, 1, A, 0), (1, 2, WILDCARD, 1)], {2: 0})
    rules = [rule("t", "c", "_ # ab"), rule("a", "c"), rule("", "b", "_ #")]
    found = sayings(build(words, [entry("t")], phonology(*rules)), [A, WILDCARD])
    longer = {f"tb {first}{second}": 5 for first in "ab" for second in "ab."}  # it may hold a pause
    assert found == {"tb a": 3, "tb b": 3} | longer


def test_conditions_choose_the_pronunciation():
    the = entry(form("ta", "_ # ."), form("tb", "_ # a"), form("tc", "_ # bct"))
    graph = build(sentence(2), [the, entry("a")])
    assert sayings(graph, [A, B]) == {"tb a": 0}
    assert sayings(graph, [A, PAUSE, B]) == {"ta . a": 0.5}


@pytest.mark.parametrize(
    ("where", "severity", "message"),
    [("_ # a", "warning", "and before a pause"), ("_ # b", "error", "fits anywhere")],
)
def test_conditions_that_lose_sentences_are_reported(where, severity, message):
    report = Report()
    build_phone_graph(sentence(2), [entry(form("t", where)), entry("a")], phonology(), report)
    (diagnostic,) = report.diagnostics
    assert diagnostic.severity == severity
    assert message in diagnostic.message


def test_a_wildcard_needs_phones():
    report = Report()
    build_phone_graph(acceptor([(0, 1, WILDCARD, 0)], {1: 0}), [], phonology(wildcard=""), report)
    assert "wildcard" in report.errors[0].message


def test_size_is_limited(monkeypatch):
    monkeypatch.setattr(graph_module, "MOST_ARCS", 10)
    report = Report()
    build_phone_graph(sentence(1), [entry("ab" * 10)], phonology(), report)
    assert [(e.at, "too large" in e.message) for e in report.errors] == [(AT, True)]


def test_the_same_input_gives_the_same_bytes():
    spec = phonology(rule("t", "c", "_ #? a", 0.7), rule("a", "", "_", 0.2))
    first, second = (pack(build(sentence(2), [entry("at"), entry("ata")], spec), "") for _ in "12")
    assert first == second


def test_a_transcript_is_one_sentence():
    lexicon = Lexicon(msgspec.structs.replace(phonology(), lexicon=(entry("at"), entry("b"))), {})
    words, graph = transcript_graph(["at", "B", "at"], lexicon, AT, Report())
    check_invariants(graph)
    assert words == (*RESERVED_WORDS, "at", "B")
    assert sayings(graph, [A, B, A]) == {"at b at": 0}
    assert sayings(graph, [A, B]) == {}
    assert sayings(transcript_graph([], lexicon, AT, Report())[1], [PAUSE]) == {".": 0.5}
