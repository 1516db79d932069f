"""A recognizer that follows the edits to its spec."""

import os
from abc import ABC, abstractmethod
from pathlib import Path

from compilers.compile import compile_spec
from compilers.language import files
from compilers.program import Program
from recognizer.live.stream import warm_up
from recognizer.pipeline.runner import Pipeline
from recognizer.programs import is_compiled_file, read_compiled
from recognizer.stages.registry import KINDS

Stamp = tuple[int, ...] | None


class Watched(ABC):
    """A pipeline, with the means to rebuild it when anything that it is made from changes."""

    name: str  # by which clients know it

    def __init__(self) -> None:
        self._stamps: dict[Path, Stamp] = {}
        self.reload()

    @property
    @abstractmethod
    def title(self) -> str:
        """What is served, for the log."""

    def has_changed(self) -> bool:
        """Whether any file differs that the last attempt to load read, or looked for in vain."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def reload(self) -> None:
        """Compile it again. If this raises, `pipeline` is the one that it was."""
        self._stamps = {}
        pipeline = Pipeline(self._program(), KINDS)
        warm_up(pipeline)
        self.pipeline = pipeline

    @abstractmethod
    def _program(self) -> Program:
        """Compile it, with `_read` for each file."""

    def _watch(self, path: Path) -> None:
        self._stamps.setdefault(path, _stamp(path))

    def _read(self, path: Path) -> bytes:
        self._watch(path)  # first, so that an edit during the compile is seen as a change
        return files.read_file(path)


class WatchedSpec(Watched):
    """The pipeline of a spec or a compiled file."""

    def __init__(self, spec: str | os.PathLike[str]) -> None:
        self.path = files.find_spec(spec)
        self.name = self.path.stem
        super().__init__()

    @property
    def title(self) -> str:
        """The spec's path."""
        return str(self.path)

    def _program(self) -> Program:
        self._watch(self.path)
        if is_compiled_file(self.path):
            return read_compiled(self.path)
        return compile_spec(self.path, KINDS, read=self._read)


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
