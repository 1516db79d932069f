"""Any spoken form of a word matches it, for `expect`, `evaluate` and `explain` alike."""

import pytest

import recognizer
from compilers.spoken_text import match_spoken
from corpora.recording import Recording
from recognizer.api import pipeline_of
from recognizer.workbench.evaluate.evaluation import judge

SPEC = """use english
grammar {
  intent on    = turn (on | off) ("Lamp 2" | "Room 101" | R&B | UPS | "Dr Lee"):what
  intent timer = wait <number 1..200>:minutes minutes
  intent go    = go to ... at "7:30"
}
"""


@pytest.fixture(scope="module")
def compiled():
    return recognizer.compile_text(SPEC)


@pytest.mark.parametrize(
    ("text", "respelt"),
    [
        ("turn on lamp two", "turn on Lamp 2"),
        ("Turn on room one oh one.", "turn on Room 101"),
        ("turn on room one hundred and one", "turn on Room 101"),
        ("turn on r and b", "turn on R&B"),
        ("turn on u p s", "turn on UPS"),
        ("turn on doctor Lee", "turn on Dr Lee"),
        ("wait 25 minutes", "wait twenty five minutes"),
        ("go to the shop at seven thirty", "go to the shop at 7:30"),
        ("turn on lamp three", ""),
        ("turn on room one oh", ""),
        ("wait 250 minutes", ""),
        ("weight five minutes", ""),
    ],
)
def test_text_matches_by_its_sound_only_where_a_word_is_not_spelt_as_said(compiled, text, respelt):
    assert match_spoken(pipeline_of(compiled).program, text).respelt == respelt


def test_an_expectation_is_met_or_fails_at_the_word_that_is_wrong():
    lines = 'expect "turn on lamp two" -> on(what = "Lamp 2")\nexpect "turn on lamp two now"'
    (failure,) = recognizer.check(recognizer.compile_text(SPEC + lines)).to_dict()["failures"]
    assert "word 5 is 'now'" in failure["message"]


@pytest.mark.parametrize(("heard", "errors"), [("turn on Lamp 2", 0), ("turn off Lamp 2", 1)])
def test_evaluate_counts_no_error_for_the_spelling(compiled, tmp_path, heard, errors):
    recording = Recording("a", tmp_path / "a.wav", text="turn on lamp two")
    result = recognizer.Result(accepted=True, text=heard)
    outcome = judge(recording, result, pipeline_of(compiled).program, {})
    assert (outcome.should_refuse, outcome.word_errors) == (False, errors)


def test_explain_finds_the_sentence(compiled, say):
    text = "turn on lamp two"
    assert recognizer.explain(compiled, say(text), text).cause == "recognized"
