"""The first pass at the two ends of a recording."""

import numpy as np
import pytest

import recognizer
from corpora.audio import Audio, read_audio
from recognizer.api import pipeline_of
from recognizer.stages.search.quiet_ends import audible_frames

RATE, STEP = 16000, 160


def hiss(seconds, level):
    return np.random.default_rng(0).normal(0, level, round(seconds * RATE)).astype(np.float32)


def test_only_steady_quiet_far_under_the_peak_is_skipped():
    samples = hiss(8, 1e-4)
    samples[4 * RATE : 5 * RATE] *= 1000
    assert audible_frames(samples, STEP, 25) == (352, 548)
    samples[2 * RATE : 2 * RATE + 4000] *= 10  # a word 40 dB under the loudest is still a sound
    assert audible_frames(samples, STEP, 25) == (152, 548)
    for even in (hiss(8, 0.1), np.zeros(8 * RATE, np.float32)):
        assert audible_frames(even, STEP, 25) == (0, 800)


def test_skipping_changes_no_word_or_time(say):
    said = read_audio(say("four two seven")).resampled(RATE).samples
    samples = np.pad(said, 3 * RATE) + hiss(6 + len(said) / RATE, 1e-4)
    skipping, whole = (
        recognizer.compile_text(f"use digits\n{line}").recognize(samples, RATE)
        for line in ("", "set first_pass.quiet_ends = 200 dB")
    )
    assert skipping.text == whole.text == "four two seven"
    assert [it.start for it in skipping.words] == pytest.approx(
        [it.start for it in whole.words], abs=0.03
    )


def test_free_phones_are_found_in_audio_that_stops_in_mid_speech(speech):
    """A stream's searches get no padding, so their last frame may be deep in a vowel."""
    pipeline = pipeline_of("digits")
    samples = read_audio(speech / "dev/read-speech/1284-1180-0003.opus").samples
    for stop in range(RATE, 2 * RATE, 1600):
        decoder = pipeline.online(pipeline.space, RATE)
        frames = len(decoder.accept(samples[:stop], is_last=False))
        decoder.decode(0)
        analysis = pipeline.run(decoder.sound(Audio(samples[: frames * STEP], RATE)))
        assert analysis.frames.speech[-1] > 20
