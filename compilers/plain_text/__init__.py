"""The one reader of text and tables, for the files of a spec and of a corpus alike.

    decoding    bytes to text, through gzip and any encoding
    formats     what a file is, if it is not plain text
    tables      text to rows under a header, whatever the separator
    workbooks   the same from a spreadsheet's own file

This is all that `compilers` and `corpora` share, so it imports nothing else of either.
"""

from collections.abc import Iterator


class TextError(Exception):
    """A fault in a file, or a doubt about it. Its reader's caller adds the file's name."""

    def __init__(self, message: str, fix: str, line: int | None = None, column: int = 1) -> None:
        super().__init__(message)
        self.fix, self.line, self.column = fix, line, column


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if trimmed := line.strip():
            yield number, trimmed
