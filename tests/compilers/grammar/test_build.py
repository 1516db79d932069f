import functools
import math

import pytest

from compilers.diagnostics import Location, Report
from compilers.grammar import expansion
from compilers.grammar import rules as syntax
from compilers.grammar.build import build_grammar
from compilers.grammar.meaning import interpret, validate_grammar
from compilers.graphs import RESERVED_WORDS
from tests.compilers.grammar import patterns as p


def only_problem(*rules):
    (problem,) = p.diagnostics(*rules)
    return problem


def test_no_rules_give_an_empty_language():
    report = Report()
    words, locations, grammar = build_grammar([], None, report)
    assert (words, locations, report.diagnostics) == (RESERVED_WORDS, {}, [])
    validate_grammar(grammar, len(words))
    assert interpret(grammar, words, []) is None


def test_the_vocabulary_holds_the_words_that_can_be_said_with_their_first_use():
    late, early = (syntax.Word("on", Location("f", line)) for line in (9, 2))
    body = p.alt(p.seq("a", late), p.seq("Zoë", early), p.seq("dead", p.VOID), p.ANYTHING)
    rules = [p.intent("i", body), p.rule("spare", "unused")]
    words, locations, _ = build_grammar(rules, None, Report())
    assert words == (*RESERVED_WORDS, "Zoë", "a", "on")
    assert locations == {"Zoë": p.AT, "a": p.AT, "on": early.at}


def test_unreachable_rules_are_recorded():
    rules = p.rule("used", "a"), p.rule("b", p.ref("c"), 7), p.rule("c", p.optional(p.ref("b")), 8)
    grammar, _ = p.build(p.ref("used"), *rules)
    assert [(name, at.line) for name, at in grammar.unreachable_rules] == [("b", 7), ("c", 8)]


def test_every_fault_is_reported_in_one_run():
    body = p.seq(p.ref("rom"), p.number(5, 1), p.repeat("a", 3, 2), p.alt("a", weights=(-1,)))
    problems = p.diagnostics(body, p.rule("room", p.seq(p.ref("room"), "b")))
    assert [each.fix for each in problems if "'rom'" in each.message] == ["did you mean 'room'?"]
    assert [each.severity for each in problems] == ["error"] * 5


def test_mutual_right_recursion():
    even = p.intent("even", p.optional(p.seq("a", p.ref("odd"), p.NULL)))
    language = p.build(even, p.rule("odd", p.seq("a", p.ref("even"))))
    assert [bool(p.meaning(language, "a " * n)) for n in range(7)] == [True, False] * 3 + [True]


def test_right_recursion_inside_a_tag_a_slot_or_an_output():
    again = p.seq("a", p.optional(p.ref("i")))
    assert p.meaning(p.build(p.tag(again, "t")), "a a a").tags == ("t", "t", "t")
    assert p.meaning(p.build(p.slot(again)), "a a a").slots == {"x": "a a a"}
    assert p.meaning(p.build(p.slot(p.out(again, 7))), "a a a").slots == {"x": 7}


@pytest.mark.parametrize(
    "body",
    [
        p.alt("a", p.slot(p.seq(p.ref("i"), "a"))),
        p.seq("a", p.optional(p.ref("i")), "b"),
        p.seq("a", p.repeat(p.ref("i"))),
        p.seq("a", p.optional(p.ref("other")), "b"),
    ],
)
def test_other_recursion_is_refused(body):
    assert "refers to itself" in only_problem(body, p.rule("other", p.ref("i"))).message


@pytest.mark.parametrize(
    "rule",
    [
        p.VOID,
        p.NULL,
        p.seq("a", p.ref("i")),
        p.ref("i"),
        p.alt("a", weights=(0,)),
        p.rule("r", "a"),
    ],
)
def test_a_grammar_that_matches_nothing_is_an_error(rule):
    problem = only_problem(rule)
    assert problem.severity == "error"
    assert "matches nothing" in problem.message


def test_one_intent_that_matches_nothing_is_a_warning():
    problem = only_problem("a", p.intent("stuck", p.seq("b", p.ref("stuck")), line=4))
    assert (problem.severity, problem.at.line) == ("warning", 4)


def test_weights_are_relative_to_the_largest():
    grammar, words = p.build(p.alt("a", "b", "c", weights=(10, 2.5, 0)))
    assert "c" not in words
    assert sorted(grammar.graph.cost[grammar.graph.word >= 0]) == pytest.approx([0, math.log(4)])


def test_an_exponential_grammar_is_refused_at_the_rule_that_passes_the_limit():
    rules = [
        p.rule(f"r{n}", p.seq(p.ref(f"r{n - 1}"), p.ref(f"r{n - 1}")), n) for n in range(1, 99)
    ]
    problem = only_problem(p.ref("r98"), p.rule("r0", "a"), *rules)
    assert "1,000,000 arcs" in problem.message
    assert 15 < problem.at.line < 22


@pytest.mark.parametrize(
    "body",
    [p.repeat("a", 0, 10**12), p.repeat(p.NULL, 10**9), p.repeat(p.repeat("a", 0, 2000), 0, 2000)],
)
def test_huge_repeats_are_refused(body):
    assert "1,000,000 arcs" in only_problem(body).message


def test_the_limit_holds_where_the_count_beforehand_misses_it(monkeypatch):
    monkeypatch.setattr(expansion, "MOST_ARCS", 2000)
    any_rule = p.alt("a", *(p.seq("b", p.ref(f"r{n}")) for n in range(12)))
    rules = [p.rule(f"r{n}", p.slot(any_rule, f"s{n}")) for n in range(12)]
    assert "arcs when written out" in only_problem(p.ref("r0"), *rules).message


def test_a_long_chain_of_rules_that_share_their_endings_stays_small():
    options = ([p.seq(word, p.ref(f"r{n + 1}")) for word in "ab"] for n in range(1500))
    rules = [p.rule(f"r{n}", p.alt(*each)) for n, each in enumerate(options)]
    grammar, words = p.build(p.ref("r0"), *rules, p.rule("r1500", "c"))
    assert len(grammar.graph.target) < 5000
    assert p.meaning((grammar, words), "a b " * 750 + "c")


def test_nesting_has_a_limit():
    def nested(depth):
        return functools.reduce(lambda item, _: p.alt(item, "b"), range(depth), "a")

    assert p.meaning(p.build(nested(200)), "a")
    assert "nested more than 200" in only_problem(nested(5000)).message
