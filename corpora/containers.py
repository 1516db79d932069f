"""What an audio file's own bytes say: its format, and whether all of it is there.

libsndfile reads most truncated files without complaint, and stops early in a few sound ones.
Either way words would go missing unnoticed, so the headers are checked first.
"""

import os
import re
from dataclasses import dataclass, replace
from typing import BinaryIO, Literal

# Writers that cannot seek back leave a size of zero or one near the largest: sox, arecord, ffmpeg.
SMALLEST_PLACEHOLDER_SIZE = 0x7F000000

_HEAD_SIZE = 4096
_OPEN_ENDED = b"\xff" * 4
_MAX_CHUNKS = 1000
_WAV_MPEG_LAYER_3 = 0x55
_OGG_HEADER_SIZE = 27
_MAX_OGG_PAGE_SIZE = _OGG_HEADER_SIZE + 255 + 255 * 255


@dataclass(frozen=True)
class Container:
    """An audio file's format, and what its header shows about reading it."""

    title: str
    demuxer: str  # ffmpeg's name for the format
    needs_ffmpeg: bool = False
    truncated: bool = False
    size_patch: tuple[int, bytes] | None = None  # a data size that was left open: offset, new bytes
    length_is_estimated: bool = False


_SIGNATURES = (
    (rb"(RIFF|RIFX|RF64)....WAVE", Container("WAV", "wav")),
    (rb"riff\x2e\x91\xcf\x11", Container("Wave64", "w64")),
    (rb"fLaC", Container("FLAC", "flac")),
    (rb"OggS", Container("Ogg", "ogg")),
    (rb"NIST_1A", Container("NIST SPHERE", "nistsphere")),
    (rb"FORM....AIF[FC]", Container("AIFF", "aiff")),
    (rb"\.snd", Container("AU", "au")),
    (rb"caff\x00\x01", Container("CAF", "caf")),
    # Layers II and III only: layer I's sync word is also the byte-order mark of UTF-16 text.
    (rb"\x00*\xff[\xe2-\xe5\xf2-\xf5\xfa-\xfd]", Container("MP3", "mp3")),
    (rb"\xff[\xf0\xf1\xf8\xf9]", Container("AAC", "aac", needs_ffmpeg=True)),
    (rb"....ftyp", Container("M4A", "mov", needs_ffmpeg=True)),
    (rb"\x1a\x45\xdf\xa3", Container("WebM", "matroska", needs_ffmpeg=True)),
    (rb"\x30\x26\xb2\x75", Container("WMA", "asf", needs_ffmpeg=True)),
    (rb"#!AMR", Container("AMR", "amr", needs_ffmpeg=True)),
)


def identify(file: BinaryIO) -> Container | None:
    """The format of a seekable file, by its content alone; None if it is not audio."""
    size = file.seek(0, os.SEEK_END)
    start = _skip_id3_tags(file)
    head = _read_at(file, start, _HEAD_SIZE)
    found = next((kind for mark, kind in _SIGNATURES if re.match(mark, head, re.DOTALL)), None)
    if found is None:
        return None
    match found.demuxer:
        case "wav" if head.startswith(b"RF64"):
            if head[12:16] == b"ds64" and not any(head[20:36]):  # the file's size, then the data's
                return replace(found, size_patch=(start + 28, _OPEN_ENDED))
        case "wav":
            order: Literal["big", "little"] = "big" if head.startswith(b"RIFX") else "little"
            return _inspect_wav(found, file, start, size, order)
        case "caf":
            return _inspect_caf(found, file, start, size)
        case "ogg":
            return _inspect_ogg(found, head, _read_at(file, max(0, size - _MAX_OGG_PAGE_SIZE)))
        case "nistsphere":
            return _inspect_sphere(found, head, size)
        case "mp3":
            return _inspect_mp3(found, head.lstrip(b"\0"), size - start)
    return found


def _read_at(file: BinaryIO, offset: int, count: int = -1) -> bytes:
    file.seek(offset)
    return file.read(count)


def _skip_id3_tags(file: BinaryIO) -> int:
    offset = 0
    while (header := _read_at(file, offset, 10)).startswith(b"ID3"):
        offset += 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:])))
    return offset


def _inspect_wav(
    wav: Container, file: BinaryIO, start: int, size: int, order: Literal["big", "little"]
) -> Container:
    offset = start + 12
    for _ in range(_MAX_CHUNKS):
        header = _read_at(file, offset, 8)
        if len(header) < 8:
            return replace(wav, truncated=True)
        declared, available = int.from_bytes(header[4:], order), size - offset - 8
        if not header.startswith(b"data"):
            if not header[:4].isascii():
                break  # a writer's padding is off, which libsndfile can often get past
            if (
                header.startswith(b"fmt ")
                and int.from_bytes(file.read(2), order) == _WAV_MPEG_LAYER_3
            ):
                wav = replace(wav, title="MP3 inside WAV", length_is_estimated=True)
            offset += 8 + declared + declared % 2
        elif declared == 0 and available and file.read(4) not in (b"LIST", b"id3 ", b"ID3 "):
            return replace(wav, size_patch=(offset + 4, _OPEN_ENDED))
        else:
            # Some writers count a pad byte that they do not write.
            return replace(wav, truncated=available + 1 < declared < SMALLEST_PLACEHOLDER_SIZE)
    return wav


def _inspect_caf(caf: Container, file: BinaryIO, start: int, size: int) -> Container:
    offset = start + 8
    for _ in range(_MAX_CHUNKS):
        if len(header := _read_at(file, offset, 12)) < 12:
            return replace(caf, truncated=True)
        declared, available = int.from_bytes(header[4:], "big", signed=True), size - offset - 12
        if header.startswith(b"data") and declared == -1:  # legal, but libsndfile refuses it
            return replace(caf, size_patch=(offset + 4, available.to_bytes(8, "big")))
        if header.startswith(b"data") or not 0 <= declared <= available:
            break
        offset += 12 + declared
    return caf


def _inspect_ogg(ogg: Container, head: bytes, tail: bytes) -> Container:
    page = tail[max(0, tail.rfind(b"OggS\0")) :]
    if len(page) < _OGG_HEADER_SIZE:
        return replace(ogg, truncated=True)
    body = _OGG_HEADER_SIZE + page[_OGG_HEADER_SIZE - 1]
    if len(page) < body + sum(page[_OGG_HEADER_SIZE:body]):
        return replace(ogg, truncated=True)
    if b"OpusHead" not in head and b"\x01vorbis" not in head:
        return replace(ogg, title="Ogg that is neither Vorbis nor Opus", needs_ffmpeg=True)
    serial_number = slice(14, 18)
    if page[serial_number] != head[serial_number]:
        return replace(ogg, title="Ogg with several streams", needs_ffmpeg=True)
    return ogg


def _inspect_sphere(sphere: Container, head: bytes, size: int) -> Container:
    if b"embedded-shorten" in head:
        return replace(sphere, title="compressed NIST SPHERE", needs_ffmpeg=True)
    fields = dict(re.findall(rb"^(\w+) -\w+ (\d{1,18})\s", head, re.MULTILINE))
    declared = int(fields.get(b"sample_count", 0))
    declared *= int(fields.get(b"channel_count", 1)) * int(fields.get(b"sample_n_bytes", 1))
    header_size = re.match(rb"NIST_1A\s+(\d{1,9})", head)
    return replace(sphere, truncated=not header_size or int(header_size[1]) + declared > size)


def _inspect_mp3(mp3: Container, head: bytes, size: int) -> Container:
    # The first frame may hold a tag: flags, then the counts of frames and of bytes.
    tag = re.search(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", head[:64], re.DOTALL)
    if tag is None:
        return replace(mp3, length_is_estimated=True)
    return replace(mp3, truncated=size < 0.99 * int.from_bytes(tag[1], "big"))
