"""Parsing Praat TextGrids, in the long and short text formats and the binary one."""

import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

from corpora.errors import CorpusError, cause_of
from corpora.text_files import MAX_TEXT_BYTES, read_text

_BINARY = b"ooBinaryFile"
_IN_UTF_16 = 0xFFFF  # in place of a binary text's length, which then follows
_TIMES = {"IntervalTier": 2, "TextTier": 1}  # in each entry of a tier of that class

# Praat reads only quoted texts and free-standing numbers; the rest of a file is comment.
_VALUE = re.compile(
    r'![^\n]*|\[[^\]\n]*\]|("(?:[^"]|"")*+"|(?<![^\s=])[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?(?!\S))'
)


class ParsedTier(NamedTuple):
    """A tier as its file has it. An entry is its times, not yet checked, and then its label."""

    kind: str
    name: str
    entries: list[tuple[Any, ...]]


def parse_textgrid(path: Path) -> list[ParsedTier]:
    """The tiers of a TextGrid in any of Praat's three formats. Raises CorpusError."""
    binary = _binary_content(path)
    try:
        return _text_tiers(read_text(path), path) if binary is None else _binary_tiers(binary, path)
    except CorpusError:
        raise
    except (ValueError, LookupError, struct.error):
        raise CorpusError(
            f"{path}: the TextGrid is damaged or truncated: "
            "its tiers and intervals are not those that it declares"
        ) from None


def _text_tiers(text: str, path: Path) -> list[ParsedTier]:
    from praatio.utilities.textgrid_io import parseTextgridStr

    values = [value for value in _VALUE.findall(text) if value]
    if len(values) < 2 or values[1].casefold() != '"textgrid"':
        raise CorpusError(f"{path}: not a TextGrid in Praat's long, short or binary format")
    if len(values) == 4 and "<absent>" in text:
        return []
    # praatio needs Praat's exact layout, and in the long form it drops the sign of a time.
    short = "\n".join(['"ooTextFile short"', '"TextGrid"', "", *values[2:], ""])
    parsed = parseTextgridStr(short, includeEmptyIntervals=True)["tiers"]
    tiers = [ParsedTier(each["class"], each["name"], each["entries"]) for each in parsed]
    if not _matches_declared_sizes(tiers, values):
        raise ValueError("the sizes disagree")
    return tiers


def _matches_declared_sizes(tiers: list[ParsedTier], values: list[str]) -> bool:
    header_size = 5  # values in the file's header, and in a tier's; each ends with a count
    position = header_size
    for tier in tiers:
        position += header_size
        if int(values[position - 1]) != len(tier.entries):
            return False
        position += sum(map(len, tier.entries))
    return position == len(values) and int(values[header_size - 1]) == len(tiers)


def _binary_content(path: Path) -> bytes | None:
    """What follows the mark of Praat's binary format, if the file has that mark."""
    try:
        with path.open("rb") as file:
            if file.read(len(_BINARY)) != _BINARY:
                return None
            if path.stat().st_size > MAX_TEXT_BYTES:
                raise CorpusError(f"{path}: larger than the limit of {MAX_TEXT_BYTES >> 20} MB")
            return file.read()
    except OSError as error:
        raise CorpusError(f"{path}: {cause_of(error)}") from None


def _binary_tiers(content: bytes, path: Path) -> list[ParsedTier]:
    """The values come in the same order as in the short text format."""
    reader = _BinaryReader(content)
    if (kind := reader.class_name()) != "TextGrid":
        raise CorpusError(f"{path}: not a TextGrid, but Praat's binary file of a {kind!r}")
    _, _, has_tiers = reader.numbers("dd?")
    tiers = []
    for _ in range(reader.numbers("I")[0] if has_tiers else 0):
        kind, name, (_, _, count) = reader.class_name(), reader.text(), reader.numbers("ddI")
        times = "d" * _TIMES[kind]
        entries = [(*reader.numbers(times), reader.text().strip()) for _ in range(count)]
        tiers.append(ParsedTier(kind, name, entries))
    if reader.position != len(content):
        raise ValueError("there is more after the last tier")
    return tiers


class _BinaryReader:
    """Reads Praat's big-endian values in turn. Raises struct.error at the end of the file."""

    def __init__(self, content: bytes) -> None:
        self._content, self.position = content, 0

    def numbers(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from(f">{layout}", self._content, self.position)
        self.position += struct.calcsize(f">{layout}")
        return values

    def class_name(self) -> str:
        return self._bytes(*self.numbers("B")).decode("ascii")

    def text(self) -> str:
        [length] = self.numbers("H")
        if length != _IN_UTF_16:
            return self._bytes(length).decode("latin-1")
        # The length counts characters, of which some take two code units.
        [length] = self.numbers("H")
        longest = self._content[self.position : self.position + 4 * length]
        text = longest[: len(longest) & ~1].decode("utf-16-be", "surrogatepass")[:length]
        if len(text) < length:
            raise ValueError("a text is cut short")
        self.position += len(text.encode("utf-16-be"))
        return text

    def _bytes(self, count: int) -> bytes:
        return self.numbers(f"{count}s")[0]
