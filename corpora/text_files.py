"""Text files as editors and spreadsheets save them. Every label reader starts here."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from compilers.plain_text import TextError
from compilers.plain_text.decoding import decode, unpack
from corpora.errors import CorpusError, CorpusWarning, cause_of

MAX_TEXT_BYTES = 512 << 20


def read_text(path: Path) -> str:
    """The file's text, with no byte-order mark and with each line ended by a line feed."""
    return text_of(read_content(path), path)


def read_content(path: Path) -> bytes:
    """The file's bytes, unpacked if it is a gzip file."""
    try:
        with path.open("rb") as file:
            data = bytearray()
            while len(data) <= MAX_TEXT_BYTES and (chunk := file.read(1 << 20)):
                data += chunk
    except OSError as error:
        raise CorpusError(f"{path}: {cause_of(error)}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise CorpusError(f"{path}: larger than the limit of {MAX_TEXT_BYTES >> 20} MB")
    with faults_in(path):
        return unpack(bytes(data), MAX_TEXT_BYTES)


def text_of(content: bytes, path: Path) -> str:
    """The text in the bytes of the file at `path`."""
    with faults_in(path):
        text, doubt = decode(content)
    warn_of(doubt, path)
    return text


@contextmanager
def faults_in(path: Path) -> Iterator[None]:
    """Make a TextError from the `with` block a CorpusError that names the file."""
    try:
        yield
    except TextError as error:
        raise CorpusError(_described(error, path)) from None


def warn_of(doubt: TextError | None, path: Path) -> None:
    """Give a reader's doubt about a file, if it has one, as a CorpusWarning."""
    if doubt:
        warnings.warn(_described(doubt, path), CorpusWarning, stacklevel=2)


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


def _described(error: TextError, path: Path) -> str:
    return f"{path}{f':{error.line}' if error.line else ''}: {error}; {error.fix}"
