"""The forward-backward kernels, against summing over every path."""

import itertools

import numpy as np
import pytest

from recognizer.training.network.sequence_loss import (
    denominator_occupancy,
    sequence_gradient,
    unit_bigram,
)

UNITS, FRAMES = 3, 7


def posterior(weighted_paths, likelihood):
    occupancy = np.zeros(likelihood.shape)
    for path, weight in weighted_paths:
        occupancy[range(FRAMES), path] += weight * likelihood[range(FRAMES), path].prod()
    return occupancy / occupancy.sum(axis=1, keepdims=True)


def rival_paths(denominator):
    moves = np.eye(UNITS)
    moves[denominator.source, denominator.target] = denominator.probability
    for path in itertools.product(range(UNITS), repeat=FRAMES):
        yield path, moves[path[:-1], path[1:]].prod()


def transcript_paths(state_unit, frame_state, tolerance):
    frames = np.arange(FRAMES)
    low = frame_state[np.maximum(frames - tolerance, 0)]
    high = frame_state[np.minimum(frames + tolerance, FRAMES - 1)]
    for moves in itertools.product((0, 1), repeat=FRAMES - 1):
        states = np.cumsum((0, *moves))
        if states[-1] == len(state_unit) - 1 and ((low <= states) & (states <= high)).all():
            yield state_unit[states], 1.0


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("tolerance", [0, 1, 3])
def test_the_gradient_is_the_denominator_posterior_less_the_transcripts(seed, tolerance):
    random = np.random.default_rng(seed)
    likelihood = random.uniform(0.05, 1, (FRAMES, UNITS)).astype(np.float32)
    denominator = unit_bigram(random.integers(UNITS, size=200), UNITS)
    frame_state = np.cumsum([0, *random.integers(2, size=FRAMES - 1)])
    state_unit = random.integers(UNITS, size=frame_state[-1] + 1)

    against = posterior(rival_paths(denominator), likelihood)
    right = posterior(transcript_paths(state_unit, frame_state, tolerance), likelihood)
    assert denominator_occupancy(likelihood, denominator) == pytest.approx(against, abs=1e-4)
    gradient = sequence_gradient(likelihood, state_unit, frame_state, denominator, tolerance)
    assert gradient == pytest.approx(against - right, abs=1e-4)
