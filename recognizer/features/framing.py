"""Audio to frames. Frame `t` is centred on the time `(t + 0.5) * step`, whatever its window."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import soxr

from compilers.jit import kernel
from corpora.audio import Audio

_BLOCK = 128  # frames at a time, which keeps overlapping windows in the processor's cache


class Signal(NamedTuple):
    """A recording at the sample rate of an analysis."""

    samples: np.ndarray
    duration: float  # ms, of the recording as given, so that all rates have as many frames


def frame_count(duration: float, step: float) -> int:
    """The frames in `duration` ms. Even empty audio has one, so there is something to measure."""
    return max(1, math.ceil(duration / step - 1e-6))


def signal_at(audio: Audio, rate: float) -> Signal:
    """The audio at `rate`, as finite float64 samples, of which there is at least one."""
    samples = audio.samples.astype(np.float64)
    samples[~np.isfinite(audio.samples)] = 0
    if rate != audio.rate:
        samples = np.nan_to_num(soxr.resample(samples, audio.rate, rate))
    return Signal(samples if len(samples) else np.zeros(1), 1000 * audio.duration)


def map_frames(
    function: Callable[[np.ndarray], np.ndarray],
    signal: Signal,
    *,
    rate: float,
    window: float,
    step: float,
    preemphasis: float,
) -> np.ndarray:
    """Apply `function` to (frames, samples) blocks, from which any DC offset has been taken."""
    length, hop = round(window * rate / 1000), step * rate / 1000
    count, results = frame_count(signal.duration, step), []
    for first in range(0, count, _BLOCK):
        frames = np.empty((min(_BLOCK, count - first), length))
        _cut(signal.samples, first, hop, float(preemphasis), frames)
        results.append(function(frames))
    return np.concatenate(results)


@kernel(standalone=True)
def _cut(
    samples: np.ndarray, first: int, hop: float, preemphasis: float, frames: np.ndarray
) -> None:
    """Fill `frames`, from number `first` on, with pre-emphasized samples less their mean."""
    length = frames.shape[1]
    for row in range(len(frames)):
        frame, start = frames[row], math.floor((first + row + 0.5) * hop - length / 2 + 0.5)
        if 0 < start <= len(samples) - length:
            window = samples[start - 1 :]
            for index in range(length):
                frame[index] = window[index + 1] - preemphasis * window[index]
        else:
            for index in range(length):
                before = _mirrored(samples, start + index - 1)
                frame[index] = _mirrored(samples, start + index) - preemphasis * before
        _take_mean_off(frame)


@kernel(standalone=True)
def _mirrored(samples: np.ndarray, index: int) -> float:
    """A sample, which may lie past the ends. Zeros there would make a click of any offset."""
    period = max(1, 2 * (len(samples) - 1))
    place = index % period
    return samples[min(place, period - place)]


@kernel(standalone=True, fastmath={"reassoc"})
def _take_mean_off(frame: np.ndarray) -> None:
    total = 0.0
    for index in range(len(frame)):
        total += frame[index]
    for index in range(len(frame)):
        frame[index] -= total / len(frame)
