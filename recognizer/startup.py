"""Settings for a process that is all ours: the command, or a worker. The API changes none."""

import atexit
import gc
import sys
from functools import cache
from typing import Any

from recognizer.cache import find_room_for_kernels

_ALLOCATIONS_BETWEEN_COLLECTIONS = 10_000


@cache
def start_engine() -> None:
    """Import the engine, and keep the garbage collector from searching its modules."""
    gc.disable()
    find_room_for_kernels()
    from recognizer import programs, results  # noqa: F401 (they bring in all that is slow)

    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    gc.enable()
    atexit.register(gc.freeze)


@cache
def announce_kernel_builds() -> None:
    """Say so on stderr, once, if numba has to compile anything."""
    from compilers.jit import before_compiling

    before_compiling(_listen_for_builds)


def _listen_for_builds() -> None:
    from numba.core import event

    class Notice(event.Listener):
        is_given = False

        def on_start(self, _: Any) -> None:
            if not self.is_given:
                self.is_given = True
                print("building kernels for this machine; later runs reuse them", file=sys.stderr)

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Notice())
