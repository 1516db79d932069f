"""The development tasks, which the benchmarks share."""

import argparse
import io
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, cycle, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from scipy import signal

from corpora.audio import Audio, read_audio
from corpora.corpus import read_corpus
from corpora.recording import Recording
from corpora.scoring import Outcome
from recognizer.api import pipeline_of
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Result, Word, result_of
from recognizer.training.noises import at_level, peak_level
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.evaluate.trials import Conditions, Trial, trials_of

KITCHEN_SNRS = (6, 9, 12, 15, 18, 21, 24)
TALKER_SNRS = (12, 15, 18, 21, 24)
EQUIVALENTS = {"o": "oh"}
LOOPS = ("digits", "an4", "learners")
UNTRAINED_COMMANDS = ("on", "off")
DIGITS = "zero one two three four five six seven eight nine"
HESITATIONS = ("um", "uh", "er", "hmm")
_PREFIXES, _SOFTER = ("no", "stop", "go", "down"), 0.6
_LONGER = {
    shorter: longer
    for words in (
        "thirty thirteen",
        "four forty fourteen",
        "fifty fifteen",
        "six sixty sixteen",
        "seven seventy seventeen",
        "eight eighty eighteen",
        "nine ninety nineteen",
    )
    for shorter, longer in pairwise(words.split())
}
_GRAMMARS = {
    "one-digit": f"word = {' | '.join(DIGITS.split())}",
    "commands": "word = yes | no | up | down | left | right | on | off | stop | go",
    "wake": "phrase = athena | amelia | hey chatterbox",
    "small-numbers": "intent entry = enter <number 0..50>:number",
}


@dataclass(frozen=True)
class Task:
    """A vocabulary, a corpus of `dev/`, and the conditions that it is heard in."""

    name: str
    vocabulary: str
    corpus: str
    condition: str = "as recorded"


COFFEE = Task("coffee", "coffee", "coffee")
KITCHEN = Task("coffee in kitchen noise", "coffee", "coffee", "kitchen")
ROOMS = Task("coffee through rooms", "coffee", "coffee", "rooms")
TALKER = Task("coffee over a second talker", "coffee", "coffee", "talker")
AN4 = Task("an4", "an4", "an4")
FSDD = Task("fsdd", "one-digit", "fsdd")
COMMANDS = Task("commands", "commands", "commands")
WAKE = Task("wake", "wake", "wake")
# More speech to refuse: the single words of one task under the vocabulary of another.
CROSSED = Task("fsdd as commands", "commands", "fsdd")
NOISE = Task("noises as commands", "commands", "noise")
NEGATED = Task("orders straight after another word", "coffee", "coffee", "word before")
HEADLESS = Task("orders without their first words", "coffee", "coffee", "late start")
ENDINGS = Task("numbers under a grammar that adds an ending", "longer", "an4", "numbers")


class Heard(NamedTuple):
    """One trial, recognized with the defaults and again with nothing refused."""

    trial: Trial
    pipeline: Pipeline
    analysis: Analysis
    result: Result
    outcome: Outcome
    best: Outcome


def arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).resolve().parents[2] / "shared" / "speech"
    parser.add_argument("--speech", type=Path, default=default, help="holds train/ and dev/")
    return parser


def share(flags: Sequence[bool]) -> str:
    return f"{sum(flags) / len(flags):.1%} ({sum(flags)} of {len(flags)})"


class TelephoneTrial(Trial):
    def sound(self) -> Sound:
        """Simulated: 300 to 3400 Hz, sampled at 8 kHz, in 8-bit mu-law."""
        band = signal.butter(4, (300, 3400), "bandpass", fs=8000, output="sos")
        samples = signal.sosfilt(band, self.recording.read().resampled(8000).samples)
        levels = np.rint(127 * np.log1p(255 * np.abs(samples)) / np.log(256))
        restored = np.sign(samples) * (256 ** (levels / 127) - 1) / 255
        return Sound(Audio(restored.astype(np.float32), 8000))


@dataclass(frozen=True, eq=False)
class HesitantTrial(Trial):
    hesitation: str = ""

    def sound(self) -> Sound:
        """The recording, straight after espeak-ng has hesitated as loudly."""
        audio = self.recording.read()
        filler = _synthetic(self.hesitation).resampled(audio.rate).samples
        filler = filler * (np.abs(audio.samples).max() / np.abs(filler).max())
        return Sound(Audio(np.concatenate([filler, audio.samples]), audio.rate))


@dataclass(frozen=True, eq=False)
class PrefixedTrial(Trial):
    order: Recording | None = None

    def sound(self) -> Sound:
        """The recording's one word, spliced in just before the order and a little softer."""
        word, order = self.recording.read(), self.order.read()
        (said,), (first, *_) = _words(word, self.recording.text), _words(order)
        spoken = word.samples[round(said.start * word.rate) : round(said.end * word.rate)]
        spoken = at_level(spoken, _SOFTER * peak_level(order.samples))
        return Sound(
            Audio(np.insert(order.samples, round(first.start * order.rate), spoken), order.rate)
        )


def _words(audio: Audio, text: str | None = None) -> Sequence[Word]:
    """The model-labelled times of the words of `text`, or of an order."""
    spec = f"use english\ngrammar {{ said = {text} }}" if text else "use coffee"
    pipeline = compiled(f"{spec}\nset decision.threshold = 0")
    return result_of(pipeline.run(Sound(audio)), pipeline.program).words


def _prefixed(orders: list[Trial], commands: Path) -> list[Trial]:
    words = [each for each in read_corpus(commands) if each.text in _PREFIXES]
    words = [each for each in words[::2] if _words(each.read(), each.text)]
    return [
        PrefixedTrial(word, order=it.recording) for word, it in zip(words, orders, strict=False)
    ]


def _started_late(trial: Trial, keeps_article: bool) -> Trial:
    """The order from its first article on, or from the word after that."""
    words = _words(trial.recording.read())
    article = next(place for place, each in enumerate(words) if each.word in ("a", "an"))
    rest = words[article + (not keeps_article) :]
    text = " ".join(each.word for each in rest)
    return Trial(replace(trial.recording, start=rest[0].start, text=text, intent=None, slots=None))


@cache
def _synthetic(text: str) -> Audio:
    command = ["espeak-ng", "-v", "en-us", "-s", "150", "--stdout", text]
    wav = subprocess.run(command, capture_output=True, check=True).stdout
    return Audio(*soundfile.read(io.BytesIO(wav), dtype="float32"))


def trials(task: Task, speech: Path) -> list[Trial]:
    dev = speech / "dev"
    corpus = dev / f"{task.corpus}.jsonl"
    plain = trials_of(corpus)
    match task.condition:
        case "telephone":
            return [TelephoneTrial(each.recording) for each in plain]
        case "hesitation":
            pairs = zip(plain, cycle(HESITATIONS))
            return [HesitantTrial(each.recording, hesitation=word) for each, word in pairs]
        case "kitchen":
            return trials_of(corpus, dev / "kitchen.flac", KITCHEN_SNRS)
        case "rooms":
            return trials_of(corpus, room=[each.path for each in read_corpus(dev / "rooms.jsonl")])
        case "long noises":
            return _under(plain, _longest(dev / "noise.jsonl", 3), KITCHEN_SNRS)
        case "talker":
            return _under(plain, _longest(dev / "read-speech.jsonl", 11), TALKER_SNRS)
        case "word before":
            return _prefixed(plain, dev / "commands.jsonl")
        case "late start":
            return list(map(_started_late, plain, cycle([True, False])))
        case "sample":
            return plain[::16]
        case "numbers":
            return [each for each in plain if each.recording.text.split()[-1] in _LONGER]
        case "entries":
            return [each for each in plain if each.recording.text.startswith("enter ")]
    return plain


def _longest(corpus: Path, count: int) -> list[Audio]:
    paths = sorted(
        (each.path for each in read_corpus(corpus)), key=lambda it: soundfile.info(it).duration
    )
    return [read_audio(path) for path in paths[-count:]]


def _under(plain: list[Trial], noises: list[Audio], snrs: tuple[int, ...]) -> list[Trial]:
    return [
        replace(trial, conditions=Conditions(noise), snr=snr)
        for trial, noise, snr in zip(plain, cycle(noises), cycle(snrs))
    ]


def spec_text(vocabulary: str, speech: Path, trial: Trial | None = None) -> str:
    """Every vocabulary runs with the defaults of `use english`. Each rhyme has its own menu."""
    if vocabulary in ("coffee", "digits"):
        return f"use {vocabulary}"
    if vocabulary == "rhymes":
        rule = f"choice = please select the word ({' | '.join(trial.recording.extra['menu'])})"
    elif vocabulary == "longer":
        *words, last = trial.recording.text.split()
        rule = f"sentence = {' '.join(words)} {_LONGER[last]}"
    else:
        rule = _GRAMMARS.get(vocabulary) or _loop(vocabulary, speech)
    return f"use english\ngrammar {{ {rule} }}"


@cache
def _loop(corpus: str, speech: Path) -> str:
    parts = ("train", "dev") if corpus == "an4" else ("dev",)
    recordings = chain(*(read_corpus(speech / part / f"{corpus}.jsonl") for part in parts))
    words = sorted({word for each in recordings for word in (each.text or "").split()})
    return f"words = ({' | '.join(words)})+"


def write_spec(vocabulary: str, speech: Path, folder: Path, extra: str = "") -> Path:
    path = folder / f"{vocabulary}-task.spec"
    path.write_text(f"{spec_text(vocabulary, speech)}\n{extra}\n")
    return path


@cache
def compiled(text: str) -> Pipeline:
    with tempfile.TemporaryDirectory() as scratch:
        (spec := Path(scratch, "task.spec")).write_text(text)
        return pipeline_of(spec)


def heard(task: Task, speech: Path, extra: str = "", every: int = 1) -> Iterator[Heard]:
    """Recognize a task's trials, with the `extra` lines added to its spec."""
    for trial in trials(task, speech)[::every]:
        pipeline = compiled(f"{spec_text(task.vocabulary, speech, trial)}\n{extra}\n")
        analysis, program = pipeline.run(trial.sound()), pipeline.program
        result = result_of(analysis, program)
        best = (
            result_of(replace(analysis, refusal=None), program) if analysis.hypotheses else result
        )
        outcomes = (judge(trial.recording, each, program, EQUIVALENTS) for each in (result, best))
        yield Heard(trial, pipeline, analysis, result, *outcomes)
