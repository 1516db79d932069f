"""Sentences of a command's length, cut from aligned recordings and heard in poor conditions."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE
from corpora.audio import Audio
from corpora.rooms import reverberate
from recognizer.lattices.words import Reference
from recognizer.training.music import band
from recognizer.training.noises import (
    at_level,
    babble,
    clatter,
    coloured,
    diffuse_room,
    peak_level,
    piece,
    piece_at_speed,
    tones,
)

RATE = 16000
_SECONDS_AN_EXCERPT = 4
_MOST_WORDS = 14
_ONE_WORD, _LONG_WORD = 0.2, 0.35  # the chance of a word alone, and the seconds that it must last
_PAUSE = 0.1  # seconds between words that count as a break
_MARGIN = 0.3  # the most of a real pause that an excerpt keeps
_MUMBLED, _HALTING = 0.4, 0.35  # the chance of each, for an excerpt
_HALT, _FADE = 0.3, 0.03  # the chance of a pause after a word, and the seconds in which it fades
_NOISES, _NOISE_SECONDS = 25, 4  # of each kind


class Excerpt(NamedTuple):
    """Audio at RATE, and the words said in it."""

    samples: np.ndarray
    words: list[str]


def excerpts(
    audio: Audio, reference: Reference, vocabulary: tuple[str, ...], random: np.random.Generator
) -> Iterator[Excerpt]:
    """A few runs of a recording's words, which begin and end at pauses where they can."""
    spoken = [each for each in reference if each.word != PAUSE]
    start, end = np.reshape([(it.phones[0].start, it.phones[-1].end) for it in spoken], (-1, 2)).T
    gap = np.append(start, audio.duration) - np.append(0, end)  # before each word, and after all
    breaks = np.union1d(np.flatnonzero(gap >= _PAUSE), [0, len(spoken)])
    long_words, samples = np.flatnonzero(end - start >= _LONG_WORD), audio.resampled(RATE).samples
    for _ in range(1 + int(audio.duration / _SECONDS_AN_EXCERPT) if spoken else 0):
        if len(long_words) and random.random() < _ONE_WORD:
            first = random.choice(long_words)
            stop = first + 1
        else:
            first = random.choice(breaks[:-1]) if len(spoken) > _MOST_WORDS else 0
            stops = breaks[(breaks > first) & (breaks <= first + _MOST_WORDS)]
            stop = random.choice(stops) if len(stops) else first + random.integers(2, _MOST_WORDS)
        span = start[first] - min(gap[first], _MARGIN), end[stop - 1] + min(gap[stop], _MARGIN)
        cuts = np.rint(RATE * np.array([span[0], *start[first + 1 : stop], span[1]])).astype(int)
        parts = [samples[begin:finish] for begin, finish in pairwise(cuts)]
        if random.random() < _MUMBLED:
            word = random.integers(len(parts))
            parts[word] = _mumbled(parts[word], random)
        if random.random() < _HALTING:
            parts[:-1] = [_halted(each, random) for each in parts[:-1]]
        yield Excerpt(np.concatenate(parts), [vocabulary[it.word] for it in spoken[first:stop]])


def _mumbled(word: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A word that is softer, and in another voice and tempo, but still that word."""
    speed = 2 ** (random.uniform(0.1, 0.35) * random.choice([-1, 1]))
    return _at_speed(word, speed) * random.uniform(0.2, 1)


def _halted(word: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A word, now and then with a pause after it: people read fluently, but not commands."""
    if random.random() > _HALT:
        return word
    fade = np.minimum(1, np.arange(len(word), 0, -1, dtype=np.float32) / (_FADE * RATE))
    return np.pad(word * fade, (0, int(RATE * random.uniform(0.05, 0.6))))


def _at_speed(samples: np.ndarray, speed: float) -> np.ndarray:
    return Audio(samples, 200 * round(speed * RATE / 200)).resampled(RATE).samples


class Degrader:
    """Changes the voice, and adds a fainter talker, a room, noise and a telephone line."""

    def __init__(self, recorded: Sequence[np.ndarray], random: np.random.Generator) -> None:
        """`recorded` are noises at RATE, which are used beside synthetic ones."""
        self._recorded, self._random, length = recorded, random, _NOISE_SECONDS * RATE
        self._noises = [coloured(length, random) for _ in range(_NOISES)]
        self._noises += [
            make(length, RATE, random) for make in (clatter, band, tones) for _ in range(_NOISES)
        ]
        self._earlier: deque[np.ndarray] = deque(maxlen=40)  # speech, for talkers and babble

    def noise(self, length: int) -> np.ndarray:
        """Any of the noises, with a peak level of 1."""
        random = self._random
        if self._earlier and random.random() < 0.15:
            return at_level(babble(self._earlier, length, random))
        if not self._recorded or random.random() < 0.4:
            return at_level(piece(self._noises[random.integers(len(self._noises))], length, random))
        return self.varied(self._recorded[int(random.integers(len(self._recorded)))], length)

    def varied(self, noise: np.ndarray, length: int) -> np.ndarray:
        """A piece of a noise at another speed, or backwards, which the network cannot have met."""
        random = self._random
        source, speed = noise[:: random.choice([1, 1, 1, -1])], 2 ** random.uniform(-1, 0.8)
        return at_level(piece_at_speed(source, length, speed, random))

    def degraded(self, clean: np.ndarray) -> Audio:
        """`clean`, in conditions drawn at random."""
        random = self._random
        samples = _at_speed(clean, random.uniform(0.84, 1.2))
        margins = (
            RATE * random.uniform(0, 0.8, 2) * random.choice([0, 1, 4], 2, p=[0.35, 0.5, 0.15])
        )
        samples = at_level(np.pad(samples, margins.astype(int)))
        if self._earlier and random.random() < 0.25:
            talker = piece(self._earlier[0], len(samples), random)
            samples = samples + at_level(talker, 10 ** (-random.uniform(12, 30) / 20))
        if random.random() < 0.35:
            room = diffuse_room(random.uniform(0.2, 1.3), random.uniform(-12, 10), RATE, random)
            samples = reverberate(Audio(samples, RATE), Audio(room, RATE)).samples[: len(samples)]
        snr = random.uniform(3, 30) if random.random() < 0.5 else random.uniform(35, 60)
        samples = samples + self.noise(len(samples)) * peak_level(samples) * 10 ** (-snr / 20)
        self._earlier.append(at_level(clean))
        audio = Audio(at_level(samples, 0.1), RATE)
        return audio.resampled(8000) if random.random() < 0.12 else audio
