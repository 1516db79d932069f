"""Sample arrays of any type and layout, brought to mono float32."""

from collections.abc import Iterable

import numpy as np

from corpora.errors import AudioError

MIN_RATE = 8_000
MAX_RATE = 768_000
MAX_ARRAY_CHANNELS = 64

_DEAD_CHANNEL_POWER = 1e-3  # 30 dB under the loudest channel
_FLOAT_HEADROOM = 16  # floats beyond this are integer samples that were cast and not scaled
_LARGEST_SAMPLE = 2.0**31


def checked_rate(rate: object, name: str) -> int:
    """A sample rate as an int. Raises AudioError unless it is a whole number within the limits."""
    if not isinstance(rate, int | float | np.integer | np.floating) or not float(rate).is_integer():
        raise AudioError(f"{name}: the sample rate must be a whole number of Hz, not {rate!r}")
    if not MIN_RATE <= int(rate) <= MAX_RATE:
        raise AudioError(
            f"{name}: the sample rate is {rate} Hz; it must be from {MIN_RATE} to {MAX_RATE} Hz"
        )
    return int(rate)


def checked_peak(samples: np.ndarray, name: str) -> float:
    """The largest magnitude, which must be one that audio can have."""
    peak = max(float(samples.max(initial=0)), -float(samples.min(initial=0)))
    if not peak <= _LARGEST_SAMPLE:
        raise AudioError(f"{name}: some samples are NaN, infinite or far too large for audio")
    return peak


def as_frames(samples: object, name: str) -> np.ndarray:
    """A user's array or list as float32 of shape (frames, channels), full scale at 1."""
    try:
        array = np.asarray(samples)
    except (ValueError, TypeError, RuntimeError) as error:
        raise AudioError(f"{name}: not an array of numbers ({error})") from None
    if array.dtype.kind not in "iuf":
        raise AudioError(f"{name}: expected integers or floats, found {array.dtype.name}")
    return _scaled(_channels_last(array, name), name)


def _channels_last(array: np.ndarray, name: str) -> np.ndarray:
    if array.ndim == 1 or array.size == 0:
        return array.reshape(-1, 1)
    if array.ndim != 2 or min(array.shape) > MAX_ARRAY_CHANNELS:
        raise AudioError(
            f"{name}: expected the shape (samples,), (samples, channels) or (channels, samples), "
            f"found {array.shape}"
        )
    return array.T if array.shape[0] < array.shape[1] else array


def _scaled(array: np.ndarray, name: str) -> np.ndarray:
    peak = checked_peak(array, name) if array.dtype.kind != "u" else 0
    frames = array.astype(np.float32)
    half_range = 2.0 ** (8 * array.itemsize - 1)
    if array.dtype.kind == "u":
        frames /= half_range
        frames -= 1
    elif array.dtype.kind == "i" and array.itemsize <= 2:
        frames /= half_range
    elif array.dtype.kind == "i" or peak > _FLOAT_HEADROOM:
        # Lists and wide types do not tell the converter's width, but the values do.
        frames /= 2.0**15 if peak <= 2**15 else 2.0**31
    return frames


def channel_weights(blocks: Iterable[np.ndarray], channels: int) -> np.ndarray:
    """Weights that average the live channels, turning over any that is in opposite phase.

    A plain mean would halve speech that is in one channel and cancel a miswired pair.
    `blocks` are of shape (frames, channels), and are not read if there is one channel.
    """
    if channels == 1:
        return np.ones(1, np.float32)
    covariance = _covariance(blocks, channels)
    power = covariance.diagonal().clip(min=0)
    live = power >= power.max() * _DEAD_CHANNEL_POWER
    signs = np.where(covariance[power.argmax()] < 0, -1, 1)
    signs *= signs[live.argmax()]
    return (signs * live / live.sum()).astype(np.float32)


def mixed_down(frames: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Frames of (samples, channels) as mono, by the weights from `channel_weights`."""
    return frames[:, 0] if len(weights) == 1 else frames @ weights


def _covariance(blocks: Iterable[np.ndarray], channels: int) -> np.ndarray:
    products, sums, count = np.zeros((channels, channels)), np.zeros(channels), 0
    for block in blocks:
        precise = block.astype(np.float64)
        products += precise.T @ precise
        sums += precise.sum(axis=0)
        count += len(block)
    return products - np.outer(sums, sums) / max(count, 1)
