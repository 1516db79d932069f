"""The one file format for compiled recognizers and trained tables: JSON and arrays, no code.

    magic (8 bytes) | version (uint32) | SHA-256 of the rest | header size (uint64) | header | data

The JSON header names the kind of content and holds it, with each array replaced by its type,
shape and offset in the data. Equal content gives equal bytes.
"""

import hashlib
import math
import os
import struct
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from compilers.diagnostics import SpecError

MAGIC = b"\x89LATREC\n"
FORMAT_VERSION = 1
_PREFIX = struct.Struct("<8sI32s")
_HEADER_SIZE = struct.Struct("<Q")
_ALIGNMENT = 16
_ARRAY_TYPES = frozenset({"|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<i8", "<f2", "<f4", "<f8"})

Content = TypeVar("Content")


class Table(msgspec.Struct, frozen=True, dict=True):
    """A trained table: plain fields and arrays. The code that reads a `kind` validates them."""

    kind: str
    fields: dict[str, Any]
    arrays: dict[str, np.ndarray]

    @cached_property
    def digest(self) -> bytes:
        """A hash, which is equal for tables with equal content."""
        return _checksum(_body(self, "trained table"))


class _Header(msgspec.Struct):
    """The JSON at the head of an archive."""

    kind: str
    content: msgspec.Raw


class _ArrayPlace(msgspec.Struct):
    """Where an array lies in an archive's data."""

    dtype: str
    shape: tuple[int, ...]
    offset: int


def pack(content: Any, kind: str) -> bytes:
    """Serialize a tree of msgspec structs, plain values and arrays."""
    body = _body(content, kind)
    return b"".join([_PREFIX.pack(MAGIC, FORMAT_VERSION, _checksum(body)), *body])


def _body(content: Any, kind: str) -> list[bytes | memoryview]:
    """All that follows the checksum, in pieces, so that no array need be copied."""
    data: list[bytes | memoryview] = []
    size = 0

    def place(array: Any) -> _ArrayPlace:
        nonlocal size
        if not isinstance(array, np.ndarray) or array.dtype.str not in _ARRAY_TYPES:
            raise TypeError(f"cannot store {array!r}")
        offset = size + -size % _ALIGNMENT
        data.extend([bytes(offset - size), array.ravel().data])
        size = offset + array.nbytes
        return _ArrayPlace(array.dtype.str, array.shape, offset)

    encoded = msgspec.json.encode(content, enc_hook=place, order="deterministic")
    header = msgspec.json.encode(_Header(kind, msgspec.Raw(encoded)))
    return [_HEADER_SIZE.pack(len(header)), header, *data]


def _checksum(pieces: Iterable[bytes | memoryview]) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.digest()


def unpack(blob: bytes, kind: str, shape: type[Content], name: str) -> Content:
    """Read what `pack` wrote, checked against `shape`. Errors call the file `name`."""
    body = _verified_body(blob, kind, name)
    data_start = _HEADER_SIZE.size + _HEADER_SIZE.unpack_from(body)[0]

    def fetch(_: type, encoded: Any) -> np.ndarray:
        place = msgspec.convert(encoded, _ArrayPlace)
        if place.dtype not in _ARRAY_TYPES or min(place.offset, *place.shape, 0) < 0:
            raise ValueError("an array has an impossible type or shape")
        flat = np.frombuffer(body, place.dtype, math.prod(place.shape), data_start + place.offset)
        return flat.reshape(place.shape).copy()

    try:
        header = msgspec.json.decode(body[_HEADER_SIZE.size : data_start], type=_Header)
        if header.kind != kind:
            raise ValueError(f"it holds a {header.kind}")
        return msgspec.json.decode(header.content, type=shape, dec_hook=fetch)
    except (msgspec.DecodeError, ValueError, OverflowError, RecursionError) as error:
        raise SpecError(f"{name}: not a valid {kind}: {error}") from None


def _verified_body(blob: bytes, kind: str, name: str) -> memoryview:
    if not has_magic(blob):
        raise SpecError(f"{name}: not a {kind}")
    if len(blob) < _PREFIX.size + _HEADER_SIZE.size:
        raise SpecError(f"{name}: the file is cut short")
    _, version, digest = _PREFIX.unpack_from(blob)
    if version > FORMAT_VERSION:
        raise SpecError(
            f"{name}: written in format {version}, but this release reads up to "
            f"{FORMAT_VERSION}; upgrade lattice-recognizer"
        )
    body = memoryview(blob)[_PREFIX.size :]
    if version < 1 or _checksum([body]) != digest:
        raise SpecError(f"{name}: the file is damaged or cut short (its checksum does not match)")
    return body


def pack_table(table: Table) -> bytes:
    """A table as the bytes of its file."""
    return pack(table, "trained table")


def unpack_table(blob: bytes, name: str) -> Table:
    """Read a table's file. Errors call it `name`."""
    return unpack(blob, "trained table", Table, name)


def write_atomically(path: Path, blob: bytes) -> None:
    """Replace `path` in one step, so that a failure or a kill leaves the older file whole."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(blob)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def has_magic(blob: bytes) -> bool:
    """Whether a file that starts with these bytes is an archive, and not source text."""
    return blob.startswith(MAGIC)


def is_archive(path: Path) -> bool:
    """Whether the file at `path` is an archive."""
    with path.open("rb") as file:
        return has_magic(file.read(len(MAGIC)))
