"""Formants and spectral change. A spectrum is (frames, points) in dB, up to half the rate."""

from collections.abc import Callable, Sequence

import numpy as np

from recognizer.features.filters import delay
from recognizer.features.missing import Estimate

_NEPERS = np.log(10) / 10  # of power, in a dB
_LARGEST_LOG_RATIO = 60.0  # so that no distance overflows


def cosh(spectrum: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Gray and Markel's symmetric distance: the mean of cosh(log ratio) - 1, at equal gains."""
    ratio = np.clip(_shape(spectrum - reference), -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
    return _over_frequency(np.cosh(ratio) - 1)


def spectral_variation(spectrum: np.ndarray, reach: int) -> np.ndarray:
    """The spectral variation contour, over the 2 * `reach` frames around each frame.

    These are Wilpon, Juang and Rabiner's equations 1 to 4.

    Averaging power spectra is averaging autocorrelations.
    """
    power = np.exp(np.clip(_shape(spectrum), -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO))
    window = [delay(power, lag) for lag in range(reach - 1, -reach - 1, -1)]
    smoothed: list[np.ndarray] = []
    for cut in range(len(window) - 1, 0, -1):
        before, after = (np.log(sum(part)) / _NEPERS for part in (window[:cut], window[cut:]))
        distance = cosh(before, after)
        # A frame ago the same cut lay one place later in the window.
        smoothed.append((distance + delay(smoothed[-1], 1)) / 2 if smoothed else distance)
    return np.mean(smoothed, axis=0)


def formants(
    spectrum: np.ndarray, ranges: Sequence[Sequence[float]], drop: float, spacing: float
) -> Estimate:
    """F1 to F3 by double peak picking: each range's highest peak of a line through all peaks.

    Where a range has no such peak the formant is missing, and its highest point is the guess.
    """
    envelope = _through_peaks(spectrum)
    is_peak, point = _is_peak(envelope), np.arange(spectrum.shape[1])
    low, middle, high = ((point * spacing >= a) & (point * spacing <= b) for a, b in ranges)

    def pick(band: np.ndarray, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The highest allowed point, by preference a peak, and its level if it is a peak."""
        allowed = band & (allowed | ~(band & allowed).any(axis=1, keepdims=True))
        peaks = np.where(allowed & is_peak, envelope, -np.inf)
        level = peaks.max(axis=1, keepdims=True)
        candidates = np.where(np.isfinite(level), peaks, np.where(allowed, envelope, -np.inf))
        return candidates.argmax(axis=1, keepdims=True), level

    first, _ = pick(low, np.ones_like(is_peak))
    second, second_level = pick(middle, point > first)
    third, third_level = pick(high, point > second)
    # With no strong peak above it, what was taken for the second may be the third.
    lower, lower_level = pick(middle, (point > first) & (point < second))
    shifts = high[second] & (third_level < second_level - drop) & np.isfinite(lower_level)
    shifts &= (first < lower) & (lower < second)
    found = np.where(shifts, np.hstack([first, lower, second]), np.hstack([first, second, third]))
    is_found = np.take_along_axis(is_peak, found, axis=1)
    is_found[:, 1:] &= np.diff(found, axis=1) > 0
    return Estimate(found * spacing, is_found)


def _is_peak(spectrum: np.ndarray) -> np.ndarray:
    inner = spectrum[:, 1:-1]
    return np.pad((inner > spectrum[:, :-2]) & (inner >= spectrum[:, 2:]), ((0, 0), (1, 1)))


def _through_peaks(spectrum: np.ndarray) -> np.ndarray:
    """Straight lines from each peak, or end, to the next."""
    is_corner = _is_peak(spectrum)
    is_corner[:, [0, -1]] = True
    corners = np.flatnonzero(is_corner)
    line = np.interp(np.arange(spectrum.size), corners, spectrum.ravel()[corners])
    return line.reshape(spectrum.shape)


def _shape(spectrum: np.ndarray) -> np.ndarray:
    """The natural log of the power, less its mean."""
    return _NEPERS * (spectrum - _over_frequency(spectrum))


def _over_frequency(values: np.ndarray) -> np.ndarray:
    """The mean around the unit circle, where the two ends have no mirror image."""
    return np.trapezoid(values, axis=1)[:, None] / (values.shape[1] - 1)


OPERATIONS: dict[str, Callable[..., np.ndarray | Estimate]] = {
    function.__name__: function for function in (cosh, formants, spectral_variation)
}
