"""How well a spec recognizes a labelled corpus."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from compilers.diagnostics import SpecError
from compilers.ngrams.programs import has_ngram, has_phone_ngram
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from compilers.spoken_text import match_spoken
from corpora.corpus import missing_labels
from corpora.errors import CorpusError
from corpora.recording import Recording
from corpora.scoring import Hypothesis, Outcome, score
from corpora.summaries import by_speaker, slot_confusions, summarise, word_confusions
from corpora.transcripts import comparable_words, normalise
from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.batch.workers import Workers
from recognizer.pipeline.runner import Pipeline
from recognizer.progress import Progress, unwatched
from recognizer.results import Result, result_of
from recognizer.workbench.evaluate.near_misses import NearMiss, NearMisses
from recognizer.workbench.evaluate.phone_references import reference_phones
from recognizer.workbench.evaluate.tradeoff import (
    calibration_error,
    draw_tradeoff,
    near_miss_summary,
    tradeoff,
)
from recognizer.workbench.evaluate.trials import Attempt, Trial, run_trials, trials_of


@dataclass(frozen=True, eq=False)
class Evaluation:
    _attempts: Sequence[Attempt] = field(repr=False)

    @property
    def word_error_rate(self) -> float | None:
        return summarise(self._outcomes).word_error_rate

    @property
    def accuracy(self) -> float | None:
        """The share of labelled recordings that were right, or rightly refused."""
        return summarise(self._outcomes).accuracy

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer evaluate --format json`."""
        outcomes = self._outcomes
        by_snr: dict[str, list[Outcome]] = {}
        by_room: dict[str, list[Outcome]] = {}
        for attempt in self._attempts:
            if attempt.trial.snr is not None:
                by_snr.setdefault(f"{attempt.trial.snr:g}", []).append(attempt.outcome)
            if attempt.trial.room is not None:
                by_room.setdefault(attempt.trial.room, []).append(attempt.outcome)
        return asdict(summarise(outcomes)) | {
            "by_speaker": _summaries(by_speaker(outcomes)),
            "by_snr": _summaries(by_snr),
            "by_room": _summaries(by_room),
            "confusions": [pair._asdict() | {"count": n} for pair, n in word_confusions(outcomes)],
            "slot_confusions": [
                pair._asdict() | {"count": count} for pair, count in slot_confusions(outcomes)
            ],
            "near_misses": near_miss_summary(self._attempts),
            "calibration_error": calibration_error(self._attempts),
            "tradeoff": tradeoff(self._attempts),
            "results": [_row(attempt) for attempt in self._attempts],
        }

    def draw(self, path: PathLike) -> None:
        """Refusals against false accepts at each threshold, and how true the confidence is."""
        draw_tradeoff(self._attempts, Path(path))

    @property
    def _outcomes(self) -> list[Outcome]:
        return [attempt.outcome for attempt in self._attempts]


def evaluate(
    spec: SpecSource,
    corpus: PathLike,
    *,
    noise: PathLike | None = None,
    snr: float | Sequence[float] = (),
    room: PathLike | Sequence[PathLike] = (),
    near_misses: bool = False,
    equivalents: Mapping[str, str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Evaluation:
    """A refusal counts as wrong, unless the transcript is empty or outside the grammar.

    With several values of `snr`, or impulse responses as the `room`, the recordings take them in
    turn. With `near_misses`, each that is heard rightly is tried again with each of its slot values
    withheld from the grammar, and cut short. `equivalents` maps a word to the one it counts as.

    No transcript is outside an n-gram, and with one of phones, the errors
    counted are of phones. `jobs` and `scheduler` are as for `Recognizer.recognize_all`.
    """
    pipeline = pipeline_of(spec)
    trials = trials_of(corpus, noise, snr, room)
    labels = ((each.recording.text, each.recording.intent, each.recording.slots) for each in trials)
    if all(label is None for some in labels for label in some):
        raise missing_labels(corpus, trials[0].recording, "a transcript, an intent or slots")
    if near_misses and has_ngram(pipeline.program):
        raise SpecError("an n-gram takes any string of its words, so it has no near misses")
    with Workers(jobs, scheduler) as workers:
        attempts = attempts_at(pipeline, trials, workers, equivalents or {}, near_misses)
        return Evaluation(list(progress(attempts, len(trials), "recognizing")))


def attempts_at(
    pipeline: Pipeline,
    trials: Sequence[Trial],
    workers: Workers,
    equivalents: Mapping[str, str],
    near_misses: bool = False,
) -> Iterator[Attempt]:
    """Recognize and score each trial, in order."""
    task = partial(_recognize, pipeline, equivalents, NearMisses(pipeline) if near_misses else None)
    for trial, heard in zip(trials, run_trials(task, trials, workers), strict=True):
        if isinstance(heard, CorpusError):
            recording = _as_labelled_for(pipeline.program, trial.recording, "")
            yield Attempt(trial, None, score(recording, Hypothesis(False, error=str(heard))))
        else:
            outcome = judge(trial.recording, heard[0], pipeline.program, equivalents)
            yield Attempt(trial, heard[0], outcome, heard[1])


def judge(
    recording: Recording, result: Result, program: Program, equivalents: Mapping[str, str]
) -> Outcome:
    is_outside = False
    if recording.text and not has_ngram(program):
        text = _as_the_grammar_spells(recording.text, program, equivalents)
        # A recording labelled with a meaning should be understood, however it is worded.
        is_outside = text is None and not (recording.intent or recording.slots)
        recording = replace(recording, text=text or recording.text)
    return score(
        _as_labelled_for(program, recording, result.text),
        Hypothesis(result.accepted, result.text, result.intent, result.slots),
        out_of_grammar=is_outside,
        equivalents=equivalents,
    )


def _recognize(
    pipeline: Pipeline, equivalents: Mapping[str, str], near_misses: NearMisses | None, trial: Trial
) -> tuple[Result, tuple[NearMiss, ...]]:
    analysis, program = pipeline.run(trial.sound()), pipeline.program
    # The report needs no times, and they are most of a result's memory.
    result = replace(result_of(analysis, program), words=(), alternatives=())
    if near_misses and analysis.hypotheses:
        best = result_of(replace(analysis, refusal=None), program)
        if judge(trial.recording, best, program, equivalents).right:
            return result, tuple(near_misses.of(analysis))
    return result, ()


def _as_labelled_for(program: Program, recording: Recording, heard: str) -> Recording:
    """An n-gram gives no meanings, so it is judged by its words alone, which may be phones."""
    if not has_ngram(program):
        return recording
    text = recording.text
    if text and has_phone_ngram(program):
        lexicon = Lexicon(program.phonology, program.tables)
        text = " ".join(reference_phones(text, heard.split(), lexicon))
    return replace(recording, text=text, intent=None, slots=None)


def _as_the_grammar_spells(
    transcript: str, program: Program, equivalents: Mapping[str, str]
) -> str | None:
    """A transcript as a right result would write it, or None if it is outside the grammar."""
    words = comparable_words(transcript)
    forwards = {normalise(old): normalise(new) for old, new in equivalents.items()}
    backwards = {new: old for old, new in forwards.items()}
    readings = [" ".join(same.get(word, word) for word in words) for same in (forwards, backwards)]
    for text in dict.fromkeys([*readings, transcript]):
        if (match := match_spoken(program, text)).meaning is not None:
            is_alike = comparable_words(match.respelt) == comparable_words(text)
            return transcript if is_alike else match.respelt
    return None


def _summaries(groups: Mapping[str, Sequence[Outcome]]) -> dict[str, dict[str, Any]]:
    return {name: asdict(summarise(outcomes)) for name, outcomes in groups.items()}


def _row(attempt: Attempt) -> dict[str, Any]:
    recording, outcome = attempt.trial.recording, attempt.outcome
    result = attempt.result or Result(accepted=False)
    return {
        "audio": recording.name,
        "right": outcome.right,
        "should_refuse": outcome.should_refuse,
        "reference": outcome.recording.text,
        "accepted": result.accepted,
        "text": result.text,
        "confidence": result.confidence,
        "fit": result.fit,
        "intent": result.intent,
        "slots": result.slots,
        "reason": result.reason,
        "doubts": [asdict(each) for each in result.doubts],
        "error": outcome.hypothesis.error,
    }
