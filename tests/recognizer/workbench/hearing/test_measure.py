import csv
import json
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

import recognizer
from corpora.errors import CorpusWarning
from corpora.tiers import Interval, format_textgrid
from recognizer.workbench.measure.statistics import held_out_accuracy, separation

PITCH = "pitch = mean(zero_crossings, middle 50%) / 2"


@pytest.fixture
def labelled(play):
    """A recording whose TextGrid has a word, or a gap for `_`, for each group of labels."""

    def write(*groups, words=None):
        phones, spans, place = [], [], 0
        for number, group in enumerate(groups):
            labels, start = group.split(), place
            for label in labels:
                phones += [Interval(place / 5, (place + 1) / 5, label)] * (label != "_")
                place += 1
            if group != "_":
                spans.append(Interval(start / 5, place / 5, words[number] if words else group))
        path = play("M" * place, "corpus/a.wav")
        grid = format_textgrid({"words": spans, "phones": phones}, place / 5)
        path.with_suffix(".TextGrid").write_text(grid, encoding="utf-8")
        return path.parent

    return write


@pytest.mark.parametrize(
    ("context", "found"),
    [
        ("L", [("L", 0.0), ("L", 0.8)]),
        ("tone / L _", [("H", 0.2), ("M", 1.0)]),
        ("H / _ H", []),
        ("H / _ # H", [("H", 0.2)]),
        ("tone / _ # SIL", [("H", 0.4), ("M", 1.0)]),
        ("tone / SIL # _", [("L", 0.0), ("L", 0.8)]),
        ("L (H | M)", [("L H", 0.0), ("L M", 0.8)]),
        ("L [H] [#] (H | M)", [("L H H", 0.0), ("L M", 0.8)]),
        ("SIL", [("SIL", 0.6)]),
    ],
)
def test_contexts_mean_what_they_do_in_a_rule(spec, labelled, context, found):
    rows = recognizer.measure(spec(""), labelled("L H", "H", "_", "L M"), context).rows
    assert [(row["phone"], row["start"]) for row in rows] == found


def test_timit_labels_are_measured(tmp_path):
    (folder := tmp_path / "DR2" / "MABC0").mkdir(parents=True)
    soundfile.write(folder / "SX1.WAV", np.zeros(8000), 8000, format="NIST")
    (folder / "SX1.PHN").write_text("0 800 h#\n800 2400 ix\n2400 3200 tcl\n3200 4000 t\n")
    rows = recognizer.measure("english", tmp_path, "vowel T").rows
    assert [(row["speaker"], row["phone"], row["label"], row["duration"]) for row in rows] == [
        ("MABC0", "IH T", "ix t", pytest.approx(400))
    ]


def test_labels_lose_stress_and_case(labelled):
    corpus = labelled("S ah0 N", "sp", "s AA1_I n", "S ax N", "S spn N")
    with pytest.warns(CorpusWarning, match=r"'spn' \(1\)"):
        rows = recognizer.measure("english", corpus, "vowel / S _ N", labels={"ax": "AH"}).rows
    assert [(row["phone"], row["label"], row["duration"]) for row in rows] == [
        ("AH", "ah0", 200),
        ("AA", "AA1_I", 200),
        ("AH", "ax", 200),
    ]


def test_aligning_first_and_separating_the_classes(spec, play):
    corpus = play("_LH_HL" * 3 + "_", "corpus/a.wav", "up down " * 3).parent
    found = recognizer.measure(
        spec(f"feature {PITCH}"), corpus, "(L | H)", ["pitch", "0 * duration"]
    )
    report = found.to_dict()
    pitch, constant = report["features"].values()
    assert (report["aligned"], report["classes"]) == (1, {"H": 6, "L": 6})
    assert pitch["classes"]["L"]["median"] == pytest.approx(300, rel=0.05)
    assert pitch["classes"]["H"]["median"] == pytest.approx(4000, rel=0.05)
    assert (pitch["separation"]["accuracy"], pitch["separation"]["auc"]) == (1, 1)
    assert 300 < pitch["separation"]["threshold"] < 4000
    assert (constant["separation"]["accuracy"], constant["separation"]["auc"]) == (0.5, 0.5)
    assert pickle.loads(pickle.dumps(found)).rows == found.rows


def test_several_contexts_a_condition_and_saved_textgrids(spec, play, tmp_path):
    path, corpus = spec(""), play("_LH_HL_", "corpus/a.wav", "up down").parent
    recognizer.align(path, corpus).save(tmp_path / "aligned")
    contexts = ["first = tone / # _", "last = tone / _ #"]
    options = {"where": "pitch > 1 kHz", "textgrids": tmp_path / "aligned"}
    rows = recognizer.measure(path, corpus, contexts, PITCH, **options).rows
    assert [(row["context"], row["word"], row["source"]) for row in rows] == [
        ("last", "up", "textgrid"),
        ("first", "down", "textgrid"),
    ]


def test_speech_that_does_not_fit_is_no_pause(spec, play):
    corpus = play("_LHMHL_", "corpus/a.wav", "up rise down").parent
    with pytest.warns(CorpusWarning, match="do not all fit"):
        rows = recognizer.measure(spec("lexicon { rise = M L M }"), corpus, "tone / _ # SIL").rows
    assert [row["word"] for row in rows] == ["down"]


def test_text_stays_text_in_the_csv_and_the_picture(cli, spec, labelled):
    words = ["=1+1", "$\\bad{$", "_<b>é"] * 5
    corpus = labelled(*["L"] * 15, words=words)
    features = "-f", "duration", "-f", PITCH
    status, *_ = cli(
        "measure", spec(""), corpus, "L", *features, "--by", "word", "--picture", "a.svg"
    )
    with Path("measurements.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (status, [row["word"] for row in rows[:3]]) == (0, ["'=1+1", *words[1:3]])
    texts = {each.text.strip() for each in ElementTree.parse("a.svg").iter() if each.text}
    assert set(words) <= texts


def test_bad_recordings_do_not_stop_the_others(cli, spec, labelled, play):
    corpus = labelled("L H")
    play("L", "corpus/bare.wav")
    short = play("L", "corpus/short.wav")
    short.with_suffix(".TextGrid").write_bytes((corpus / "a.TextGrid").read_bytes())
    status, out, err = cli("measure", spec(""), corpus, "L", "--format", "json")
    assert (status, len(json.loads(out)["rows"])) == (2, 1)
    assert "no tier of phones" in err
    assert "the audio ends at 0.2 s" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tonne / _ L"], "did you mean 'tone'"),
        (["L / H"], "context 1:1:6"),
        (["L _ H"], "vowel _ vowel"),
        (["# L"], "start and end in a phone"),
        (["L", "-f", "low"], "mean(low)"),
        (["L", "-f", "duration + 3 Hz"], "feature 1:1:10"),
        (["L", "-f", "start = duration"], "another name"),
        (["L", "--where", "duration"], "not true or false"),
        (["L", "--by", "colour"], "choose one of"),
        (["L", "--label", "x=Q"], "unknown 'Q'"),
        (["L", "--textgrids", "nowhere"], "no TextGrid"),
        (["L", "-o", "main.spec"], "left alone"),
    ],
)
def test_bad_arguments(cli, spec, labelled, arguments, message):
    status, _, err = cli("measure", spec(""), labelled("L H"), *arguments)
    assert (status, message in err) == (2, True)


def test_separation_agrees_with_theory():
    chance = np.random.default_rng(0)
    found = separation([chance.normal(0, 1, 4000), chance.normal(2, 1, 4000)])
    figures = found.accuracy, found.auc, found.variance_explained
    assert figures == pytest.approx((0.841, 0.921, 0.5), abs=0.015)
    assert found.threshold == pytest.approx(1, abs=0.2)


def test_many_useless_features_do_not_look_useful():
    noise = np.random.default_rng(0).normal(size=(2, 50, 60))
    assert held_out_accuracy(list(noise)) < 0.65


def test_the_default_columns_leave_out_what_english_measures_for_itself(labelled, tmp_path):
    (mine := tmp_path / "mine.spec").write_text("use digits\nfeature verifier_mine = duration")
    (row,) = recognizer.measure(mine, labelled("S IH K S"), "IH").to_dict()["rows"]
    assert [name for name in row if "duration" in name or "verifier" in name] == [
        "duration",
        "log_duration",
        "verifier_mine",
    ]
