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
    length = round(window * rate / 1000)
    centres = (np.arange(frame_count(signal.duration, step)) + 0.5) * (step * rate / 1000)
    starts = np.floor(centres - length / 2 + 0.5).astype(np.intp) + length
    beyond = max(0, starts[-1] - len(signal.samples))
    # Zeros would make a click of any offset at the ends.
    padded = np.pad(signal.samples, (length + 1, beyond), mode="reflect")
    results = []
    for first in range(0, len(starts), _BLOCK):
        frames = np.empty((min(_BLOCK, len(starts) - first), length))
        _cut(padded, starts[first:], float(preemphasis), frames)
        results.append(function(frames))
    return np.concatenate(results)


@kernel(standalone=True, fastmath={"reassoc"})
def _cut(samples: np.ndarray, starts: np.ndarray, preemphasis: float, frames: np.ndarray) -> None:
    """Fill each frame with the pre-emphasized samples that follow its start, less their mean."""
    for row in range(len(frames)):
        frame, window, total = frames[row], samples[starts[row] :], 0.0
        for index in range(len(frame)):
            frame[index] = window[index + 1] - preemphasis * window[index]
            total += frame[index]
        for index in range(len(frame)):
            frame[index] -= total / len(frame)
