"""The recordings of a corpus as trials, each in its own room and noise, and what became of them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from corpora.audio import Audio, read_audio
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.noise import mix_noise
from corpora.recording import Recording
from corpora.rooms import read_impulse_response, reverberate
from corpora.scoring import Outcome
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.pipeline.analysis import Sound
from recognizer.results import Result
from recognizer.workbench.evaluate.near_misses import NearMiss

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Conditions:
    """The sounds that all the trials of a corpus share."""

    noise: Audio | None = None
    rooms: dict[str, Audio] = field(default_factory=dict)  # impulse responses, by file


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, and the room and the level of noise to hear it in."""

    recording: Recording
    conditions: Conditions = field(default_factory=Conditions)
    snr: float | None = None
    room: str | None = None

    def sound(self) -> Sound:
        """The recording as it is to be heard. The SNR is that at the microphone."""
        audio, noise = self.recording.read(), self.conditions.noise
        if self.room is not None:
            audio = reverberate(audio, self.conditions.rooms[self.room])
        if noise is not None and self.snr is not None:
            audio = mix_noise(audio, noise, self.snr, self.recording.name)
        return Sound(audio)


@dataclass(frozen=True, eq=False)
class Attempt:
    """A trial, its result, and how that compares with the labels."""

    trial: Trial
    result: Result | None  # None if the recording could not be read
    outcome: Outcome
    near_misses: tuple[NearMiss, ...] = ()


def trials_of(
    corpus: PathLike,
    noise: PathLike | None = None,
    snr: float | Sequence[float] = (),
    room: PathLike | Sequence[PathLike] = (),
) -> list[Trial]:
    """A trial for each recording. They take the SNRs in turn, and the rooms in turn."""
    levels = list(snr) if isinstance(snr, Sequence) else [snr]
    if (noise is None) != (not levels):
        raise CorpusError("mixing in noise takes both a noise file and an SNR")
    files = [os.fspath(each) for each in ([room] if isinstance(room, str | os.PathLike) else room)]
    recordings = read_corpus(corpus)
    conditions = Conditions(
        None if noise is None else read_audio(noise),
        {file: read_impulse_response(file) for file in files},
    )
    # Every room meets every SNR, even if there are as many of one as of the other.
    return [
        Trial(
            recording,
            conditions,
            levels[number // max(1, len(files)) % len(levels)] if levels else None,
            files[number % len(files)] if files else None,
        )
        for number, recording in enumerate(recordings)
    ]


def run_trials(
    task: Callable[[Trial], Found], trials: Sequence[Trial], workers: Workers
) -> Iterator[Found | CorpusError]:
    """The task's answer for each trial. Their conditions go to a worker once, with the task."""
    inputs = [(each.recording.path, replace(each, conditions=Conditions())) for each in trials]
    conditions = trials[0].conditions if trials else Conditions()
    return workers.map(partial(_on_file, task, conditions), inputs)


def _on_file(
    task: Callable[[Trial], Found], conditions: Conditions, file: PathLike, trial: Trial
) -> Found:
    recording = replace(trial.recording, path=Path(file))
    return task(replace(trial, recording=recording, conditions=conditions))
