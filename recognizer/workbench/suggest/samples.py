"""The recordings that lines are drawn from and tested on, and their division into folds."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from compilers.grammar.meaning import spelling
from compilers.graphs import WILDCARD
from compilers.program import Program
from compilers.spoken_text import match_spoken
from corpora.audio import Seconds
from corpora.errors import CorpusError
from corpora.recording import Recording
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.runner import Pipeline
from recognizer.progress import Progress
from recognizer.results import result_of
from recognizer.workbench.diff.recordings import Unreadable
from recognizer.workbench.evaluate.evaluation import judge

MOST_AUDIO: Seconds = 1800  # the network's scores stay in memory, at 16 MB for each minute
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Sample:
    """A labelled recording, whose sound remembers its acoustic scores."""

    recording: Recording
    sound: Sound
    command: Sound  # the same, but for any wake phrase
    words: tuple[str, ...]  # as the grammar spells them; empty if they are unknown or outside it
    should_refuse: bool


class Fold(NamedTuple):
    """One round of cross-validation."""

    drawn_from: tuple[Sample, ...]
    held_out: tuple[Sample, ...]


def read_samples(
    recordings: Sequence[Recording],
    pipeline: Pipeline,
    equivalents: Mapping[str, str],
    progress: Progress,
) -> tuple[list[Sample], list[Unreadable]]:
    """Up to MOST_AUDIO of the recordings, chosen at random, and the errors of any unreadable."""
    samples, errors, seconds = dict[Recording, Sample](), [], 0.0
    shuffled = random.Random(0).sample(recordings, len(recordings))
    for recording in progress(shuffled, len(shuffled), "listening"):
        if seconds >= MOST_AUDIO:
            break
        try:
            sound = Sound(recording.read())
            check_length(sound.audio.duration, recording.name)
        except CorpusError as error:
            errors.append(Unreadable(recording.name, str(error)))
            continue
        seconds += sound.audio.duration
        samples[recording] = _sample(recording, sound, pipeline, equivalents)
    return [samples[each] for each in recordings if each in samples], sorted(errors)


def folds_of(samples: Sequence[Sample]) -> list[Fold]:
    """Folds that hold out each sample once: whole speakers if there are several."""
    by_speaker = defaultdict[object, list[Sample]](list)
    for each in samples:
        by_speaker[each.recording.speaker].append(each)
    groups = list(by_speaker.values()) if len(by_speaker) > 1 else [[each] for each in samples]
    parts = list[list[Sample]]([] for _ in range(min(_FOLDS, len(groups))))
    for group in sorted(groups, key=len, reverse=True):
        min(parts, key=len).extend(group)
    return [
        Fold(tuple(each for other in parts if other is not part for each in other), tuple(part))
        for part in parts
        if len(parts) > 1
    ]


def _sample(
    recording: Recording, sound: Sound, pipeline: Pipeline, equivalents: Mapping[str, str]
) -> Sample:
    analysis, program = pipeline.run(sound), pipeline.program
    best = result_of(replace(analysis, refusal=None) if analysis.hypotheses else analysis, program)
    outcome, words = judge(recording, best, program, equivalents), tuple[str, ...]()
    is_placed = not program.wake or analysis.words is not None  # after a wake phrase, if it has one
    if is_placed and not outcome.should_refuse:
        if recording.text:
            words = _transcribed(outcome.recording.text or "", program)
        elif outcome.right and recording.slots:  # the right slots all but prove the words
            words = sentence_of(analysis)
    return Sample(recording, sound, analysis.sound, words, outcome.should_refuse)


def sentence_of(analysis: Analysis, rank: int = 0) -> tuple[str, ...]:
    """The words of one of the n-best sentences, with `...` for a wildcard."""
    return tuple(spelling(analysis.space.words, it) for it in analysis.hypotheses[rank].path.words)


def _transcribed(text: str, program: Program) -> tuple[str, ...]:
    match = match_spoken(program, text)
    if match.meaning is None or set(match.sentence) == {WILDCARD}:
        return ()
    return tuple(spelling(program.words, each) for each in match.sentence)
