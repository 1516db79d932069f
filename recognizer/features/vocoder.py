"""Sound from spectra: pulses or noise through the all-pole filter that fits each."""

import numpy as np
from scipy.signal import lfilter, lfiltic

from recognizer.features.prediction import fit_to_spectrum

_MOST_POLES = 24


def vocoded(spectra: np.ndarray, lengths: np.ndarray, period: float | None) -> np.ndarray:
    """Samples from an LPC vocoder that passes through these spectra in turn.

    Each spectrum, in dB, lasts its length in samples. With no pitch `period` it is whispered.
    """
    count, points = int(lengths.sum()), spectra.shape[1]
    if period is None:
        source = np.random.default_rng(0).standard_normal(count)
    else:
        source = np.diff(np.arange(-1, count) // period) * np.sqrt(period)
    power = 10 ** ((spectra - spectra.max()) / 10)
    model = fit_to_spectrum(power, min(_MOST_POLES, points - 1))
    samples, end = np.zeros(count), 0
    for predictor, error, length in zip(*model, lengths, strict=True):
        start, end = end, end + length
        memory = lfiltic([1.0], predictor, samples[:start][::-1][: len(predictor)])
        samples[start:end], _ = lfilter([np.sqrt(error)], predictor, source[start:end], zi=memory)
    return samples
