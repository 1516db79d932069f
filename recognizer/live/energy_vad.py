"""Voice activity detection (VAD) by level, for pipelines that need a whole utterance."""

from collections.abc import Callable

import numpy as np

from corpora.audio import Audio
from recognizer.live.band_level import BandMeter
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.online import Match, OnlineDecoder, PartialResult

_AHEAD = 0.2  # of the noise window, so that audio which opens with speech still has a floor
_FLOOR_PERCENTILE = 10
_SILENT = 1e-25  # power; digital silence says nothing about the noise


class EnergyVad(OnlineDecoder):
    """An online decoder that finds no words, and only detects speech by its energy.

    A frame's evidence is how many dB it stands above the quiet frames around it, in one band.
    """

    is_costly = False

    def __init__(self, settings: Endpointing, rate: int) -> None:
        self._settings, self._rate = settings, rate
        self._meter = BandMeter(settings, rate)
        self.frame_seconds = self._meter.frame_seconds
        self.faint = self.clear = settings.rise
        self._window = round(settings.noise_window / self.frame_seconds)
        self._powers = np.empty(0)  # of the latest frames
        self._unsettled = 0

    @property
    def delay(self) -> int:
        return self._unsettled

    def accept(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        powers = self._meter.powers(samples)
        self._unsettled += len(powers)
        self._powers = np.append(self._powers, powers)[-max(self._window, self._unsettled) :]
        ready = max(0, self._unsettled - (0 if is_last else round(_AHEAD * self._window)))
        evidence = self.look_ahead()[:ready]
        self._unsettled -= ready
        return evidence

    def look_ahead(self) -> np.ndarray:
        audible = self._powers[self._powers > _SILENT]
        floor = np.percentile(audible, _FLOOR_PERCENTILE) if len(audible) else _SILENT
        powers = self._powers[len(self._powers) - self._unsettled :]
        # With a cap, a click cannot outweigh the frames that it is averaged with.
        return np.minimum(10 * np.log10(np.maximum(powers / floor, 1)), 2 * self.clear + 1)

    def discard_before(self, frame: int) -> None:
        pass

    def decode(self, first: int) -> PartialResult:
        return PartialResult()

    def locate(self, first: int, is_wanted: Callable[[tuple[int, ...]], bool]) -> Match | None:
        return None

    def sound(self, audio: Audio) -> Sound:
        return Sound(audio)

    def successor(self) -> "EnergyVad":
        return EnergyVad(self._settings, self._rate)
