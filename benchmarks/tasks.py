"""The development tasks, which the benchmarks share."""

import argparse
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np
from scipy import signal

from compilers.language.files import LIBRARY
from corpora.audio import Audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from recognizer.pipeline.analysis import Sound
from recognizer.training.network.material import is_set_aside
from recognizer.training.network.recipe import read_recipe
from recognizer.workbench.evaluate.trials import Trial, trials_of

KITCHEN_SNRS = (6, 9, 12, 15, 18, 21, 24)
EQUIVALENTS = {"o": "oh"}
LOOPS = ("digits", "an4", "learners")
COMMANDS = "yes no up down left right on off stop go"
UNTRAINED_COMMANDS = ("on", "off")
DIGITS = "zero one two three four five six seven eight nine"


@dataclass(frozen=True)
class Task:
    name: str
    vocabulary: str
    corpus: str
    channel: Literal["as recorded", "kitchen", "telephone"] = "as recorded"


TASKS = (
    Task("coffee", "coffee", "coffee"),
    Task("coffee in noise", "coffee", "coffee", "kitchen"),
    Task("coffee by telephone", "coffee", "coffee", "telephone"),
    Task("digit-strings", "digits", "digit-strings"),
    Task("an4", "an4", "an4"),
    Task("fsdd", "one-digit", "fsdd"),
    Task("commands", "commands", "commands"),
    Task("learners", "learners", "speechocean"),
    Task("read-speech as coffee", "coffee", "read-speech"),
    Task("read-speech as digits", "digits", "read-speech"),
)
# More speech to refuse: the single words of one task under the vocabulary of the other.
CROSSED = (
    Task("fsdd as commands", "commands", "fsdd"),
    Task("commands as fsdd", "one-digit", "commands"),
)


def arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).resolve().parents[2] / "shared" / "speech"
    parser.add_argument("--speech", type=Path, default=default, help="holds train/ and dev/")
    return parser


class TelephoneTrial(Trial):
    def sound(self) -> Sound:
        """Simulated: 300 to 3400 Hz, sampled at 8 kHz, in 8-bit mu-law."""
        band = signal.butter(4, (300, 3400), "bandpass", fs=8000, output="sos")
        samples = signal.sosfilt(band, self.recording.read().resampled(8000).samples)
        levels = np.rint(127 * np.log1p(255 * np.abs(samples)) / np.log(256))
        restored = np.sign(samples) * (256 ** (levels / 127) - 1) / 255
        return Sound(Audio(restored.astype(np.float32), 8000))


def learners(speech: Path) -> list[Recording]:
    """The speechocean speakers, adults and children, whom the recipe keeps out of training."""
    sources = read_recipe(LIBRARY / "english" / "model.yaml").speech
    source = next(each for each in sources if each.set_aside)
    recordings = read_corpus(speech / "train" / source.corpus)
    return [each for each in recordings if is_set_aside(each, source.set_aside)]


def trials(task: Task, speech: Path) -> list[Trial]:
    corpus = speech / "dev" / f"{task.corpus}.jsonl"
    if task.vocabulary == "learners":
        return [Trial(each) for each in learners(speech)]
    if task.channel == "telephone":
        return [TelephoneTrial(each) for each in read_corpus(corpus)]
    if task.channel == "kitchen":
        return trials_of(corpus, speech / "dev" / "kitchen.flac", KITCHEN_SNRS)
    return trials_of(corpus)


def write_spec(vocabulary: str, speech: Path, folder: Path, extra: str = "") -> Path:
    """Every vocabulary runs with the defaults of `use english`, unless `extra` changes them."""
    if vocabulary in ("coffee", "digits"):
        text = f"use {vocabulary}"
    elif vocabulary in LOOPS:
        an4 = [speech / part / "an4.jsonl" for part in ("train", "dev")]
        recordings = learners(speech) if vocabulary == "learners" else chain(*map(read_corpus, an4))
        words = sorted({word for each in recordings for word in (each.text or "").split()})
        text = f"use english\ngrammar {{ words = ({' | '.join(words)})+ }}"
    else:
        words = {"one-digit": DIGITS, "commands": COMMANDS}[vocabulary].split()
        text = f"use english\ngrammar {{ word = {' | '.join(words)} }}"
    path = folder / f"{vocabulary}-task.spec"
    path.write_text(f"{text}\n{extra}\n")
    return path
