"""Transcripts as people write them: with times, speakers, tags and passages that are not said."""

import random

import numpy as np
import pytest

import recognizer
from corpora.tiers import Interval, format_textgrid, read_textgrid
from tests.corpora.test_fuzz import RUNS, mutated

SAID = "_LH_M_HL_"  # up hum down
TONES = {"up": "LH_", "down": "HL_", "hum": "M_", "rise": "LMH_"}


def aligned(spec, audio, **options):
    [result] = recognizer.align(spec, audio, **options).to_dict()["results"]
    return result


def starts(result):
    return [(each["word"], round(each["start"], 1)) for each in result["words"]]


def with_tiers(audio, **tiers):
    intervals = {name: [Interval(*each) for each in tier] for name, tier in tiers.items()}
    audio.with_suffix(".TextGrid").write_text(format_textgrid(intervals, 4), encoding="utf-8")
    return audio


def test_an_interval_keeps_its_times(spec, play):
    result = aligned(spec(""), with_tiers(play("_LH__LH_"), utterance=[(0.8, 1.6, "up")]))
    assert (result["fits"], starts(result)) == (True, [("up", 1.0)])


def test_the_times_of_single_words_are_found_afresh(spec, play):
    audio = with_tiers(play(SAID), words=[(0, 0.1, "up"), (0.1, 0.2, "hum"), (0.2, 0.3, "down")])
    assert starts(aligned(spec(""), audio)) == [("up", 0.2), ("hum", 0.8), ("down", 1.2)]


def test_a_textgrid_of_other_words_gives_no_times(spec, play):
    audio = with_tiers(play(SAID, text="up hum down"), utterance=[(0, 0.7, "up")])
    assert len(aligned(spec(""), audio)["words"]) == 3


def test_each_speaker_gets_tiers_that_can_be_aligned_again(cli, spec, play):
    turns = {"Ann": [(0, 0.7, "up"), (1.1, 1.8, "down rise")], "Ben": [(0.65, 1.15, "hum")]}
    audio = with_tiers(play(SAID), **turns)
    _, out, _ = cli("align", spec(""), audio, "--ipa")
    assert "tones.wav, Ann: 1.60 s: word 2 'rise' is not said" in out
    tiers = read_textgrid("aligned/tones.TextGrid")
    assert {name: [each.label for each in tier] for name, tier in tiers.items()} == {
        "Ann - words": ["up", "down"],
        "Ann - phones": ["l", "H", "H", "l"],
        "Ann - mismatches": ["word 2 'rise' is not said"],
        "Ben - words": ["hum"],
        "Ben - phones": ["m"],
    }
    again = aligned(spec(""), with_tiers(audio, **tiers))
    assert [each["speaker"] for each in again["words"]] == ["Ann", "Ben", "Ann"]


def test_an_interval_after_the_audio_spoils_no_other(spec, play):
    result = aligned(spec(""), with_tiers(play("_LH_"), text=[(0, 0.8, "up"), (2, 3, "down")]))
    assert starts(result) == [("up", 0.2)]
    assert [each["words"] for each in result["mismatches"]] == [("down",)]


@pytest.mark.parametrize("force", [False, True])
def test_a_tag_takes_the_speech_at_its_place(spec, play, force):
    result = aligned(spec(""), play(SAID, text="[noise] up <unk> down </s>"), force=force)
    assert (result["fits"], starts(result)) == (True, [("up", 0.2), ("<unk>", 0.8), ("down", 1.2)])


@pytest.mark.parametrize(
    "text", ["SPEAKER 1: up ♪ hum → down", "Rise: up hum. RISE RISE: down", "Up: hum down"]
)
def test_labels_and_marks_count_only_if_they_are_said(spec, play, text):
    result = aligned(spec(""), play(SAID, text=text))
    assert result["fits"]
    assert [each["word"].lower() for each in result["words"]] == ["up", "hum", "down"]


def test_words_that_are_read_as_one(spec, play, tmp_path):
    (tmp_path / "spelling.yaml").write_text('"$A up": [up hum]')
    result = aligned(spec('spelling "spelling.yaml"'), play("_LHM_HL_", text="$5 up down"))
    assert (result["fits"], starts(result)) == (True, [("$5 up", 0.2), ("down", 1.0)])


@pytest.mark.parametrize(("place", "count"), [(0, 400), (30, 1000)])
def test_an_unspoken_passage_of_any_length(spec, play, place, count):
    said = np.random.default_rng(0).choice(["up", "down"], 80).tolist()
    written = [*said[:place], *["rise"] * count, *said[place:]]
    audio = play("_" + "".join(TONES[word] for word in said), text=" ".join(written))
    result = aligned(spec(""), audio)
    assert [each["word"] for each in result["words"]] == said
    [found] = result["mismatches"]
    assert (found["kind"], found["position"], len(found["words"])) == ("extra", place + 1, count)


def test_a_dead_end_keeps_the_words_before_it(spec, play):
    result = aligned(spec(""), play("_" + "LH_" * 80 + "M_", text="up " * 80 + "rise"), force=True)
    [found] = result["mismatches"]
    assert found["kind"] == "no_fit"
    assert found["position"] - 1 == len(result["words"]) > 20


def test_escape_codes_in_a_name_do_not_reach_the_terminal(cli, spec, play):
    audio = with_tiers(play(SAID, "a.wav"), **{"A\x1b[2J": [(0, 1.5, "rise")], "B": [(2, 3, "up")]})
    _, out, _ = cli("align", spec(""), audio)
    assert "A\\x1b[2J" in out
    assert "\x1b" not in out


def test_mutated_transcripts_are_aligned_or_refused(spec, play, tmp_path):
    text = "SPEAKER 1: up <unk> [noise] Dr. Lee: hum, $5 million \u266a 2/3 >> down."
    audio = play(SAID, "a.wav").read_bytes()
    (corpus := tmp_path / "corpus").mkdir()
    for seed in range(RUNS // 4):
        chance = random.Random(seed)
        words = mutated(chance.choice([text, "ANN: up <unk> hum [noise] down."]), chance)
        (corpus / f"{seed}.wav").write_bytes(audio)
        (corpus / f"{seed}.txt").write_text(words, encoding="utf-8")
    alignment = recognizer.align(spec(""), corpus)
    assert 0 < alignment.to_dict()["errors"] < RUNS // 4
    for path in alignment.save(tmp_path / "aligned")[:-2]:
        assert "words" in read_textgrid(path)
