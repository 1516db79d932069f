"""Chunks of any size and type, as mono blocks of the sizes that the stream asks for.

How a sample is read never depends on its neighbours, since the chunking would then matter.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from corpora.errors import AudioError
from corpora.samples import MAX_ARRAY_CHANNELS, checked_peak

Chunk = bytes | bytearray | memoryview | ArrayLike

NAME = "stream"  # in errors
_BYTES = bytes, bytearray


class Blocks:
    """Regroups chunks of PCM into mono blocks of `size` samples, which may change after each."""

    def __init__(self, size: int, channels: int, width: int) -> None:
        """`width` is the number of bytes in a sample, for chunks that are bytes."""
        self._channels = _checked_count(channels, MAX_ARRAY_CHANNELS, "the number of channels")
        self._width = _checked_count(width, 4, "the number of bytes in a sample")
        self.size = size
        self._samples = np.empty(0, np.float32)  # interleaved
        self._bytes = bytearray()  # after those; decoded only when they complete a block

    def add(self, chunk: Chunk) -> Iterator[np.ndarray]:
        """The blocks that `chunk` completes. A chunk that is refused changes nothing."""
        if isinstance(chunk, memoryview):
            chunk = np.asarray(chunk) if chunk.itemsize > 1 else bytes(chunk)
        if isinstance(chunk, _BYTES):
            self._bytes += chunk
        else:
            samples = self._converted(chunk)
            self._decode_waiting()
            self._append(samples)
        while len(self._samples) + len(self._bytes) // self._width >= self.size * self._channels:
            yield self.take()

    def take(self) -> np.ndarray:
        """The next block, or as many whole frames as have gathered for it."""
        self._decode_waiting()
        taken = min(self.size, len(self._samples) // self._channels) * self._channels
        block, self._samples = self._samples[:taken], self._samples[taken:]
        return block.reshape(-1, self._channels).mean(axis=1) if self._channels > 1 else block

    def _append(self, samples: np.ndarray) -> None:
        self._samples = np.concatenate([self._samples, samples], dtype=np.float32)

    def _decode_waiting(self) -> None:
        if len(self._bytes) >= self._width:
            self._append(self._decoded())

    def _decoded(self) -> np.ndarray:
        """Little-endian and signed, except that single bytes are unsigned, as in a WAV file."""
        data, width = self._bytes, self._width
        whole = len(data) - len(data) % width
        self._bytes = data[whole:]
        octets = np.frombuffer(data, np.uint8, whole)
        if width == 3:
            return _scaled(np.pad(octets.reshape(-1, 3), ((0, 0), (1, 0))).ravel().view("<i4"))
        return _scaled(octets if width == 1 else octets.view(f"<i{width}"))

    def _converted(self, chunk: ArrayLike) -> np.ndarray:
        try:
            array = np.asarray(chunk)
        except (ValueError, TypeError, RuntimeError) as error:
            raise AudioError(f"{NAME}: not an array of numbers ({error})") from None
        if array.dtype.kind not in "iuf":
            raise AudioError(f"{NAME}: expected bytes or numbers, found {type(chunk).__name__}")
        if array.ndim > 1 and array.shape[1:] != (self._channels,):
            raise AudioError(
                f"{NAME}: expected the shape (samples,) or (samples, {self._channels}), found "
                f"{array.shape}; `channels` says how many a stream has"
            )
        samples = _scaled(array.ravel())
        checked_peak(samples, NAME)
        return samples


def _scaled(samples: np.ndarray) -> np.ndarray:
    if samples.dtype.kind == "f":
        return samples
    # No converter has 64 bits: those are Python's integers, and most likely came from 16.
    full_scale = 2.0 ** (15 if samples.itemsize == 8 else 8 * samples.itemsize - 1)
    scaled = samples.astype(np.float32) / full_scale
    return scaled - 1 if samples.dtype.kind == "u" else scaled


def _checked_count(count: object, most: int, what: str) -> int:
    if not isinstance(count, int | np.integer) or not 1 <= count <= most:
        raise AudioError(f"{NAME}: {what} must be from 1 to {most}, not {count!r}")
    return int(count)
