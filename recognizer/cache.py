"""Where work that can be redone is kept between runs.

Nothing may depend on a cache: a reader checks what it finds there, and a writer replaces a file
in one step (`compilers.archive.write_atomically`), since another process may be reading it.
"""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path | None:
    """A writable folder for one kind of cached file, or None if there can be none."""
    return _writable(os.environ.get("RECOGNIZER_CACHE"), "lattice-recognizer", name)


def mark_used(entry: Path) -> None:
    """Make an entry the newest, so that `trim` keeps it."""
    with suppress(OSError):
        os.utime(entry)


def trim(folder: Path, most: int) -> None:
    """Keep the `most` entries that were written or used last."""
    with suppress(OSError):  # another process may be tidying up too
        entries = list(folder.iterdir())
        if len(entries) > most:
            for stale in sorted(entries, key=lambda path: path.stat().st_mtime_ns)[:-most]:
                shutil.rmtree(stale) if stale.is_dir() else stale.unlink()


@cache
def find_room_for_kernels() -> None:
    """Give numba a cache folder, before it is imported.

    It fails if it can write neither beside the code nor at home.
    """
    is_settled = os.environ.get("NUMBA_CACHE_DIR") or os.access(Path(__file__).parent, os.W_OK)
    if is_settled or _writable(None, "numba", ""):
        return
    if (folder := cache_folder("numba")) is None:
        folder = Path(tempfile.mkdtemp(prefix="recognizer-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)


def _writable(root: str | None, application: str, name: str) -> Path | None:
    try:
        root = root or platformdirs.user_cache_dir(application, appauthor=False)
        folder = Path(root).expanduser().absolute() / name
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Permission bits do not tell of a read-only mount, so try it.
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder
        return None
    return folder
