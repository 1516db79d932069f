"""The one reader of text and tables, for the files of a spec and of a corpus alike.

    decoding    bytes to text, through gzip and any encoding
    formats     what a file is, if it is not plain text
    tables      text to rows under a header, whatever the separator
    workbooks   the same from a spreadsheet's own file

This is all that `compilers` and `corpora` share, so it imports nothing else of either.
"""

import codecs
from collections.abc import Iterator

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),  # before UTF-16, whose mark starts alike
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)


class TextError(Exception):
    """A fault in a file, or a doubt about it. Its reader's caller adds the file's name."""

    def __init__(self, message: str, fix: str, line: int | None = None, column: int = 1) -> None:
        super().__init__(message)
        self.fix, self.line, self.column = fix, line, column


def evident_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes of a file prove, or None if they prove none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    for encoding, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if trimmed := line.strip():
            yield number, trimmed
