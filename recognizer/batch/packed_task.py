"""What travels to a worker, and what a worker does with it."""

import hashlib
import io
import pickle
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from msgspec.structs import replace

from compilers.archive import pack, unpack
from compilers.program import Program
from recognizer.batch.errors import WorkerError
from recognizer.batch.fingerprints import code_digest, file_digest
from recognizer.cache import find_room_for_kernels
from recognizer.pipeline.blas import one_blas_thread

Task = Callable[[Any, Any], Any]  # given a file, and the details of what to do with it


class WorkItem(NamedTuple):
    """One file for a worker to do, with the hash that its content must have."""

    path: str  # absolute, since a worker has its own current folder
    digest: bytes
    details: Any


class Failure(NamedTuple):
    """A worker's answer in place of a result."""

    cause: str


class PackedTask:
    """A pickled task, with the programs in it. A worker gets it once and unpacks it once."""

    def __init__(self, task: Task) -> None:
        packed = io.BytesIO()
        _Packer(packed).dump(task)
        self._packed, self._code = packed.getvalue(), code_digest()

    def __sizeof__(self) -> int:
        return len(self._packed)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_task"}

    @cached_property
    def _task(self) -> Task:
        find_room_for_kernels()
        return pickle.loads(self._packed)

    def run(self, item: WorkItem) -> Any:
        """Do one item, on a worker. The answer is a Failure if the caller must do it itself."""
        if self._code != code_digest():
            raise WorkerError(
                "a worker has another version of lattice-recognizer or its libraries, or they "
                "changed during the run; install the same everywhere, and start again"
            )
        if file_digest(item.path) != item.digest:
            return Failure(f"a worker sees no such file, or another, at {item.path}")
        try:
            with one_blas_thread:
                return self._task(item.path, item.details)
        except Exception as error:  # the caller does it again, and so gets the error first-hand
            return Failure(f"a worker failed with {type(error).__name__}: {error}")


def task_digest(task: Task) -> bytes:
    """A hash of a task, with the programs in it, and of the code that does it."""
    summary = io.BytesIO()
    _Summarizer(summary).dump(task)
    return hashlib.sha256(code_digest() + summary.getvalue()).digest()


class _Packer(pickle.Pickler):
    """A pickler that stores programs in the compiled format."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Program):
            return unpack, (pack(value, "program"), "program", Program, "a worker's program")
        return NotImplemented


class _Summarizer(pickle.Pickler):
    """A pickler for hashing alone, which puts their hashes in place of a program's large tables."""

    def reducer_override(self, value: Any) -> Any:
        """Equal programs give equal bytes this way, whether just compiled or loaded."""
        if isinstance(value, Program):
            tables = {name: table.digest for name, table in value.tables.items()}
            return bytes, (pack([replace(value, tables={}), tables], "program"),)
        return NotImplemented
