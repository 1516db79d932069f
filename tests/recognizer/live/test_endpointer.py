"""The endpointing rules, on evidence that is scripted or comes from levels alone."""

from dataclasses import replace

import numpy as np
import pytest

from recognizer.live.endpointer import Endpointer, Progress
from recognizer.live.energy_vad import EnergyVad
from recognizer.pipeline.endpointing import endpointing_of
from recognizer.pipeline.online import PartialResult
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


def endpoint(*script, is_closed=False, **partial):
    """The time at which the first utterance is known to have ended, or may have."""
    decoder = ScriptedDecoder(PartialResult(**partial))
    endpointer = Endpointer(decoder, SETTINGS, lambda words: not is_closed)
    evidence = np.concatenate([np.full(round(100 * length), level) for level, length in script])
    progress = (endpointer.hear(np.array([each])) for each in evidence)
    return next((n / 100 for n, it in enumerate(progress, 1) if it is not Progress.NOTHING), None)


def test_the_look_ahead_adds_nothing_to_the_pause():
    assert endpoint((QUIET, 1), (CLEAR, 1), (QUIET, 5)) == 2.8


def test_speech_in_the_look_ahead_keeps_the_utterance_going():
    assert endpoint((CLEAR, 1), (QUIET, 0.7), (CLEAR, 1), (QUIET, 5)) == 3.5


def test_an_unfinished_sentence_is_given_longer():
    assert endpoint((CLEAR, 1), (QUIET, 5), fits_well=True) == 3


def test_a_sentence_that_nothing_can_extend_needs_only_a_short_pause():
    sentence = {"words": (2,), "speech_end": 100, "is_whole": True}
    assert endpoint((CLEAR, 1), (QUIET, 5), **sentence) == 1.8
    # This decoder's look-ahead is longer than the closing pause, and 100 ms must settle.
    assert endpoint((CLEAR, 1), (QUIET, 5), **sentence, is_closed=True) == 1.55
    assert endpoint((CLEAR, 1), (QUIET, 0.2), (CLEAR, 1), (QUIET, 5), **sentence) == 3


def test_it_looks_again_soon_while_a_last_word_may_be_fading():
    def patience(offset):
        decoder = ScriptedDecoder(PartialResult(offset=offset))
        endpointer = Endpointer(decoder, DEFAULTS, lambda words: False)
        endpointer.hear(np.full(100 + decoder.delay, CLEAR))
        return endpointer.patience

    assert patience(offset=90) < 0.2
    assert patience(offset=50) == patience(offset=145) == DEFAULTS.step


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
    endpointer = Endpointer(EnergyVad(DEFAULTS, RATE), DEFAULTS, lambda words: True)
    for block in np.array_split(samples, len(samples) // 2560):
        if endpointer.hear(block) is Progress.ENDED:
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
