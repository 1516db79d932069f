"""The finished results of a run, kept in the cache until the whole run succeeds.

A line holds a key, a result and their checksum. Lines are only ever added, so a kill during a
write, a full disk or any damage costs the lines that it touches and no others.
"""

import base64
import os
import pickle
import zlib
from contextlib import suppress
from typing import Any, BinaryIO

from recognizer.cache import cache_folder, trim

_MOST_JOURNALS = 20


class Journal:
    """The results of one run so far, by key. It keeps nothing if there is no cache to write in."""

    def __init__(self, name: str) -> None:
        self._places: dict[bytes, tuple[int, int]] = {}  # the offset and length of each key's line
        self._file: BinaryIO | None = None
        if folder := cache_folder("journals"):
            self._path = folder / name
            with suppress(OSError):
                self._file = self._path.open("a+b", buffering=0)
                self._path.touch()
                self._index()
            trim(folder, _MOST_JOURNALS)

    def __len__(self) -> int:
        return len(self._places)

    def __contains__(self, key: bytes) -> bool:
        return key in self._places

    def __getitem__(self, key: bytes) -> Any:
        assert self._file is not None
        offset, length = self._places[key]
        self._file.seek(offset)
        return pickle.loads(base64.b64decode(self._file.read(length).split()[1]))

    def add(self, key: bytes, result: Any) -> None:
        """Append a result for a later run to find. A failure to write is ignored."""
        if self._file:
            entry = b"%s %s" % (key.hex().encode(), base64.b64encode(pickle.dumps(result)))
            with suppress(OSError):
                # The line break comes first, to part this line from one that was cut short.
                self._file.write(b"\n%s %08x" % (entry, zlib.crc32(entry)))

    def close(self, *, keep: bool) -> None:
        """Close the file, and delete it unless it has results that are to be kept."""
        if self._file:
            is_empty = not self._file.seek(0, os.SEEK_END)
            self._file.close()
            if is_empty or not keep:
                with suppress(OSError):
                    self._path.unlink()

    def _index(self) -> None:
        offset = 0
        with self._path.open("rb") as lines:
            for line in lines:
                entry, _, checksum = line.rstrip(b"\n").rpartition(b" ")
                if entry and checksum == b"%08x" % zlib.crc32(entry):
                    key = bytes.fromhex(entry.partition(b" ")[0].decode())
                    self._places[key] = offset, len(line)
                offset += len(line)
