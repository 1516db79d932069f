"""The segment judge and adaptation: their arithmetic, and that an author can refit both."""

import json

import numpy as np
import pytest

import recognizer
from compilers.archive import pack_table
from recognizer.api import as_audio, pipeline_of
from recognizer.models.frame_network import FrameNetwork
from recognizer.models.segment_judge import WEIGHTS, SegmentJudge
from recognizer.pipeline.analysis import Sound
from recognizer.stages.rescore.judge import mean_of_thirds
from recognizer.training.adaptation import differentiable_hidden
from recognizer.training.near_miss_judge import Samples, gradients, learn

SENTENCES = [
    "turn on the lights",
    "seven green apples",
    "which way is the station",
    "open the door",
]


def slope(loss, weights, direction, step=1e-6):
    weights += step * direction
    above = loss()
    weights -= 2 * step * direction
    below = loss()
    weights += step * direction
    return (above - below) / (2 * step)


def english_network():
    return FrameNetwork.from_table(pipeline_of("english").program.tables["acoustic"])


@pytest.fixture
def corpus(tmp_path, say):
    rows = [{"audio_filepath": str(say(text)), "text": text} for text in SENTENCES]
    (tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows)))
    return tmp_path / "corpus.jsonl"


def test_thirds_are_the_means_of_the_frames_that_touch_them():
    values = np.random.default_rng(0).random((20, 2), np.float32)
    first, stop = np.array([0, 3, 5, 9, 18]), np.array([1, 5, 11, 19, 25])
    for row, start, end in zip(mean_of_thirds(values, first, stop), first, stop, strict=True):
        frames = values[start:end]
        edges = np.arange(4) * len(frames) / 3
        thirds = [frames[int(edges[i]) : int(np.ceil(edges[i + 1]))].mean(axis=0) for i in range(3)]
        assert row == pytest.approx(np.concatenate(thirds), abs=1e-6)


def test_the_judge_s_gradients_are_the_slopes_of_its_loss():
    random = np.random.default_rng(0)
    judge = SegmentJudge(("A", "B"), "", *map(random.standard_normal, [(3, 4), (2, 4), (2, 4), 2]))
    samples = Samples(
        random.normal(size=(9, 3)), random.integers(2, size=9), random.random(9) < 0.5
    )

    def loss():
        odds = judge.log_odds(judge.hidden(samples.values, samples.claimed), samples.claimed)
        return np.logaddexp(0, np.where(samples.is_right, -odds, odds)).sum()

    for name, gradient in zip(WEIGHTS, gradients(judge, samples, np.ones((9, 4))), strict=True):
        direction = random.normal(size=gradient.shape)
        expected = slope(loss, getattr(judge, name), direction)
        assert (gradient * direction).sum() == pytest.approx(expected, rel=1e-4)


def test_the_judge_learns_that_each_phone_has_its_own_length():
    random = np.random.default_rng(0)
    lengths, claimed = (
        random.uniform(30, 170, (8000, 1)).astype("f4"),
        random.integers(2, size=8000),
    )
    is_right = (lengths[:, 0] > 100) == claimed
    judge = learn(Samples(lengths, claimed, is_right), ("short", "long"), "", random)
    verdicts = judge.log_odds(judge.hidden(lengths, claimed), claimed) > 0
    assert (verdicts == is_right).mean() > 0.95


def test_an_author_adds_a_feature_to_the_second_pass(tmp_path, corpus, say):
    spec = tmp_path / "mine.spec"
    spec.write_text(
        "use smart-home\nfeature hiss = mean(zero_crossings)\n"
        "set second_pass.features = [log_duration, hiss]\n"
    )
    with pytest.raises(recognizer.SpecError, match=r"fitted to features = \[log_duration\]"):
        recognizer.compile(spec)
    spec.write_text(spec.read_text() + 'table near_misses = "mine.table"')
    assert recognizer.train(spec, corpus) == [tmp_path / "mine.table"]
    costs = []
    (shipped := tmp_path / "shipped.spec").write_text("use smart-home\nuse english/judged")
    for each in (spec, shipped):
        words = pipeline_of(each).run(Sound(as_audio(say(SENTENCES[0])))).words
        costs.append(next(it.cost for it in words.evidence if it.name == "second_pass"))
    assert costs[0].shape == costs[1].shape
    assert not np.allclose(*costs)


def test_a_judge_refuses_another_network(tmp_path):
    network = english_network()
    network.arrays["output"] *= 2
    (tmp_path / "other.table").write_bytes(pack_table(network.to_table()))
    (tmp_path / "other.spec").write_text(
        'use digits\nuse english/judged\ntable acoustic = "other.table"'
    )
    with pytest.raises(recognizer.SpecError, match="fitted to another network"):
        recognizer.compile(tmp_path / "other.spec")


def test_the_first_layer_s_gradient_is_the_slope_of_the_hidden_layer():
    network, random = english_network(), np.random.default_rng(0)
    arrays = {name: each.astype(float) for name, each in network.arrays.items()}
    network.arrays, network.retention = arrays, network.retention.astype(float)
    features = random.uniform(-1, 1, (88, network.description.front_end.columns))
    hidden, backwards = differentiable_hidden(network, features)
    mix = random.normal(size=hidden.shape)
    for name, gradient in zip(("input", "input_bias"), backwards(mix), strict=True):
        direction = random.normal(size=gradient.shape)
        found = slope(
            lambda: (network.hidden(features) * mix).sum(), network.arrays[name], direction, 1e-8
        )
        assert (gradient * direction).sum() == pytest.approx(found, rel=1e-3)


def test_an_adapted_network_fits_its_speaker_better_and_keeps_the_second_pass(tmp_path, speech):
    def manifest(name, takes):
        files = [speech / f"dev/fsdd/{d}_nicolas_{take}.flac" for d in range(10) for take in takes]
        digits = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
        rows = [{"audio_filepath": str(f), "text": digits[int(f.name[0])]} for f in files]
        (tmp_path / name).write_text("\n".join(map(json.dumps, rows)))
        return tmp_path / name

    train, test = manifest("train.jsonl", range(5, 13)), manifest("test.jsonl", range(5))
    recognizer.train("english", train, adapt=True, output=tmp_path / "voice.table")
    (tmp_path / "voice.spec").write_text(
        'use digits\nuse english/judged\ntable acoustic = "voice.table"'
    )
    before, after = (
        recognizer.evaluate(each, test) for each in ("digits", tmp_path / "voice.spec")
    )
    assert after.accuracy > before.accuracy
