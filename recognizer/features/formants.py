"""F1 to F3: the lowest three resonances of a linear prediction (LPC) model of voiced speech.

The model has room for five under a ceiling. A very broad pole may be a damped formant, or only
shape the spectrum's tilt. The numbers of those above it are then in doubt, so they are missing.
"""

import numpy as np

from recognizer.features import prediction
from recognizer.features.framing import Signal, map_frames
from recognizer.features.missing import Estimate

_WINDOW, _POINTS = 50.0, 1024  # ms of a Gaussian, which is about as sharp as 25 ms of Hamming
_PREEMPHASIS_FROM = 50.0  # Hz
_RESONANCES = 5  # under the ceiling
# A higher voice has a shorter vocal tract: Hz of median pitch, and of the ceiling for it.
_PITCHES, _CEILINGS = (140, 180, 240, 300), (5000, 5500, 5500, 6500)
_TELEPHONE, _ABOVE_TELEPHONE = 3800.0, 4400.0  # Hz: audio at 8 kHz holds the one and not the other
_EMPTY_BAND = 1e-4  # of a frame's power

# The limits of any vowel's F1 to F3, as shares of the ceiling.
_LOWEST, _HIGHEST = np.array([[0.03, 0.1, 0.24], [0.24, 0.62, 0.76]])
_BROADEST = 1000.0  # Hz of bandwidth


def lpc_formants(
    signal: Signal, fundamental: np.ndarray, ceiling: float | None, rate: float, step: float
) -> Estimate:
    """(frames, 3), missing where there is no voice, or no clear resonance where one should be."""
    formants, voiced = np.full((len(fundamental), 3), np.nan), np.flatnonzero(fundamental)
    if len(voiced):
        ceiling = ceiling or float(np.interp(np.median(fundamental[voiced]), _PITCHES, _CEILINGS))
        poles = _poles(signal, voiced, ceiling, rate, step)
        # One under any F1 is a hum, or the voice's own fundamental.
        order = np.argsort(np.where(poles[0] > _LOWEST[0] * ceiling, poles[0], np.inf), axis=1)
        frequency, bandwidth = (np.take_along_axis(each, order[:, :3], axis=1) for each in poles)
        is_clear = (frequency > _LOWEST * ceiling) & (frequency < _HIGHEST * ceiling)
        is_clear &= bandwidth < _BROADEST
        formants[voiced] = np.where(np.logical_and.accumulate(is_clear, axis=1), frequency, np.nan)
    return Estimate.of(formants)


def _poles(
    signal: Signal, frames: np.ndarray, ceiling: float, rate: float, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies and bandwidths at these frames. A real pole, or a mirror image, is NaN."""
    spacing = rate / _POINTS

    def spectra(block: np.ndarray) -> np.ndarray:
        window = np.exp(-12 * np.linspace(-1, 1, block.shape[1]) ** 2)
        return np.abs(np.fft.rfft(block * window, _POINTS)).astype(np.float32) ** 2

    preemphasis = np.exp(-2 * np.pi * _PREEMPHASIS_FROM / rate)
    framing = {"rate": rate, "window": _WINDOW, "step": step, "preemphasis": preemphasis}
    power = map_frames(spectra, signal, **framing)[frames]
    # Poles spent on the edge of an empty band would be taken from the formants.
    above = power[:, round(_ABOVE_TELEPHONE / spacing) :].sum(axis=1)
    is_narrow = np.mean(above < _EMPTY_BAND * power.sum(axis=1)) > 0.5
    top = round((min(ceiling, _TELEPHONE) if is_narrow else ceiling) / spacing)
    count = max(3, round(_RESONANCES * top * spacing / ceiling))
    band = power[:, : top + 1].astype(float)
    predictor = prediction.fit_to_spectrum(band / (band.max() or 1), 2 * count).predictor

    companion = np.tile(np.eye(predictor.shape[1] - 1, k=-1), (len(predictor), 1, 1))
    companion[:, 0] = -predictor[:, 1:]
    roots = np.linalg.eigvals(companion)
    upper = np.where(roots.imag > 0, roots, np.nan)
    hertz = top * spacing / np.pi  # in a radian
    return hertz * np.angle(upper), -2 * hertz * np.log(np.abs(upper))


OPERATIONS = {"lpc_formants": lpc_formants}
