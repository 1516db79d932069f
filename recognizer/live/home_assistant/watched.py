"""A recognizer that follows a home, its custom sentences and the user's own spec."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from compilers.archive import write_atomically
from compilers.compile import compile_spec
from compilers.diagnostics import SpecError
from compilers.language import files
from compilers.language.formats.languages import is_english
from compilers.language.writer import value_text
from compilers.program import Program
from recognizer.live.home_assistant.faulty_sentences import without_faulty
from recognizer.live.home_assistant.follower import Follower
from recognizer.live.home_assistant.sentences import (
    LenientReport,
    custom_sentences,
    sentence_files,
)
from recognizer.live.home_assistant.spec_text import FIRST_LINE, home_sentences, home_spec
from recognizer.live.reloading import Watched
from recognizer.stages.registry import KINDS


@contextlib.contextmanager
def watching_home(
    address: str,
    language: str,
    spec: str | os.PathLike[str] | None,
    token_file: Path | None = None,
    sentences: Path | None = None,
    save: Path | None = None,
) -> Iterator["WatchedHome"]:
    """A home's recognizer, which knows of changes for the length of a `with` block."""
    if not is_english(language):
        raise SpecError(f"Home Assistant's sentences are served in English only, not '{language}'")
    follower = Follower(address, token_file)
    home = WatchedHome(follower, spec, sentences, save)
    with follower.following():
        yield home


class WatchedHome(Watched):
    """The pipeline of the home's spec, followed by any `spec` that adds to it or overrides it."""

    name = "home-assistant"

    def __init__(
        self,
        follower: Follower,
        spec: str | os.PathLike[str] | None = None,
        sentences: Path | None = None,
        save: Path | None = None,
    ) -> None:
        self._follower, self._sentences, self._save = follower, sentences, save
        self._spec = None if spec is None else files.find_spec(spec)
        super().__init__()

    @property
    def title(self) -> str:
        """What is served, for the log."""
        home = self._home
        names = f"entity names: {len(home.entities):,}, areas: {len(home.areas):,}"
        return (
            f"Home Assistant ({names}, floors: {len(home.floors)}, triggers: {len(home.triggers)})"
        )

    def has_changed(self) -> bool:
        """Whether the home, the list of custom files or any file differs from the last attempt."""
        is_same = self._follower.home == self._home and self._listing() == self._files
        return not is_same or super().has_changed()

    def _listing(self) -> list[Path]:
        with contextlib.suppress(OSError):  # a folder that is being moved
            return sentence_files(self._sentences) if self._sentences else []
        return []

    def _program(self) -> Program:
        self._home, self._files, report = self._follower.home, self._listing(), LenientReport()
        custom = [*custom_sentences(self._sentences, self._read, report)] if self._sentences else []
        sentences = home_sentences(self._home, custom, report)
        try:
            program = self._compile(text := home_spec(sentences, report), self._spec)
        except SpecError:
            if (kept := without_faulty(sentences, self._compile, report)) is None:
                raise
            program = self._compile(text := home_spec(kept, report), self._spec)
        if self._save:
            _save(text.encode(), self._save)
        return replace(program, warnings=(*report.warnings, *program.warnings))

    def _compile(self, text: str, own: Path | None = None) -> Program:
        """The home's spec stands where it is saved, so that the user's `own` may `use` it too."""
        root, generated = Path("<serve>"), self._save or Path("<the home's spec>")
        used = [_from_here(path) for path in (generated, own) if path]
        in_memory = {
            files.path_of(root.name, root): "".join(f"use {value_text(it)}\n" for it in used),
            files.path_of(used[0], root): text,
        }

        def read(path: Path) -> bytes:
            return in_memory[path].encode() if path in in_memory else self._read(path)

        return compile_spec(root, KINDS, read=read)


def _from_here(path: Path) -> str:
    whole = files.root_folder(path) / path.name
    with contextlib.suppress(ValueError):  # on another drive
        return Path(os.path.relpath(whole, Path().resolve())).as_posix()
    return whole.as_posix()


def _save(text: bytes, path: Path) -> None:
    """Only a spec that was written here is ever replaced."""
    old = files.read_file(path) if path.exists() else b""
    if old.strip() and FIRST_LINE.encode() not in old.partition(b"\n")[0]:
        raise SpecError(f"{path}: this file is not one that serve wrote; save under another name")
    if old != text:
        write_atomically(path, text)
