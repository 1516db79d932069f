import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import soundfile

import recognizer
from corpora.corpus import read_corpus
from corpora.recording import Recording
from corpora.tiers import read_textgrid
from recognizer.api import pipeline_of
from recognizer.workbench.align.alignment import DEFAULT_TOLERANCE, align_audio
from recognizer.workbench.common.annotations import file_stems

SAID = "_LH_M_HL_"  # up hum down


def aligned(spec, audio, **options):
    [result] = recognizer.align(spec, audio, **options).to_dict()["results"]
    return result


def test_times_and_the_pronunciation_chosen(spec, play):
    path = spec("lexicon { hum = L | M }")
    result = aligned(path, play(SAID, text="Up, hum down."))
    assert result["fits"]
    assert [(each["word"], each["pronunciation"]) for each in result["words"]] == [
        ("Up", "L H"),
        ("hum", "M"),
        ("down", "H L"),
    ]
    times = [(each["start"], each["end"]) for each in result["words"]]
    assert np.allclose(times, [(0.2, 0.6), (0.8, 1.0), (1.2, 1.6)], atol=0.015)


@pytest.mark.parametrize(
    ("text", "kind", "position", "words", "heard", "start"),
    [
        ("up rise down", "wrong", 2, ("rise",), ("M",), 0.8),
        ("up down", "missing", 2, (), ("M",), 0.8),
        ("up rise hum down", "extra", 2, ("rise",), (), 0.6),
        ("up hum down rise rise", "extra", 4, ("rise", "rise"), (), 1.6),
        ("", "missing", 1, (), ("L", "H", "M", "H", "L"), 0.2),
    ],
)
def test_a_mistake_is_placed_and_named(spec, play, text, kind, position, words, heard, start):
    [found] = aligned(spec(""), play(SAID, text=text))["mismatches"]
    assert (found["kind"], found["position"]) == (kind, position)
    assert (found["words"], found["heard"]) == (words, heard)
    assert found["start"] == pytest.approx(start, abs=0.015)


def test_forcing_a_transcript_that_cannot_fit(spec, play):
    [found] = aligned(spec(""), play(SAID, text="rise"), force=True)["mismatches"]
    assert found["kind"] == "no_fit"


def test_refusals_beams_and_constraints_do_not_matter(spec, play):
    audio, strict = play(SAID, text="up hum down"), "set decision.trust = -10\n"
    strict += "set decision.threshold = 1\ngrammar { said = up hum down }\n"
    assert recognizer.compile(spec(strict)).recognize(audio).reason == "poor fit"
    assert aligned(spec(strict), audio)["fits"]
    path = spec(f"{strict}set words.beam = 0\nconstraint duration H ..10ms")
    assert recognizer.compile(path).recognize(audio).reason == "no sentence fits"
    assert aligned(path, audio)["fits"]


def test_a_long_recording_with_a_stretch_missing_on_each_side(spec, play):
    forms = {"up": "LH_", "down": "HL_", "hum": "M_"}
    chance = np.random.default_rng(0)
    before, after = (chance.choice(["up", "down"], 100).tolist() for _ in range(2))
    said = [*before, *["hum"] * 70, *after]
    written = [*before, *after[:50], *["rise"] * 30, *after[50:]]
    audio = play("_" + "".join(forms[word] for word in said), text=" ".join(written))
    result = aligned(spec(""), audio)
    assert [each["word"] for each in result["words"]] == before + after
    assert [(each["kind"], each["position"]) for each in result["mismatches"]] == [
        ("missing", 101),
        ("extra", 151),
    ]
    assert result["words"][-1]["end"] == pytest.approx(148, abs=0.015)


def test_with_the_network(spec, say, tmp_path):
    text = "please call zorblat about the yellow submarine"
    (tmp_path / "a.wav").write_bytes(say(text).read_bytes())
    narrow = spec("set first_pass.beam = 1\nset decision.threshold = 1", "use english")
    (tmp_path / "a.txt").write_text(text)
    result = aligned(narrow, tmp_path / "a.wav", force=True)
    assert [each["word"] for each in result["words"]] == text.split()
    assert list(result["guessed"]) == ["zorblat"]
    (tmp_path / "a.txt").write_text(text.replace("yellow", "extraordinarily photographic yellow"))
    assert any(
        "photographic" in e["words"] for e in aligned(narrow, tmp_path / "a.wav")["mismatches"]
    )


def align_recording(pipeline, recording):
    return align_audio(pipeline, recording, recording.read(), DEFAULT_TOLERANCE)


def test_real_speech_fits_its_own_transcript_and_no_other(english, speech):
    first, second = read_corpus(speech / "dev" / "digit-strings.jsonl")[:2]
    pipeline = pipeline_of(english)
    assert align_recording(pipeline, first).fits
    other = Recording(second.name, second.path, "where is the nearest railway station")
    assert not align_recording(pipeline, other).fits


def test_the_command_goes_on_and_writes_both_formats(cli, spec, play, tmp_path):
    play(SAID, "corpus/ann/a.wav", "up hum down")
    play(SAID, "corpus/bob/a.wav", "up rise down")
    play(SAID, "corpus/odd.wav", "up quack")
    play(SAID, "corpus/untranscribed.wav")
    play(SAID, "corpus/broken.wav", "up").write_text("not audio")
    status, out, err = cli("align", spec(""), "corpus")
    assert status == 2
    assert "word 2 'rise' is not what is said" in out
    assert "transcripts that fit: 1 of 5" in out
    for message in ("broken.wav", "word 2: cannot pronounce 'quack'", "it has no transcript"):
        assert message in err
    good, bad = (read_textgrid(f"aligned/{name}/a.TextGrid") for name in ("ann", "bob"))
    assert [each.label for each in good["phones"]] == ["L", "H", "M", "H", "L"]
    assert [each.label for each in bad["phones"]] == ["L", "H", "...", "H", "L"]
    assert [each.label for each in bad["words"]] == ["up", "rise", "down"]
    assert (list(good), len(bad["mismatches"])) == (["words", "phones"], 1)
    lines = [line.split() for line in Path("aligned/words.ctm").read_text().splitlines()]
    assert [(line[0], line[4]) for line in lines[2:4]] == [("ann/a", "down"), ("bob/a", "up")]
    assert len(Path("aligned/phones.ctm").read_text().splitlines()) == 9


def test_a_corrected_textgrid_is_kept(cli, spec, play):
    arguments = "align", spec(""), play(SAID, text="up hum down"), "--format", "json"
    cli(*arguments)
    Path("aligned/tones.TextGrid").write_text("corrected")
    assert json.loads(cli(*arguments)[1])["files"][0].endswith("tones-2.TextGrid")
    assert Path("aligned/tones.TextGrid").read_text() == "corrected"
    cli(*arguments, "--overwrite")
    assert "words" in read_textgrid("aligned/tones.TextGrid")


def test_a_segment_is_timed_in_its_file(spec, play, tmp_path):
    recording = Recording("part", play(SAID), "down", start=1.1, end=1.8)
    result = pickle.loads(pickle.dumps(align_recording(pipeline_of(spec("")), recording)))
    assert (result.words[0].start, result.end) == pytest.approx((1.2, 1.8), abs=0.015)


def test_empty_audio_is_reported(english, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(0), 16000)
    (tmp_path / "a.txt").write_text("hello")
    assert not aligned(english, tmp_path / "a.wav")["fits"]


def test_file_names_differ_and_stay_in_the_folder():
    names = ["a/x.wav", "a/X.wav", "../../x.wav", "/data/x.wav", "C:\\d\\y.wav", "x.wav@1.5", ".."]
    stems = file_stems([Recording(name, Path("x.wav")) for name in names])
    assert stems == ["a/x", "a/X#2", "x", "x#2", "y", "x@1.5", "recording"]
