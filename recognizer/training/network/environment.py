"""What lies between a mouth and a microphone: a room, noises, music and a second talker."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from scipy import fft

from recognizer.training.music import band, sung
from recognizer.training.network.material import Material
from recognizer.training.network.recipe import Augmentation
from recognizer.training.network.rooms import Reflections
from recognizer.training.noises import (
    at_level,
    babble,
    clatter,
    coloured,
    peak_level,
    piece,
    piece_at_speed,
    tones,
)

_Item = TypeVar("_Item")
_MADE_SECONDS = 6
_SPEEDS = (0.6, 1.7)  # at which a recorded noise may be played
_RECORDED_MUSIC = 0.4  # the share of the music, if there is any such
_SINGING_DB, _TALKING_DB = (-4, 6), (-10, 0)  # a voice over music, against that music


class Environment:
    """Augments the waveform. The synthetic noises are made once, here, and then drawn from."""

    def __init__(
        self,
        settings: Augmentation,
        material: Material,
        rooms: Sequence[Reflections],
        rate: int,
        random: np.random.Generator,
    ) -> None:
        self._settings, self._rooms, self._rate = settings, rooms, rate
        self._speech = [each.samples for each in material.utterances]
        length, made = _MADE_SECONDS * rate, range(settings.made_noises)
        makers = [
            (settings.babble, lambda: babble(self._speech, length, random)),
            (settings.coloured, lambda: coloured(length, random)),
            (settings.clatter, lambda: clatter(length, rate, random)),
            (settings.tones, lambda: self._placed(tones(length, rate, random), random)),
            (settings.music, lambda: self._placed(self._song(material, length, random), random)),
        ]
        self._made = [[make() for _ in made] for share, make in makers if share]
        self._made_shares = np.cumsum([share for share, _ in makers if share])
        self._recorded = material.noises
        # A long recording has more to teach than a short one, but not in proportion.
        weights = np.cumsum(np.sqrt([len(each) for each in material.noises]))
        self._recorded_shares = weights / weights[-1]

    def heard(
        self, samples: np.ndarray, onset: int, random: np.random.Generator, has_talker: bool = False
    ) -> np.ndarray:
        """`samples` at the microphone. A second talker keeps quiet until the sample `onset`."""
        settings = self._settings
        if not samples.any():
            return self._noise(len(samples), random)
        if has_talker or random.random() < settings.talker:
            level = peak_level(samples) * _gain(-random.uniform(*settings.talker_db))
            talker = at_level(piece(_one_of(self._speech, random), len(samples), random), level)
            talker[:onset] = 0
            samples = samples + talker
        if random.random() < settings.room:
            samples = self._reverberated(samples, random)
        if random.random() < settings.noise:
            level = peak_level(samples) * _gain(-random.uniform(*settings.snr_db))
            samples = samples + self._noise(len(samples), random) * level
        if random.random() < settings.clipping:
            limit = np.abs(samples).max() * random.uniform(0.1, 0.6)
            samples = np.clip(samples, -limit, limit)
        return samples

    def _noise(self, length: int, random: np.random.Generator) -> np.ndarray:
        """One or two noises, with a peak level of 1."""
        noise = at_level(self._one_noise(length, random))
        if random.random() < 0.5:
            return noise
        return at_level(noise + at_level(self._one_noise(length, random), random.uniform(0.1, 1)))

    def _one_noise(self, length: int, random: np.random.Generator) -> np.ndarray:
        kind = np.searchsorted(self._made_shares, random.random())
        if kind < len(self._made):
            return piece(_one_of(self._made[kind], random), length, random)
        source = self._recorded[int(np.searchsorted(self._recorded_shares, random.random()))]
        if random.random() < 0.5:
            return piece(source, length, random)
        return piece_at_speed(source, length, random.uniform(*_SPEEDS), random)

    def _song(self, material: Material, length: int, random: np.random.Generator) -> np.ndarray:
        if material.music and random.random() < _RECORDED_MUSIC:
            source = _one_of(material.music, random)
            music = piece_at_speed(source, length, random.uniform(*_SPEEDS), random)
        else:
            music = band(length, self._rate, random)
        if random.random() >= self._settings.vocals:
            return music
        speech = _one_of(self._speech, random)
        if random.random() < 0.7:
            voice, level = sung(speech, length, self._rate, random), random.uniform(*_SINGING_DB)
        else:
            voice, level = piece(speech, length, random), random.uniform(*_TALKING_DB)
        return at_level(music) + at_level(voice, _gain(level))

    def _placed(self, samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """A loudspeaker is as often across the room as beside the microphone."""
        is_far = self._rooms and random.random() < 0.5
        return self._reverberated(samples, random) if is_far else samples

    def _reverberated(self, samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
        room = _one_of(self._rooms, random)
        response = room.response(random.uniform(*self._settings.direct_db))[: len(samples)]
        size = fft.next_fast_len(len(samples) + len(response), real=True)
        return fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]


def _one_of(items: Sequence[_Item], random: np.random.Generator) -> _Item:
    return items[int(random.integers(len(items)))]


def _gain(decibels: float) -> float:
    return 10 ** (decibels / 20)
