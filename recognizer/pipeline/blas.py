"""Keeps BLAS to one thread. On matrices this small, more only spin and burn CPU time."""

import os
import threading
from functools import cached_property
from typing import Any

import numpy as np


class _OneThread:
    """A context in which BLAS has one thread.

    The setting belongs to the whole process, so the last thread to leave restores it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._limit: Any = None

    @cached_property
    def _libraries(self) -> Any:
        if os.environ.get("OPENBLAS_NUM_THREADS") == "1" and _is_openblas():
            return None  # finding them takes a while
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside and self._libraries is not None:
                self._limit = self._libraries.limit(limits=1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside and self._limit is not None:
                self._limit.restore_original_limits()


def _is_openblas() -> bool:
    """MKL and BLIS ignore OpenBLAS's setting, and conda's numpy may be linked to any of them."""
    dependencies = np.show_config(mode="dicts").get("Build Dependencies", {})
    return "openblas" in dependencies.get("blas", {}).get("name", "")


one_blas_thread = _OneThread()
