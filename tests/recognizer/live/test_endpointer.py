"""The endpointing rules, on evidence that is scripted or comes from levels alone."""

from dataclasses import replace

import numpy as np
import pytest

from recognizer.live.endpointer import Endpointer
from recognizer.live.energy_vad import EnergyVad
from recognizer.pipeline.online import PartialResult
from recognizer.stages.endpoint import endpointing_of
from tests.recognizer.live.support import RATE, hiss, silence

QUIET, FAINT, CLEAR = 0, 1.5, 3
DEFAULTS = endpointing_of(None)
SETTINGS = replace(DEFAULTS, pause=0.8, unfinished_pause=2, longest=20, smoothing=0.01, step=0.01)


class ScriptedDecoder:
    """Its samples are the evidence itself, a frame each."""

    frame_seconds, faint, clear, delay = 0.01, 1, 2, 45

    def __init__(self, partial):
        self.partial, self.unsettled = partial, np.empty(0)

    def accept(self, samples, is_last):
        held = np.append(self.unsettled, samples)
        settled, self.unsettled = np.split(held, [max(0, len(held) - self.delay)])
        return settled

    def look_ahead(self):
        return self.unsettled

    def discard_before(self, frame):
        pass

    def decode(self, first):
        return self.partial


def endpoint(*script, **partial):
    """The time at which the first utterance is known to have ended."""
    endpointer = Endpointer(ScriptedDecoder(PartialResult(**partial)), SETTINGS)
    evidence = np.concatenate([np.full(round(100 * length), level) for level, length in script])
    ends = (frame + 1 for frame, each in enumerate(evidence) if endpointer.hear(np.array([each])))
    return next((frame / 100 for frame in ends), None)


def test_the_look_ahead_adds_nothing_to_the_pause():
    assert endpoint((QUIET, 1), (CLEAR, 1), (QUIET, 5)) == 2.8


def test_speech_in_the_look_ahead_keeps_the_utterance_going():
    assert endpoint((CLEAR, 1), (QUIET, 0.7), (CLEAR, 1), (QUIET, 5)) == 3.5


def test_an_unfinished_sentence_is_given_longer():
    assert endpoint((CLEAR, 1), (QUIET, 5), is_unfinished=True) == 3


def test_clatter_does_not_hold_an_utterance_open():
    assert endpoint((CLEAR, 1), (FAINT, 5)) == 1.8


def test_a_faint_word_on_the_best_path_does():
    assert endpoint((CLEAR, 1), (FAINT, 5), speech_end=150) == 2.3


def test_faint_evidence_is_an_utterance_only_if_it_makes_a_sentence():
    assert endpoint((FAINT, 0.5), (QUIET, 5), words=(2,), speech_end=50) is None
    assert endpoint((FAINT, 0.5), (QUIET, 5), words=(2,), speech_end=50, is_whole=True) == 1.3


def test_endless_speech_is_cut_at_the_longest_or_at_a_short_pause_before_it():
    assert endpoint((CLEAR, 30)) == pytest.approx(20.45, abs=0.02)
    assert endpoint((CLEAR, 10), (QUIET, 0.3), (CLEAR, 8.5), (QUIET, 0.3), (CLEAR, 9)) < 19.6


def by_energy(samples):
    endpointer = Endpointer(EnergyVad(DEFAULTS, RATE), DEFAULTS)
    for block in np.array_split(samples, len(samples) // 2560):
        if endpointer.hear(block):
            return endpointer.first * 0.02, endpointer.settled * 0.02
    return None


def tone(seconds, hertz):
    time = np.arange(round(seconds * RATE)) / RATE
    return 0.1 * np.sin(2 * np.pi * hertz * time) * np.hanning(len(time))


@pytest.mark.parametrize("around", [silence, hiss, lambda seconds: hiss(seconds) + 0.2])
def test_a_sound_in_the_band_is_found_with_margins(around):
    samples = around(8)
    samples[3 * RATE : 4 * RATE] += tone(1, 500)
    start, end = by_energy(samples)
    assert 2.4 < start < 3
    assert 4 < end < 4.7


def test_steady_noise_clicks_and_ringing_are_not_speech():
    noise = hiss(8)
    noise[2 * RATE : 2 * RATE + 300] *= 200
    noise[4 * RATE : 5 * RATE] += tone(1, 4000)
    assert by_energy(np.concatenate([silence(3), noise, silence(3)])) is None
