import itertools
import json
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import recognizer
from corpora.recording import Recording
from recognizer.results import Result
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.evaluate.phone_references import nearest_reading
from tests.compilers.language.support import english

FORMS = st.lists(st.text("abc", min_size=1, max_size=3).map(tuple), min_size=1, max_size=3)


def judged(statement, said, heard, **labels):
    program = english(statement, {"a.txt": "go left\neither way"})
    recording = Recording("a", Path("a.wav"), said, **labels)
    return judge(recording, Result(accepted=True, text=heard), program, {})


@given(st.lists(FORMS, max_size=4), st.text("abc", max_size=8))
def test_the_reading_is_the_nearest_of_all(variants, heard):
    readings = {sum(choice, ()) for choice in itertools.product(*variants)}
    found = nearest_reading(variants, heard)
    assert found in readings
    least = min(Levenshtein.distance("".join(each), heard) for each in readings)
    assert Levenshtein.distance("".join(found), heard) == least


def test_an_unknown_word_is_an_ordinary_error():
    outcome = judged('ngram "a.txt"', "go north", "go left")
    assert (outcome.should_refuse, outcome.word_errors, outcome.reference_words) == (False, 1, 2)
    assert judged('ngram "a.txt"', "", "go").false_accept


def test_an_ngram_is_not_asked_for_meanings():
    assert judged('ngram "a.txt"', "go left", "go left", intent="move").right


def test_phones_are_counted_against_each_words_nearest_variant():
    outcome = judged('ngram phones "a.txt"', "Either, either way", "AY DH ER IY DH ER EY")
    assert outcome.recording.text == "AY DH ER IY DH ER W EY"
    assert (outcome.word_errors, outcome.reference_words) == (1, 8)


def test_speech_is_heard_through_a_model_of_words_and_one_of_phones(say, tmp_path):
    text = "seven yellow windows"
    (tmp_path / "a.txt").write_text("seven green windows\ntwo yellow doors\nseven yellow doors")
    corpus = tmp_path / "corpus.jsonl"
    corpus.write_text(json.dumps({"audio_filepath": str(say(text)), "text": text}))
    reports = []
    for number, unit in enumerate(["", "phones"]):
        spec = tmp_path / f"{number}.spec"
        settings = "set first_pass.word_cost = 0\nset decision.threshold = 0"
        spec.write_text(f'use english\nngram {unit} "a.txt"\n{settings}')
        reports.append(recognizer.evaluate(spec, corpus).to_dict())
    assert reports[0]["results"][0]["text"] == text
    assert reports[1]["words"] == 15
    assert reports[1]["word_error_rate"] < 0.6
