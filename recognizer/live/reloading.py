"""A recognizer that follows the edits to its spec."""

import os
from pathlib import Path

from compilers.compile import compile_spec
from compilers.language import files
from recognizer.live.stream import warm_up
from recognizer.pipeline.runner import Pipeline
from recognizer.programs import is_compiled_file, read_compiled
from recognizer.stages.registry import KINDS

Stamp = tuple[int, ...] | None


class WatchedSpec:
    """A spec's pipeline, with the means to rebuild it when any of its files changes."""

    def __init__(self, spec: str | os.PathLike[str]) -> None:
        self.path = files.find_spec(spec)
        self._stamps: dict[Path, Stamp] = {}
        self.reload()

    def has_changed(self) -> bool:
        """Whether any file differs that the last attempt to load read, or looked for in vain."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def reload(self) -> None:
        """Compile the spec again. If this raises, `pipeline` is the one that it was."""
        self._stamps = {self.path: _stamp(self.path)}
        if is_compiled_file(self.path):
            program = read_compiled(self.path)
        else:
            program = compile_spec(self.path, KINDS, read=self._read)
        pipeline = Pipeline(program, KINDS)
        warm_up(pipeline)
        self.pipeline = pipeline

    def _read(self, path: Path) -> bytes:
        # Stamped first, so that an edit during the compile is seen as a change.
        self._stamps.setdefault(path, _stamp(path))
        return files.read_file(path)


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
