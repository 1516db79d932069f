"""The power of a stream in the band where speech is strong."""

import numpy as np

from corpora.audio import Seconds
from recognizer.pipeline.endpointing import Endpointing

_FRAME: Seconds = 0.02


class BandMeter:
    """Measures samples that come in parts, in frames of `frame_seconds` that do not overlap."""

    def __init__(self, settings: Endpointing, rate: int) -> None:
        size = round(_FRAME * rate)
        self.frame_seconds = size / rate
        self._size, hertz = size, np.fft.rfftfreq(size, 1 / rate)
        half_bin = hertz[1] / 2
        band = hertz[(hertz >= settings.lowest - half_bin) & (hertz <= settings.highest + half_bin)]
        # So few bins take less time as one product than by an FFT.
        phases = np.outer(np.arange(size), 2 * np.pi * band / rate)
        basis = np.hstack([np.cos(phases), np.sin(phases)]) * np.hanning(size)[:, None] / size
        self._basis = (basis - basis.mean(axis=0)).astype(np.float32)  # deaf to a DC offset
        self._samples = np.empty(0, np.float32)  # less than a frame

    def powers(self, samples: np.ndarray) -> np.ndarray:
        """The power of each frame that these samples complete."""
        samples = np.concatenate([self._samples, samples])
        whole = len(samples) - len(samples) % self._size
        self._samples = samples[whole:]
        return np.square(samples[:whole].reshape(-1, self._size) @ self._basis, dtype=float).sum(
            axis=1
        )
