"""Warping the spectral envelope of speech, and not its pitch or speed (Makhoul, BBN 3240, II.B).

Each frame passes through the inverse of its envelope, and then through the warped envelope. Both
filters are minimum phase, so they are applied as one.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from corpora.audio import Audio
from recognizer.features.prediction import fit_to_spectrum, model_spectrum

Warp = Callable[[np.ndarray], np.ndarray]  # a rising map of frequencies, with half the rate as 1

_HOP = 0.016  # seconds; a window is two of these
_DETAIL = 0.00125  # seconds of lag that shape an envelope: shorter than any pitch period
_FLOOR = 1e-9  # of a frame's mean power
_BLOCK = 512  # frames at a time, which bounds memory


def bilinear(factor: float) -> Warp:
    """The bilinear warp: low frequencies are multiplied by `factor`, and half the rate stays."""
    return lambda frequency: np.arctan(factor * np.tan(np.pi / 2 * frequency)) / (np.pi / 2)


def warp_envelope(audio: Audio, warp: Warp) -> Audio:
    """Vocal tract length perturbation: the envelope at each frequency f moves to `warp(f)`."""
    hop = round(_HOP * audio.rate)
    padded = np.pad(audio.samples.astype(float), (hop, 2 * hop))
    frames = sliding_window_view(padded, 2 * hop)[::hop]
    window = np.hanning(2 * hop + 1)[:-1]  # its copies add up to 1
    # Twice the window leaves the filter room to ring.
    out = np.zeros((len(frames) + 3, hop))
    for first in range(0, len(frames), _BLOCK):
        spectra = np.fft.rfft(frames[first : first + _BLOCK] * window, 4 * hop)
        envelope = _log_envelope(np.abs(spectra) ** 2, round(_DETAIL * audio.rate))
        heard = np.fft.irfft(spectra * _minimum_phase(_moved(envelope, warp) - envelope))
        for part, samples in enumerate(np.hsplit(heard, 4), first):
            out[part : part + len(heard)] += samples
    return Audio(out.ravel()[hop : hop + len(audio.samples)].astype(np.float32), audio.rate)


def _log_envelope(power: np.ndarray, lags: int) -> np.ndarray:
    power = power / (power.mean(axis=1, keepdims=True) + np.finfo(float).tiny) + _FLOOR
    points = 2 * (power.shape[1] - 1)
    return np.log(model_spectrum(fit_to_spectrum(power, lags), points))


def _moved(envelope: np.ndarray, warp: Warp) -> np.ndarray:
    frequencies = np.linspace(0, 1, envelope.shape[1])
    source = np.interp(frequencies, warp(frequencies), np.arange(len(frequencies)))
    below = np.minimum(source.astype(int), len(source) - 2)
    return envelope[:, below] + (source - below) * (envelope[:, below + 1] - envelope[:, below])


def _minimum_phase(log_power: np.ndarray) -> np.ndarray:
    """The response with that power whose cepstrum is causal."""
    cepstra = np.fft.irfft(log_power)[:, : log_power.shape[1]]
    cepstra[:, [0, -1]] /= 2
    return np.exp(np.fft.rfft(cepstra, 2 * (log_power.shape[1] - 1)))
