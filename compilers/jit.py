"""`kernel`, the decorator that compiles a hot loop with numba and keeps its machine code on disk.

numba builds a kernel's callees, constants and tuple layouts into its machine code, but discards
that code only when the kernel's own file changes. So each kernel is filed under a name that also
holds a hash of what its module imports, and an edit to any of that can never find stale code.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_CONSTANTS = (int, float, str, tuple, np.dtype, np.generic)
_PACKAGES = ("compilers.", "corpora.", "recognizer.")


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile `function` on first use, without the GIL. `options` are those of `numba.njit`."""
    if function is None:
        return partial(kernel, **options)
    function.__qualname__ += f"_{_fingerprint(function.__module__)}"
    return numba.njit(cache=True, nogil=True, **options)(function)


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source, and of all that a kernel could use from its imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    for name, value in vars(module).items():
        if name.startswith("__"):
            continue
        if isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, _CONSTANTS):
            digest.update(repr(value).encode())
        elif (home := _home(value)) and home != module_name:
            digest.update(_fingerprint(home).encode())
    return digest.hexdigest()[:12]


def _home(value: object) -> str | None:
    """The module behind a kernel, a named tuple or a module, if it is one of ours."""
    if isinstance(value, ModuleType):
        home = value.__name__
    elif is_jitted(value) or (isinstance(value, type) and issubclass(value, tuple)):
        home = value.__module__
    else:
        return None
    return home if home.startswith(_PACKAGES) else None
