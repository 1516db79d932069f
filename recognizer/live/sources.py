"""Where live audio comes from: a microphone, a pipe or a long recording."""

import queue
import struct
import threading
import warnings
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

from corpora.audio import read_blocks
from corpora.decoding import AudioFile
from corpora.errors import AudioError
from recognizer.live.pcm import Chunk

PIPE_RATE = 16000  # unless the user or a header gives another

_WAYS_ROUND = (
    "or pipe 16-bit PCM in (`arecord -t raw -f S16_LE -r 16000 | recognizer listen SPEC -`), "
    "or name a recording (`recognizer listen SPEC FILE`)"
)
_CALLBACKS_A_SECOND = 50
_BACKLOG = 30  # seconds of a microphone's audio that may wait to be recognized
_PATIENCE = 5  # seconds without audio, after which a microphone is taken to be gone
_READ_BYTES, _READ_SECONDS = 2048, 0.1  # little enough to show each partial result
_MOST_HEADER_BYTES = 1 << 20
_PCM, _EXTENSIBLE = 1, 0xFFFE  # WAV format tags
_OTHER_FORMATS = (
    b"OggS",
    b"fLaC",
    b"NIST",
    b"FORM",
    b"RF64",
    b"ID3\x03",
    b"ID3\x04",
    b"\x1aE\xdf\xa3",
)


class Feed(NamedTuple):
    """A source of live audio: its chunks, and their format."""

    chunks: Iterator[Chunk]
    rate: int
    channels: int = 1
    width: int = 2


def recording(source: AudioFile) -> Feed:
    """A feed of any audio file, read in constant memory."""
    blocks = read_blocks(source, _READ_SECONDS)
    if (first := next(blocks, None)) is None:
        return Feed(iter(()), PIPE_RATE)
    return Feed((block.samples for block in chain([first], blocks)), first.rate)


def pipe(source: BinaryIO, rate: int | None, channels: int) -> Feed:
    """A feed of raw 16-bit PCM, or of the WAV that recording programs write unless told not to."""
    name = getattr(source, "name", "the pipe")
    # `read` would wait for a full buffer.
    read: Callable[[int], bytes] = getattr(source, "read1", source.read)
    chunks = iter(lambda: read(_READ_BYTES), b"")
    head = _read_exactly(source, 4)
    if not head:
        raise AudioError(f"{name}: no audio came in; use a microphone, {_WAYS_ROUND}")
    if head in _OTHER_FORMATS:
        raise AudioError(f"{name}: this is not raw PCM; name the file instead of piping it")
    if head == b"RIFF":
        return Feed(chunks, *_wav_format(source, name))
    return Feed(chain([head], chunks), PIPE_RATE if rate is None else rate, channels)


def _wav_format(source: BinaryIO, name: str) -> tuple[int, int, int]:
    """Reads up to the samples. Their stated length is ignored, since a recorder cannot know it."""
    _read_exactly(source, 8)
    description = b""
    while len(header := _read_exactly(source, 8)) == 8 and header[:4] != b"data":
        size = int.from_bytes(header[4:], "little")
        body = _read_exactly(source, min(size + size % 2, _MOST_HEADER_BYTES))
        description = body if header[:4] == b"fmt " else description
    if len(header) < 8 or len(description) < 16:
        raise AudioError(f"{name}: the WAV header is damaged or truncated")
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", description)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(description[24:26], "little")
    if tag != _PCM:
        raise AudioError(f"{name}: a piped WAV must hold integer PCM; name the file instead")
    return rate, channels, (bits + 7) // 8


def _read_exactly(source: BinaryIO, count: int) -> bytes:
    """Fewer only at the end."""
    data = b""
    while len(data) < count and (more := source.read(count - len(data))):
        data += more
    return data


def microphone(device: int | str | None, rate: int | None, channels: int) -> Feed:
    """A feed of the microphone with that number or part of a name, opened at the first chunk."""
    sounddevice = _sounddevice()
    try:
        found = sounddevice.query_devices(device, "input")
    except (ValueError, sounddevice.PortAudioError):
        raise AudioError(_no_device(sounddevice, device)) from None
    rate = int(found["default_samplerate"]) if rate is None else rate
    return Feed(_captured(sounddevice, found, rate, channels), rate, channels)


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError:
        fix = "install it with `pip install 'lattice-recognizer[live]'`"
        raise AudioError(f"a microphone needs sounddevice; {fix}, {_WAYS_ROUND}") from None
    except OSError:
        fix = "install it (`apt install libportaudio2` on Debian and Ubuntu)"
        raise AudioError(f"a microphone needs PortAudio; {fix}, {_WAYS_ROUND}") from None
    return sounddevice


def _no_device(sounddevice: Any, wanted: int | str | None) -> str:
    inputs = [
        f"\n  {each['index']}  {each['name']}"
        for each in sounddevice.query_devices()
        if each["max_input_channels"]
    ]
    if not inputs:
        return f"no microphone was found; connect one, {_WAYS_ROUND}"
    cause = "no microphone is the default" if wanted is None else f"no one microphone is '{wanted}'"
    return f"{cause}; choose with --device:{''.join(inputs)}"


def _captured(
    sounddevice: Any, device: dict[str, Any], rate: int, channels: int
) -> Iterator[bytes]:
    waiting: queue.Queue[bytes] = queue.Queue(_BACKLOG * _CALLBACKS_A_SECOND)
    lost_audio = threading.Event()

    def keep(data: Any, frames: int, time: object, status: Any) -> None:
        if status.input_overflow or waiting.full():
            lost_audio.set()
        if not waiting.full():
            waiting.put(bytes(data))

    size, name = rate // _CALLBACKS_A_SECOND, device["name"]
    try:
        with sounddevice.RawInputStream(
            rate, size, device["index"], channels, "int16", callback=keep
        ):
            while True:
                yield waiting.get(timeout=_PATIENCE)
                if lost_audio.is_set():
                    lost_audio.clear()
                    warnings.warn(f"{name}: some audio was lost to a delay", stacklevel=1)
    except queue.Empty:
        raise AudioError(f"{name}: the microphone stopped sending audio") from None
    except sounddevice.PortAudioError as error:
        fix = "try another --device, --rate or --channels, or close what else is using it"
        raise AudioError(f"{name}: cannot record ({error}); {fix}") from None
