"""`REV:path`: a spec and everything that it uses, as they were at a git revision."""

import errno
import os
import re
import subprocess
from pathlib import Path

from compilers.diagnostics import SpecError
from compilers.language import files

# A colon inside braces belongs to the revision: main@{1 hour ago 10:00}.
_REVISION_AND_PATH = re.compile(r"((?:[^:{]|\{[^}]*\})+):(.+)", re.DOTALL)


class Revision:
    """Reads files from one revision of the repository that holds `near`."""

    def __init__(self, name: str, near: Path) -> None:
        self.name = name
        folder = next(each for each in near.absolute().parents if each.is_dir())
        top = _git(folder, "rev-parse", "--show-toplevel")
        self.top = Path(os.fsdecode(top.rstrip(b"\r\n"))).resolve()
        try:
            tree = _git(self.top, "rev-parse", "--verify", "--end-of-options", f"{name}^{{tree}}")
        except SpecError:
            raise SpecError(f"the repository {self.top} has no revision '{name}'") from None
        self._tree = tree.strip()
        # An installed library may lie inside the repository, in a virtual environment.
        self._has_library = files.LIBRARY.is_relative_to(self.top) and self.holds(files.LIBRARY)

    def holds(self, path: Path) -> bool:
        """Whether the revision has a file or a folder at this absolute path."""
        return path.is_relative_to(self.top) and self._look_up(path)[0] in (b"blob", b"tree")

    def covers(self, path: Path) -> bool:
        """Whether a path is read from the revision. One outside the repository is not."""
        installed = path.is_relative_to(files.LIBRARY) and not self._has_library
        return path.is_relative_to(self.top) and not installed

    def read(self, path: Path) -> bytes:
        """A file's bytes at the revision, or as they are now if it is not covered."""
        if not self.covers(path):
            return files.read_file(path)
        kind, content = self._look_up(path)
        if kind == b"tree":
            raise OSError(errno.EISDIR, "it is a folder", str(path))
        if kind != b"blob":
            raise FileNotFoundError(errno.ENOENT, f"it is not in {self.name}", str(path))
        return content

    def _look_up(self, path: Path) -> tuple[bytes, bytes]:
        name = os.fsencode(path.relative_to(self.top).as_posix())
        request = b"%s:%s\n" % (self._tree, name)
        arguments = "cat-file", "--batch=%(objecttype)", "--follow-symlinks"
        kind, _, content = _git(self.top, *arguments, request=request).partition(b"\n")
        return kind, content[:-1]


def find_in_git(argument: str) -> tuple[Revision, Path] | None:
    """The revision and the file that `REV:path` names, or None for any other argument.

    As in git, the path starts at the top of the repository unless it begins with `./` or `../`.
    One that is not found there is tried from the current folder.
    """
    parts = _REVISION_AND_PATH.fullmatch(argument)
    if parts is None or Path(argument).drive:
        return None
    name, written = parts.groups()
    try:
        revision = Revision(name, Path(written))
    except SpecError as error:
        raise SpecError(f"{argument}: no such file, and as REV:path, {error}") from None
    candidates = [] if written.startswith(("./", "../")) else [revision.top / written]
    for path in [*candidates, Path(written)]:
        if revision.holds(resolved := files.root_folder(path) / path.name):
            return revision, resolved
    raise SpecError(f"{argument}: the revision '{name}' has no file '{written}'")


def _git(folder: Path, *arguments: str, request: bytes = b"") -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, input=request, capture_output=True)
    except FileNotFoundError:
        raise SpecError("git is not installed") from None
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise SpecError(f"git says: {complaint.removeprefix('fatal: ')}")
    return done.stdout
