"""Workers on this machine, each a process that is fed through a pipe by a thread of its own.

Unlike those of `multiprocessing`, they never import the caller's main script, one can be replaced
when it is killed, and all end when the caller does, since their pipes close.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import LifoQueue
from typing import Any

from recognizer.batch.errors import WorkerError
from recognizer.batch.packed_task import PackedTask, WorkItem

_ATTEMPTS = 3
_WAKING = 0.2  # seconds; on Windows, Ctrl-C does not end a wait


class Processes:
    """A pool of worker processes on this machine."""

    def __init__(self, count: int) -> None:
        self.window = 8 * count
        self._all = [_Process() for _ in range(count)]
        self._idle: LifoQueue[_Process] = LifoQueue()
        for process in self._all:
            self._idle.put(process)
        self._threads = ThreadPoolExecutor(count)
        self._is_closed = False

    def submit(self, packed: PackedTask, item: WorkItem) -> Future[Any]:
        """Queue one item for the next idle process, and return its future."""
        return self._threads.submit(self._run, packed, item)

    def result(self, future: Future[Any]) -> Any:
        """Wait for a future. Raises WorkerError if processes keep dying on its item."""
        while not wait([future], timeout=_WAKING).done:
            pass
        return future.result()

    def close(self) -> None:
        """Drop the items that are waiting, and end every process."""
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._all:
            process.kill()
        self._threads.shutdown()
        for process in self._all:
            process.forget()

    def _run(self, packed: PackedTask, item: WorkItem) -> Any:
        process = self._idle.get()
        try:
            for _ in range(_ATTEMPTS):
                if self._is_closed:
                    break
                try:
                    return process.ask(packed, item)
                except (EOFError, OSError, pickle.UnpicklingError):
                    process.forget()
        finally:
            self._idle.put(process)
        raise WorkerError(
            f"{item.path}: a worker died on this file {_ATTEMPTS} times; "
            "if memory ran out, use fewer jobs"
        )


class _Process:
    """One worker process, which starts when it is first asked for something."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._packed_task: PackedTask | None = None

    def ask(self, packed: PackedTask, item: WorkItem) -> Any:
        child = self._child = self._child or _start()
        assert child.stdin is not None
        assert child.stdout is not None
        pickle.dump((None if packed is self._packed_task else packed, item), child.stdin)
        child.stdin.flush()
        self._packed_task = packed
        answer = pickle.load(child.stdout)
        if isinstance(answer, WorkerError):
            raise answer
        return answer

    def kill(self) -> None:
        if child := self._child:
            child.kill()

    def forget(self) -> None:
        if child := self._child:
            with suppress(OSError), child:  # leaving closes its pipes and waits for it
                child.kill()
        self._child = self._packed_task = None


def _start() -> "subprocess.Popen[bytes]":
    settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "recognizer.batch.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | settings,
        # Ctrl-C is the caller's to handle. Each of these is ignored where the other applies.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
