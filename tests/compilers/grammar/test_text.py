import pytest

from compilers.grammar.meaning import spelling
from compilers.grammar.rules import Word
from compilers.grammar.text import match_text
from tests.compilers.grammar import patterns as p

NAMES = ["I'd", "e-bike 3", "B.12", "Zoë", "Bill", "bill", "C", "C#", "a & b", "around", "Straße"]
LIGHTS = p.build(p.seq("turn", p.alt("on", "off"), p.optional("the"), "lights", p.optional("now")))


def said(language, text):
    match = match_text(*language, text)
    return match.meaning and " ".join(spelling(language[1], word) for word in match.sentence)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("“I\u2019D!”", "I'd"),
        ("id", "I'd"),
        ("E bike, 3", "e-bike 3"),
        ("ebike - 3", "e-bike 3"),
        ("b12", "B.12"),
        ("ZOE\u0308", "Zoë"),
        ("Bill.", "Bill"),
        ("bill", "bill"),
        ("c#?", "C#"),
        ("c", "C"),
        ("A & B", "a & b"),
        ("STRASSE", "Straße"),
        ("new  york", "New York"),
        ("a round", None),
        ("", None),
    ],
)
def test_case_and_punctuation_do_not_matter(typed, expected):
    assert said(p.build(p.alt(*NAMES, Word("New York", p.AT))), typed) == expected


def test_a_hyphen_may_join_two_words():
    assert match_text(*p.build(p.slot(p.number(1, 99))), "Forty-two").meaning.slots == {"x": 42}


def test_wildcards_absorb_as_little_as_they_can():
    language = p.build(p.seq(p.ANYTHING, p.optional("please"), "stop", p.ANYTHING))
    assert said(language, "oh do please stop it now") == "... please stop ..."
    assert said(language, "stop") == "stop"
    assert said(language, "go on") is None


def test_the_place_where_text_leaves_the_grammar():
    match = match_text(*LIGHTS, "Turn on, my lights")
    assert (match.meaning, match.matched, match.expected) == (None, 2, ("lights", "the"))
    assert [LIGHTS[1][word] for word in match.sentence] == ["turn", "on"]


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("switch on", "word 1 is 'switch' where the grammar expects 'turn'"),
        ("turn", "the text stops where the grammar expects 'off' or 'on'"),
        (
            "turn on lights please",
            "word 4 is 'please' where the grammar expects 'now' or the end of the sentence",
        ),
    ],
)
def test_the_reason_in_words(typed, reason):
    assert match_text(*LIGHTS, typed).why_not() == reason


def test_long_and_empty_lists_of_expected_words():
    many = p.build(p.alt(*"abcdefghijk"))
    assert match_text(*many, "z").why_not().endswith("'h' or 3 other words")
    assert match_text(*p.build(), "z").why_not() == "the grammar has no sentences"
