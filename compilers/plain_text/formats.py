"""Files that people take for plain text, known by their first bytes."""

import re
from typing import NamedTuple

from compilers.plain_text import TextError


class Format(NamedTuple):
    """What to call a kind of file, and how to get text out of it."""

    title: str
    fix: str


LFS_POINTER = Format("a Git LFS pointer", "fetch the file itself: git lfs pull")
WORKBOOK = Format("an Excel workbook", "save it as CSV")

_EXPORT = "save it as plain text or CSV"
_OTHER_FILE = "name a text file in its place"
_HEAD_BYTES = 512
_LFS_START = rb"version https://git-lfs\.github\.com/spec/v1\r?\n"
_SIGNATURES = (
    (_LFS_START, LFS_POINTER),
    (rb"\{\\rtf\d", Format("Rich Text Format (RTF)", _EXPORT)),
    (rb"%PDF-\d", Format("a PDF document", _EXPORT)),
    (
        rb"\xd0\xcf\x11\xe0",
        Format("an older or encrypted Office file (.xls, .doc)", "save it as CSV, or as .xlsx"),
    ),
    (rb"PK\x03\x04.{26}mimetype.*opendocument", Format("an OpenDocument file", _EXPORT)),
    (rb"\x1f\x8b", Format("packed with gzip", "unpack it")),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", Format("a packed archive", "unpack it")),
    (rb"SQLite format 3\0", Format("an SQLite database", "export its table as CSV")),
    (rb"PAR1\x15|ARROW1\0", Format("a Parquet or Arrow table", "export it as CSV or JSON Lines")),
    (
        rb"Trie Language Model[\x01-\x09]|.{4}Darpa Trigram LM\0",
        Format(
            "a binary Sphinx language model",
            "convert it to ARPA: sphinx_lm_convert -i MODEL -o model.arpa -ofmt arpa",
        ),
    ),
    (rb"mmap lm http", Format("a binary KenLM model", "use the ARPA file that it was built from")),
    (rb"\xd6\xfd\xb2\x7e", Format("an OpenFst graph", "use the ARPA file that it was built from")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", Format("a picture", _OTHER_FILE)),
    (rb"RIFF....WAVE|fLaC[\0\x80]|OggS\0|ID3[\x02-\x04]|NIST_1A\n", Format("audio", _OTHER_FILE)),
)
# A ZIP archive shows what it is by the names of its members.
_ZIP_MEMBERS = (
    (b"xl/workbook.xml", WORKBOOK),
    (b"xl/workbook.bin", Format("a binary Excel workbook", "save it as CSV, or as .xlsx")),
    (b"word/document.xml", Format("a Word document", _EXPORT)),
    (b"Index/Document.iwa", Format("a Numbers or Pages document", _EXPORT)),
    (b"", Format("a ZIP archive", "unpack it")),
)
_MARKUP = (
    (r"<(!doctype html|html|table)\b", Format("a web page", _EXPORT)),
    (r"<\?xml\b|<(\w+)\b[^<>]*>.*</\1>\s*\Z", Format("XML", _EXPORT)),
    (r"BEGIN:VCARD\b", Format("a vCard file", "export the contacts as CSV")),
    (r"#EXTM3U\b", Format("an M3U playlist", "export the titles as plain text or CSV")),
)


def foreign_format(content: bytes) -> Format | None:
    """The format of a file that no reader of text can use, if it is a known one."""
    for signature, found in _SIGNATURES:
        if re.match(signature, content[:_HEAD_BYTES], re.DOTALL):
            return found
    if content.startswith(b"PK\x03\x04"):
        return next(found for member, found in _ZIP_MEMBERS if member in content)
    return None


def is_lfs_pointer(content: bytes) -> bool:
    """Whether these bytes only stand for a file that Git LFS keeps elsewhere."""
    return re.match(_LFS_START, content) is not None


def markup_format(text: str) -> Format | None:
    """The format of text whose lines are markup, and so neither phrases nor sentences."""
    text, flags = text.lstrip(), re.DOTALL | re.IGNORECASE
    return next((found for start, found in _MARKUP if re.match(start, text, flags)), None)


def not_text(found: Format | None) -> TextError:
    """The error for a file that is not plain text, which names its format if that is known."""
    if found is None:
        return TextError("this is not a text file", f"{_EXPORT}, in UTF-8")
    return TextError(f"this is not a text file, but {found.title}", found.fix)
