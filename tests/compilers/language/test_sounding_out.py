"""Faults that show only once a grammar's words are pronounced."""

import itertools

import pytest

from compilers import compile as compiling
from compilers import repeat_sizes
from compilers.phonology import graph
from tests.compilers.language.support import english, errors, grammar

WORDS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
LIST = {"l.txt": "\n".join(map(" ".join, itertools.permutations(WORDS, 2)))}


@pytest.fixture
def small_limits(monkeypatch):
    for module in (graph, repeat_sizes):
        monkeypatch.setattr(module, "MOST_ARCS", 20_000)
    monkeypatch.setattr(repeat_sizes, "_LEAST_WORDS", 1_000)


@pytest.mark.parametrize("part", ['<list "l.txt">{1,200}', '(<list "l.txt">{5} and){40}'])
def test_too_many_copies_are_refused_at_their_rule_unwritten(part, small_limits, monkeypatch):
    monkeypatch.setattr(compiling, "build_grammar", None)
    (error,) = errors(grammar, f"intent go = go <many>\nmany = {part}", LIST)
    assert (error.at.line, error.message[:28]) == (3, "the rule 'many' is too large")


def test_copies_that_fit_are_compiled(small_limits):
    assert grammar('x = <list "l.txt">{1,10}', LIST).words


def test_any_other_graph_that_is_too_large_is_refused_at_its_largest_intent(small_limits):
    rules = f'n = <list "l.txt">\nintent a = go\nintent b = {"<n> " * 100}\nintent c = stop'
    (error,) = errors(grammar, rules, LIST)
    assert (error.at.file.endswith("main.spec"), error.at.line) == (True, 4)


@pytest.mark.parametrize(
    ("lines", "is_unheard"),
    [
        ("rule r = T -> Q / vowel _ # optional 0.49", True),
        ("rule r = stop AH -> Q AH optional", True),
        ("lexicon { cat = K AE T | K AE Q }", True),
        ("rule r = T -> Q / vowel _ #", False),
        ("rule r = K -> Q optional", False),
        ("rule r = T -> Q optional\nconstraint duration Q ..40ms", False),
        ("rule r = T -> Q optional\nrule s = Q -> 0 / _ #", False),
    ],
)
def test_a_choice_between_a_phone_and_its_allophone_is_warned_of(lines, is_unheard):
    found = [each.message[:30] for each in english(f"allophone Q = T\n{lines}").warnings]
    assert found == ["the model cannot tell Q from T"] * is_unheard
