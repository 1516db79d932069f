"""The shipped network: its limits, and that it streams."""

import numpy as np
import pytest

from compilers.language.files import LIBRARY
from recognizer.features.log_mel import FLOOR, FeatureStream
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
    expected = [np.zeros(3)]
    for row in values:
        expected.append(retention * expected[-1] + (1 - retention) * row)
    assert leaky_average(values, retention) == pytest.approx(np.array(expected[1:]))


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
    assert np.array_equal(np.concatenate([it.costs for it in found]), costs(network, samples))


@pytest.mark.parametrize("spec", ["english", LIBRARY / "english" / "release-1.spec"])
def test_the_kernels_give_the_features_and_scores_that_numpy_does(spec, samples):
    network = network_of(spec)
    front_end, shape = network.description.front_end, network.description.shape
    features = front_end.features(samples)
    assert features == pytest.approx(front_end.normalized(front_end.energies(samples)), abs=1e-5)
    padded = np.pad(features, ((shape.stride, shape.lookahead), (0, 0)), constant_values=FLOOR)
    hidden = network.hidden(padded)[shape.stride + shape.lookahead :]
    scores = network.scores(features)
    assert np.abs(scores.hidden - hidden).max() < 0.01
    assert np.abs(scores.costs - network.output(hidden)).max() < 0.01


@pytest.mark.parametrize("length", [160, 170, 399])
def test_audio_shorter_than_a_window_is_mirrored_as_numpy_does_it(network, samples, length):
    front_end, short = network.description.front_end, samples[:length]
    expected = front_end.normalized(front_end.energies(short))
    assert front_end.features(short) == pytest.approx(expected, abs=1e-5)


def test_scores_follow_an_array_that_training_has_replaced(network, samples):
    changed = FrameNetwork(network.description, network.arrays)
    before = costs(changed, samples)
    changed.arrays["unit_bias"] = changed.arrays["unit_bias"] - 10
    assert costs(changed, samples) - before == pytest.approx(3, abs=1e-4)


def test_phone_posteriors_are_a_softened_softmax_summed_by_phone(network, samples):
    units, found = network.inventory.units, costs(network, samples)
    likelihoods = np.exp(-found.astype(float) * 0.7 / network.description.acoustic_scale)
    own = [np.union1d(units[n, :, 0], units[:, n, 1:]) for n in range(len(units))]
    pooled = np.transpose([likelihoods[:, each].sum(axis=1) for each in own])
    expected = pooled / pooled.sum(axis=1, keepdims=True)
    assert network.phone_posteriors(found) == pytest.approx(expected, rel=1e-4, abs=1e-12)


def test_it_keeps_within_its_budgets_of_arithmetic_and_size(network):
    def multiplications(each):
        shape, weights = each.description.shape, each.arrays
        hidden = sum(weights[name].size for name in ("input", "down", "up", "spread"))
        return hidden / shape.stride + weights["output"].size

    assert multiplications(network) <= 1.5 * multiplications(
        network_of(LIBRARY / "english" / "release-1.spec")
    )
    assert sum(each.stat().st_size for each in LIBRARY.rglob("*.table")) < 15_000_000


@pytest.mark.parametrize("setting", ["window", "step", "peak_lookahead", "range_db"])
def test_a_table_whose_front_end_could_mislead_a_kernel_is_refused(network, setting):
    table = network.to_table()
    table.fields["front_end"][setting] = -1
    with pytest.raises(ValueError, match="impossible setting"):
        FrameNetwork.from_table(table)
