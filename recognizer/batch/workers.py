"""The one way in which a task is run over many recordings.

    with Workers(jobs=4) as workers:
        for result in workers.map(task, [(path, details), ...]): ...

A result comes from the journal of an interrupted run, or from a worker. Whatever neither can give
is done by the caller's own process, so errors read just as they do in a serial run.
"""

import hashlib
import os
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from corpora.errors import CorpusError
from recognizer.batch.errors import WorkerError
from recognizer.batch.fingerprints import file_digest
from recognizer.batch.journal import Journal
from recognizer.batch.packed_task import Failure, PackedTask, Task, WorkItem, task_digest

DetailsT = TypeVar("DetailsT")
ResultT = TypeVar("ResultT")

MOST_JOBS = 256


class _Pool(Protocol):
    """Somewhere to send work: processes on this machine, or a cluster."""

    window: int  # how many items may be out at once

    def submit(self, packed: PackedTask, item: WorkItem) -> Any: ...
    def result(self, future: Any) -> Any: ...
    def close(self) -> None: ...


class _Pending(NamedTuple):
    """An input that has been begun, and waits for its turn to be reported."""

    file: Any
    details: Any
    item: WorkItem | None = None  # None unless the file is a plain one that can be read
    key: bytes = b""
    future: Any = None


class Workers:
    """Runs tasks over files: here, in `jobs` processes, or on the cluster of a `scheduler`.

    Leaving the `with` block by an exception keeps the journals, for the next run to resume.
    """

    def __init__(self, jobs: int = 1, scheduler: str | None = None) -> None:
        if not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
            raise WorkerError(f"jobs must be a whole number from 1 to {MOST_JOBS}, not {jobs!r}")
        if jobs > 1 and scheduler is not None:
            raise WorkerError("give either jobs or a scheduler; a cluster has its own workers")
        self._jobs, self._scheduler = jobs, scheduler
        self._pool: _Pool | None = None
        self._journals: list[Journal] = []
        self._has_warned = False

    @property
    def are_elsewhere(self) -> bool:
        """Whether the work goes to other processes than this one."""
        return self._pool is not None

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            from recognizer.batch.cluster import Cluster

            self._pool = Cluster(self._scheduler)
        elif self._jobs > 1:
            from recognizer.batch.processes import Processes

            self._pool = Processes(self._jobs)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        for journal in self._journals:
            journal.close(keep=failure is not None)
        if self._pool:
            self._pool.close()

    def map(
        self, task: Callable[[Any, DetailsT], ResultT], inputs: Sequence[tuple[Any, DetailsT]]
    ) -> Iterator[ResultT | CorpusError]:
        """`task(file, details)` for each input in order, or else the CorpusError that it raised.

        The task must pickle, and read no other file. A worker gives it the file's absolute path,
        so its result must not hold that.
        """
        if len(inputs) < 2 and not self._pool:
            yield from (_here(task, *each) for each in inputs)
            return
        packed = PackedTask(task) if self._pool else None
        journal = self._journal(task, inputs)
        pending: deque[_Pending] = deque()
        for file, details in inputs:
            pending.append(self._begin(packed, journal, file, details))
            if not self._pool or len(pending) >= self._pool.window:
                yield self._finish(task, journal, pending.popleft())
        while pending:
            yield self._finish(task, journal, pending.popleft())

    def _journal(self, task: Task, inputs: Sequence[tuple[Any, Any]]) -> Journal:
        """The first file tells corpora apart, yet lets one grow or be mended between runs."""
        first = next(filter(None, (_real_path(file) for file, _ in inputs)), "")
        journal = Journal(hashlib.sha256(task_digest(task) + os.fsencode(first)).hexdigest())
        self._journals.append(journal)
        if len(journal):
            message = f"resuming an interrupted run, with {len(journal):,} results kept"
            warnings.warn(message, stacklevel=1)
        return journal

    def _begin(
        self, packed: PackedTask | None, journal: Journal, file: Any, details: Any
    ) -> _Pending:
        path = _real_path(file)
        if not (path and (digest := file_digest(path))):
            return _Pending(file, details)
        item = WorkItem(path, digest, details)
        key = hashlib.sha256(pickle.dumps(item)).digest()
        if self._pool and packed and key not in journal:
            return _Pending(file, details, item, key, self._pool.submit(packed, item))
        return _Pending(file, details, item, key)

    def _finish(self, task: Task, journal: Journal, pending: _Pending) -> Any:
        file, details, item, key, future = pending
        if key in journal:
            return journal[key]
        if self._pool is None or future is None:
            outcome = _here(task, file, details)
        elif isinstance(outcome := self._pool.result(future), Failure):
            cause, outcome = outcome.cause, _here(task, file, details)
            if not (self._has_warned or isinstance(outcome, CorpusError)):
                self._has_warned = True
                warnings.warn(f"{cause}; such files are done here, one at a time", stacklevel=1)
        # An error may pass, and a file may have been rewritten while it was read.
        is_result = not isinstance(outcome, CorpusError)
        if is_result and item and file_digest(item.path) == item.digest:
            journal.add(key, outcome)
        return outcome


def _here(task: Task, file: Any, details: Any) -> Any:
    try:
        return task(file, details)
    except CorpusError as error:
        error.__context__ = None
        return error.with_traceback(None)  # whose frames would keep the audio in memory


def _real_path(file: Any) -> str | None:
    try:
        return os.path.realpath(file) if isinstance(file, str | os.PathLike) else None
    except ValueError:  # a null in the name
        return None
