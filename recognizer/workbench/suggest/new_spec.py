"""The spec that is written: where it goes, and its text."""

import errno
import os
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from compilers.diagnostics import Location, Report, SpecError
from compilers.language import files
from compilers.language.formats.detection import foreign_statements
from compilers.language.sources import Sources
from recognizer.programs import is_compiled_file
from recognizer.workbench.check.notation import counted, string_text
from recognizer.workbench.suggest.validation import Effect


class Suggestion(Struct, frozen=True):
    """One line of the new spec, why it was proposed, and how it did."""

    kind: str
    line: str
    grounds: str
    effect: Effect
    near_misses: int
    let_in: int

    def __str__(self) -> str:
        it = self.effect
        held_out = f"Of {counted(it.held_out, 'recording')} held out"
        surer = f", and is surer of {it.surer} and less sure of {it.less_sure}"
        effect = f"{held_out}, it fixes {it.fixed} and breaks {it.broken}"
        misses = f"It lets in {self.let_in or 'none'} of {self.near_misses} near misses."
        comments = (
            self.grounds,
            f"{effect}{surer * bool(it.surer or it.less_sure)}.",
            misses if self.near_misses else "No near miss could be made to try it on.",
        )
        return "".join(f"// {each}\n" for each in comments) + self.line


class NewSpec:
    """A spec that is yet to be written. Whatever would stop that is found before the long work."""

    def __init__(self, path: Path, base: Path) -> None:
        if os.path.lexists(path):
            raise _exists(path)
        if not path.parent.is_dir():
            raise SpecError(f"{path}: there is no folder {path.parent}")
        if not os.access(path.parent, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))
        if path.suffix.lower() != ".spec":
            raise SpecError(f"{path}: the name of the new spec must end in .spec")
        self._path, self._uses = path, _uses(base, path)

    def text(self, suggestions: Sequence[Suggestion]) -> str:
        """The `use` of the base spec, and then each line under its comment."""
        head = "// Written by `recognizer suggest`. Each line was tested on top of those above it."
        return "\n\n".join([f"{head}\n{self._uses}", *map(str, suggestions)]) + "\n"

    def write(self, text: str) -> None:
        """Create the file. One that has appeared meanwhile is left alone."""
        try:
            file = self._path.open("x", encoding="utf-8")
        except FileExistsError:
            raise _exists(self._path) from None
        try:
            with file:
                file.write(text)
        except OSError as error:
            self._path.unlink()
            raise OSError(error.errno, error.strerror, str(self._path)) from None


def _exists(path: Path) -> SpecError:
    return SpecError(f"{path}: it exists already, so it is left alone; choose another name")


def _uses(base: Path, new: Path) -> str:
    if is_compiled_file(base):
        raise SpecError(f"{base}: it is compiled, so no spec can use it; give its source")
    if names := [name for name, path in files.shipped_specs().items() if path == base]:
        return f"use {names[0]}"
    name = files.name_of(files.root_folder(base) / base.name, new)
    if name.startswith(files.LIBRARY_PREFIX):
        return f"use {name.removeprefix(files.LIBRARY_PREFIX).removesuffix('.spec')}"
    if not name.isprintable():
        raise SpecError(f"{name!r}: a spec cannot name this file; rename it")
    # A grammar in another system's format brings English only when it stands alone.
    return "use english\n" * _is_foreign(base) + f"use {string_text(name)}"


def _is_foreign(spec: Path) -> bool:
    sources = Sources(spec, files.read_file, Report())
    text = sources.text(sources.root, Location(sources.root, 1)) or ""
    return foreign_statements(text, sources.root, sources) is not None
