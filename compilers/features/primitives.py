"""What generated kernels call. Plain Python that numba compiles into each kernel that uses it.

Times are in ms. A track is an array of (frames, columns), and frame `t` stands for the time from
`t * step` to `(t + 1) * step`. A statistic leaves out the frames that are missing (NaN), and is
itself missing if they all are.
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
    total, count = 0.0, 0
    for frame in range(first, stop):
        if not math.isnan(track[frame, column]):
            total, count = total + track[frame, column], count + 1
    return total / count if count else math.nan


def minimum(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The least value of one column over the frames from `first` up to `stop`."""
    least = math.inf
    for frame in range(first, stop):
        if track[frame, column] < least:
            least = track[frame, column]
    return least if least < math.inf else math.nan


def maximum(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The greatest value of one column over the frames from `first` up to `stop`."""
    most = -math.inf
    for frame in range(first, stop):
        if track[frame, column] > most:
            most = track[frame, column]
    return most if most > -math.inf else math.nan


def deviation(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The standard deviation of one column over the frames from `first` up to `stop`."""
    centre, total, count = mean(track, column, first, stop), 0.0, 0
    for frame in range(first, stop):
        distance = track[frame, column] - centre
        if not math.isnan(distance):
            total, count = total + distance * distance, count + 1
    return math.sqrt(total / count) if count else math.nan


def slope(track: np.ndarray, column: int, first: int, stop: int) -> float:
    """The least-squares change per frame, which is zero for a single frame."""
    while first < stop and math.isnan(track[first, column]):
        first += 1
    count = times = squares = rises = products = 0.0
    for frame in range(first, stop):
        rise = track[frame, column] - track[first, column]
        if not math.isnan(rise):
            time = float(frame - first)
            count, times, squares = count + 1, times + time, squares + time * time
            rises, products = rises + rise, products + time * rise
    if count < 2:
        return 0.0 if count else math.nan
    return (count * products - times * rises) / (count * squares - times * times)
