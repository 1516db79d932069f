"""Workers on a dask.distributed cluster, which does a lost worker's items again elsewhere."""

import logging
import re
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from recognizer.batch.errors import WorkerError
from recognizer.batch.packed_task import PackedTask, WorkItem

_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})")
_PATIENCE = 5  # seconds, for the scheduler's answer
_LOSSES = (OSError, CancelledError)
_LOCAL_DASHBOARD = "--dashboard-address 127.0.0.1:0"  # or dask serves one on every interface
_LOG = logging.getLogger("distributed.client")


class Cluster:
    """A pool whose workers are those of the dask scheduler at an address."""

    window = 256

    def __init__(self, address: str) -> None:
        if not (match := _ADDRESS.fullmatch(address)) or not 0 < int(match["port"]) < 2**16:
            raise WorkerError(f"'{address}' is not a scheduler's address, such as tcp://host:8786")
        self._address = address
        self._sent: tuple[PackedTask, Any] | None = None
        self._has_warned = False
        self._client = _connected(address)
        _LOG.addFilter(_has_no_traceback)

    def submit(self, packed: PackedTask, item: WorkItem) -> Any:
        """Hand out one item, and return its future. A task is sent only the first time."""
        if self._client.status != "running":
            raise self._lost()
        if self._sent is None or self._sent[0] is not packed:
            self._sent = packed, self._send(packed)
        return self._client.submit(_run, self._sent[1], item, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for a future. Raises WorkerError if the cluster cannot finish it."""
        from distributed import KilledWorker

        try:
            while True:
                try:
                    return future.result(timeout=_PATIENCE)
                except TimeoutError:
                    self._check_on_workers()
        except KilledWorker:
            raise WorkerError(
                f"{self._address}: workers keep dying on one recording; see their logs"
            ) from None
        except _LOSSES:
            raise self._lost() from None
        except ImportError as error:
            raise WorkerError(
                f"{self._address}: {error}; install lattice-recognizer for the scheduler "
                "and every worker"
            ) from None

    def close(self) -> None:
        """Disconnect, and leave the cluster running."""
        self._sent = None
        self._client.close()
        _LOG.removeFilter(_has_no_traceback)

    def _send(self, packed: PackedTask) -> Any:
        """As a task, which the scheduler can repeat. Scattered data would die with its worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_unchanged, packed, pure=False)

    def _check_on_workers(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        if not self._has_warned and not self._client.nthreads():
            self._has_warned = True
            warnings.warn(
                f"{self._address} has no workers; waiting for "
                f"`dask worker {self._address} {_LOCAL_DASHBOARD}`",
                stacklevel=1,
            )

    def _lost(self) -> WorkerError:
        return WorkerError(f"{self._address}: the scheduler is gone; run this again to resume")


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise WorkerError(
            "a scheduler needs dask.distributed: pip install 'lattice-recognizer[cluster]'"
        ) from None
    # Made in two steps, since one that fails halfway and is not closed hangs the process at exit.
    client = distributed.Client.__new__(distributed.Client)
    try:
        distributed.Client.__init__(client, address, timeout=_PATIENCE, set_as_default=False)
    except Exception as error:  # the scheduler's own errors arrive as they were raised
        with suppress(Exception):
            client.close(timeout=_PATIENCE)
        if isinstance(error, OSError):
            raise WorkerError(
                f"{address}: no dask scheduler answers there "
                f"({type(error.__cause__ or error).__name__}); "
                f"start one with `dask scheduler --host HOST {_LOCAL_DASHBOARD}`"
            ) from None
        cause = f"{type(error).__name__}: {error}".partition("\n")[0]
        if address.startswith(("tls", "wss")) and "TLS" in cause:
            raise WorkerError(f"{address}: dask's TLS is not set up here ({cause})") from None
        raise WorkerError(
            f"{address}: the scheduler cannot be used, most likely because its version of dask "
            f"is not the {distributed.__version__} installed here ({cause}); "
            "install the same on every machine"
        ) from None
    return client


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """dask logs one for a lost scheduler, which a WorkerError reports in a line."""
    return not record.exc_info


def _unchanged(packed: PackedTask) -> PackedTask:
    return packed


def _run(packed: PackedTask, item: WorkItem) -> Any:
    return packed.run(item)
