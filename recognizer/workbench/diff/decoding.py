"""One recording through both pipelines. Nothing here depends on any other recording."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from compilers.grammar.meaning import Meaning
from recognizer.pipeline.analysis import Sound, Value
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Result, Word, result_of, timed_words
from recognizer.workbench.check.notation import meaning_text
from recognizer.workbench.evaluate.trials import Trial


class Decoded(NamedTuple):
    """What one pipeline made of one recording, and how long it took."""

    result: Result
    words: tuple[Word, ...]  # of the best sentence, even if it was refused
    seconds: float  # of CPU, as if this pipeline had run alone


def decode_trial(pipelines: Sequence[Pipeline], trial: Trial) -> tuple[Decoded, ...]:
    """Run each pipeline on a recording. Raises CorpusError if it cannot be read."""
    sound = _TimedSound(trial.sound().audio)
    return tuple(_decode(pipeline, sound) for pipeline in pipelines)


def answer(result: Result) -> Hashable:
    """The parts of a result that count when two are compared.

    What a caller acts on. Confidence and times move with nearly every edit, so are left out.
    """
    meaning = Meaning(result.intent, result.slots, result.tags)
    return result.accepted, result.text, meaning_text(meaning)


def _decode(pipeline: Pipeline, sound: "_TimedSound") -> Decoded:
    sound.start()
    started = time.thread_time()
    analysis = pipeline.run(sound)
    result = result_of(analysis, pipeline.program)
    seconds = time.thread_time() - started + sound.seconds_saved()
    words = result.words
    if not result.accepted and analysis.hypotheses:
        words = timed_words(analysis.hypotheses[0], analysis, pipeline.program)
    return Decoded(result, words, seconds)


@dataclass(eq=False)
class _Work:
    """One remembered computation: its own time, without that of the others that it `uses`."""

    seconds: float = 0.0
    uses: list["_Work"] = field(default_factory=list)


@dataclass(eq=False)
class _TimedSound(Sound):
    """Times the shared work, so that the pipeline which runs second does not look the faster."""

    _work: dict[Hashable, _Work] = field(default_factory=dict, init=False)
    _inherited: set[_Work] = field(default_factory=set, init=False)
    _running: list[_Work] = field(default_factory=list, init=False)

    def start(self) -> None:
        self._inherited, self._running = set(self._work.values()), [_Work()]

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        work = self._work.setdefault(key, _Work())
        caller = self._running[-1]
        caller.uses.append(work)

        def timed() -> Value:
            self._running.append(work)
            started = time.thread_time()
            try:
                return compute()
            finally:
                elapsed = time.thread_time() - started
                self._running.pop().seconds += elapsed
                caller.seconds -= elapsed

        return super().once(key, timed)

    def seconds_saved(self) -> float:
        used, waiting = set[_Work](), list(self._running)
        while waiting:
            news = set(waiting.pop().uses) - used
            used |= news
            waiting += news
        return sum(work.seconds for work in used & self._inherited)
