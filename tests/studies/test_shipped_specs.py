"""Every shipped spec is sound, and every study works with the general commands."""

import json

import pytest

import recognizer
from compilers.language.files import shipped_specs

SHIPPED = shipped_specs()
STUDIES = [name for name, path in SHIPPED.items() if path.parent.name == "studies"]
SAID = {"islands": "give me a large latte"}


@pytest.mark.parametrize("name", SHIPPED)
def test_it_passes_a_strict_check(name):
    compiled = recognizer.compile(name)
    assert compiled.warnings == ()
    report = recognizer.check(compiled).to_dict()
    assert report["failures"] == report["warnings"] == []


@pytest.mark.parametrize("name", STUDIES)
def test_run_evaluate_explain_and_diff_hear_the_same(name, say, tmp_path):
    text = SAID.get(name, "seven")
    study, audio, corpus = recognizer.compile(name), say(text), tmp_path / "corpus.jsonl"
    corpus.write_text(json.dumps({"audio_filepath": str(audio), "text": text}))
    result = study.recognize(audio)
    assert result.accepted

    [row] = recognizer.evaluate(study, corpus).to_dict()["results"]
    assert row["text"] == result.text

    explanation = recognizer.explain(study, audio, text)
    assert explanation.result == result
    assert (explanation.cause == "recognized") == (result.text == text)
    assert recognizer.explain(study, audio, result.text).cause == "recognized"
    assert recognizer.explain(study, audio, "zorblat").cause == "outside_grammar"

    (edited := tmp_path / "edited.spec").write_text(
        f"use {name}\nstage decision = decide(threshold = 0.5, alternatives = 0, trust = -10)"
    )
    [changed] = recognizer.diff(name, edited, corpus).to_dict()["audio"]["results"]
    assert (changed["old"]["text"], changed["new"]["reason"]) == (result.text, "poor fit")
    assert "decision" in str(changed["causes"])
