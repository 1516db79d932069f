"""The shipped study as a user meets it."""

import itertools
import json

import numpy as np
import pytest

import recognizer
from compilers.archive import unpack_table
from corpora.corpus import read_corpus

LIGHTS = """
use studies/islands/system
grammar { intent lights = turn (on | off):state the (kitchen | bedroom):room lights }
"""
SAID = "turn off the kitchen lights"


@pytest.fixture
def lights(tmp_path):
    (path := tmp_path / "lights.spec").write_text(LIGHTS)
    return path


def test_it_understands_over_a_third_of_some_orders(speech):
    islands = recognizer.compile("islands")
    orders = list(itertools.islice(read_corpus(speech / "dev/coffee.jsonl"), 9))
    assert sum(islands.recognize(each.path).slots == each.slots for each in orders) > 3


def test_it_runs_under_another_grammar_with_no_network(lights, say, monkeypatch):
    monkeypatch.setattr("recognizer.stages.search.frame_search.FrameSearchStage.__init__", None)
    assert recognizer.compile(lights).recognize(say(SAID)).slots["room"] == "kitchen"


@pytest.mark.parametrize("length", [0, 1, 200, 16000])
def test_silence_of_any_length_has_a_result(lights, length):
    result = recognizer.compile(lights).recognize(np.zeros(length, np.float32), 16000)
    assert not result.accepted


def test_training_adds_a_warped_copy_of_each_recording_taken(lights, say, tmp_path):
    lights.write_text(f'{LIGHTS}table label_counts = "mine.table"')
    line = json.dumps({"audio_filepath": str(say(SAID)), "text": SAID})
    (corpus := tmp_path / "corpus.jsonl").write_text(f"{line}\n" * 2)

    def phones_counted(**options):
        [path] = recognizer.train(lights, corpus, **options)
        return unpack_table(path.read_bytes(), "mine").arrays["counts"].sum()

    assert phones_counted(every=2, warps=[0.9, 1.1]) == pytest.approx(1.5 * phones_counted())
    with pytest.raises(recognizer.SpecError, match="a warp is a factor"):
        phones_counted(warps=[10])
