"""The shipped network: its limits, and that it streams."""

import numpy as np
import pytest

from compilers.language.files import LIBRARY
from recognizer.features.log_mel import FeatureStream
from recognizer.models.frame_network import FrameNetwork, ScoreStream, leaky_average
from recognizer.programs import open_program


def network_of(spec):
    return FrameNetwork.from_table(open_program(spec).tables["acoustic"])


@pytest.fixture(scope="module")
def network():
    return network_of("english")


@pytest.fixture(scope="module")
def samples():
    swell = np.repeat(np.random.default_rng(0).lognormal(0, 1.5, 40), 800)
    return (np.random.default_rng(1).normal(0, 0.01, len(swell)) * swell).astype("f4")


def costs(network, samples):
    return network.scores(network.description.front_end.features(samples)).costs


def test_a_leaky_average_is_the_plain_recursion():
    values, retention = np.random.default_rng(0).random((9, 3)), np.array([0, 0.5, 0.9])
    expected = [np.ones(3)]
    for row in values:
        expected.append(retention * expected[-1] + (1 - retention) * row)
    assert leaky_average(values, retention, np.ones(3)) == pytest.approx(np.array(expected[1:]))


@pytest.mark.parametrize("frame", [100, 101, 102, 103])
def test_no_frame_depends_on_sound_more_than_240_ms_after_it(network, samples, frame):
    changed = samples.copy()
    changed[(frame + 1 + 24) * 160 :] *= 30
    before, after = costs(network, samples), costs(network, changed)
    assert before[: frame + 1] == pytest.approx(after[: frame + 1], abs=1e-4)
    assert not np.allclose(before[frame + 10], after[frame + 10], atol=1e-2)


@pytest.mark.parametrize("chunk", [97, 320, 5000])
def test_chunks_of_any_size_give_the_scores_of_the_whole(network, samples, chunk):
    features, scores = FeatureStream(network.description.front_end), ScoreStream(network)
    parts = [(samples[at : at + chunk], False) for at in range(0, len(samples), chunk)]
    found = [scores.push(features.push(*each), each[1]) for each in [*parts, (samples[:0], True)]]
    assert np.abs(np.concatenate([it.costs for it in found]) - costs(network, samples)).max() < 1e-3


def test_it_keeps_within_its_budgets_of_arithmetic_and_size(network):
    def multiplications(each):
        shape, weights = each.description.shape, each.arrays
        hidden = sum(weights[name].size for name in ("input", "down", "up", "spread"))
        return hidden / shape.stride + weights["output"].size

    assert multiplications(network) <= 1.5 * multiplications(
        network_of(LIBRARY / "english" / "release-1.spec")
    )
    assert sum(each.stat().st_size for each in LIBRARY.rglob("*.table")) < 15_000_000
