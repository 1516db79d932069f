"""Timed words as TextGrid and CTM."""

import os
import re
from collections.abc import Sequence
from itertools import count, takewhile
from pathlib import Path

from compilers.archive import write_atomically
from corpora.audio import Seconds
from corpora.recording import Recording
from corpora.tiers import Interval, format_ctm, format_textgrid
from recognizer.results import Word

_LONGEST_NAME = 200  # characters, which leaves room for a suffix


def tiers(words: Sequence[Word]) -> dict[str, list[Interval]]:
    """A tier of words and a tier of their phones."""
    phones = [phone for word in words for phone in word.phones]
    return {
        "words": [Interval(each.start, each.end, each.word, each.confidence) for each in words],
        "phones": [Interval(each.start, each.end, each.phone) for each in phones],
    }


def textgrid(words: Sequence[Word], duration: Seconds) -> str:
    """Words and their phones as a Praat TextGrid."""
    return format_textgrid(tiers(words), duration)


def ctm(recording_id: str, words: Sequence[Word], tier: str = "words") -> str:
    """The words, or their phones, as the lines of a CTM file."""
    return format_ctm(recording_id, tiers(words)[tier])


def ctm_ids(audio_names: Sequence[str]) -> list[str]:
    """A different id for each file: its stem or, if two stems are alike, its path.

    A path starts at the folder that holds all the files, as in `ann/SA1` and `bob/SA1`.
    """

    def one_field(name: str) -> str:
        return "".join(each if each.isprintable() else "_" for each in "_".join(name.split()))

    paths = [Path(os.path.abspath(name)) for name in audio_names]  # noqa: PTH100 (drops "..")
    stems = [one_field(path.stem) for path in paths]
    if len({stem.casefold() for stem in stems}) == len(stems):
        return stems
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    names = [one_field("/".join(path.parts[shared or 1 :])) for path in paths]
    return file_stems([Recording(name, Path(name)) for name in names])


class TextGridFolder:
    """A folder of TextGrids named after their audio, in which no file is written over."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def write(self, audio_name: str, words: Sequence[Word], duration: Seconds) -> Path:
        """Write one recording's TextGrid, and return its path."""
        path = self._folder / f"{Path(audio_name).stem}.TextGrid"
        return write_annotation(path, textgrid(words, duration))


def write_annotation(path: Path, text: str, overwrite: bool = False) -> Path:
    """Write a file and return its path.

    Unless it may `overwrite` a file that differs, it takes the next free name: `a-2.ctm`.
    """
    content = text.encode(errors="backslashreplace")
    path.parent.mkdir(parents=True, exist_ok=True)
    for copy in count(1):
        named = path.with_stem(f"{path.stem}-{copy}") if copy > 1 else path
        if overwrite or not named.exists():
            write_atomically(named, content)
        if named.read_bytes() == content:
            break
    return named


def file_stems(recordings: Sequence[Recording]) -> list[str]:
    """A different relative path for each, which keeps its sub-folder but can leave no folder."""
    stems, taken = [], set()
    for recording in recordings:
        name = re.sub(rf"{re.escape(recording.path.suffix)}(?=$|[#@])", "", recording.name)
        parts = re.sub(r'[\x00-\x1f<>:"|?*]', "_", name).replace("\\", "/").split("/")
        leaves_folder = not parts[0] or ".." in parts or name[1:2] == ":"
        kept = (part[:_LONGEST_NAME] for part in parts[-1 if leaves_folder else 0 :])
        stem = "/".join(part for part in kept if part.strip(".")) or "recording"
        copies = (f"{stem}#{copy}" if copy > 1 else stem for copy in count(1))
        stems.append(next(each for each in copies if each.casefold() not in taken))
        taken.add(stems[-1].casefold())
    return stems
