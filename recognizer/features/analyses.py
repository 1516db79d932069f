"""Short-time analyses of audio: the operations that `compilers.features.parameters` describes.

Each takes its node's inputs, then its settings by name, and gives an array of (frames, columns).
`spacing` is the distance in Hz between the columns of a spectrum.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from recognizer.features import prediction
from recognizer.features.framing import Signal, map_frames

_POWER_FLOOR = 1e-12  # digital silence is -120 dB


def decibels(power: np.ndarray) -> np.ndarray:
    """Power in dB, with a floor so that silence is finite."""
    return 10 * np.log10(np.maximum(power, _POWER_FLOOR))


def power(signal: Signal, points: int, **framing: float) -> np.ndarray:
    """The short-time power spectrum, scaled so that a frame's columns add up to its mean square."""

    def transform(frames: np.ndarray) -> np.ndarray:
        spectra = np.fft.rfft(_windowed(frames), points)
        return (spectra.real**2 + spectra.imag**2) * (2 / points)

    spectra = map_frames(transform, signal, **framing)
    spectra[:, [0, -1]] /= 2  # these have no mirror image
    return spectra


def total_energy(signal: Signal, **framing: float) -> np.ndarray:
    """Each frame's mean square under a Hamming window, in dB."""

    def mean_square(frames: np.ndarray) -> np.ndarray:
        return np.square(frames, out=frames) @ np.square(_window(frames.shape[1]))[:, None]

    return decibels(map_frames(mean_square, signal, **framing))


def zero_crossings(signal: Signal, **framing: float) -> np.ndarray:
    """The zero-crossing rate of each frame, in crossings a second."""

    def per_second(frames: np.ndarray) -> np.ndarray:
        above = frames > _POWER_FLOOR**0.5  # rounding noise in silence is no crossing
        return np.diff(above).mean(axis=1, keepdims=True) * framing["rate"]

    return map_frames(per_second, signal, **framing)


def energy(power: np.ndarray, corners: Sequence[float], spacing: float) -> np.ndarray:
    """The power in a band, in dB. `corners` are the four frequencies of its trapezoid."""
    return decibels(power @ _trapezoid(corners, spacing, power.shape[1])[:, None])


def concentration(
    power: np.ndarray, knots: Sequence[float], weights: Sequence[float], spacing: float
) -> np.ndarray:
    """How well the spectrum's shape in the band agrees with the weights, from -1 to 1."""
    frequencies = np.arange(power.shape[1]) * spacing
    inside = (frequencies >= knots[0]) & (frequencies <= knots[-1])
    # Half cosines join the knots, so the window is level at each, and at the band's edges.
    share, knot = np.modf(np.interp(frequencies[inside], knots, range(len(knots))))
    window = np.interp(knot + (1 - np.cos(np.pi * share)) / 2, range(len(knots)), weights)
    band = np.maximum(power[:, inside] - _POWER_FLOOR, 0)
    products = (band - band.mean(axis=1, keepdims=True)) * (window - window.mean())
    size = np.abs(products).sum(axis=1, keepdims=True)
    return products.sum(axis=1, keepdims=True) / np.where(size > 0, size, 1)


def lifter(spectrum: np.ndarray, keep: float, taper: float, spacing: float) -> np.ndarray:
    """Cepstral smoothing: keep quefrencies up to `keep` ms, and fade out over `taper` ms more."""
    cepstra = np.fft.irfft(spectrum)
    points = cepstra.shape[1]
    index = np.arange(points)
    quefrency = np.minimum(index, points - index) * 1000 / (points * spacing)
    faded = np.clip((quefrency - keep) / taper, 0, 1) if taper else 1.0 * (quefrency > keep)
    return np.fft.rfft(cepstra * (1 + np.cos(np.pi * faded)) / 2).real


def peak_offset(spectrum: np.ndarray, drop: float, spacing: float) -> np.ndarray:
    """The first frequency `drop` dB under the highest peak below it, or else the last one."""
    fallen = spectrum <= np.maximum.accumulate(spectrum, axis=1) - drop
    fallen[:, -1] = True
    return fallen.argmax(axis=1, keepdims=True) * spacing


def mel_spectrum(
    power: np.ndarray, band: Sequence[float], filters: int, spacing: float
) -> np.ndarray:
    """Log mel filterbank energies, in dB, from triangular filters across `band`."""
    # Equal steps in mel are equal ratios of (frequency + 700 Hz).
    peaks = np.geomspace(band[0] + 700, band[1] + 700, filters + 2) - 700
    triangles = zip(peaks, peaks[1:], peaks[1:], peaks[2:], strict=False)
    bank = [_trapezoid(corners, spacing, power.shape[1]) for corners in triangles]
    return decibels(power @ np.transpose(bank))


def cosine_transform(spectrum: np.ndarray, count: int) -> np.ndarray:
    """The first `count` terms of the orthonormal DCT-II. Of `mel_spectrum`, they are the MFCCs."""
    width = spectrum.shape[1]
    basis = np.cos(np.pi / width * np.outer(np.arange(width) + 0.5, np.arange(count)))
    return spectrum @ (basis / np.linalg.norm(basis, axis=0))


def all_pole(signal: Signal, order: int, method: str, **framing: float) -> np.ndarray:
    """LPC analysis. The columns are the mean square prediction error, then 1, a1, ..., ap."""

    def fit(frames: np.ndarray) -> np.ndarray:
        if method == "autocorrelation":
            lags = prediction.autocorrelations(_windowed(frames), order)
            model = prediction.autocorrelation_method(lags)
        elif method == "covariance":
            model = prediction.covariance_method(prediction.covariances(frames, order))
        else:
            model = prediction.lattice_method(prediction.covariances(frames, order))
        return np.column_stack([model.error, model.predictor])

    return map_frames(fit, signal, **framing)


def lpc(model: np.ndarray) -> np.ndarray:
    """The LPC coefficients a1 to ap, from `all_pole`."""
    return model[:, 2:]


def lpc_reflections(model: np.ndarray) -> np.ndarray:
    """The reflection (PARCOR) coefficients, from `all_pole`."""
    return prediction.reflections(model[:, 1:])


def lpc_error(model: np.ndarray) -> np.ndarray:
    """The power of the LPC residual in dB, from `all_pole`."""
    return decibels(model[:, :1])


def lpc_spectrum(model: np.ndarray, points: int) -> np.ndarray:
    """The LPC spectral envelope in dB, on the scale of `power`."""
    density = prediction.model_spectrum(prediction.AllPole(model[:, 1:], model[:, 0]), points)
    return decibels(density * (2 / points))


def itakura(spectrum: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The Itakura distance between two spectra in dB.

    The log of the mean ratio of the powers, at the gain that makes their mean log ratio 0.
    """
    weights = np.pad(np.full(spectrum.shape[1] - 2, 2.0), 1, constant_values=1)
    weights /= weights.sum()  # the two ends have no mirror image
    ratio = (spectrum - reference) * (np.log(10) / 10)
    ratio -= ratio.max(axis=1, keepdims=True)
    return np.log(np.exp(ratio) @ weights) - ratio @ weights


def _windowed(frames: np.ndarray) -> np.ndarray:
    return frames * _window(frames.shape[1])


@lru_cache(maxsize=16)
def _window(length: int) -> np.ndarray:
    window = np.hamming(length)
    return window / np.linalg.norm(window)


def _trapezoid(corners: Sequence[float], spacing: float, width: int) -> np.ndarray:
    """A trapezoid's mean over each column, so that no band can fall between two columns."""
    borders = np.clip(np.arange(width + 1) - 0.5, 0, width - 1) * spacing

    def area_under_ramp(low: float, high: float) -> np.ndarray:
        rising = np.clip(borders, low, high) - low
        return rising**2 / (2 * (high - low) or 1) + np.maximum(borders - high, 0)

    area = area_under_ramp(*corners[:2]) - area_under_ramp(*corners[2:])
    return np.maximum(np.diff(area), 0) / np.diff(borders)


OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    function.__name__: function
    for function in (
        all_pole,
        concentration,
        cosine_transform,
        decibels,
        energy,
        itakura,
        lifter,
        lpc,
        lpc_error,
        lpc_reflections,
        lpc_spectrum,
        mel_spectrum,
        peak_offset,
        power,
        total_energy,
        zero_crossings,
    )
}
