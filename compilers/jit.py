"""`kernel`, the decorator that compiles a hot loop with numba and keeps its machine code on disk.

numba builds a kernel's callees, constants and tuple layouts into its machine code, but discards
that code only when the kernel's own file changes. So each kernel is filed under a name that also
holds a hash of what its module imports, and an edit to any of that can never find stale code.

Starting numba takes longer than all the rest of a short run, so it is imported only when needed.
A *standalone* kernel does not need it once it has been built: see `machine_code`.
"""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache, cached_property, partial, update_wrapper
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from compilers import machine_code
from compilers.machine_code import Signature

_CONSTANTS = (int, float, str, tuple, np.dtype, np.generic)
_PACKAGES = ("compilers.", "corpora.", "recognizer.")

_lock = threading.RLock()
_preparations: list[Callable[[], None]] = []


class Kernel:
    """A function that numba compiles when it is first called, from Python or from a kernel."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options  # numba inlines by these names

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        """The function as plain numba compiles and caches it."""
        has_file = Path(self.py_func.__code__.co_filename).is_file()
        return started_numba().njit(cache=has_file, nogil=True, **self.targetoptions)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


class StandaloneKernel(Kernel):
    """A kernel whose machine code a later process loads without numba.

    It makes no arrays, raises nothing, returns at most numbers, and calls only its own kind.
    Wherever such code cannot be built or loaded, plain numba runs it.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], source: str) -> None:
        """`source` is a hash of all the source code that goes into it."""
        super().__init__(function, {"error_model": "numpy"} | options)
        self._source = source
        self._loaded: dict[Signature, Callable[[tuple[Any, ...]], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        signature = machine_code.signature_of(arguments)
        return (self._loaded.get(signature) or self._load(signature))(arguments)

    def _load(self, signature: Signature) -> Callable[[tuple[Any, ...]], Any]:
        entry = machine_code.load(self.py_func, self._source, signature, self._build)
        return self._loaded.setdefault(signature, entry or (lambda each: self.dispatcher(*each)))

    def _build(self, signature: Signature) -> bytes:
        from compilers.object_files import object_file

        return object_file(self._without_runtime, signature)

    @cached_property
    def _without_runtime(self) -> Any:
        bare = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        return started_numba().njit(**bare, **self.targetoptions)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return self._without_runtime._numba_type_


def kernel(
    function: Callable[..., Any] | None = None, *, standalone: bool = False, **options: Any
) -> Any:
    """Compile `function` on first use, without the GIL. `options` are those of `numba.njit`."""
    if function is None:
        return partial(kernel, standalone=standalone, **options)
    source = _fingerprint(function.__module__)
    function.__qualname__ += f"_{source}"
    return StandaloneKernel(function, options, source) if standalone else Kernel(function, options)


def before_compiling(preparation: Callable[[], None]) -> None:
    """Have `preparation`, which may import numba, called once before any more is compiled."""
    _preparations.append(preparation)


def started_numba() -> Any:
    """The module `numba`, with all preparations made."""
    import numba

    with _lock:
        while _preparations:
            _preparations.pop(0)()
    return numba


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
    elif isinstance(value, Kernel) or (isinstance(value, type) and issubclass(value, tuple)):
        home = value.__module__
    else:
        return None
    return home if home.startswith(_PACKAGES) else None
