"""Generated source to machine code, kept on disk under the hash of all that shapes it.

The source that runs is always the text just generated; its copy on disk is only what numba files
its machine code under. Machine code is loaded only if it matches the checksum written after it,
so damage, or another process's unfinished work, costs one compilation and nothing else.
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
from typing import Any

import numba
from numba.extending import register_jitable

from compilers.archive import write_atomically
from compilers.features import arithmetic, primitives
from compilers.features.source import KernelSource
from recognizer.cache import cache_folder, mark_used, trim

Kernel = Callable[..., None]

_SUPPORT = (arithmetic, primitives)
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_ARRAY = numba.types.Array(numba.float64, 2, "C")
_MOST_CACHED = 200
_lock = threading.Lock()


def load_kernel(source: KernelSource) -> Kernel:
    """The compiled function of a kernel's source: from memory, from the cache, or compiled now."""
    with _lock:
        return _load(source.text, len(source.inputs))


@cache
def _load(text: str, inputs: int) -> Kernel:
    name = "kernel_" + hashlib.sha256((_prepare_support() + text).encode()).hexdigest()[:32]
    signature = (_ARRAY,) * 3 + (_ARRAY.copy(readonly=True),) * inputs
    if folder := cache_folder(f"kernels/{name}"):
        mark_used(folder)
        trim(folder.parent, _MOST_CACHED)
        # RuntimeError: numba found no folder that it could write to.
        with suppress(OSError, RuntimeError):
            return _compile_cached(text, name, signature, folder / "kernel.py")
    return numba.njit(signature, **_OPTIONS)(_define(text, name, f"<{name}>"))


@cache
def _prepare_support() -> str:
    """Let kernels call the support functions. Returns all but its text that shapes a kernel."""
    for module in _SUPPORT:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            register_jitable(error_model="numpy")(function)
    return repr([sys.version, numba.__version__, _OPTIONS, *map(inspect.getsource, _SUPPORT)])


def _define(text: str, name: str, file: str) -> Any:
    module = sys.modules[name] = ModuleType(name)  # numba finds a cached kernel's globals here
    exec(compile(text, file, "exec"), vars(module))
    return module.measure


def _compile_cached(text: str, name: str, signature: tuple[Any, ...], path: Path) -> Kernel:
    # Writing it again would change its date, which numba takes for an edit.
    if _read(path) != text.encode():
        write_atomically(path, text.encode())
    kernel = numba.njit(cache=True, **_OPTIONS)(_define(text, name, str(path)))
    folder = Path(kernel.stats.cache_path)
    if _read(folder / "checksum") != _checksum(folder):
        for file in _machine_code(folder):
            file.unlink(missing_ok=True)
    kernel.compile(signature)
    kernel.disable_compile()
    if kernel.stats.cache_misses:
        with suppress(OSError):
            write_atomically(folder / "checksum", _checksum(folder))
    return kernel


def _machine_code(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.nb[ci]"))


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(map(_read, _machine_code(folder)))).hexdigest().encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""
