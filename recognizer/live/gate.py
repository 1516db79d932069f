"""The energy gate, which spares a stream the network's work while nothing is to be heard."""

import numpy as np

from corpora.audio import Seconds
from recognizer.live.band_level import BandMeter
from recognizer.pipeline.endpointing import Endpointing

_LATEST: Seconds = 0.6  # by when the decoder has settled any sound
_BEFORE: Seconds = 0.5
_SMOOTHED = np.full(5, 0.2)  # frames; over fewer, steady noise would waver by the gate's height
_FLOOR = 1e-13  # power, under one step of a 16-bit converter
_FALL = 10 ** (15 / 10)


class Gate:
    """Compares the latest level with the lowest just before it."""

    def __init__(self, settings: Endpointing, rate: int) -> None:
        self._meter, self._height = BandMeter(settings, rate), 10 ** (settings.gate / 10)
        self._latest = round(max(_LATEST, settings.step) / self._meter.frame_seconds)
        self._window = self._latest + round(_BEFORE / self._meter.frame_seconds)
        self._powers = np.empty(0)
        self._peak = 0.0
        self.is_open = True  # until it knows the noise, since a stream may open in mid-word
        self.has_fallen = False  # the whole window is far below the peak since `forget_peak`

    def hear(self, samples: np.ndarray) -> None:
        """Take the next samples."""
        powers = np.concatenate([self._powers, new := self._meter.powers(samples)])
        self._powers = powers[-self._window :]
        if len(powers) < self._window:
            return
        levels = np.convolve(powers, _SMOOTHED, "valid") + _FLOOR
        recent = levels[len(powers) - self._window :]
        self._peak = max(self._peak, levels[-max(self._latest, len(new)) :].max())
        self.is_open = recent[-self._latest :].max() >= self._height * recent.min()
        self.has_fallen = self._peak > _FALL * recent.max()

    def forget_peak(self) -> None:
        """Measure `has_fallen` from now on."""
        self._peak, self.has_fallen = 0.0, False
