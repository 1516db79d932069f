"""Generated source to a standalone kernel, kept on disk under the hash of all that shapes it.

The source that runs is always the text just generated. Its copy on disk only gives the machine
code a place to be filed.
"""

import hashlib
import inspect
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

from compilers.archive import write_atomically
from compilers.features import arithmetic, primitives
from compilers.features.source import KernelSource
from compilers.jit import StandaloneKernel, before_compiling
from recognizer.cache import cache_folder, mark_used, trim

Kernel = Callable[..., None]

_SUPPORT = (arithmetic, primitives)
_MOST_CACHED = 200
_lock = threading.Lock()


def load_kernel(source: KernelSource) -> Kernel:
    """The function of a kernel's source. Its first call loads its machine code, or compiles it."""
    with _lock:
        return _load(source.text)


@cache
def _load(text: str) -> Kernel:
    support = b"".join(Path(inspect.getfile(each)).read_bytes() for each in _SUPPORT)
    name = "kernel_" + hashlib.sha256(support + text.encode()).hexdigest()[:32]
    module = sys.modules[name] = ModuleType(name)  # numba finds a cached kernel's globals here
    exec(compile(text, _filed(text, name) or f"<{name}>", "exec"), vars(module))
    return StandaloneKernel(module.measure, {}, name)


def _filed(text: str, name: str) -> Path | None:
    """The copy of `text` in the cache, if there can be one."""
    if folder := cache_folder(f"kernels/{name}"):
        mark_used(folder)
        trim(folder.parent, _MOST_CACHED)
        with suppress(OSError):
            if not (path := folder / "kernel.py").exists():
                write_atomically(path, text.encode())
            return path
    return None


def _register_support() -> None:
    """Let kernels call the support functions."""
    from numba.extending import register_jitable

    for module in _SUPPORT:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            register_jitable(error_model="numpy")(function)


before_compiling(_register_support)
