"""Folders of audio, with each file's labels beside it."""

import re
from dataclasses import replace
from pathlib import Path

from compilers.plain_text import numbered_lines
from corpora.errors import CorpusError
from corpora.paths import FileFinder, find_audio
from corpora.recording import Recording
from corpora.text_files import read_text
from corpora.tiers import read_textgrid, spoken_text, word_tier

_TIMED_LINE = re.compile(r"(\d+(?:\.\d+)?)\s+(\d+(?:\.\d+)?)\s+(.+)")


def read_folder(folder: Path) -> list[Recording]:
    """The audio files under a folder, with their labels. The first subfolder is the speaker."""
    finder = FileFinder()
    recordings = []
    for path in find_audio(folder):
        relative = path.relative_to(folder)
        speaker = relative.parts[0] if len(relative.parts) > 1 else None
        recordings.append(_labelled(Recording(relative.as_posix(), path, speaker=speaker), finder))
    return recordings


def read_single_file(path: Path) -> Recording:
    """One audio file as a recording, with any labels that lie beside it."""
    return _labelled(Recording(path.name, path), FileFinder())


def _labelled(recording: Recording, finder: FileFinder) -> Recording:
    txt, lab, textgrid = (
        finder.find_in(recording.path.parent, recording.path.stem + suffix)
        or finder.find_in(recording.path.parent, recording.path.name + suffix)
        for suffix in (".txt", ".lab", ".TextGrid")
    )
    try:
        return replace(recording, text=_transcript(txt or lab, textgrid), textgrid=textgrid)
    except CorpusError as error:
        return replace(recording, problem=str(error))


def _transcript(plain: Path | None, textgrid: Path | None) -> str | None:
    if plain:
        return _without_times([line for _, line in numbered_lines(read_text(plain))])
    words = word_tier(read_textgrid(textgrid)) if textgrid else None
    return None if words is None else spoken_text(interval.label for interval in words)


def _without_times(lines: list[str]) -> str:
    """HTK, Audacity and TIMIT put a start and an end before each label."""
    timed = [found for line in lines if (found := _TIMED_LINE.fullmatch(line))]
    if len(timed) == len(lines) and all(_are_times(*found.groups()) for found in timed):
        return spoken_text(found[3] for found in timed)
    return " ".join(lines)


def _are_times(start: str, end: str, label: str) -> bool:
    """Times have a fraction or count many samples, unlike a transcript such as "1 2 3"."""
    if "." in end:
        return float(start) <= float(end)
    return float(start) < float(end) >= 1000 and any(map(str.isalpha, label))
