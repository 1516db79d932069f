"""Cutting words and phrases out of aligned utterances, to stand as utterances of their own.

A model that meets only a few words in isolation hears every isolated word as one of them.
Excerpts give it thousands.
"""

from typing import NamedTuple

import numpy as np

from recognizer.training.network.recipe import Excerpts
from recognizer.training.network.utterances import StateAlignment

_FADE = 80  # samples over which a cut fades, so that it does not click
_CANDIDATES = 4
_LEAD, _TRAIL = 1, 2  # the frames of silence with which every path of the search begins and ends
_PAUSE_GUARD = 4  # frames of a pause next to speech, which may hold some of it


class Excerpt(NamedTuple):
    """Clean audio with its model-labelled phones, and the tempo to hear it at."""

    samples: np.ndarray
    phones: np.ndarray  # from silence to silence
    state_lengths: np.ndarray  # (phones, 3), in frames
    tempo: float


class Cutter:
    """Draws excerpts at random."""

    def __init__(self, settings: Excerpts, step: int, frame_seconds: float, silence: int) -> None:
        self._settings, self._step, self._silence = settings, step, silence
        self._frames_a_second = 1 / frame_seconds

    def cut(
        self, samples: np.ndarray, aligned: StateAlignment, random: np.random.Generator
    ) -> Excerpt:
        """Some words of a recording, between two pauses or cut tight."""
        settings = self._settings
        first, stop = self._choose_words(aligned, random)
        begin, end = aligned.words[first, 0], aligned.words[stop - 1, 1]
        inner = aligned.state_lengths()[begin:end]
        spoken = self._frames(samples, aligned.state_start[begin, 0], aligned.state_start[end, 0])
        ramp = np.linspace(0, 1, _FADE, dtype=np.float32)
        if aligned.phones[begin - 1] != self._silence:
            spoken[:_FADE] *= ramp
        if aligned.phones[end] != self._silence:
            spoken[-_FADE:] *= ramp[::-1]
        if random.random() < settings.tight:
            lead, trail = self._tight_margins(spoken, inner, random)
        else:
            seconds = random.uniform(*settings.pause, size=2)
            seconds *= np.where(random.random(2) < settings.long_pause, 3, 1)
            lead, trail = (seconds * self._frames_a_second).astype(int)
        spoken = spoken[max(0, -lead) * self._step : len(spoken) + min(0, trail) * self._step]
        tone = self._room_tone(samples, aligned)
        before = self._pause(samples, aligned, begin - 1, tone, max(0, lead), backwards=True)
        after = self._pause(samples, aligned, end, tone, max(0, trail), backwards=False)
        isolated = stop - first <= 2 < len(aligned.words)
        return Excerpt(
            np.concatenate([before, spoken, after]),
            np.concatenate([[self._silence], aligned.phones[begin:end], [self._silence]]),
            between_silences(inner, lead, trail),
            random.uniform(*settings.isolated_tempo if isolated else settings.tempo),
        )

    def no_speech(self, random: np.random.Generator) -> Excerpt:
        """Digital silence, for a noise to fill."""
        frames = int(random.uniform(0.5, 2) * self._frames_a_second)
        samples = np.zeros(frames * self._step, np.float32)
        return Excerpt(samples, np.array([self._silence]), np.array([[0, frames, 0]]), 1.0)

    def _choose_words(
        self, aligned: StateAlignment, random: np.random.Generator
    ) -> tuple[int, int]:
        settings, count = self._settings, len(aligned.words)
        is_short = aligned.frames < settings.whole_below * self._frames_a_second
        if is_short and random.random() < settings.whole:
            return 0, count
        style = random.random()
        if style < settings.word:
            length = 1
        elif style < settings.word + settings.phrase:
            length = int(random.integers(2, 5))
        else:
            length = int(random.integers(5, settings.longest + 1))
        length = min(length, count)
        first = random.integers(count - length + 1, size=_CANDIDATES)
        begin, end = aligned.words[first, 0], aligned.words[first + length - 1, 1]
        frames = aligned.state_start[end, 0] - aligned.state_start[begin, 0]
        # Words beside real pauses sound most like words said alone.
        paused = 1 * (aligned.phones[begin - 1] == self._silence)
        paused += aligned.phones[end] == self._silence
        merit = paused + 3 * (frames >= settings.shortest * self._frames_a_second)
        chosen = int(first[merit.argmax()])
        return (chosen, chosen + length) if merit.max() >= 3 else (0, min(count, settings.longest))

    def _tight_margins(
        self, spoken: np.ndarray, lengths: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Frames before and after the speech, as a level-triggered recorder leaves them.

        A negative margin cuts into the outer phone, and may take all of a quiet one.
        """
        energy = np.square(spoken).reshape(-1, self._step).sum(axis=1)
        is_loud = energy >= energy.max() * 10 ** (-random.uniform(*self._settings.trim_db) / 10)
        quiet = np.minimum([is_loud.argmax(), is_loud[::-1].argmax()], lengths[[0, -1]].sum(axis=1))
        margins = random.integers(4, size=2) - quiet
        has_room = len(energy) + margins.sum() >= lengths.size + _LEAD + _TRAIL
        return margins if has_room else np.array([_LEAD, _TRAIL])

    def _pause(
        self,
        samples: np.ndarray,
        aligned: StateAlignment,
        neighbour: int,
        tone: np.ndarray,
        frames: int,
        backwards: bool,
    ) -> np.ndarray:
        """The real pause at phone `neighbour`, if it is one, made up to length with room tone."""
        direction = -1 if backwards else 1
        real = np.empty(0, np.float32)
        if aligned.phones[neighbour] == self._silence:
            start = aligned.state_start[neighbour, 0]
            real = self._frames(samples, start, start + aligned.state_lengths()[neighbour].sum())
        wanted = frames * self._step
        outwards = np.concatenate([real[::direction], np.resize(tone, wanted)])
        return outwards[:wanted][::direction]

    def _room_tone(self, samples: np.ndarray, aligned: StateAlignment) -> np.ndarray:
        """The longest pause, there and back so that it repeats smoothly."""
        lengths = aligned.state_lengths().sum(axis=1) * (aligned.phones == self._silence)
        start = aligned.state_start[lengths.argmax(), 0]
        if lengths.max() < 3 * _PAUSE_GUARD:
            return np.zeros(1, np.float32)
        tone = self._frames(samples, start + _PAUSE_GUARD, start + lengths.max() - _PAUSE_GUARD)
        return np.concatenate([tone, tone[::-1]])

    def _frames(self, samples: np.ndarray, first: int, stop: int) -> np.ndarray:
        return samples[first * self._step : stop * self._step].astype(np.float32)


def between_silences(lengths: np.ndarray, lead: int, trail: int) -> np.ndarray:
    """State lengths (phones, 3) with a silence at each end, of `lead` and `trail` frames.

    The search must pass through every state and both silences, even where a negative margin has
    cut them off, so each keeps its least time and pushes its neighbours inwards.
    """
    starts = lead + np.append(0, np.cumsum(lengths))
    frames, before = starts[-1] + trail, np.arange(len(starts))
    starts = np.maximum(starts, _LEAD + before)
    starts = np.minimum(starts, frames - _TRAIL - before[::-1]).clip(min=0)
    silences = [[0, starts[0], 0]], [[0, frames - starts[-1], 0]]
    return np.concatenate([silences[0], np.diff(starts).reshape(-1, 3), silences[1]])
