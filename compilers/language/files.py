"""Finding and reading source files. Light enough to import at start-up.

A file's *name*, as in a `Location`, is relative to the root spec's folder or starts with
`<specs>/` in the shipped library.
"""

import errno
import hashlib
import os
import stat
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from msgspec.structs import replace

from compilers.diagnostics import Diagnostic, SpecError, did_you_mean
from compilers.language import limits
from compilers.plain_text.formats import LFS_POINTER, is_lfs_pointer

LIBRARY = Path(__file__).resolve().parents[2] / "specs"
LIBRARY_PREFIX = "<specs>/"
_SHIPPED_FOLDERS = ("examples", "studies", ".")

Read = Callable[
    [Path], bytes
]  # takes an absolute path; raises OSError, FileNotFoundError if absent
FileHashes = Mapping[str, str | None]  # name -> SHA-256, or None if looked for and absent


def shipped_specs() -> dict[str, Path]:
    """The file of each spec in the library, by the name that a command or `use` gives."""
    folders = (LIBRARY / folder for folder in _SHIPPED_FOLDERS)
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.spec"))}


def find_spec(argument: str | os.PathLike[str]) -> Path:
    """The file that a SPEC argument means: a path, or else the name of a shipped spec."""
    path, name = Path(argument), os.fspath(argument)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on names that are too long)
        return path
    shipped = shipped_specs()
    if name in shipped:
        return shipped[name]
    cause = "a folder, not a spec" if os.path.isdir(path) else "no such file or shipped spec"  # noqa: PTH112
    fix = did_you_mean(name, shipped, f"the shipped specs are {', '.join(sorted(shipped))}")
    raise SpecError(f"{name}: {cause}; {fix}")


def root_folder(spec: Path) -> Path:
    """The absolute folder of the root spec, from which file names are counted."""
    return spec.parent.resolve()


def path_of(name: str, spec: Path) -> Path:
    """Where the file called `name` is, for the root spec at `spec`."""
    if name.startswith(LIBRARY_PREFIX):
        return LIBRARY / name.removeprefix(LIBRARY_PREFIX)
    return Path(os.path.normpath(root_folder(spec) / name))


def name_of(path: Path, spec: Path) -> str:
    """The inverse of `path_of`, for an absolute path."""
    path = Path(os.path.normpath(path))
    if path.is_relative_to(LIBRARY):
        return LIBRARY_PREFIX + path.relative_to(LIBRARY).as_posix()
    if path.anchor != root_folder(spec).anchor:
        return path.as_posix()
    return Path(os.path.relpath(path, root_folder(spec))).as_posix()


def with_paths(diagnostics: Iterable[Diagnostic], spec: Path) -> list[Diagnostic]:
    """The diagnostics for showing, with each file's name made a path that the user can open."""

    def shown(name: str) -> str:
        in_library = name.startswith(LIBRARY_PREFIX)
        return str(path_of(name, spec) if in_library else spec.parent / name)

    return [replace(each, at=replace(each.at, file=shown(each.at.file))) for each in diagnostics]


def read_file(path: Path) -> bytes:
    """A file's bytes. It refuses what might never end (devices, pipes), and a mere pointer."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "it is not an ordinary file", str(path))
    if status.st_size > limits.FILE_BYTES:
        raise OSError(errno.EFBIG, f"it is over {limits.FILE_BYTES >> 20} MB", str(path))
    if is_lfs_pointer(content := path.read_bytes()):
        raise OSError(errno.EINVAL, f"it is {LFS_POINTER.title}; {LFS_POINTER.fix}", str(path))
    return content


def content_hash(content: bytes) -> str:
    """The SHA-256 by which a later compile knows that a file has not changed."""
    return hashlib.sha256(content).hexdigest()


def unchanged(files: FileHashes, spec: Path, read: Read = read_file) -> bool:
    """Whether loading `spec` again would read the same bytes, so that its compile can be reused."""

    def current_hash(name: str) -> str | None:
        try:
            return content_hash(read(path_of(name, spec)))
        except FileNotFoundError:
            return None

    try:
        return all(current_hash(name) == recorded for name, recorded in files.items())
    except (OSError, ValueError):
        return False
