"""Random expressions, each made as spec text and as a numpy function of one segment."""

import operator
import random

import numpy as np
import pytest

from tests.recognizer.features.support import NOISE, measure

STEPS = {"a": 5, "b": 2, "c": 10}
PRELUDE = """
parameter a = energy(100..900 Hz) / 10 dB
parameter b = zero_crossings(window 4 ms, step 2 ms) / 1 kHz
parameter c = mel_cepstra(3, step 10 ms) / 10 dB
"""
DURATION = round(1000 * NOISE.duration)
SPANS = {
    "0..100%": lambda s, e: (s, e),
    "middle 50%": lambda s, e: (s + (e - s) / 4, e - (e - s) / 4),
    "first 25%": lambda s, e: (s, s + (e - s) / 4),
    "last 20 ms": lambda s, e: (max(s, e - 20), e),
    "middle 30 ms": lambda s, e: (max(s, (s + e) / 2 - 15), min(e, (s + e) / 2 + 15)),
    "before 30 ms": lambda s, e: (s - 30, s),
    "after 50%": lambda s, e: (e, e + (e - s) / 2),
    "start = -20..20 ms": lambda s, e: (s - 20, s + 20),
    "end = 10..30 ms": lambda s, e: (e + 10, e + 30),
}
POINTS = {
    "at 25%": lambda s, e: (s + (e - s) / 4,) * 2,
    "at 10 ms": lambda s, e: (s + 10,) * 2,
    "end = -5 ms": lambda s, e: (e - 5,) * 2,
}
REGIONS = {
    "segment": lambda times: times[1:3],
    "previous": lambda times: times[:2],
    "next": lambda times: times[2:],
    "utterance": lambda _: (0, DURATION),
}
STATISTICS = {
    "mean": lambda _, x: x.mean(axis=0),
    "value": lambda _, x: x[0],
    "minimum": lambda _, x: x.min(axis=0),
    "maximum": lambda _, x: x.max(axis=0),
    "deviation": lambda _, x: x.std(axis=0),
    "1 ms * slope": lambda t, x: np.polyfit(t, x, 1)[0] if len(t) > 1 else 0 * x[0],
}
BINARY = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} / (abs({}) + 0.5))": lambda a, b: a / (abs(b) + 0.5),
    "larger({}, {})": np.maximum,
    "smaller({}, {})": np.minimum,
    "choose({0} > 0.37 and not {1} >= 1.23, {0}, {1})": lambda a, b: np.where(
        (a > 0.37) & ~(b >= 1.23), a, b
    ),
    "choose({} < -0.37 or {} <= 0.11, 2, -3)": lambda a, b: np.where(
        (a < -0.37) | (b <= 0.11), 2.0, -3.0
    ),
    "[sum({0}), norm({1}), part({0}, 0)]": lambda a, b: np.stack(
        [a.sum(axis=-1), np.linalg.norm(b, axis=-1), a[..., 0]], axis=-1
    ),
    "(-sqrt(abs({}) + 1) * log(abs({}) + 1))": lambda a, b: -np.sqrt(abs(a) + 1) * np.log1p(abs(b)),
}


def centres(step):
    return np.arange(step / 2, DURATION + step / 2, step)


def random_track(chance, base, depth):
    """Its text, step and values."""
    if not depth or chance.random() < 0.3:
        name = chance.choice(list(STEPS))
        return name, STEPS[name], base[name]
    template, function = chance.choice(list(BINARY.items()))
    texts, steps, values = zip(*(random_track(chance, base, depth - 1) for _ in "ab"), strict=True)
    held = [x[(centres(min(steps)) // s).astype(int)] for s, x in zip(steps, values, strict=True)]
    return template.format(*texts), min(steps), function(*held)


def random_measurement(chance, base):
    name, statistic = chance.choice(list(STATISTICS.items()))
    span, edges = chance.choice(list((POINTS if name == "value" else SPANS).items()))
    region, bounds = chance.choice([*REGIONS.items(), ("segment", REGIONS["segment"])])
    if name != "value" and chance.random() < 0.1:
        return f"(duration({region}, {span}) / 50 ms)", lambda t: np.diff(edges(*bounds(t))) / 50
    text, step, values = random_track(chance, base, 2)

    def evaluate(times):
        (low, high), at = edges(*bounds(times)), centres(step)
        inside = np.flatnonzero((at >= low) & (at < high))
        if not len(inside):
            inside = [int(np.clip((low + high) / 2 // step, 0, len(at) - 1))]
        return statistic(at[inside], values[inside])

    return f"({name}({text}, {span}, {region}))", evaluate


def random_feature(chance, leaves, depth):
    if not depth or chance.random() < 0.2:
        return chance.choice(leaves)
    template, function = chance.choice(list(BINARY.items()))
    (one, first), (other, second) = (random_feature(chance, leaves, depth - 1) for _ in "ab")
    return template.format(one, other), lambda times: function(first(times), second(times))


@pytest.mark.parametrize("seed", range(2))
def test_kernels_agree_with_numpy(seed):
    chance, prelude = random.Random(seed), measure(PRELUDE, NOISE)
    base = {
        name: prelude.track(name).values.reshape(DURATION // s, -1) for name, s in STEPS.items()
    }
    leaves = [random_measurement(chance, base) for _ in range(24)]
    features = [random_feature(chance, leaves, 2) for _ in range(16)]
    # Whole milliseconds put many edges exactly on a frame's centre; some lie outside the audio.
    lengths = np.random.default_rng(seed).choice([0, 1, 5, 10, 35, 120], (40, 4))
    times = lengths.cumsum(axis=1) + np.arange(-150, 650, 20)[:, None]

    text = "".join(f"feature f{n} = {each}\n" for n, (each, _) in enumerate(features))
    before, starts, ends, after = times.T / 1000
    names = [f"f{n}" for n in range(len(features))]
    measured = measure(PRELUDE + text, NOISE).features(names, starts, ends, before, after)

    column = 0
    for each, evaluate in features:
        expected = np.array([evaluate(row) for row in times])
        found = measured[:, column : (column := column + expected.shape[1])]
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-7, err_msg=each)
    assert column == measured.shape[1]
