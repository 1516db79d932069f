"""The parts that carry state from block to block, against their one-shot forms."""

from copy import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpora.errors import AudioError
from recognizer.features.log_mel import FeatureStream, FrontEnd
from recognizer.live.pcm import Blocks
from recognizer.models.frame_network import Description, FrameNetwork, ScoreStream, Shape
from recognizer.pipeline.buffer import RollingBuffer

CUTS = st.lists(st.floats(0, 1), max_size=8).map(sorted)


def parts(array, cuts):
    return np.split(array, [int(cut * len(array)) for cut in cuts])


def front_end(window=400, step=160, lookahead=5):
    return FrontEnd(16000, window, step, 0.9, 8, 60, 7600, 70, 30, lookahead)


def random_network():
    random, shape = np.random.default_rng(0), Shape(3, 12, 4, 2, 5, 0.8)
    arrays = {name: random.normal(0, 0.4, size) for name, size in shape.weight_shapes(8, 6).items()}
    arrays |= {"units": np.zeros((1, 1, 3)), "unit_bias": random.normal(size=6)}
    return FrameNetwork(Description(front_end(), shape, ("_",), "_", 0.3), arrays)


@given(st.integers(0, 5000), CUTS, st.sampled_from([(400, 160, 5), (161, 160, 0), (512, 75, 2)]))
def test_features_in_parts_are_those_of_the_whole(length, cuts, framing):
    fading = np.geomspace(1, 1e-3, length) * np.random.default_rng(length).normal(size=length)
    samples, front = fading.astype(np.float32), front_end(*framing)
    stream = FeatureStream(front)
    found = [stream.push(part) for part in parts(samples, cuts)]
    found.append(stream.push(samples[:0], is_last=True))
    np.testing.assert_allclose(np.concatenate(found), front.features(samples), atol=1e-4)


@given(st.integers(0, 60), CUTS)
def test_scores_in_parts_are_those_of_the_whole_even_if_a_copy_is_ended(frames, cuts):
    network = random_network()
    features = np.random.default_rng(frames).normal(size=(frames, 8)).astype(np.float32)
    stream, found = ScoreStream(network), []
    for part in parts(features, cuts):
        found.append(stream.push(part))
        copy(stream).push(features[:0], is_last=True)
    found.append(stream.push(features[:0], is_last=True))
    for pieces, whole in zip(zip(*found, strict=True), network.scores(features), strict=True):
        assert len(whole) == frames
        np.testing.assert_allclose(np.concatenate(pieces), whole, atol=1e-4)


@given(CUTS, st.integers(0, 50), st.integers(0, 50))
def test_a_buffer_keeps_its_numbering(cuts, first, count):
    rows, buffer = np.arange(50, dtype=np.float32), RollingBuffer()
    for part in parts(rows, cuts):
        buffer.append(part)
    buffer.drop_before(first)
    assert buffer.read(first, first + count).tolist() == rows[first : first + count].tolist()


def mono(chunks, channels=1, width=2):
    blocks = Blocks(2, channels, width)
    whole = [block for chunk in chunks for block in blocks.add(chunk)]
    return np.concatenate([*whole, blocks.take()]).tolist()


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_bytes_may_be_cut_inside_a_sample(width):
    values = np.array([0.5, 0.25, -1, 0, 0, -0.25])
    integers = ((values + (width == 1)) * 2 ** (8 * width - 1)).astype(int).tolist()
    data = b"".join(each.to_bytes(width, "little", signed=width > 1) for each in integers)
    assert mono([bytes([octet]) for octet in data], 2, width) == [0.375, -0.5, -0.125]


@pytest.mark.parametrize(
    "chunk",
    [
        [16384, -8192],
        np.array([0.5, -0.25]),
        np.array([[0.5], [-0.25]], np.float32),
        np.array([16384, -8192], ">i2"),
        np.array([2**30, -(2**29)], np.int32),
        np.array([192, 96], np.uint8),
        memoryview(np.array([0.5, -0.25], np.float32)),
        bytearray(b"\x00\x40\x00\xe0"),
    ],
)
def test_every_type_of_chunk_has_the_same_scale(chunk):
    assert mono([chunk, b"", []]) == [0.5, -0.25]


@pytest.mark.parametrize("chunk", ["a.wav", None, [0.0, np.nan], np.zeros((4, 2)), [[1], [1, 2]]])
def test_a_refused_chunk_changes_nothing(chunk):
    blocks = Blocks(4, 1, 2)
    list(blocks.add([0.5]))
    with pytest.raises(AudioError, match=r"^stream: "):
        list(blocks.add(chunk))
    assert blocks.take().tolist() == [0.5]


@pytest.mark.parametrize(("drop_db", "lowered_db"), [(10, 10), (60, 30)])
def test_an_inherited_peak_is_capped(drop_db, lowered_db):
    front = FrontEnd(16000, 400, 160, 0.9, 8, 60, 7600, 200, 0, 5)
    loud = np.sin(np.arange(3200, dtype=np.float32) * np.pi / 8)
    earlier, later = FeatureStream(front), FeatureStream(front)
    top = earlier.push(loud)[8].max()
    later.inherit_peak(earlier, headroom=30)
    assert 100 * (top - later.push(loud / 10 ** (drop_db / 20))[8].max()) == pytest.approx(
        lowered_db, abs=0.1
    )
