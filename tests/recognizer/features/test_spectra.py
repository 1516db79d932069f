import numpy as np
import pytest
from scipy.signal import lfilter

from recognizer.features import analyses, spectra
from recognizer.features.vocoder import vocoded

RANGES = [[230, 1090], [630, 2890], [1880, 3670]]


def vowel_spectrum(frequencies, rate=10_000):
    poles = np.exp(-np.pi * 80 / rate + 2j * np.pi * np.array(frequencies) / rate)
    pulses = np.arange(1024) % 80 == 0
    samples = lfilter([1], np.poly([*poles, *poles.conj()]).real, pulses)[-256:]
    return 20 * np.log10(np.abs(np.fft.rfft(samples * np.hamming(256))))[None]


@pytest.mark.parametrize("true", [(300, 2300, 3000), (700, 1200, 2500), (450, 900, 2400)])
def test_formants_are_found_within_a_harmonic(true):
    [found] = spectra.formants(vowel_spectrum(true), RANGES, 17, 10_000 / 256).with_gaps()
    assert found == pytest.approx(true, abs=125)


def test_a_second_formant_with_nothing_above_it_becomes_the_third():
    corners = [0, 500, 1000, 1500, 2000, 2500, 4000]
    envelope = np.interp(np.arange(81) * 50, corners, [0, 60, 10, 30, 10, 45, 0])
    harmonics = envelope - 20 * (np.arange(81) % 2)
    assert spectra.formants(harmonics[None], RANGES, 17, 50).guess.tolist() == [[500, 1500, 2500]]


def test_a_flat_spectrum_has_guesses_in_their_ranges():
    [found] = spectra.formants(np.zeros((1, 81)), RANGES, 17, 50).guess
    assert all(low <= each <= high for each, (low, high) in zip(found, RANGES, strict=True))


def test_cosh_is_the_mean_of_the_two_likelihood_ratios_less_one():
    one, other = np.random.default_rng(0).normal(0, 5, (2, 6, 33))
    ratios = np.exp([analyses.itakura(one, other), analyses.itakura(other, one)])
    assert spectra.cosh(one + 20, other)[:, 0] == pytest.approx(ratios.mean(axis=0) - 1)


def test_spectral_variation_follows_the_papers_recursion():
    spectrum, reach = np.random.default_rng(1).normal(0, 5, (20, 17)), 3
    power = 10 ** ((spectrum - np.trapezoid(spectrum)[:, None] / 16) / 10)
    smoothed, expected = np.zeros(2 * reach - 1), []
    for frame in range(reach - 1, 20 - reach):
        window = power[frame - reach + 1 : frame + reach + 1]
        sides = [(window[:cut].mean(0), window[cut:].mean(0)) for cut in range(1, 2 * reach)]
        now = spectra.cosh(*10 * np.log10(np.swapaxes(sides, 0, 1)))[:, 0]
        smoothed = np.append((smoothed[1:] + now[:-1]) / 2, now[-1])
        expected.append(smoothed.mean())
    found = spectra.spectral_variation(spectrum, reach)[reach - 1 : -reach, 0]
    assert found[2 * reach :] == pytest.approx(expected[2 * reach :])


@pytest.mark.parametrize("period", [80.0, None])
def test_vocoded_sound_has_the_spectrum_that_it_was_given(period):
    peak = -20 * np.log10(1 + np.abs(np.arange(65) - 16))
    samples = vocoded(np.array([peak, peak]), np.array([4000, 4000]), period)
    assert np.abs(np.fft.rfft(samples)).argmax() == pytest.approx(1000, abs=60)
