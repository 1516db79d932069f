"""The files of one compile: each is read once, hashed, and decoded in one place."""

import re
import unicodedata
from pathlib import Path

from compilers.archive import Table, unpack_table
from compilers.diagnostics import Location, Report, did_you_mean
from compilers.language import files, limits
from compilers.plain_text import TextError
from compilers.plain_text.decoding import decode, unpack

_HEADER_ENCODING = re.compile(
    rb"""\s*(?:#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+|<\?xml\s[^<>]*?encoding\s*=\s*["'])([\w.:-]+)""",
    re.IGNORECASE,
)
_LINE_ENDING = re.compile("[\x0b\x0c\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\xad]")
_NO_BREAK_SPACE = re.compile("[\xa0\u2007\u202f]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff]")


class Sources:
    """The files that one compile reads, by name. A fault in one goes to the report."""

    def __init__(self, spec: Path, read: files.Read, report: Report) -> None:
        self.report = report
        self.root = files.name_of(files.root_folder(spec) / spec.name, spec)
        self._spec = spec
        self._read = read
        self._contents: dict[str, bytes | None] = {}
        self._tables: dict[str, Table] = {}

    @property
    def hashes(self) -> files.FileHashes:
        """The hash of every file that was read, and None for each that was sought in vain."""
        return {
            name: None if content is None else files.content_hash(content)
            for name, content in self._contents.items()
        }

    def beside(self, file: str, written: str) -> str:
        """The name of the file that `file` refers to as `written`."""
        relative = Path(written.replace("\\", "/"))
        if relative.is_absolute() or Path(file).is_absolute():
            return (Path(file).parent / relative).as_posix()
        return files.name_of(files.path_of(file, self._spec).parent / relative, self._spec)

    def exists(self, file: str) -> bool:
        """Whether the file is there, even if it cannot be read, so that `content` says why."""
        try:
            return self._fetch(file) is not None
        except OSError:
            return True

    def peek(self, file: str) -> bytes | None:
        """A file's bytes, or None, with no error, if it cannot be read."""
        try:
            return self._fetch(file)
        except OSError:
            return None

    def table(self, file: str, content: bytes) -> Table:
        """The trained table that is a file's `content`, unpacked once. Raises SpecError."""
        if file not in self._tables:
            self._tables[file] = unpack_table(content, file)
        return self._tables[file]

    def content(self, file: str, at: Location) -> bytes | None:
        """A file's bytes, or None after an error at `at`, the place that names the file."""
        try:
            content = self._fetch(file)
        except OSError as error:
            self.report.error(at, f"cannot read '{file}': {error.strerror or error}")
            return None
        if content is None:
            self.report.error(at, f"there is no file '{file}'", self._nearest_file(file))
        return content

    def text(self, file: str, at: Location) -> str | None:
        """A file's text, as composed Unicode with plain line endings, or None after an error."""
        content = self.content(file, at)
        if content is None:
            return None
        if len(content) > limits.TEXT_BYTES:
            self.report.error(at, f"'{file}' is over {limits.TEXT_BYTES >> 20} MB", "split it")
            return None
        return self._decode(file, content)

    def unpacked_text(self, file: str, at: Location, most_bytes: int) -> str | None:
        """The text of a model, which may be packed with gzip, and has a size limit of its own.

        No-break spaces are kept, since a model's word may hold one.
        """
        content = self.content(file, at)
        if content is None:
            return None
        try:
            content = unpack(content, most_bytes)
        except TextError as error:
            self.report.error(at, f"'{file}': {error}", error.fix)
            return None
        return self._decode(file, content, keep_spaces=True)

    def _fetch(self, file: str) -> bytes | None:
        if file not in self._contents:
            try:
                self._contents[file] = self._read(files.path_of(file, self._spec))
            except FileNotFoundError:
                self._contents[file] = None
        return self._contents[file]

    def _nearest_file(self, file: str) -> str:
        path = files.path_of(file, self._spec)
        neighbours = (each.name for each in path.parent.glob("*"))
        return did_you_mean(path.name, neighbours, "a path starts at the file that names it")

    def _decode(self, file: str, content: bytes, keep_spaces: bool = False) -> str | None:
        try:
            text, doubt = decode(content, _declared_encoding(content))
        except TextError as error:
            self.report.error(Location(file, error.line or 1, error.column), str(error), error.fix)
            return None
        text = _tidy(text if keep_spaces else _NO_BREAK_SPACE.sub(" ", text))
        if control := _CONTROL.search(text):
            self.report.error(
                _end_of(text[: control.start()], file),
                f"this is not a text file: it holds the control character U+{ord(control[0]):04X}",
                "save it as plain text or CSV, in UTF-8",
            )
            return None
        self.report.sources[file] = text
        if doubt:
            at = Location(file, doubt.line or 1, doubt.column)
            self.report.warning(at, str(doubt), doubt.fix)
        return text


def _declared_encoding(content: bytes) -> str | None:
    """The encoding in a header. Headers outlive conversions, so valid UTF-8 stays UTF-8."""
    header = _HEADER_ENCODING.match(content)
    if header is None or content.decode("utf-8", "ignore").encode() == content:
        return None
    name = header[1].decode()
    try:
        return name if header[0].decode(name, "replace") == header[0].decode() else None
    except (LookupError, UnicodeError):
        return None


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", _LINE_ENDING.sub("\n", _INVISIBLE.sub("", text)))


def _end_of(text: str, file: str) -> Location:
    return Location(file, text.count("\n") + 1, len(text) - text.rfind("\n"))
