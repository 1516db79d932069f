import pytest

import recognizer
from compilers.diagnostics import Location, Report
from compilers.phonology.lexicon import Lexicon
from recognizer.api import pipeline_of


@pytest.fixture(scope="module")
def forms():
    program = pipeline_of(recognizer.compile("english")).program
    lexicon = Lexicon(program.phonology, program.tables)
    return lambda word: [
        e.phones for e in lexicon.entry(word, Location("", 1), Report()).pronunciations
    ]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("$1,200", "one thousand two hundred dollars"),
        ("$1,200", "twelve hundred dollars"),
        ("$45,000", "forty five thousand dollars"),
        ("$5 million", "five million dollars"),
        ("£2.5 billion", "two point five billion pounds"),
        ("€3.50", "three euros fifty"),
        ("2/3", "two thirds"),
        ("2/3", "two slash three"),
        ("5/8", "five eighths"),
        ("2 3/4", "two and three quarters"),
    ],
)
def test_money_and_fractions(forms, written, said):
    assert sum((forms(word)[0] for word in said.split()), ()) in forms(written)


def test_they_fit_when_they_are_said(say, tmp_path):
    said = "it cost one thousand two hundred dollars, two thirds of five million dollars"
    (tmp_path / "a.wav").write_bytes(say(said).read_bytes())
    (tmp_path / "a.txt").write_text("It cost $1,200, 2/3 of $5 million.")
    [aligned] = recognizer.align("english", tmp_path / "a.wav").recordings
    assert aligned.fits
    assert [each.word for each in aligned.words] == [
        "It",
        "cost",
        "$1,200",
        "2/3",
        "of",
        "$5 million",
    ]
