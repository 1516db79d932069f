"""Find audio files: under a folder, or where a list of them says they are."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from corpora.errors import CorpusError, cause_of

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".sph", ".nist"}
    | {".aif", ".aiff", ".aifc", ".au", ".caf"}
    | {".m4a", ".mp4", ".aac", ".3gp", ".webm", ".mka", ".wma", ".amr"}
)


def find_audio(folder: str | Path) -> list[Path]:
    """Audio files at any depth, hidden ones aside, in the same order on every system."""
    return [path for path in _files_under(Path(folder), frozenset()) if is_audio_name(path)]


def is_audio_name(path: Path) -> bool:
    """Whether a file's suffix is one that audio has. Its content is not looked at."""
    return path.suffix.lower() in AUDIO_SUFFIXES


def recipe_folders(folder: Path) -> tuple[Path, ...]:
    """Where the paths of a listing in `folder` may start, if a recipe keeps it in data/NAME."""
    return (folder, *folder.absolute().parents[:2], Path())


def _files_under(folder: Path, ancestors: frozenset[Path]) -> Iterator[Path]:
    real = folder.resolve()
    if real in ancestors:  # a link back up the tree
        return
    try:
        names = [path.name for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise CorpusError(f"{folder}: {cause_of(error)}") from None
    for name in sorted(names, key=_natural_order):
        path = folder / name
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            yield from _files_under(path, ancestors | {real})
        else:
            yield path


def _natural_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", _folded(name))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class FileFinder:
    """Finds files named on Windows or macOS, where case and the form of accents do not count."""

    def __init__(self) -> None:
        self._listings: dict[Path, dict[str, list[Path]]] = {}

    def locate(self, written: str, bases: Sequence[Path]) -> Path:
        """The file under the first base that has it; failing all, where it was expected."""
        portable = Path(os.path.expanduser(written.replace("\\", "/")))  # noqa: PTH111
        for base in bases:
            if os.path.lexists(base / written):
                return base / written
            if found := self.find(base / portable):
                return found
        return bases[0] / written

    def find(self, path: Path) -> Path | None:
        """The file at `path`, or at one that differs from it just in case or accents."""
        if os.path.lexists(path):
            return path
        folder = self.find(path.parent) if path.parent != path else None
        return folder and self.find_in(folder, path.name)

    def find_in(self, folder: Path, name: str) -> Path | None:
        """The entry of that name, or else the only one that differs just in case or accents."""
        matches = self._listing(folder).get(_folded(name), [])
        if len(matches) == 1:
            return matches[0]
        return next((path for path in matches if path.name == name), None)

    def entries(self, folder: Path) -> list[Path]:
        """What a folder holds, hidden files aside, in order. Nothing, if it cannot be listed."""
        paths = (path for alike in self._listing(folder).values() for path in alike)
        return sorted(path for path in paths if not path.name.startswith("."))

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            try:
                for path in folder.iterdir():
                    listing.setdefault(_folded(path.name), []).append(path)
            except (OSError, ValueError):
                pass  # the file then counts as missing, which reading it reports
        return self._listings[folder]


class AudioByStem:
    """Finds audio files that are named without their suffix."""

    def __init__(self) -> None:
        self._finder = FileFinder()
        self._stems: dict[Path, dict[str, Path]] = {}

    def find(self, named: Path) -> Path | None:
        """The audio file at this path, or at this path with a suffix."""
        if (folder := named.parent) not in self._stems:
            files = filter(is_audio_name, self._finder.entries(self._finder.find(folder) or folder))
            self._stems[folder] = {
                _folded(n): path for path in files for n in (path.stem, path.name)
            }
        return self._stems[folder].get(_folded(named.name))
