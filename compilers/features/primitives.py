"""What generated kernels call. Plain Python that numba compiles into each kernel that uses it.

Times are in ms. A track is an array of (frames, columns), and frame `t` stands for the time from
`t * step` to `(t + 1) * step`.
"""

import math

import numpy as np

_TIE = 1e-6  # of a frame: rounding must not decide which side of an edge a frame is on


def edges(
    start: float, end: float, low: float, low_ms: float, high: float, high_ms: float, confined: bool
) -> tuple[float, float]:
    """The times of a span of the region from `start` to `end`."""
    first = start + low * (end - start) + low_ms
    last = start + high * (end - start) + high_ms
    if confined:
        return max(first, start), min(last, end)
    return first, last


def frames(low: float, high: float, step: float, count: int) -> tuple[int, int]:
    """The frames centred from `low` up to `high`, or else the frame nearest to the span."""
    first = math.ceil(min(max(low / step - 0.5 - _TIE, 0.0), count))
    stop = math.ceil(min(max(high / step - 0.5 - _TIE, 0.0), count))
    if first < stop:
        return first, stop
    nearest = math.floor(min(max((low + high) / 2 / step + _TIE, 0.0), count - 1))
    return nearest, nearest + 1


def mean(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The mean of one column over the frames from `first` up to `stop`."""
    total = 0.0
    for frame in range(first, stop):
        total += track[frame, column]
    return total / (stop - first)


def minimum(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The least value of one column over the frames from `first` up to `stop`."""
    least = track[first, column]
    for frame in range(first + 1, stop):
        least = min(least, track[frame, column])
    return least


def maximum(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The greatest value of one column over the frames from `first` up to `stop`."""
    most = track[first, column]
    for frame in range(first + 1, stop):
        most = max(most, track[frame, column])
    return most


def deviation(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The standard deviation of one column over the frames from `first` up to `stop`."""
    centre, total = mean(track, column, first, stop), 0.0
    for frame in range(first, stop):
        distance = track[frame, column] - centre
        total += distance * distance
    return math.sqrt(total / (stop - first))


def slope(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The least-squares change per frame, which is zero for a single frame."""
    count, middle, total = float(stop - first), (first + stop - 1) / 2, 0.0
    for frame in range(first, stop):
        total += (frame - middle) * (track[frame, column] - track[first, column])
    return 12 * total / (count * (count * count - 1)) if count > 1 else 0.0
