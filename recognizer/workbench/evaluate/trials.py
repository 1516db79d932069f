"""The recordings of a corpus as trials, each in its own noise, and what became of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TypeVar

from corpora.audio import Audio, read_audio
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.noise import mix_noise
from corpora.recording import Recording
from corpora.scoring import Outcome
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.pipeline.analysis import Sound
from recognizer.results import Result

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, and the noise to hear it in."""

    recording: Recording
    noise: Audio | None = None
    snr: float | None = None

    def sound(self) -> Sound:
        audio = self.recording.read()
        if self.noise is not None and self.snr is not None:
            audio = mix_noise(audio, self.noise, self.snr, self.recording.name)
        return Sound(audio)


@dataclass(frozen=True, eq=False)
class Attempt:
    trial: Trial
    result: Result | None  # None if the recording could not be read
    outcome: Outcome


def trials_of(
    corpus: PathLike, noise: PathLike | None = None, snr: float | Sequence[float] = ()
) -> list[Trial]:
    levels = list(snr) if isinstance(snr, Sequence) else [snr]
    if (noise is None) != (not levels):
        raise CorpusError("mixing in noise takes both a noise file and an SNR")
    recordings = read_corpus(corpus)
    if noise is None:
        return [Trial(each) for each in recordings]
    sound = read_audio(noise)
    return [Trial(each, sound, level) for each, level in zip(recordings, cycle(levels))]


def run_trials(
    task: Callable[[Trial], Found], trials: Sequence[Trial], workers: Workers
) -> Iterator[Found | CorpusError]:
    """The trials share their noise, which goes to a worker once, with the task."""
    inputs = [(each.recording.path, replace(each, noise=None)) for each in trials]
    return workers.map(partial(_on_file, task, trials[0].noise if trials else None), inputs)


def _on_file(
    task: Callable[[Trial], Found], noise: Audio | None, file: PathLike, trial: Trial
) -> Found:
    return task(Trial(replace(trial.recording, path=Path(file)), noise, trial.snr))
