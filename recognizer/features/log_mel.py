"""The network's input: log mel energies, relative to the loudest recent frame.

Measuring against a decaying peak makes the input independent of the recording level and needs
little or no look-ahead, so it can stream. While the peak rises, every frame is equally loud against
it, so a last column may say how fast it rose.

Training distorts the signal between the steps, so `FrontEnd` has each of them in numpy. Recognition
goes through `FeatureStream`, and so through the same steps as kernels, in `mel_kernels`.
"""

from functools import cached_property

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.features import mel_kernels
from recognizer.features.mel_kernels import RISE_DB, SMALLEST_LEVEL, STEEPEST_RISE

FLOOR = mel_kernels.FLOOR  # the value of a band with no energy; one at the peak level is 1
_BLOCK = 128  # frames at a time, which keeps the spectra in the processor's cache
_FFT_LANES = (
    4  # numpy transforms this many frames at once, and any that are left over by other code
)


class FrontEnd(Struct, frozen=True, dict=True, forbid_unknown_fields=True, omit_defaults=True):
    """The settings of the network's input, and the steps that compute it."""

    rate: int
    window: int  # samples
    step: int
    preemphasis: float
    bands: int
    lowest_hz: float
    highest_hz: float
    range_db: float  # how far below the peak level the floor lies
    peak_decay_db: float  # a second
    peak_lookahead: int  # frames
    peak_rise: bool = False  # whether the features end with the rise of the peak

    @property
    def columns(self) -> int:
        """How many features a frame has."""
        return self.bands + self.peak_rise

    @property
    def frame_seconds(self) -> float:
        return self.step / self.rate

    @property
    def fft_size(self) -> int:
        return 1 << (self.window - 1).bit_length()

    @cached_property
    def bin_hz(self) -> np.ndarray:
        return np.fft.rfftfreq(self.fft_size, 1 / self.rate)

    @cached_property
    def filters(self) -> np.ndarray:
        return self.warped_filters(1.0)

    @cached_property
    def filter_bank(self) -> mel_kernels.FilterBank:
        return mel_kernels.FilterBank.of(self.filters)

    @cached_property
    def taper(self) -> np.ndarray:
        return np.hanning(self.window + 2)[1:-1].astype(np.float32)

    def warped_filters(self, warp: float) -> np.ndarray:
        """Triangular filters (bins, bands) that hear each frequency as `warp` times higher."""
        nyquist, knee = self.rate / 2, 0.35 * self.rate / max(warp, 1)
        heard = np.interp(self.bin_hz, [0, knee, nyquist], [0, knee * warp, nyquist])
        centres, spacing = np.linspace(
            _mel(self.lowest_hz), _mel(self.highest_hz), self.bands + 2, retstep=True
        )
        triangles = np.maximum(0, 1 - np.abs(_mel(heard)[:, None] - centres[1:-1]) / spacing)
        # Pre-emphasis is applied here, as its power response, to save a pass over the samples.
        cosine = np.cos(np.pi * self.bin_hz / nyquist)
        tilt = 1 + self.preemphasis**2 - 2 * self.preemphasis * cosine
        return (triangles * tilt[:, None]).astype(np.float32)

    def windows(self, samples: np.ndarray) -> np.ndarray:
        """A view with the window centred on each sample, mirrored at the ends."""
        padded = np.pad(samples, (self.window // 2, (self.window - 1) // 2), mode="symmetric")
        return sliding_window_view(padded, self.window)

    def power_spectra(self, windows: np.ndarray) -> np.ndarray:
        frames = np.zeros((len(windows), self.fft_size), np.float32)
        np.subtract(windows, windows.mean(axis=1, keepdims=True), out=frames[:, : self.window])
        frames[:, : self.window] *= self.taper
        spectra = np.fft.rfft(frames, norm="ortho")
        return spectra.real**2 + spectra.imag**2

    def normalized(self, energies: np.ndarray) -> np.ndarray:
        """Band energies (frames, bands) to the network's input."""
        peaks = self.peaks(energies)
        return self.with_rise(self.relative(energies, peaks), peaks)

    def peaks(self, energies: np.ndarray, before: float = -np.inf) -> np.ndarray:
        """The peak level at each frame, in dB. `before` is that of the frame before the first."""
        level = 10 * np.log10(energies.sum(axis=1, dtype=np.float64) + SMALLEST_LEVEL)
        ahead = np.pad(level, (0, self.peak_lookahead), mode="edge")
        level = sliding_window_view(ahead, self.peak_lookahead + 1).max(axis=1)
        level[0] = max(level[0], before - self.peak_decay_db * self.frame_seconds)
        decay = self.peak_decay_db * self.frame_seconds * np.arange(len(level))
        return np.maximum.accumulate(level + decay) - decay

    def relative(self, energies: np.ndarray, peaks: np.ndarray) -> np.ndarray:
        """Log energies against `peaks`, between FLOOR and 1."""
        relative = energies * (10 ** (-peaks / 10)).astype(np.float32)[:, None]
        return np.log10(relative + 10 ** (-self.range_db / 10)) * (20 / self.range_db) + 1

    def with_rise(
        self, bands: np.ndarray, peaks: np.ndarray, before: float = -np.inf
    ) -> np.ndarray:
        """`bands`, and the column of `peak_rise` if there is one. It is FLOOR for no rise."""
        if not self.peak_rise:
            return bands
        rise = np.diff(peaks, prepend=before if np.isfinite(before) else peaks[0]).clip(min=0)
        column = FLOOR + np.minimum(np.arcsinh(rise / RISE_DB), STEEPEST_RISE)
        return np.hstack([bands, column[:, None]], dtype=np.float32)

    def energies(self, samples: np.ndarray) -> np.ndarray:
        """(frames, bands). Frame t is centred on the step that begins at sample t * step."""
        windows = self.windows(samples)[self.step // 2 :: self.step][: len(samples) // self.step]
        blocks = (windows[first : first + _BLOCK] for first in range(0, len(windows), _BLOCK))
        return np.concatenate([self.power_spectra(block) @ self.filters for block in blocks])

    def features(self, samples: np.ndarray) -> np.ndarray:
        """The network's input for a whole utterance."""
        return FeatureStream(self).push(samples, is_last=True)


class FeatureStream:
    """The features of samples that come in parts. None depends on where the parts were cut.

    Arrays are replaced and never changed, so a shallow copy can go its own way.
    """

    def __init__(self, front_end: FrontEnd) -> None:
        self._front_end = front_end
        self._samples = np.empty(0, np.float32)  # from the start of a step
        self._measured = 0  # how many frames of `_samples` are done, and kept only as context
        self._energies = np.empty((0, front_end.bands), np.float32)  # waiting for the look-ahead
        self._peak = -np.inf
        self._headroom = np.inf

    def inherit_peak(self, earlier: "FeatureStream", headroom: float) -> None:
        """Start from the peak of `earlier`, but at most `headroom` dB above this one's own."""
        self._peak, self._headroom = earlier._peak, float(headroom)

    def push(self, samples: np.ndarray, is_last: bool = False) -> np.ndarray:
        """The features of the frames that no later sample can change."""
        front, energies = self._front_end, self._measure(samples, is_last)
        ready = max(0, len(energies) - (0 if is_last else front.peak_lookahead))
        self._energies = energies[ready:]
        features = np.empty((ready, front.columns), np.float32)
        if ready:
            decay = front.peak_decay_db * front.frame_seconds
            self._peak = mel_kernels.normalize(
                energies,
                front.peak_lookahead,
                self._peak,
                self._headroom,
                decay,
                float(front.range_db),
                features,
            )
            self._headroom = np.inf
        return features

    def _measure(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        """The energies that were waiting, and those of the frames that `samples` complete."""
        front, step, window = self._front_end, self._front_end.step, self._front_end.window
        self._samples = held = np.concatenate([self._samples, samples], dtype=np.float32)
        overhang = 0 if is_last else max(0, window // 2 - step // 2 + 1)
        first, stop = self._measured, (len(held) - overhang) // step
        if stop <= first:
            return self._energies
        self._measured = min(stop, window // step + 1)
        self._samples = held[(stop - self._measured) * step :]
        energies = [self._energies]
        for start in range(first, stop, _BLOCK):
            count = min(_BLOCK, stop - start)
            frames = np.zeros((count + -count % _FFT_LANES, front.fft_size), np.float32)
            offset = start * step + step // 2 - window // 2
            mel_kernels.cut_frames(held, offset, step, front.taper, frames[:count])
            spectra = np.fft.rfft(frames, norm="ortho").view(np.float32)
            energies.append(np.empty((count, front.bands), np.float32))
            mel_kernels.band_energies(spectra, front.filter_bank, energies[-1])
        return np.concatenate(energies)


def _mel(hertz: float | np.ndarray) -> np.ndarray:
    return 1127 * np.log1p(hertz / 700)
