"""Holds off the cycle collector, which would take half the time of work on a long list."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Turn the cycle collector off for a block or a function.

    For bounded work that makes many small containers and keeps nearly all until it ends.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
