"""`train` on a spec, with synthetic speech."""

import json

import pytest

import recognizer
from compilers.language.files import LIBRARY
from recognizer import CorpusError, SpecError
from recognizer.training.references import ReferenceAligner

SAID = ["one two three", "four five six", "seven eight nine", "nine one five two", "six four two"]
SPEC = """use digits
feature pitch = mean(zero_crossings)
table seen = "seen.table"
stage judge = verify(densities = seen, features = [pitch], neighbours = 5,
                     form = discrimination, weight = 1)
constraint audible = vowel where max(total_energy) > -60 dB
pipeline first_pass, constraints, judge, decision
"""


@pytest.fixture
def corpus(tmp_path, say):
    rows = [{"audio_filepath": str(say(text)), "text": text} for text in [*SAID, "nine more"]]
    rows += [
        {"audio_filepath": "absent.wav", "text": "one"},
        {"audio_filepath": str(say("one")), "text": "seven " * 40},
    ]
    path = tmp_path / "corpus.jsonl"
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


@pytest.fixture
def spec(tmp_path):
    def write(text):
        (tmp_path / "mine.spec").write_text(text)
        return tmp_path / "mine.spec"

    return write


def test_a_verifier_is_fitted_after_the_english_first_pass(spec, corpus, say, tmp_path):
    lines = []
    assert recognizer.train(spec(SPEC), corpus, say=lines.append) == [tmp_path / "seen.table"]
    report = "\n".join(lines)
    assert "absent.wav: no such file" in report
    assert "cannot be aligned" in report
    assert "skipped 2 of 8" in report
    assert recognizer.compile(spec(SPEC)).word_lattice(say("four five six"))

    first = (tmp_path / "seen.table").read_bytes()
    recognizer.train(spec(SPEC), corpus)
    assert (tmp_path / "seen.table").read_bytes() == first

    recognizer.compile(spec(SPEC.replace("pitch", "renamed")))
    with pytest.raises(SpecError, match=r"(?s)another definition of 'pitch'.*recognizer train"):
        recognizer.compile(spec(SPEC.replace("mean(", "max(")))
    with pytest.raises(SpecError, match=r"fitted to features = \[pitch\]"):
        recognizer.compile(spec(SPEC.replace("[pitch]", "[pitch, pitch]")))


def test_fitting_to_the_pipelines_own_boundaries_borrows_no_aligner(spec, corpus, monkeypatch):
    monkeypatch.delattr(ReferenceAligner, "align")
    assert recognizer.train(spec(f"{SPEC}set judge.boundaries = own"), corpus)


def test_shipped_tables_are_left_alone(spec, corpus, tmp_path):
    shipped = {path: path.read_bytes() for path in LIBRARY.glob("studies/broad-class/*")}
    with pytest.raises(SpecError, match="declare it in your own spec"):
        recognizer.train(spec("use broad-class-paper"), corpus)
    mine = spec('use broad-class-paper\ntable confusions = "mine.table"')
    with pytest.raises(SpecError, match="'class_densities' is shipped"):
        recognizer.train(mine, corpus, tables=["class_densities"])
    assert recognizer.train(mine, corpus) == [tmp_path / "mine.table"]
    assert shipped == {path: path.read_bytes() for path in shipped}


def test_only_the_named_tables_are_fitted_and_a_failure_writes_none(spec, corpus, tmp_path):
    mine = spec(
        'use broad-class-paper\ntable confusions = "a.table"\n'
        'table verification_densities = "b.table"\nset verification.features = []'
    )
    with pytest.raises(SpecError, match="no features"):
        recognizer.train(mine, corpus)
    with pytest.raises(SpecError, match="did you mean 'confusions'"):
        recognizer.train(mine, corpus, tables=["confusion"])
    assert not list(tmp_path.glob("*.table"))
    assert recognizer.train(mine, corpus, tables=["confusions"]) == [tmp_path / "a.table"]


def test_too_little_speech_is_an_error(spec, say, tmp_path):
    corpus = tmp_path / "one.jsonl"
    corpus.write_text(json.dumps({"audio_filepath": str(say("one")), "text": "one"}))
    with pytest.raises(CorpusError, match="too little speech"):
        recognizer.train(spec(SPEC), corpus)
