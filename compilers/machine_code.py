"""The machine code of standalone kernels: kept on disk, and linked into a process by llvmlite.

A file holds one kernel for one signature and one kind of processor. It opens with a checksum of
its object code and of the source that this was built from, so a stale or damaged file costs one
compilation and nothing else. A file with no object code says that none could be built.
"""

import ctypes
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from compilers.archive import write_atomically

ENTRY = "entry"  # the function that each object file exports: `PyObject *entry(PyObject *tuple)`

# Of a tuple: its class, then the signature of each item. Of an array: np.ndarray, its type of
# element, its dimensions, whether it is contiguous, and whether writable. Of a number: its class.
Signature = Any
Entry = Callable[[tuple[Any, ...]], Any]

_CHECKSUM_SIZE = hashlib.sha256().digest_size
_LINKABLE = ("linux", "darwin")  # where LLVM's linker is mature
_lock = threading.Lock()
_numbers = count()
_libraries: list[Any] = []  # their code lives as long as they do


def signature_of(value: Any) -> Signature:
    """All that machine code takes for granted about an argument."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return np.ndarray, value.dtype, value.ndim, flags.c_contiguous, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(signature_of, value)
    return type(value)


def load(
    function: Callable[..., Any],
    source: str,
    signature: Signature,
    build: Callable[[Signature], bytes],
) -> Entry | None:
    """The entry to a function's machine code, which is built unless it is on disk. None if
    there can be none. `source` is a hash of all the source code that goes into it.
    """
    if sys.platform not in _LINKABLE:
        return None
    file = Path(function.__code__.co_filename)
    identity = repr([str(file), function.__name__, _spelled(signature), _platform()]).encode()
    name = f"{file.stem}.{function.__name__}.{hashlib.sha256(identity).hexdigest()[:16]}.kernel"
    stamp = identity + source.encode() + _own_source()
    code = _stored(_places(file, name), stamp)
    if code is None:
        code = build(signature)
        _store(_places(file, name), hashlib.sha256(stamp + code).digest() + code)
    return _linked(code) if code else None


def _spelled(signature: Signature) -> object:
    """A signature with its tuples' fields, whose order is built into machine code."""
    if isinstance(signature, tuple):
        return [_spelled(each) for each in signature]
    return signature, getattr(signature, "_fields", ())


def _places(source_file: Path, name: str) -> Iterator[Path]:
    """Where numba would keep its own files, in the same order."""
    if not source_file.is_file():
        return
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, name)
        return
    yield source_file.parent / "__pycache__" / name
    import platformdirs

    with suppress(RuntimeError):  # the user has no home folder
        yield platformdirs.user_cache_path("numba", appauthor=False) / name


def _stored(places: Iterator[Path], stamp: bytes) -> bytes | None:
    for path in places:
        with suppress(OSError):
            content = path.read_bytes()
            checksum, code = content[:_CHECKSUM_SIZE], content[_CHECKSUM_SIZE:]
            if hashlib.sha256(stamp + code).digest() == checksum:
                return code
    return None


def _store(places: Iterator[Path], content: bytes) -> None:
    for path in places:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            return


def _linked(code: bytes) -> Entry | None:
    import llvmlite.binding as llvm

    builder = llvm.JITLibraryBuilder().add_object_img(code).add_current_process()
    with _lock:
        try:
            library = builder.export_symbol(ENTRY).link(_linker(), f"kernel {next(_numbers)}")
        except RuntimeError:  # it calls something that this process does not export
            return None
        _libraries.append(library)
    return ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)(library[ENTRY])


@cache
def _linker() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.create_lljit_compiler(use_jit_link=True, suppress_errors=True)


@cache
def _platform() -> str:
    """All but the source that shapes machine code. Each numba has an llvmlite of its own."""
    import llvmlite
    import llvmlite.binding as llvm

    processor = [llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with suppress(RuntimeError):  # not every system lists them
        processor.append(llvm.get_host_cpu_features().flatten())
    settings = sorted(
        each
        for each in os.environ.items()
        if each[0].startswith("NUMBA_") and each[0] != "NUMBA_CACHE_DIR"
    )
    return repr([sys.version, np.__version__, llvmlite.__version__, processor, settings])


@cache
def _own_source() -> bytes:
    names = "jit.py", "machine_code.py", "object_files.py"
    return b"".join(Path(__file__).with_name(name).read_bytes() for name in names)
