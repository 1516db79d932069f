"""Adapting a frame network to a few minutes of one voice or microphone, without torch.

It learns one linear map of each frame's spectrum, and folds that into the first layer. So few
weights can describe a voice and a channel, but hardly the words that happened to be recorded.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from compilers.archive import Table
from compilers.diagnostics import SpecError
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from recognizer.api import PathLike, pipeline_of
from recognizer.decoders.frame_search import align_states
from recognizer.features.log_mel import FLOOR
from recognizer.models.frame_network import FrameNetwork, leaky_average
from recognizer.stages.search.frame_search import FrameSearchStage
from recognizer.training.adam import Adam
from recognizer.training.examples import LazyExample, Say, TrainingSet

_ROUNDS = 2  # the second is aligned by the first's result
_EPOCHS = 4
_BATCH = 6  # recordings
_LEARNING_RATE = 6e-4
_ALIGNMENT_BEAM = 300.0
_TRUST = 0.7  # in the alignment; the rest of each target is the network's own opinion


class _Lesson(NamedTuple):
    features: np.ndarray
    units: np.ndarray
    opinion: np.ndarray  # the hidden layer before this round


def adapt_network(spec: PathLike, corpora: Sequence[PathLike], say: Say) -> Table:
    pipeline = pipeline_of(spec)
    if (declaration := pipeline.program.first_stage("frame_search")) is None:
        raise SpecError(f"{spec}: it has no frame_search stage, so no network to adapt")
    stage = FrameSearchStage(declaration, pipeline.program)
    recordings = [each for corpus in corpora for each in read_corpus(corpus)]
    examples = TrainingSet(pipeline.program, recordings, say).examples
    network = FrameNetwork(stage.network.description, stage.network.arrays)
    random = np.random.default_rng(0)
    for number in range(1, _ROUNDS + 1):
        lessons = [each for one in examples if (each := _lesson(one, stage, network, say))]
        if not lessons:
            raise CorpusError(f"{corpora[0]}: no recording could be aligned to its transcript")
        say(f"adapting to {len(lessons)} recordings, round {number} of {_ROUNDS}")
        _learn(network, lessons, random)
    return network.to_table()


def _lesson(
    example: LazyExample, stage: FrameSearchStage, network: FrameNetwork, say: Say
) -> _Lesson | None:
    if example.space is None:
        return None
    samples = example.sound.audio.resampled(stage.front_end.rate).samples
    features = stage.front_end.features(samples)
    costs, hidden = network.scores(features)
    if path := align_states(stage.graph(example.space), costs, _ALIGNMENT_BEAM):
        return _Lesson(features, path.frame_unit, hidden)
    say(f"skipped {example.recording.name}: its transcript cannot be aligned")
    return None


def _learn(network: FrameNetwork, lessons: Sequence[_Lesson], random: np.random.Generator) -> None:
    weights, bands = network.arrays, network.description.front_end.columns
    by_frame = weights["input"].reshape(-1, bands, len(weights["input_bias"]))
    bias, summed = weights["input_bias"], by_frame.sum(axis=0)
    mixing, offset = np.eye(bands, dtype=np.float32), np.zeros(bands, np.float32)
    batches = -(-len(lessons) // _BATCH)
    optimizer = Adam([mixing, offset], _LEARNING_RATE, _EPOCHS * batches)
    for _ in range(_EPOCHS):
        for batch in np.array_split(random.permutation(len(lessons)), batches):
            gradients = [_gradient(network, lessons[index]) for index in batch]
            of_input, of_bias = (np.sum(each, axis=0) for each in zip(*gradients, strict=True))
            of_mixing = (of_input.reshape(by_frame.shape) @ by_frame.mT).sum(axis=0)
            optimizer.step([of_mixing, summed @ of_bias])
            weights["input"] = (mixing @ by_frame).reshape(of_input.shape)
            weights["input_bias"] = bias + offset @ summed


def _gradient(network: FrameNetwork, lesson: _Lesson) -> tuple[np.ndarray, np.ndarray]:
    """Of the cross-entropy between each frame's target and the network's posterior."""
    shape, weights, frames = network.description.shape, network.arrays, len(lesson.units)
    padding = (shape.stride, shape.lookahead + -frames % shape.stride)
    padded = np.pad(lesson.features, (padding, (0, 0)), constant_values=FLOOR)
    hidden, backwards = differentiable_hidden(network, padded)
    early = shape.stride + shape.lookahead
    now, before = (
        softmax(each @ weights["output"] + weights["output_bias"], axis=1)
        for each in (hidden[early : early + frames], lesson.opinion)
    )
    error = now - (1 - _TRUST) * before
    error[np.arange(frames), lesson.units] -= _TRUST
    padding = (early, len(hidden) - early - frames)
    return backwards(np.pad(error @ weights["output"].T, (padding, (0, 0))))


def differentiable_hidden(
    network: FrameNetwork, features: np.ndarray
) -> tuple[np.ndarray, Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]]:
    """`network.hidden`, and a function from its gradient to that of the first layer's weights."""
    shape, weights = network.description.shape, network.arrays
    active: list[np.ndarray] = []
    hidden = network.hidden(features, active=active)

    def backwards(gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        state = (gradient.reshape(active[-1].shape) * active[-1]) @ weights["spread"].T
        for block in reversed(range(shape.blocks)):
            earlier, later = np.hsplit((state * active[block + 1]) @ weights["up"][block].T, 2)
            narrow, retention = _undelayed(earlier) + later, network.retention[block]
            past = leaky_average(narrow[::-1], retention)[::-1]
            bypassed = state if block in shape.causal else _undelayed(state)
            both = np.hstack([_undelayed(past), narrow])
            state = both @ weights["down"][block].T + shape.bypass * bypassed
        state *= active[0]
        return network.stacked(features).T @ state, state.sum(axis=0)

    return hidden, backwards


def _undelayed(gradient: np.ndarray) -> np.ndarray:
    """The gradient back through a delay of one step, which repeats the first step."""
    earlier = np.pad(gradient[1:], ((0, 1), (0, 0)))
    earlier[0] += gradient[0]
    return earlier
