"""Fitting the segment judge to the first pass's own mistakes.

Each recording is heard under a loop of words drawn at random, which holds its own words or not.
The lattice then has the errors of use: near misses of the right words, and wrong words forced onto
speech that is outside the grammar.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from compilers.archive import Table
from compilers.graphs import PAUSE
from compilers.language.migrations import lineage
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.audio import Audio
from corpora.errors import CorpusError
from corpora.noise import mix_noise
from corpora.transcripts import split_words
from recognizer.lattices.spans import reference_spans
from recognizer.lattices.words import Reference, WordLattice
from recognizer.models.segment_judge import WEIGHTS, SegmentJudge
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.examples import Example
from recognizer.pipeline.runner import run_stages
from recognizer.pipeline.transcripts import Transcripts
from recognizer.stages.rescore.judge import first_pass_of, measurements
from recognizer.stages.search.frame_search import FrameSearchStage
from recognizer.training.adam import Adam
from recognizer.training.noises import clatter, coloured

_GROUP = 8  # recordings that share a vocabulary
_VOCABULARY = (10, 120)
_OWN_WORDS = 0.7  # the chance that a word that was said is in the vocabulary
_NOISY, _SNR = 0.5, (6, 26)
_OVERLAP = 0.4  # of two segments over their union, for one to count as the other
_HIDDEN, _EPOCHS, _BATCH, _LEARNING_RATE, _DROPOUT = 96, 5, 256, 2e-3, 0.2


class Samples(NamedTuple):
    """Segments to learn from: their measurements, the phone claimed, and whether it was said."""

    values: np.ndarray
    claimed: np.ndarray
    is_right: np.ndarray


def fit_judge(
    declaration: StageDeclaration, program: Program, examples: Sequence[Example]
) -> dict[str, Table]:
    """The table of a `judge` stage, as `Stage.fit` would give it."""
    first_pass = FrameSearchStage(first_pass_of(declaration, program), program)
    features = declaration.settings["features"]
    assert isinstance(features, tuple)
    random = np.random.default_rng(0)
    found = [
        _samples(analysis, reference, first_pass, features)
        for analysis, reference in _heard(examples, first_pass, random)
    ]
    if not found:
        raise CorpusError(f"no recording could be aligned to fit '{declaration.name}'")
    samples = Samples(*map(np.concatenate, zip(*found, strict=True)))
    network = lineage(program.tables[first_pass.settings["model"]])
    judge = learn(samples, first_pass.network.description.phones, network, random)
    return {"model": judge.to_table()}


def _heard(
    examples: Sequence[Example], first_pass: FrameSearchStage, random: np.random.Generator
) -> Iterator[tuple[Analysis, Reference]]:
    transcripts = Transcripts(first_pass.program)
    said = [split_words(each.recording.text or "") for each in examples]
    pool = sorted({word for words in said for word in words})
    for first in range(0, len(examples), _GROUP):
        own = [word for words in said[first : first + _GROUP] for word in words]
        words = [word for word in dict.fromkeys(own) if random.random() < _OWN_WORDS]
        words += [pool[i] for i in random.permutation(len(pool))[: random.integers(*_VOCABULARY)]]
        space = transcripts.loop(words)
        for example in examples[first : first + _GROUP]:
            if reference := example.reference:
                sound = _perhaps_noisy(example.sound, random)
                analysis = run_stages([first_pass], Analysis(sound, space))
                if analysis.words:
                    yield analysis, reference


def _perhaps_noisy(sound: Sound, random: np.random.Generator) -> Sound:
    if random.random() >= _NOISY:
        return sound
    rate = sound.audio.rate
    noise = clatter(4 * rate, rate, random) if random.random() < 0.5 else coloured(2 * rate, random)
    return Sound(mix_noise(sound.audio, Audio(noise, rate), random.uniform(*_SNR), "noise"))


def _samples(
    analysis: Analysis, reference: Reference, first_pass: FrameSearchStage, features: Sequence[str]
) -> Samples:
    words, trained = analysis.words, first_pass.trained_phone
    assert words is not None
    phone, spoken = reference_spans(reference)
    start, end = words.phone_start[:, None], words.phone_end[:, None]
    shared = np.minimum(end, spoken.end) - np.maximum(start, spoken.start)
    union = np.maximum(end, spoken.end) - np.minimum(start, spoken.start)
    same = trained[words.phone, None] == trained[phone]
    is_right = (same & (shared >= _OVERLAP * union)).any(axis=1)
    kept = _distinct_phones(words)
    values = measurements(analysis, first_pass.program, features)
    return Samples(values[kept], trained[words.phone[kept]], is_right[kept])


def _distinct_phones(words: WordLattice) -> np.ndarray:
    keys = np.column_stack([words.phone, words.phone_start, words.phone_end])
    _, first = np.unique(keys, axis=0, return_index=True)
    return first[words.word[words.edge_of_phone[first]] != PAUSE]


def learn(
    samples: Samples, phones: tuple[str, ...], network: str, random: np.random.Generator
) -> SegmentJudge:
    """Fit a judge by logistic loss. The measurements' scaling is folded into its weights."""
    mean, spread = samples.values.mean(axis=0), samples.values.std(axis=0) + 1e-3
    columns = len(mean)

    def drawn(rows: int, scale: float) -> np.ndarray:
        return scale * random.standard_normal((rows, _HIDDEN), np.float32)

    weights = drawn(columns, columns**-0.5), drawn(len(phones), 0.5), drawn(len(phones), 0.02)
    judge = SegmentJudge(phones, network, *weights, np.zeros(len(phones), np.float32))
    batches = -(-len(samples.values) // _BATCH)
    optimizer = Adam([getattr(judge, each) for each in WEIGHTS], _LEARNING_RATE, _EPOCHS * batches)
    for _ in range(_EPOCHS):
        for batch in np.array_split(random.permutation(len(samples.values)), batches):
            values = (samples.values[batch] - mean) / spread
            kept = (random.random((len(batch), _HIDDEN), np.float32) > _DROPOUT) / (1 - _DROPOUT)
            lesson = Samples(values, samples.claimed[batch], samples.is_right[batch])
            optimizer.step(gradients(judge, lesson, kept.astype(np.float32)))
    scaled = judge.input / spread[:, None]
    return replace(judge, input=scaled, claim=judge.claim - mean @ scaled)


def gradients(judge: SegmentJudge, samples: Samples, dropout: np.ndarray) -> list[np.ndarray]:
    """The gradients of the summed loss, in the order of WEIGHTS."""
    hidden = judge.hidden(samples.values, samples.claimed) * dropout
    error = (expit(judge.log_odds(hidden, samples.claimed)) - samples.is_right)[:, None]
    inner = error * judge.output[samples.claimed] * dropout * (hidden > 0)
    by_phone = np.eye(len(judge.phones), dtype=np.float32)[samples.claimed].T
    outer = by_phone @ (error * hidden)
    return [samples.values.T @ inner, by_phone @ inner, outer, by_phone @ error[:, 0]]
