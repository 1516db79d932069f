"""Text files as editors and spreadsheets save them. Every label reader starts here."""

import math
import re
import warnings
from pathlib import Path

from compilers.plain_text import evident_encoding
from corpora.errors import CorpusError, CorpusWarning, cause_of

MAX_TEXT_BYTES = 512 << 20

# A run of high bytes is another script; the pairs are UTF-8 for accents and curly quotes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|\xe2\x80")


def read_text(path: Path) -> str:
    """The file's text, with no byte-order mark and with each line ended by a line feed."""
    try:
        with path.open("rb") as file:
            data = bytearray()
            while len(data) <= MAX_TEXT_BYTES and (chunk := file.read(1 << 20)):
                data += chunk
    except OSError as error:
        raise CorpusError(f"{path}: {cause_of(error)}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise CorpusError(f"{path}: larger than the limit of {MAX_TEXT_BYTES >> 20} MB")
    # Files joined with cat have marks in the middle; DOS tools end a file with Ctrl-Z.
    text = _decoded(data, path).replace("\ufeff", "").removesuffix("\x1a")
    return re.sub(r"\r+\n?", "\n", text)


def parse_seconds(value: object, place: str) -> float:
    """A time as a number, with a decimal point or comma, or as [hours:]minutes:seconds."""
    parts = str(value).strip().replace(",", ".").split(":")
    try:
        seconds = sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))
    except (ValueError, OverflowError):
        seconds = math.nan
    if not 0 <= seconds < math.inf or len(parts) > 3:
        raise CorpusError(f"{place}: expected a time in seconds, found {value!r}")
    return seconds


def _decoded(data: bytearray, path: Path) -> str:
    encoding = evident_encoding(data[:512])
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise CorpusError(f"{path}: not valid {encoding} text ({error.reason})") from None
        text = _decoded_as_windows(data, error.start, path)
    if "\0" in text:
        raise _not_text(path)
    return text


def _decoded_as_windows(data: bytearray, first_odd_byte: int, path: Path) -> str:
    if 0 in data:
        raise _not_text(path)
    line = data.count(b"\n", 0, first_odd_byte) + 1
    text = data.decode("cp1252", errors="replace")
    if "\ufffd" in text or _NOT_WESTERN.search(data):
        raise CorpusError(f"{path}:{line}: an unknown or mixed text encoding; save it as UTF-8")
    found = text[max(0, first_odd_byte - 10) : first_odd_byte + 10]
    warnings.warn(
        f"{path}:{line}: not UTF-8, so read as Windows-1252, giving {found!r}; "
        "if that is wrong, save it as UTF-8",
        CorpusWarning,
        stacklevel=2,
    )
    return text


def _not_text(path: Path) -> CorpusError:
    return CorpusError(f"{path}: not a text file; save it as plain text or CSV, in UTF-8")
