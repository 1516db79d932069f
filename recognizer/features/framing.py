"""Audio to frames. Frame `t` is centred on the time `(t + 0.5) * step`, whatever its window."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import soxr

from corpora.audio import Audio

_BLOCK = 512  # frames at a time, which bounds the memory that overlapping windows take


class Signal(NamedTuple):
    """A recording at the sample rate of an analysis."""

    samples: np.ndarray
    duration: float  # ms, of the recording as given, so that all rates have as many frames


def frame_count(duration: float, step: float) -> int:
    """The frames in `duration` ms. Even empty audio has one, so there is something to measure."""
    return max(1, math.ceil(duration / step - 1e-6))


def signal_at(audio: Audio, rate: float) -> Signal:
    """The audio at `rate`, as finite float64 samples, of which there is at least one."""
    samples = np.nan_to_num(audio.samples, posinf=0.0, neginf=0.0).astype(np.float64)
    if rate != audio.rate:
        samples = soxr.resample(samples, audio.rate, rate)
    return Signal(np.nan_to_num(samples) if len(samples) else np.zeros(1), 1000 * audio.duration)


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
    emphasized = padded[1:] - preemphasis * padded[:-1]
    windows = np.lib.stride_tricks.sliding_window_view(emphasized, length)
    blocks = (windows[starts[first : first + _BLOCK]] for first in range(0, len(starts), _BLOCK))
    return np.concatenate([function(each - each.mean(axis=1, keepdims=True)) for each in blocks])
