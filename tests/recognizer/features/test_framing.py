import numpy as np
import pytest

from recognizer.features.framing import Signal, frame_count, map_frames
from recognizer.features.tracks import _quantile


@pytest.mark.parametrize("size", [1, 2, 50, 221, 20_000])
@pytest.mark.parametrize("rate", [8000, 11025])
def test_frames_are_those_of_the_mirrored_signal(size, rate):
    samples, length = np.random.default_rng(size).normal(1, 1, size), round(0.02 * rate)
    signal = Signal(samples, 1000 * size / rate)
    emphasized = np.convolve(np.pad(samples, 1000, "reflect"), [1, -0.9])
    centres = (np.arange(frame_count(signal.duration, 10)) + 0.5) * (rate / 100)
    starts = np.floor(centres - length / 2 + 0.5).astype(int) + 1000
    expected = emphasized[starts[:, None] + np.arange(length)]
    frames = map_frames(np.copy, signal, rate=rate, window=20.0, step=10.0, preemphasis=0.9)
    np.testing.assert_allclose(frames, expected - expected.mean(axis=1, keepdims=True), atol=1e-12)


@pytest.mark.parametrize("shape", [(1,), (6,), (11, 3)])
@pytest.mark.parametrize("share", [0, 0.2, 0.37, 1])
def test_a_quantile_is_numpys(shape, share):
    values = np.random.default_rng(0).normal(size=shape)
    assert _quantile(values, share) == pytest.approx(np.quantile(values, share, axis=0))
