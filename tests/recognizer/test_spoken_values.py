"""english/values on AN4's real dates, numbers and spelled names."""

import re

import pytest

import recognizer
from corpora.corpus import read_corpus

DIGITS = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
# Model-labelled, from AN4's transcripts.
DATES = {
    "two fifteen sixty two": "1962-02-15",
    "eleven nine sixty eight": "1968-11-09",
    "january fifteenth nineteen sixty three": "1963-01-15",
    "july thirtieth nineteen sixty five": "1965-07-30",
    "july twelfth nineteen sixty nine": "1969-07-12",
    "twelve nine of sixty": "1960-12-09",
    "july twenty nine nineteen sixty nine": "1969-07-29",
    "october thirtieth nineteen sixty one": "1961-10-30",
    "one thirty one sixty three": "1963-01-31",
    "six twenty six sixty three": "1963-06-26",
}


def digits_of(text):
    words = text.replace("oh", "zero").split()
    return set(words) <= set(DIGITS) and "".join(str(DIGITS.index(each)) for each in words)


def letters_of(text):
    return re.fullmatch(r"(\w )+\w", text) and text.replace(" ", "").upper()


@pytest.mark.parametrize(
    ("pattern", "value_of", "least"),
    [
        ("<date>", DATES.get, 0.9),
        ("<digit_string>", digits_of, 0.9),
        ("<spelled>", letters_of, 0.8),
    ],
)
def test_the_best_sentence_has_the_value(speech, pattern, value_of, least):
    made = recognizer.compile_text(
        f"use english/values\nset decision.threshold = 0\ngrammar {{ intent i = {pattern}:v }}"
    )
    recordings = [each for each in read_corpus(speech / "dev/an4.jsonl") if value_of(each.text)]
    right = [made.recognize(it.read()).slots == {"v": value_of(it.text)} for it in recordings]
    assert len(right) >= 10
    assert sum(right) / len(right) >= least
