"""Bytes to text, as editors and spreadsheets save it."""

import codecs
import io
import re
from typing import NamedTuple

from compilers.plain_text import TextError
from compilers.plain_text.formats import foreign_format, not_text

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),  # before UTF-16, whose mark starts alike
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_GZIP_MARK = b"\x1f\x8b"
_HEAD_BYTES = 512
_SAMPLE_CHARACTERS = 10
# A run of high bytes is another script; the pairs are UTF-8 for accents and curly quotes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|\xe2\x80")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")


class Decoded(NamedTuple):
    """A file's text, and a warning if its encoding had to be guessed."""

    text: str
    doubt: TextError | None = None


def decode(content: bytes, declared: str | None = None) -> Decoded:
    """Text with no byte-order mark, and with each line ended by a line feed. Raises TextError.

    The encoding is that which the first bytes prove, or else the `declared` one, UTF-8, or
    Windows-1252.
    """
    if found := foreign_format(content):
        raise not_text(found)
    encoding = _evident_encoding(content[:_HEAD_BYTES]) or declared
    try:
        text, doubt = content.decode(encoding or "UTF-8"), None
    except UnicodeDecodeError as error:
        if encoding:
            message = f"this is not valid {encoding.upper()} text ({error.reason})"
            place = _end_of(content[: error.start].decode(encoding, "replace"))
            raise TextError(message, "save it as UTF-8", *place) from None
        text, doubt = _decoded_as_windows(content, error.start)
    if "\0" in text:
        raise not_text(None)
    # Files joined with cat have marks in the middle; DOS tools end a file with Ctrl-Z.
    return Decoded(_with_line_feeds(text.replace("\ufeff", "").removesuffix("\x1a")), doubt)


def unpack(content: bytes, most_bytes: int) -> bytes:
    """The bytes that a gzip file holds, or any other file's own. Raises TextError."""
    if content.startswith(_GZIP_MARK):
        import gzip
        import zlib

        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise TextError("this gzip file is damaged or cut short", "copy it again") from None
    if len(content) > most_bytes:
        raise TextError(f"this file holds over {most_bytes >> 20} MB", "use less of it")
    return content


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    for encoding, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None


def _decoded_as_windows(content: bytes, first_odd_byte: int) -> Decoded:
    if _BINARY.search(content):
        raise not_text(None)
    text = content.decode("cp1252", errors="replace")
    place = _end_of(text[:first_odd_byte])
    if "\ufffd" in text or _NOT_WESTERN.search(content):
        raise TextError("an unknown or mixed text encoding", "save it as UTF-8", *place)
    start = max(0, first_odd_byte - _SAMPLE_CHARACTERS)
    sample = text[start : first_odd_byte + _SAMPLE_CHARACTERS]
    message = f"not UTF-8, so read as Windows-1252, giving {sample!r}"
    return Decoded(text, TextError(message, "if that is wrong, save it as UTF-8", *place))


def _with_line_feeds(text: str) -> str:
    return re.sub(r"\r(?:\r?\n)?", "\n", text)


def _end_of(text: str) -> tuple[int, int]:
    text = _with_line_feeds(text)
    return text.count("\n") + 1, len(text) - text.rfind("\n")
