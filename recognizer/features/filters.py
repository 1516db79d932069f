"""Operations on whole tracks of (frames, columns). Beyond its ends a track holds its value."""

from collections.abc import Callable

import numpy as np


def resample(track: np.ndarray, old_step: float, step: float, count: int) -> np.ndarray:
    """The track at another step: each new frame takes the value of the old one at its centre."""
    frames = ((np.arange(count) + 0.5) * (step / old_step) + 1e-6).astype(np.intp)
    return track.take(frames, axis=0, mode="clip")


def delay(track: np.ndarray, frames: int) -> np.ndarray:
    """The track's value so many frames earlier, or later if `frames` is negative."""
    return track.take(np.arange(len(track)) - frames, axis=0, mode="clip")


def moving_mean(track: np.ndarray, reach: int) -> np.ndarray:
    """The mean of each frame and the `reach` frames on each side of it."""
    return _smoothed(track, reach, np.mean, np.nanmean)


def moving_median(track: np.ndarray, reach: int) -> np.ndarray:
    """The median of each frame and the `reach` frames on each side of it."""
    return _smoothed(track, reach, np.median, np.nanmedian)


def moving_slope(track: np.ndarray, reach: int, step: float) -> np.ndarray:
    """Delta coefficients: the least-squares change per ms, over `reach` frames on each side."""
    return slope(_windows(track, reach), step)


def slope(values: np.ndarray, step: float) -> np.ndarray:
    """The least-squares change per ms along the last axis."""
    times = (np.arange(values.shape[-1]) - (values.shape[-1] - 1) / 2) * step
    return (values - values[..., :1]) @ times / (times @ times or 1)


def join(*parts: np.ndarray) -> np.ndarray:
    """The columns of several tracks side by side. A constant is repeated for every frame."""
    count = max(map(len, parts))
    return np.hstack([np.broadcast_to(each, (count, each.shape[1])) for each in parts])


def _smoothed(
    track: np.ndarray,
    reach: int,
    average: Callable[..., np.ndarray],
    average_of_found: Callable[..., np.ndarray],
) -> np.ndarray:
    """A missing frame stays missing, and plays no part in its neighbours."""
    windows, is_found = _windows(track, reach), ~np.isnan(track)
    if is_found.all():
        return average(windows, axis=-1)
    smoothed = track.copy()
    smoothed[is_found] = average_of_found(windows[is_found], axis=-1)
    return smoothed


def _windows(track: np.ndarray, reach: int) -> np.ndarray:
    padded = np.pad(track, ((reach, reach), (0, 0)), mode="edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0)


OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    "constant": lambda value: np.full((1, 1), value),
    "delay": delay,
    "join": join,
    "moving_mean": moving_mean,
    "moving_median": moving_median,
    "moving_slope": moving_slope,
    "part": lambda track, first, count: track[:, first : first + count],
    "sum": lambda track: track.sum(axis=1, keepdims=True),
}
