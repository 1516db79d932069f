"""Audio files and sample arrays, as mono float32.

`read_audio` reads a file, bytes or a binary stream whole, and `read_blocks` reads one of any
length in constant memory. `Audio.from_array` takes samples that are already in memory.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import soxr

from corpora.decoding import AudioFile, Decoder, open_audio
from corpora.errors import AudioError, TooLongError
from corpora.samples import as_frames, channel_weights, checked_rate, mixed_down

Seconds = float

MAX_DURATION: Seconds = 2 * 3600  # of audio held in memory at once

_BLOCK_SAMPLES = 1 << 20
_END_TOLERANCE: Seconds = 0.5  # labels are often rounded past the end; Kaldi allows as much


@dataclass(frozen=True, eq=False)
class Audio:
    """Mono samples and their rate."""

    samples: np.ndarray  # mono float32, full scale at 1
    rate: int

    @classmethod
    def from_array(cls, samples: object, rate: int, name: str = "samples") -> "Audio":
        """Check and copy integers or floats, mono or with channels along either axis."""
        rate = checked_rate(rate, name)
        frames = as_frames(samples, name)
        _check_duration(len(frames) / rate, MAX_DURATION, name)
        return cls(_mono([frames], frames.shape[1]), rate)

    @property
    def duration(self) -> Seconds:
        """Its length in seconds."""
        return len(self.samples) / self.rate

    def resampled(self, rate: int) -> "Audio":
        """The same sound at another sample rate."""
        if rate == self.rate:
            return self
        return Audio(soxr.resample(self.samples, self.rate, rate), rate)


def read_audio(
    path: AudioFile,
    start: Seconds | None = None,
    end: Seconds | None = None,
    *,
    name: str | None = None,
    limit: Seconds = MAX_DURATION,
    channel: int | None = None,
) -> Audio:
    """Read a file, its bytes or a binary stream. `name` is what errors call it.

    `channel`, counted from 0, takes one of several in place of their mix.
    """
    name = name or name_of(path)
    start = start or 0
    _check_span(start, end, name)
    with open_audio(path, name, start + limit if end is None else end) as decoder:
        first, last = _frame_span(decoder, start, end)
        if last is not None:
            _check_duration((last - first) / decoder.rate, limit, name)
        kept = _channel_span(decoder, channel)
        blocks, count = [], 0
        for block in decoder.frames(first, last, _BLOCK_SAMPLES // decoder.channels):
            blocks.append(np.ascontiguousarray(block[:, kept]))
            count += len(block)
            _check_duration(count / decoder.rate, limit, name)
    return Audio(_mono(blocks, kept.stop - kept.start), decoder.rate)


def read_blocks(path: AudioFile, seconds: Seconds = 10) -> Iterator[Audio]:
    """The samples that `read_audio` gives, about `seconds` at a time."""
    with open_audio(path, name_of(path), None) as decoder:
        size = max(1, round(seconds * decoder.rate))
        # Several channels take a first pass, so that every block is mixed alike.
        weights = channel_weights(decoder.frames(0, None, size), decoder.channels)
        for frames in decoder.frames(0, None, size):
            yield Audio(mixed_down(frames, weights), decoder.rate)


def _mono(blocks: list[np.ndarray], channels: int) -> np.ndarray:
    weights = channel_weights(blocks, channels)
    return np.concatenate([np.zeros(0, np.float32), *(mixed_down(b, weights) for b in blocks)])


def name_of(source: AudioFile) -> str:
    """What an error calls a source of audio: its path, or its stream's name if it has one."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return str(getattr(source, "name", "audio data"))


def _check_span(start: Seconds, end: Seconds | None, name: str) -> None:
    if not 0 <= start < math.inf:
        raise AudioError(f"{name}: a segment cannot start at {start:g} s")
    if end is not None and not start <= end < math.inf:
        raise AudioError(f"{name}: a segment that starts at {start:g} s cannot end at {end:g} s")


def _frame_span(decoder: Decoder, start: Seconds, end: Seconds | None) -> tuple[int, int | None]:
    first = round(start * decoder.rate)
    last = None if end is None else round(end * decoder.rate)
    if decoder.length is None:
        return first, last
    duration = decoder.length / decoder.rate
    if first > decoder.length or (end or 0) > duration + _END_TOLERANCE:
        raise AudioError(
            f"{decoder.name}: the segment reaches {end or start:g} s, "
            f"but the audio ends at {duration:g} s"
        )
    return first, decoder.length if last is None else min(last, decoder.length)


def _channel_span(decoder: Decoder, channel: int | None) -> slice:
    # A call's sides are often kept in two mono files, and still labelled A and B.
    if channel is None or decoder.channels == 1:
        return slice(0, decoder.channels)
    if channel >= decoder.channels:
        raise AudioError(f"{decoder.name}: has no channel {channel}, counted from 0")
    return slice(channel, channel + 1)


def _check_duration(duration: Seconds, limit: Seconds, name: str) -> None:
    if duration > limit:
        raise TooLongError(f"{name}: longer than the limit of {limit:g} s; split it into parts")
