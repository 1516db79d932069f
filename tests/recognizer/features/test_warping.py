import numpy as np
import pytest
import scipy.signal

from corpora.audio import Audio
from recognizer.features.warping import bilinear, warp_envelope

PERIOD = 160  # samples, so that the harmonics are 100 Hz apart
POLE = 0.97 * np.exp(2j * np.pi * 1000 / 16000)
PULSES = 0.01 * (np.arange(9600) % PERIOD == 0)
VOWEL = Audio(scipy.signal.lfilter([1], np.poly([POLE, POLE.conj()]), PULSES).astype("f"), 16000)


def spectrum(audio):
    """At every 5 Hz."""
    return np.abs(np.fft.rfft(audio.samples[3200:6400] * np.hanning(3200))) ** 2


def test_no_warp_changes_nothing():
    assert warp_envelope(VOWEL, bilinear(1)).samples == pytest.approx(VOWEL.samples, abs=1e-6)


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_the_formant_moves_and_the_pitch_stays(factor):
    power = spectrum(warp_envelope(VOWEL, bilinear(factor)))
    assert 5 * power.argmax() == 1000 * factor
    is_harmonic = (np.arange(len(power)) + 2) % 20 < 5
    assert power[is_harmonic].sum() > 0.95 * power.sum()


def test_any_rising_map_will_do():
    def bend(frequency):
        return np.interp(frequency, [0, 1 / 8, 1], [0, 1 / 4, 1])

    before, after = spectrum(VOWEL), spectrum(warp_envelope(VOWEL, bend))
    assert after[400] > 10 * before[400]
    assert after[200] < before[200] / 3


@pytest.mark.parametrize("length", [0, 1, 140_000])
def test_silence_of_any_length_stays_so(length):
    warped = warp_envelope(Audio(np.zeros(length, np.float32), 16000), bilinear(1.1))
    assert warped.samples.shape == (length,)
    assert not warped.samples.any()
