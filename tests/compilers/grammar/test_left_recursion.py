import random

import pytest

from compilers.grammar.meaning import best_parse
from tests.compilers.grammar import patterns as p

NAMES = "ijk"


def test_slots_and_tags_come_in_the_order_said():
    digit = p.slot(p.alt(p.out("a", 1), p.out("b", 2)))
    again = p.tag(p.seq(p.ref("i"), "c", digit), "more")
    found = p.meaning(p.build(p.alt(again, p.tag(digit, "first"))), "a c b c a")
    assert (found.slots, found.tags) == ({"x": [1, 2, 1]}, ("first", "more", "more"))


def test_the_reference_may_be_optional():
    language = p.build(p.seq(p.optional(p.ref("i")), "a b"))
    texts = ["a b", "a b a b", "a", "b a b"]
    assert [bool(p.meaning(language, text)) for text in texts] == [True, True, False, False]


def test_a_rule_that_was_substituted_is_still_in_use():
    other = p.rule("h", p.seq(p.ref("i"), "b"))
    grammar, _ = p.build(p.alt("a", p.seq(p.ref("h"), "c")), other)
    assert grammar.unreachable_rules == ()


def cost(language, sentence):
    grammar, words = language
    known = set(sentence) <= set(words)
    parse = known and best_parse(grammar, words, [words.index(word) for word in sentence])
    return parse.cost if parse else None


@pytest.mark.parametrize("seed", range(30))
def test_a_left_linear_grammar_is_the_mirror_of_a_right_linear_one(seed):
    rng = random.Random(seed)
    options = {
        name: [[rng.choice("abc")]]
        + [[p.ref(rng.choice(NAMES)), rng.choice("abc")] for _ in range(rng.randint(1, 3))]
        for name in NAMES
    }
    weights = {name: tuple(rng.choices([1, 2, 4], k=len(options[name]))) for name in NAMES}

    def built(step):
        def body(name):
            return p.alt(*(p.seq(*each[::step]) for each in options[name]), weights=weights[name])

        return p.build(p.intent("i", body("i")), *(p.rule(name, body(name)) for name in "jk"))

    left, right = built(1), built(-1)
    for sentence in p.sentences_up_to(4):
        assert cost(left, sentence) == pytest.approx(cost(right, sentence[::-1]), abs=1e-4)


def test_rules_that_would_grow_exponentially_are_refused():
    def rule(n):
        neighbours = (p.seq(p.ref(f"r{(n + step) % 40:02}"), "a") for step in (-1, 1))
        return p.rule(f"r{n:02}", p.alt(*neighbours, "b"))

    problems = p.diagnostics(p.ref("r00"), *map(rule, range(40)))
    assert "refers to itself" in problems[0].message
