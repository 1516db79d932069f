"""Pitch and voicing by Boersma's (1993) autocorrelation method, with the weights that Praat uses.

Each frame's autocorrelation is divided by that of its window. Its peaks are candidates for the
period, beside one for no voice at all, and a Viterbi search picks a smooth track among them.
"""

from collections.abc import Callable

import numpy as np

from recognizer.features.framing import Signal, map_frames
from recognizer.features.missing import Estimate
from recognizer.features.trellis import cheapest_track

_PERIODS = 3  # of the lowest pitch, in a window
_CANDIDATES = 8
_VOICING_THRESHOLD = 0.45  # of the autocorrelation
_SILENCE_THRESHOLD = 0.03  # of the recording's largest amplitude
_OCTAVE_COST = 0.01  # favours the period over its multiples
_OCTAVE_JUMP_COST, _SWITCH_COST = 0.35, 0.14
_STEP_OF_COSTS = 10.0  # ms


def fundamental(
    signal: Signal, lowest: float, highest: float, rate: float, step: float
) -> np.ndarray:
    """The fundamental frequency of each frame in Hz, or 0 if it is not voiced."""
    loudest = np.abs(signal.samples - signal.samples.mean()).max() or 1.0

    def candidates(frames: np.ndarray) -> np.ndarray:
        frequency, strength = _peaks(frames, lowest, highest, rate)
        middle = frames[:, frames.shape[1] // _PERIODS : -frames.shape[1] // _PERIODS]
        amplitude = np.abs(middle).max(axis=1) / loudest
        quietness = np.maximum(0, 2 - amplitude * (1 + _VOICING_THRESHOLD) / _SILENCE_THRESHOLD)
        unvoiced = [np.full(len(frames), np.nan), _VOICING_THRESHOLD + quietness]
        return np.dstack([np.transpose(unvoiced), np.stack([frequency, strength], axis=1)])

    framing = {"rate": rate, "window": 1000 * _PERIODS / lowest, "step": step, "preemphasis": 0.0}
    frequency, strength = map_frames(candidates, signal, **framing).swapaxes(0, 1)
    scale = _STEP_OF_COSTS / step
    octaves = scale * _OCTAVE_JUMP_COST * np.log2(frequency)
    track = cheapest_track(-strength, octaves, scale * _SWITCH_COST)
    return np.nan_to_num(frequency[np.arange(len(track)), track])


def _peaks(
    frames: np.ndarray, lowest: float, highest: float, rate: float
) -> tuple[np.ndarray, np.ndarray]:
    """The frequency and strength of each frame's best candidates. One it lacks has no strength."""
    window = np.hanning(frames.shape[1] + 2)[1:-1]
    lags = np.arange(int(rate / highest) - 1, int(rate / lowest) + 3)
    normalized = _autocorrelation(frames * window)[:, lags] / _autocorrelation(window)[lags]
    before, at, after = normalized[:, :-2], normalized[:, 1:-1], normalized[:, 2:]
    is_peak = (at > before) & (at >= after)
    # A parabola through three lags finds the peak between them.
    shift = is_peak * (after - before) / np.where(is_peak, 2 * (2 * at - before - after), 1)
    frequency, height = rate / (lags[1:-1] + shift), at + shift * (after - before) / 4
    height = np.where(height > 1, 1 / np.maximum(height, 1), height)  # as when the level changes
    strength = height - _OCTAVE_COST * np.log2(highest / frequency)
    strength[~is_peak | (frequency < lowest) | (frequency > highest)] = -np.inf
    best = np.argsort(-strength, axis=1)[:, :_CANDIDATES]
    return np.take_along_axis(frequency, best, 1), np.take_along_axis(strength, best, 1)


def _autocorrelation(frames: np.ndarray) -> np.ndarray:
    """Along the last axis, as a share of that at lag 0. Only lags up to half a frame are valid."""
    points = 1 << (3 * frames.shape[-1] // 2).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(frames, points)) ** 2)
    return products / np.where(products[..., :1] > 0, products[..., :1], 1)


def pitch(fundamental: np.ndarray) -> Estimate:
    """The fundamental frequency, which is missing where there is no voice."""
    return Estimate.of(np.where(fundamental > 0, fundamental, np.nan))


OPERATIONS: dict[str, Callable[..., np.ndarray | Estimate]] = {
    "fundamental": fundamental,
    "pitch": pitch,
    "voicing": lambda fundamental: fundamental > 0,
}
