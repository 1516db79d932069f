"""Kernels of the log mel front end: all that comes before and after the Fourier transform."""

import math
from typing import NamedTuple

import numpy as np

from compilers.jit import kernel

SMALLEST_LEVEL = 1e-20  # keeps digital silence finite
FLOOR = -1.0
RISE_DB, STEEPEST_RISE = 3.0, 3.0  # a rise is asinh(dB / RISE_DB), up to that


class FilterBank(NamedTuple):
    """Filters over a spectrum whose real and imaginary parts alternate."""

    weights: np.ndarray  # (bands, 2 * bins)
    first: np.ndarray  # each is zero outside first:stop
    stop: np.ndarray

    @classmethod
    def of(cls, filters: np.ndarray) -> "FilterBank":
        """From the filters (bins, bands) of a power spectrum."""
        weights = np.ascontiguousarray(filters.T.repeat(2, axis=1))
        is_used = weights != 0
        return cls(
            weights, is_used.argmax(axis=1), is_used.shape[1] - is_used[:, ::-1].argmax(axis=1)
        )


@kernel(standalone=True)
def cut_frames(
    samples: np.ndarray, first: int, step: int, taper: np.ndarray, frames: np.ndarray
) -> None:
    """Fill `frames` with tapered windows that have no DC offset. The samples' ends are mirrored."""
    for row in range(len(frames)):
        frame, start = frames[row, : len(taper)], first + row * step
        if 0 <= start <= len(samples) - len(frame):
            window = samples[start:]
            for index in range(len(frame)):
                frame[index] = window[index]
        else:
            for index in range(len(frame)):
                place = (start + index) % (2 * len(samples))
                frame[index] = samples[min(place, 2 * len(samples) - 1 - place)]
        mean = _total(frame) / np.float32(len(frame))
        for index in range(len(frame)):
            frame[index] = (frame[index] - mean) * taper[index]


@kernel(standalone=True, fastmath={"reassoc"})
def _total(values: np.ndarray) -> np.float32:
    total = np.float32(0)
    for index in range(len(values)):
        total += values[index]
    return total


@kernel(standalone=True, fastmath={"reassoc"})
def band_energies(spectra: np.ndarray, bank: FilterBank, energies: np.ndarray) -> None:
    """Fill `energies` (frames, bands) with the power that each filter passes."""
    for row in range(len(energies)):
        for band in range(energies.shape[1]):
            total = np.float32(0)
            for part in range(np.uint64(bank.first[band]), np.uint64(bank.stop[band])):
                total += bank.weights[band, part] * spectra[row, part] * spectra[row, part]
            energies[row, band] = total


@kernel(standalone=True)
def normalize(
    energies: np.ndarray,
    lookahead: int,
    peak: float,
    headroom: float,
    decay: float,
    range_db: float,
    features: np.ndarray,
) -> float:
    """Fill `features` from as many rows of `energies`, and return the peak level at the last.

    `peak` is the level before the first, but counts as at most `headroom` above the first's own.
    """
    bands = energies.shape[1]
    floor, slope = np.float32(10 ** (-range_db / 10)), np.float32(20 / range_db / math.log(10))
    for row in range(len(features)):
        loudest = 0.0
        for ahead in range(row, min(row + lookahead + 1, len(energies))):
            loudest = max(loudest, _total(energies[ahead]))
        level = 10 * math.log10(loudest + SMALLEST_LEVEL)
        before = peak if row else min(peak, level + headroom)
        peak = max(level, before - decay)
        gain = np.float32(10 ** (-peak / 10))
        for band in range(bands):
            features[row, band] = np.log(energies[row, band] * gain + floor) * slope + np.float32(1)
        if features.shape[1] > bands:
            rise = peak - before if -np.inf < before < peak else 0.0
            features[row, bands] = FLOOR + min(math.asinh(rise / RISE_DB), STEEPEST_RISE)
    return peak
