import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compilers.ngrams import arpa
from compilers.ngrams.arpa import read_arpa, write_arpa
from compilers.ngrams.kneser_ney import estimate
from compilers.ngrams.model import NgramError
from tests.compilers.ngrams.samples import ARPA

WORDS = st.sampled_from(["a", "Zoë", "-1.5", "7", "it's", "\\end\\"])


@given(st.lists(st.lists(WORDS, min_size=1, max_size=5), min_size=1, max_size=6), st.integers(1, 5))
def test_a_model_survives_a_round_trip(sentences, order):
    model = estimate(sentences, order)
    read, _, miscounts = read_arpa(text := write_arpa(model))
    assert (read.order, miscounts) == (order, [])
    assert read.listed == pytest.approx(model.listed, rel=1e-5)
    assert read.back_off == pytest.approx(model.back_off, rel=1e-5)
    assert write_arpa(read) == text


@pytest.mark.parametrize(
    ("history", "word", "expected"),
    [
        ("<s> go", "left", -0.05),
        ("<s> go", "right", -0.2 + 0.2 - 0.9),
        ("right go", "left", -0.3),
        ("go left right", "go", -0.15),
        ("go", "<s>", -math.inf),
        ("go", "up", -math.inf),
    ],
)
def test_backing_off(history, word, expected):
    assert read_arpa(ARPA).model.log_probability(history.split(), word) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\t", "   "),
        ("\n", " \n\n  "),
        ("\n\n", "\n"),
        ("=", " =   "),
        ("s>", "S>"),
        ("-99", "-inf"),
        ("-0.7", "-7E-01"),
        ("0.", "0,"),
        ("<s> go left", "<s> go left\t0.0"),
        ("\\end\\\n", "\\END\\\nmore text"),
    ],
)
def test_other_tools_spell_the_same_model(old, new):
    assert read_arpa(ARPA.replace(old, new)).model == read_arpa(ARPA).model


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("\\data\\", "data", 1, "not an ARPA model"),
        ("ngram 2", "ngram 4", 5, "expected 'ngram 2=COUNT'"),
        ("2=5", "2=500000", 8, "over 500,000 n-grams"),
        ("\\2-grams:", "\\3-grams:", 16, r"expected '\\2-grams:'"),
        ("-0.7", "0.7", 10, "'0.7' is not a log probability"),
        ("-0.7", "nan", 10, "'nan' is not a log probability"),
        ("go\t0.2", "go\tinf", 12, "'inf' is not a back-off weight"),
        ("-0.3\tgo left", "-0.3\tgo", 18, "2 words"),
        ("-0.9\tright", "-0.9\tleft", 14, "'left' is listed twice"),
        ("\\end\\", "", 25, "ends before"),
        ("3=2", "3=2" + "".join(f"\nngram {n}=0" for n in range(4, 11)), 13, "order is over 9"),
    ],
)
def test_a_fault_names_its_line(old, new, line, message):
    with pytest.raises(NgramError, match=message) as raised:
        read_arpa(ARPA.replace(old, new))
    assert raised.value.line == line


def test_a_header_cannot_hide_a_model_that_is_too_large(monkeypatch):
    monkeypatch.setattr(arpa, "MOST_NGRAMS", 10)
    with pytest.raises(NgramError, match="over 10 n-grams"):
        read_arpa(ARPA.replace("2=5", "2=1"))


def test_a_lower_order_reads_only_the_start_of_a_large_model():
    model = read_arpa(ARPA.replace("3=2", "3=90000000"), 2).model
    assert (model.order, len(model.listed)) == (2, 11)
    assert model.log_probability(["<s>", "go"], "left") == -0.3


@pytest.mark.parametrize("word", ["new\xa0york", "10\u202f000", "\xa0", "oui\xa0!", "a\u3000"])
def test_a_word_may_hold_any_space_but_the_plain_one(word):
    model = estimate([["go", word], [word]], 2)
    assert read_arpa(write_arpa(model)).model.listed.keys() == model.listed.keys()


@pytest.mark.parametrize("old", ["\t", " ", "\t-"])
def test_no_break_spaces_between_fields_still_part_them(old):
    assert read_arpa(ARPA.replace(old, "\xa0" + old[1:])).model == read_arpa(ARPA).model
