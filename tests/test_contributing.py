"""The stage that docs/contributing.md adds, followed step by step."""

import ast
import re
import sys
from pathlib import Path

import pytest

import recognizer
from recognizer.stages import registry, rescore

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
BLOCKS = dict(re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE))


@pytest.fixture
def spec(tmp_path, monkeypatch):
    (tmp_path / "tempo.py").write_text(BLOCKS["python"])
    monkeypatch.setattr(rescore, "__path__", [*rescore.__path__, str(tmp_path)])
    named = ast.literal_eval(f"{{{BLOCKS['text']}}}")
    monkeypatch.setattr(registry, "_CLASSES", registry._CLASSES | named)

    def write(old="", new=""):
        (tmp_path / "a.spec").write_text(BLOCKS["spec"].replace(old, new))
        return tmp_path / "a.spec"

    yield write
    del sys.modules["recognizer.stages.rescore.tempo"]


def test_its_evidence_falls_on_the_hurried_words_alone(spec):
    explained = recognizer.explain(spec(), ROOT / "samples" / "synthetic-lights.wav").to_dict()
    assert explained["evidence"]["pace"] == {"file": "a.spec", "line": 2}
    seen = {
        (
            round((word["end"] - word["start"]) / len(word["phones"]), 4) < 0.08,
            phone["evidence"]["pace"],
        )
        for word in explained["reading"]["words"]
        for phone in word["phones"]
        if word["word"]
    }
    assert seen == {(True, 0.25), (False, 0)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("80 ms", "80 Hz", "'shortest' must be a duration"),
        ("first_pass, pace", "pace, first_pass", "works on words"),
    ],
)
def test_the_compiler_checks_its_settings_and_its_place(old, new, message, spec):
    with pytest.raises(recognizer.SpecError, match=message):
        recognizer.compile(spec(old, new))
