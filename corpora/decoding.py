"""Open any audio file or stream, and read its frames in order."""

import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from compilers.plain_text.formats import LFS_POINTER, is_lfs_pointer
from corpora.containers import SMALLEST_PLACEHOLDER_SIZE, Container, identify
from corpora.errors import AudioError, TooLongError, cause_of
from corpora.samples import checked_peak, checked_rate

AudioFile = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

MAX_STREAM_BYTES = 4 << 30
MAX_CONVERTED_SECONDS = 24 * 3600

_HEAD_BYTES = 512
_UNKNOWN_LENGTH = 2**63 - 1
_MP3_TRAILER_BYTES = 512  # room for tags after the last frame
_MP3_LEAD_IN = 2  # seconds; a frame may keep its bits in those before it
_SHORT_CHUNK = re.compile(r"(?:data|SSND|Data Size|[Rr]iff(?: size)?) *: (\d+) \(should be (\d+)\)")


class _ForwardFile(soundfile.SoundFile):
    """A sound file that soundfile reads straight through."""

    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, which fails in FLAC of unknown length
        # and breaks MP3's bit reservoir.
        return False


@dataclass(frozen=True)
class Decoder:
    """A file that libsndfile can read to its end."""

    path: Path
    name: str
    rate: int
    channels: int
    length: int | None  # in frames, if the header gives it

    def frames(self, first: int, last: int | None, size: int) -> Iterator[np.ndarray]:
        """Frames `first` to `last` or the end, in float32 blocks of shape (size, channels)."""
        try:
            with _open(self.path) as sound:
                _advance(sound, first)
                position = first
                stop = min(math.inf if last is None else last, sound.frames)
                while len(block := self._read(sound, int(min(size, stop - position)))):
                    position += len(block)
                    yield block
        except soundfile.LibsndfileError as error:
            raise _damaged(self.name, error) from None
        if self.length is not None and position < stop:
            raise _truncated(self.name)

    def _read(self, sound: _ForwardFile, count: int) -> np.ndarray:
        if sound.subtype == "PCM_16":  # numpy scales these several times faster than libsndfile
            return np.multiply(sound.read(count, "int16", True), 2.0**-15, dtype=np.float32)
        block = sound.read(count, "float32", True)
        checked_peak(block, self.name)
        return block


@contextmanager
def open_audio(source: AudioFile, name: str, seconds: float | None) -> Iterator[Decoder]:
    """Open a source for decoding. `seconds` is how far in the caller may read, if it knows."""
    with ExitStack() as cleanup:
        try:
            decoder = _prepare(source, name, seconds, cleanup)
        except OSError as error:
            raise AudioError(f"{name}: {cause_of(error)}") from None
        yield decoder


def _prepare(source: AudioFile, name: str, seconds: float | None, cleanup: ExitStack) -> Decoder:
    path = _as_plain_file(source, name, cleanup)
    container = _container_of(path, name)
    if container.size_patch:
        path = _patched(path, *container.size_patch, name, cleanup)
    if not container.needs_ffmpeg:
        try:
            if not (container.length_is_estimated and _outlasts_estimate(path)):
                return _decoder(path, name, container.length_is_estimated)
            container = replace(container, title="a variable-rate MP3 with no length tag")
        except soundfile.LibsndfileError as error:
            if not _lacks_codec(error):
                raise _damaged(name, error) from None
            container = replace(container, title=f"this kind of {container.title}")

    from corpora import ffmpeg  # few runs need it, or the subprocess module

    wav = _scratch_file(cleanup)
    wanted = MAX_CONVERTED_SECONDS if seconds is None else min(seconds, MAX_CONVERTED_SECONDS)
    ffmpeg.convert(path, container, wav, wanted + 1, name)
    decoder = _decoder(wav, name)
    if (decoder.length or 0) > MAX_CONVERTED_SECONDS * decoder.rate:
        raise TooLongError(f"{name}: longer than the limit of {MAX_CONVERTED_SECONDS} s")
    return decoder


def _container_of(path: Path, name: str) -> Container:
    with path.open("rb") as file:
        if not (head := file.read(_HEAD_BYTES)):
            raise AudioError(f"{name}: the file is empty")
        container = identify(file)
    if is_lfs_pointer(head):
        raise AudioError(f"{name}: not audio, but {LFS_POINTER.title}; {LFS_POINTER.fix}")
    if container is None:
        raise AudioError(
            f"{name}: not audio in a known format (such as WAV, FLAC, Ogg, MP3, SPHERE, M4A, WebM)"
        )
    if container.truncated:
        raise _truncated(name)
    return container


def _decoder(path: Path, name: str, length_is_estimated: bool = False) -> Decoder:
    with _open(path) as sound:
        for declared, found in _SHORT_CHUNK.findall(sound.extra_info):
            if int(found) + 1 < int(declared) < SMALLEST_PLACEHOLDER_SIZE:
                raise _truncated(name)
        known = not length_is_estimated and sound.frames != _UNKNOWN_LENGTH
        rate = checked_rate(sound.samplerate, name)
        return Decoder(path, name, rate, sound.channels, sound.frames if known else None)


def _open(path: Path) -> _ForwardFile:
    # As bytes, a name need not be valid in the system's encoding.
    return _ForwardFile(str(path) if os.name == "nt" else os.fsencode(path))


def _advance(sound: _ForwardFile, frame: int) -> None:
    lead_in = min(frame, _MP3_LEAD_IN * sound.samplerate) if sound.format == "MP3" else 0
    if frame > lead_in:
        sound.seek(frame - lead_in)
    _discard(sound, lead_in)


def _discard(sound: _ForwardFile, count: int) -> None:
    while count and (read := len(sound.read(min(count, 1 << 16), "float32"))):
        count -= read


def _lacks_codec(error: soundfile.LibsndfileError) -> bool:
    return bool(re.search("unimplemented|unknown format|unsupported|'fmt '", error.error_string))


def _outlasts_estimate(mp3: Path) -> bool:
    """libsndfile takes every frame to be the size of the first, and stops where that leads."""
    with mp3.open("rb") as file, _ForwardFile(file) as sound:
        _discard(sound, sound.frames)
        return mp3.stat().st_size - file.tell() > _MP3_TRAILER_BYTES


def _as_plain_file(source: AudioFile, name: str, cleanup: ExitStack) -> Path:
    if isinstance(source, bytes | bytearray | memoryview):
        return _spooled(io.BytesIO(source), name, cleanup)
    if not isinstance(source, str | os.PathLike):
        return _spooled(source, name, cleanup)
    path = Path(source)
    if "\0" in str(path):
        raise FileNotFoundError
    if path.is_dir():
        raise AudioError(f"{name}: a folder, not an audio file")
    # Pipes cannot seek, and soundfile will not look inside a file named .raw.
    if path.is_file() and path.suffix.lower() != ".raw":
        return path
    with path.open("rb") as file:
        return _spooled(file, name, cleanup)


def _patched(path: Path, offset: int, size: bytes, name: str, cleanup: ExitStack) -> Path:
    with path.open("rb") as file:
        copy = _spooled(file, name, cleanup)
    with copy.open("r+b") as patched:
        patched.seek(offset)
        patched.write(size)
    return copy


def _spooled(stream: BinaryIO, name: str, cleanup: ExitStack) -> Path:
    if isinstance(stream, io.TextIOBase):
        raise AudioError(f"{name}: opened as text; open it in binary mode")
    path = _scratch_file(cleanup)
    with path.open("wb") as copy:
        while chunk := stream.read(1 << 20):
            copy.write(chunk)
            if copy.tell() > MAX_STREAM_BYTES:
                raise AudioError(f"{name}: larger than the limit of {MAX_STREAM_BYTES >> 30} GB")
    return path


def _scratch_file(cleanup: ExitStack) -> Path:
    import tempfile  # slow to import, and plain files need none

    return Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "audio"


def _truncated(name: str) -> AudioError:
    return AudioError(f"{name}: the file is truncated: it ends before its audio does")


def _damaged(name: str, error: soundfile.LibsndfileError) -> AudioError:
    reason = error.error_string.removeprefix("Error : ").rstrip(".")
    return AudioError(f"{name}: the file is damaged or truncated ({reason})")
