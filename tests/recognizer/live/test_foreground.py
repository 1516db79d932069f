"""A fainter talker, before, between and after the words, in recordings and in streams."""

import numpy as np
import pytest

import recognizer
from corpora.corpus import read_corpus
from recognizer.training.noises import at_level
from tests.recognizer.live.support import CANCEL, KITCHEN, RATE, SPEC, silence, streamed


@pytest.fixture(scope="module")
def talk(speech):
    """Read speech that goes on and on, `down` dB under a command at the level of `loud`."""
    recordings = read_corpus(speech / "dev/read-speech.jsonl")[:8]
    whole = np.concatenate([at_level(each.read().samples) for each in recordings])
    return lambda length, down: whole[:length] * 0.1 * 10 ** (-down / 20)


def loud(samples):
    return at_level(samples, 0.1)


def over(talk, parts, down):
    samples = np.concatenate(parts)
    return samples + talk(len(samples), down)


@pytest.mark.parametrize("down", [15, 24])
def test_a_fainter_talker_is_ignored_all_around_the_words(lights, spoken, talk, down):
    halves = loud(spoken("please cancel")), loud(spoken("the timer"))
    samples = over(talk, [silence(3), halves[0], silence(1), halves[1], silence(2)], down)
    result = lights.recognize(samples, RATE)
    assert result.text == CANCEL
    assert result.words[0].start == pytest.approx(3, abs=0.15)


def test_the_spec_says_what_is_background_and_explain_points_to_it(lights, spoken, talk):
    samples = over(talk, [silence(3), loud(spoken(KITCHEN)), silence(1)], 18)
    found = recognizer.explain(lights, samples, rate=RATE).to_dict()
    background = found["background"]
    assert background["file"].endswith("english/foreground.spec")
    assert background["spans"][0][1] < 3.1
    assert f"foreground.spec:{background['line']}" in found["summary"]
    attentive = recognizer.compile_text(SPEC + "set foreground.within = 40 dB")
    assert not attentive.recognize(samples, RATE).accepted
    assert recognizer.explain(lights, spoken(KITCHEN), rate=RATE).to_dict()["background"] is None


def test_a_soft_first_word_is_kept(lights, spoken):
    samples = np.concatenate([silence(1), spoken("please") / 6, spoken("cancel the timer")])
    assert lights.recognize(samples, RATE).text == CANCEL
    assert [each.text for each in streamed(lights.stream(RATE), [samples])] == [CANCEL]


def test_a_word_in_the_same_voice_is_not_background(lights, spoken, talk):
    samples = over(talk, [silence(2), loud(spoken(f"don't {KITCHEN}")), silence(2)], 24)
    assert not lights.recognize(samples, RATE).accepted
    assert not any(each.accepted for each in streamed(lights.stream(RATE), [samples]))


def test_a_bang_does_not_turn_the_voice_into_background(lights, spoken):
    bang = np.random.default_rng(0).normal(0, 1, 4000) * np.exp(-np.arange(4000) / 400)
    samples = np.concatenate([at_level(spoken(KITCHEN), 0.02), silence(0.6), 0.5 * bang])
    assert lights.recognize(samples, RATE).text == KITCHEN


def test_talk_neither_joins_an_utterance_nor_holds_it_open(lights, spoken, talk):
    first, second = loud(spoken(KITCHEN)), loud(spoken(CANCEL))
    samples = over(talk, [silence(6), first, silence(5), second, silence(3)], 25)
    results = [each for each in streamed(lights.stream(RATE), [samples]) if each.accepted]
    assert [each.text for each in results] == [KITCHEN, CANCEL]
    for result in results:
        assert result.words[0].start - result.start < 1.3
        assert result.end - result.words[-1].end < 0.7


@pytest.mark.parametrize("level", ["[]", "[hiss]", "[foreground_level, foreground_level]"])
def test_the_level_must_be_one_track_in_decibels(level):
    with pytest.raises(recognizer.SpecError, match="one number of dB"):
        recognizer.compile_text(
            f"{SPEC}parameter hiss = zero_crossings\nset foreground.level = {level}"
        )
