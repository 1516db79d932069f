import numpy as np
import pytest
import scipy.fft
import scipy.ndimage
import scipy.signal

from corpora.audio import Audio
from tests.recognizer.features.support import NOISE, measure, tone


def track(expression, audio):
    return measure(f"parameter x = {expression}", audio).track("x").values


def middle(expression, audio):
    return np.median(track(expression, audio), axis=0)


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_a_tone_has_the_same_measurements_at_any_rate(rate):
    audio = tone(1000, rate=rate)
    assert track("total_energy", audio).shape == (100,)
    assert middle("total_energy", audio) == pytest.approx(-3.01, abs=0.05)
    assert middle("energy(800..1200 Hz)", audio) == pytest.approx(-3.01, abs=0.05)
    assert middle("energy(2000..3000 Hz)", audio) < -45
    assert middle("zero_crossings", audio) == pytest.approx(2000, rel=0.03)


def test_the_whole_band_holds_the_total_energy():
    assert track("energy(0..8 kHz)", NOISE) == pytest.approx(track("total_energy", NOISE))


def test_a_taper_is_linear_in_power():
    band = "energy(2000..3000 Hz, taper [1000 Hz, 400 Hz])"
    assert middle(band, tone(1250)) == pytest.approx(10 * np.log10(0.5 / 4), abs=0.1)
    assert middle(band, tone(3200)) == pytest.approx(10 * np.log10(0.5 / 2), abs=0.1)


def test_a_band_narrower_than_a_spectral_point_still_measures():
    narrow, wide = (middle(f"energy(1010..{f} Hz, window 2 ms)", NOISE) for f in (1020, 1110))
    assert wide - narrow == pytest.approx(10)


def test_preemphasis_has_its_filters_gain():
    gain = abs(1 - 0.97 * np.exp(-2j * np.pi * 1000 / 16000))
    measured = middle("total_energy(preemphasis 0.97) - total_energy", tone(1000))
    assert measured == pytest.approx(20 * np.log10(gain), abs=0.01)


@pytest.mark.parametrize(("window", "step"), [(2, 1), (25.6, 5), (40, 7)])
def test_frames_are_centred_on_their_times(window, step):
    samples = np.zeros(8000, np.float32)
    samples[round(30.5 * step * 16)] = 1
    text = f"parameter x = total_energy(window {window} ms, step {step} ms)"
    measured = measure(text, Audio(samples, 16000)).track("x")
    assert measured.times[measured.values.argmax()] == pytest.approx(30.5 * step / 1000)


def test_a_dc_offset_changes_nothing():
    offset = Audio(NOISE.samples + 0.25, NOISE.rate)
    for parameter in ("energy(0..100 Hz)", "zero_crossings"):
        assert track(parameter, offset) == pytest.approx(track(parameter, NOISE), abs=0.01)


def test_concentration_rises_with_frequency():
    low, high = (middle("concentration(0..900 Hz, [-1, 1])", tone(f)) for f in (200, 700))
    assert -1 <= low < -0.5 < 0.5 < high <= 1


def test_concentration_follows_its_formula():
    power = 10 ** (track("spectrum", NOISE)[:, 16:49] / 10)  # 500 to 1500 Hz
    products = (power - power.mean(axis=1, keepdims=True)) * -np.cos(np.linspace(0, np.pi, 33))
    expected = products.sum(axis=1) / np.abs(products).sum(axis=1)
    measured = track("concentration([500 Hz, 1500 Hz], [0, 3])", NOISE)
    assert measured == pytest.approx(expected, abs=1e-4)


def vowel(formant):
    pulses = np.zeros(8000)
    pulses[::128] = 0.01
    pole = 0.96 * np.exp(2j * np.pi * formant / 16000)
    samples = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]), pulses)
    return Audio(samples.astype(np.float32), 16000)


@pytest.mark.parametrize("formant", [1000, 2000])
def test_smoothing_leaves_the_formant_and_its_offset(formant):
    smoothed = "smoothed_spectrum(keep 0.7 ms, taper 1 ms, points 1024)"
    shape = middle(smoothed, vowel(formant))
    [peak], _ = scipy.signal.find_peaks(shape, prominence=1)
    assert peak * 15.625 == pytest.approx(formant, abs=100)
    expected = (peak + np.argmax(shape[peak:] <= shape[peak] - 12)) * 15.625
    measured = middle(f"peak_offset({smoothed}, drop 12 dB)", vowel(formant))
    assert measured == pytest.approx(expected, abs=16)


def test_mel_filters_peak_at_the_tone_and_cepstra_are_their_transform():
    mel = 2595 * np.log10(1 + np.array([2000, 8000]) / 700)
    assert middle("mel_spectrum(40)", tone(2000)).argmax() == round(41 * mel[0] / mel[1]) - 1
    expected = scipy.fft.dct(track("mel_spectrum(24)", NOISE), norm="ortho")[:, :12]
    assert track("mel_cepstra(12, filters 24)", NOISE) == pytest.approx(expected)


def test_filters_match_scipy():
    x, edge = track("total_energy", NOISE), {"mode": "nearest"}
    expected = {
        "smooth(total_energy, 15 ms)": scipy.ndimage.uniform_filter1d(x, 3, **edge),
        "smooth(total_energy, 35 ms, method median)": scipy.ndimage.median_filter(x, 7, **edge),
        "derivative(total_energy, 25 ms)": scipy.signal.savgol_filter(x, 5, 1, 1, 5.0, **edge),
        "difference(total_energy)": np.diff(x, prepend=x[0]),
        "difference(total_energy, step 15 ms)": np.diff(x, prepend=x[0])[[*range(1, 100, 3), 99]],
        "delay(total_energy, time = -10 ms)": np.append(x[2:], [x[-1], x[-1]]),
        "percentile(total_energy, 90%, utterance)": np.full(len(x), np.percentile(x, 90)),
    }
    for expression, values in expected.items():
        assert track(expression, NOISE) == pytest.approx(values), expression


def test_a_track_relative_to_the_utterance_ignores_the_level():
    relative = "energy(0..900 Hz) - maximum(total_energy, utterance)"
    quiet = Audio(NOISE.samples / 64, NOISE.rate)
    assert track(relative, quiet) == pytest.approx(track(relative, NOISE))
