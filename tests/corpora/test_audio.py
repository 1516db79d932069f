import io
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from corpora import decoding
from corpora.audio import Audio, read_audio, read_blocks
from corpora.errors import AudioError

RATE = 16000
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def sweep(rate=RATE):
    time = np.arange(2 * rate) / rate
    return (0.5 * np.sin(2 * np.pi * (200 + 150 * time) * time)).astype(np.float32)


SWEEP = sweep()


def encoded(samples=SWEEP, rate=RATE, kind="WAV", subtype=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=kind)
    return file.getvalue()


def through_ffmpeg(*options, samples=SWEEP):
    command = ["ffmpeg", "-v", "error", "-i", "-", *map(str, options)]
    return subprocess.run(command, input=encoded(samples), capture_output=True, check=True).stdout


def assert_close(samples, expected=SWEEP, error=1e-4):
    assert samples.dtype == np.float32
    assert samples.shape == expected.shape
    assert np.std(samples - expected) < error


FORMATS = [
    *(("WAV", subtype, 1e-4) for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
    *(("WAV", subtype, 0.01) for subtype in ("PCM_U8", "ULAW", "ALAW")),
    *((kind, None, 1e-4) for kind in ("WAVEX", "RF64", "W64", "FLAC", "NIST", "AIFF", "AU", "CAF")),
    ("NIST", "ULAW", 0.01),
    ("OGG", "VORBIS", 0.03),
    ("OGG", "OPUS", 0.03),
    ("MP3", None, 0.03),
]


@pytest.mark.parametrize(("kind", "subtype", "error"), FORMATS)
def test_every_format_gives_the_samples_whole_in_part_and_in_blocks(tmp_path, kind, subtype, error):
    path = tmp_path / "Zoë's Take 1.WAV"  # the content decides, not the name
    path.write_bytes(encoded(kind=kind, subtype=subtype))
    whole = read_audio(path)
    assert whole.rate == RATE
    assert_close(whole.samples, error=error)
    assert_close(read_audio(path, 0.5, 1.25).samples, SWEEP[8000:20000], error)
    blocks = [block.samples for block in read_blocks(path, 0.3)]
    assert len(blocks) == 7
    assert_close(np.concatenate(blocks), whole.samples, 1e-6)


@pytest.mark.parametrize(("kind", "subtype", "error"), FORMATS)
def test_a_truncated_file_is_an_error(kind, subtype, error, capfd):
    data = encoded(kind=kind, subtype=subtype)
    for size in (30, len(data) * 2 // 3, len(data) * 19 // 20):
        with pytest.raises(AudioError, match=r"^cut: .*truncated"):
            read_audio(data[:size], name="cut")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0x80000000, 0xFFFFFFFF])
def test_a_streamed_header_has_no_length(size):
    data = bytearray(encoded())
    data[4:8] = data[40:44] = size.to_bytes(4, "little")
    assert_close(read_audio(io.BytesIO(data)).samples)


def test_stdin_may_be_a_pipe_and_loads_no_heavy_library():
    script = (
        "import sys, corpora.audio, corpora.corpus, corpora.tiers;"
        "print(corpora.audio.read_audio(sys.stdin.buffer).duration,"
        " {'praatio', 'scipy', 'rapidfuzz'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=encoded(), capture_output=True)
    assert done.stdout.strip() == b"2.0 set()"


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000])
def test_resampling(rate):
    assert_close(read_audio(encoded(sweep(rate), rate)).resampled(RATE).samples, error=0.002)


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0, 0, 1, -1, 0, 0)])
def test_speech_in_any_channels_keeps_its_level(gains):
    hiss = np.random.default_rng(0).normal(0, 1e-4, (len(SWEEP), len(gains)))
    frames = np.outer(SWEEP, gains) + hiss
    data = encoded(frames)
    assert_close(read_audio(data).samples, error=2e-4)
    assert_close(np.concatenate([b.samples for b in read_blocks(data, 0.1)]), error=2e-4)
    for layout in (frames, frames.T):
        assert_close(Audio.from_array(layout, RATE).samples, error=2e-4)


def test_both_sides_of_a_call_are_kept():
    first = np.arange(len(SWEEP)) < RATE
    frames = np.stack([SWEEP * first, 0.3 * SWEEP * ~first], axis=1)
    assert_close(abs(read_audio(encoded(frames)).samples), abs(frames.mean(axis=1)))


def test_an_offset_in_a_dead_channel_is_not_speech():
    frames = np.stack([np.full_like(SWEEP, 0.6), SWEEP], axis=1)
    assert_close(read_audio(encoded(frames)).samples)


@pytest.mark.parametrize(
    "samples",
    [
        SWEEP.astype(np.float64),
        SWEEP.tolist(),
        (SWEEP * 2**15).astype(np.int16),
        (SWEEP * 2**15).astype(">i2"),
        (SWEEP * 2**15).astype(np.int16).tolist(),
        SWEEP * 2**15,
        (SWEEP * 2**31).astype(np.int32),
        (SWEEP * 128 + 128.5).astype(np.uint8),
        SWEEP[None],
    ],
    ids=lambda samples: str(getattr(samples, "dtype", "list")),
)
def test_arrays_come_to_full_scale(samples):
    assert_close(Audio.from_array(samples, RATE).samples, error=0.003)


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        ([0, np.nan], RATE, "NaN"),
        ([0, -np.inf], RATE, "infinite"),
        (["a"], RATE, "integers or floats"),
        ([1j], RATE, "complex"),
        ([[1], [1, 2]], RATE, "not an array"),
        (np.zeros((2, 2, 2)), RATE, "shape"),
        (0.5, RATE, "shape"),
        ([0], 7999, "from 8000"),
        ([0], None, "whole number"),
        ([0], 16000.5, "whole number"),
    ],
)
def test_bad_arrays(samples, rate, cause):
    with pytest.raises(AudioError, match=cause):
        Audio.from_array(samples, rate)


def test_no_samples_is_audio_of_no_length():
    assert read_audio(encoded(SWEEP[:0])).resampled(8000).duration == 0
    assert Audio.from_array([], RATE).duration == 0


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"<html>Not found</html>", "not audio"),
        (("words\n" * 900).encode("utf-16"), "not audio"),
        (b"#EXTM3U\n#EXTINF:1,\nother.wav\n", "not audio"),
        (encoded(rate=4000), "4000 Hz"),
        (encoded(np.array([0, np.nan]), subtype="FLOAT"), "NaN"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("name", ["bad.m4a", "bad.raw"])
def test_errors_name_the_file_and_cause(tmp_path, name, data, cause):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(AudioError, match=f"{name}: .*{cause}"):
        read_audio(tmp_path / name)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_in_a_legacy_encoding(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.wav")
    path.write_bytes(encoded())
    assert read_audio(path).duration == 2


def test_spans_and_limits(monkeypatch):
    data = encoded()
    assert read_audio(data, 1, 2.1, limit=1).duration == 1
    for span, cause in [((1, 9), "ends at 2 s"), ((3,), "ends at 2 s"), ((1, 0.5), "cannot end")]:
        with pytest.raises(AudioError, match=cause):
            read_audio(data, *span)
    with pytest.raises(AudioError, match="limit of 1 s"):
        read_audio(data, limit=1)
    monkeypatch.setattr(decoding, "MAX_STREAM_BYTES", 1000)
    with pytest.raises(AudioError, match="larger than the limit"):
        read_audio(data)


HEADERS = [
    encoded(SWEEP[:800], kind=kind) for kind in ("WAV", "FLAC", "OGG", "NIST", "AIFF", "CAF")
]


@given(st.sampled_from(HEADERS), st.integers(0, 100), st.binary(min_size=1, max_size=4))
def test_a_damaged_header_gives_audio_or_a_clear_error(data, offset, damage):
    try:
        audio = read_audio(data[:offset] + damage + data[offset + len(damage) :])
    except AudioError:
        return
    assert np.isfinite(audio.samples).all()


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options"), [("-a:b.m4a", ["-movflags", "faststart"]), ("a.webm", [])]
)
def test_m4a_and_webm(tmp_path, monkeypatch, name, options):
    path = tmp_path / name
    through_ffmpeg(*options, path)
    audio = read_audio(path, 0.5, 1.25).resampled(RATE)
    assert_close(audio.samples, SWEEP[8000:20000], 0.03)
    data = path.read_bytes()
    assert read_audio(data).duration == pytest.approx(2, abs=0.1)
    with pytest.raises(AudioError, match="truncated"):
        read_audio(data[: len(data) // 2])
    with pytest.raises(AudioError, match="limit"):
        read_audio(data, limit=0.5)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(AudioError, match="needs ffmpeg, which is not installed"):
        read_audio(path)


@needs_ffmpeg
@pytest.mark.parametrize(
    "options",
    [
        "-f flac",
        "-rf64 always -f wav",
        "-f mp3",
        "-q:a 4 -f mp3",
        "-c:a flac -f ogg",
        "-c:a g722 -f wav",
        "-c:a mp3 -f wav",
        "-c:a mp3 -q:a 4 -f wav",
        "-f caf",
    ],
)
def test_piped_encoders_lose_nothing(options):
    loud_then_quiet = np.concatenate([np.random.default_rng(0).normal(0, 0.2, RATE), SWEEP * 0])
    data = through_ffmpeg(*options.split(), "-", samples=loud_then_quiet)
    assert 3 <= read_audio(data).duration < 3.2


@needs_ffmpeg
def test_mp3_inside_wav_is_truncated_only_if_it_is(tmp_path):
    through_ffmpeg("-c:a", "mp3", path := tmp_path / "a.wav")
    assert 2 <= read_audio(path).duration < 2.2
    with pytest.raises(AudioError, match="truncated"):
        read_audio(path.read_bytes()[:-500])


@needs_ffmpeg
def test_chained_ogg_streams_are_all_read():
    links = [through_ffmpeg("-c:a", "libopus", "-f", "ogg", "-") for _ in range(2)]
    assert read_audio(b"".join(links)).duration == pytest.approx(4, abs=0.1)
