"""`REV:path`: a spec and everything that it uses, as they were at a git revision."""

import errno
import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

from compilers.diagnostics import SpecError
from compilers.language import files
from compilers.plain_text.formats import is_lfs_pointer

# A colon inside braces belongs to the revision: main@{1 hour ago 10:00}.
_REVISION_AND_PATH = re.compile(r"((?:[^:{]|\{[^}]*\})+):(.+)", re.DOTALL)
_LFS_HASH = re.compile(rb"^oid sha256:([0-9a-f]{64})\r?$", re.MULTILINE)


class Revision:
    """Reads files from one revision of the repository that holds `near`."""

    def __init__(self, name: str, near: Path) -> None:
        self.name = name
        folder = next(each for each in near.absolute().parents if each.is_dir())
        self._environment = _environment_for(folder)
        self.top = _path(_git(folder, self._environment, "rev-parse", "--show-toplevel")).resolve()
        try:
            tree = self._git("rev-parse", "--verify", "--end-of-options", f"{name}^{{tree}}")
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
        return self._from_lfs(content, path) if is_lfs_pointer(content) else content

    def _from_lfs(self, pointer: bytes, path: Path) -> bytes:
        """The file behind a pointer, from LFS's store or the work tree. Nothing is fetched."""
        digest = found[1].decode() if (found := _LFS_HASH.search(pointer)) else ""
        store = _path(self._git("config", "--default", "lfs", "--get", "lfs.storage"))
        store = self.top / _path(self._git("rev-parse", "--git-common-dir")) / store
        for copy in (store / "objects" / digest[:2] / digest[2:4] / digest, path):
            with suppress(OSError):
                if files.content_hash(content := files.read_file(copy)) == digest:
                    return content
        cause = f"Git LFS has not fetched it; run: git lfs fetch origin {self.name}"
        raise OSError(errno.EIO, cause, str(path))

    def _git(self, *arguments: str, request: bytes = b"") -> bytes:
        return _git(self.top, self._environment, *arguments, request=request)

    def _look_up(self, path: Path) -> tuple[bytes, bytes]:
        name = os.fsencode(path.relative_to(self.top).as_posix())
        request = b"%s:%s\n" % (self._tree, name)
        arguments = "cat-file", "--batch=%(objecttype)", "--follow-symlinks"
        kind, _, content = self._git(*arguments, request=request).partition(b"\n")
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


def _environment_for(folder: Path) -> dict[str, str]:
    """The variables with which git finds the right repository when it is run from `folder`.

    A hook in a linked worktree is given GIT_DIR alone, which makes git take whatever folder it
    runs in for the top of the work tree.
    """
    environment = dict(os.environ)
    if not (git_folder := environment.pop("GIT_DIR", None)):
        return environment
    if not environment.get("GIT_WORK_TREE"):
        with suppress(SpecError):
            _git(folder, environment, "rev-parse", "--show-toplevel")
            return environment
    named = {"GIT_DIR": git_folder, "GIT_WORK_TREE": environment.get("GIT_WORK_TREE", "")}
    return environment | {name: str(Path(value).absolute()) for name, value in named.items()}


def _path(output: bytes) -> Path:
    return Path(os.fsdecode(output.rstrip(b"\r\n")))


def _git(folder: Path, environment: dict[str, str], *arguments: str, request: bytes = b"") -> bytes:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=folder, env=environment, input=request, capture_output=True
        )
    except FileNotFoundError:
        raise SpecError("git is not installed") from None
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise SpecError(f"git says: {complaint.removeprefix('fatal: ')}")
    return done.stdout
