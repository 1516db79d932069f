"""Lists of many recordings' transcripts, as LibriSpeech, LJSpeech and Sphinx lay them out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compilers.plain_text import numbered_lines
from compilers.plain_text.tables import Row, split_table
from corpora.bad_rows import well_formed
from corpora.errors import CorpusError
from corpora.paths import AudioByStem, FileFinder
from corpora.recording import Recording
from corpora.text_files import faults_in, read_text

_LJSPEECH_START = re.compile(r"\s*+(?:#.*+\s*+)*+[^|,;\t\n]+\|")
_SPHINX_LINE = re.compile(r"(.*)\(([^()]+)\)")
# <s>, <sil>, ++NOISE++, and the number of a pronunciation, as in ZERO(2).
_SPHINX_MARK = re.compile(r"</?s>|<sil>|\+\+\w+\+\+|(?<=\S)\(\d+\)", re.IGNORECASE)


def read_librispeech(path: Path) -> list[Recording]:
    """The recordings of a chapter's `.trans.txt`, whose lines are an id and its words."""
    audio, recordings = AudioByStem(), []
    for _, line in numbered_lines(read_text(path)):
        name, *words = line.split()
        speaker = name.partition("-")[0] if "-" in name else None
        found = _recording(name, [path.parent], audio)
        recordings.append(replace(found, text=" ".join(words), speaker=speaker))
    return recordings


def is_ljspeech(text: str) -> bool:
    """Whether text that has no header starts as LJSpeech's `metadata.csv` does."""
    return _LJSPEECH_START.match(text) is not None


def read_ljspeech(text: str, path: Path) -> list[Recording]:
    """The recordings of rows `id|text` or `id|text|text as spoken`."""
    audio = AudioByStem()
    with faults_in(path):
        rows = split_table(text, {}, separator="|").rows
    with_text = (row.cells for row in rows if len(row.cells) > 1)
    ends_in_names = all(_could_be_name(cells[-1], cells[1:-1]) for cells in with_text)

    def recording(row: Row) -> Recording:
        number, (name, *texts), _ = row
        if not (name and 1 <= len(texts) <= 2):
            raise CorpusError(f"{path}:{number}: expected id|text, or id|text|text as spoken")
        if ends_in_names or (texts[-1].isdigit() and any(map(str.isalpha, texts[0]))):
            raise CorpusError(
                f"{path}:{number}: the last cell, {texts[-1]!r}, is not the text as spoken; "
                "name the columns in a first row, such as: path|text|speaker"
            )
        found = _recording(name, [path.parent / "wavs", path.parent / "wav", path.parent], audio)
        return replace(found, text=texts[-1])

    return list(well_formed(recording, rows))


def _could_be_name(last: str, before: Sequence[str]) -> bool:
    """One word after a text of several, with no number to spell out, is not how that is said."""
    text = " ".join(before)
    return len(last.split()) == 1 < len(text.split()) and not any(map(str.isdigit, text))


def read_sphinx(path: Path) -> list[Recording]:
    """The recordings of a `.transcription` and its `.fileids`; either may be named."""
    finder = FileFinder()
    transcription = finder.find_in(path.parent, f"{path.stem}.transcription")
    if transcription is None:
        raise CorpusError(f"{path}: there is no {path.stem}.transcription beside it")
    fileids = finder.find_in(path.parent, f"{path.stem}.fileids")
    files = [line.split()[0] for _, line in numbered_lines(read_text(fileids) if fileids else "")]
    lines = list(numbered_lines(read_text(transcription)))
    if fileids and len(files) != len(lines):
        raise CorpusError(
            f"{fileids}: lists {len(files):,} files, but {transcription.name} has "
            f"{len(lines):,} lines; the two go line by line"
        )
    top = path.absolute().parent.parent  # which holds etc/ and wav/
    bases, audio = [top / "wav", path.parent / "wav", path.parent, top], AudioByStem()

    def recording(index: int) -> Recording:
        number, line = lines[index]
        text, name = _sphinx_line(line, f"{transcription}:{number}")
        file = files[index] if files else name
        folders = file.replace("\\", "/").split("/")
        found = replace(_recording(file, bases, audio), text=text)
        if not folders[-1].casefold().endswith(name.rpartition("/")[2].casefold()):
            problem = f"{transcription}:{number}: is of {name}, but the file in its place is {file}"
            found = replace(found, problem=problem)
        return replace(found, speaker=folders[-2] if len(folders) > 1 else None)

    return list(well_formed(recording, range(len(lines))))


def _sphinx_line(line: str, place: str) -> tuple[str, str]:
    """Its words and its file's id."""
    if not (found := _SPHINX_LINE.fullmatch(line)) or not found[2].strip():
        raise CorpusError(f"{place}: expected <s> the words </s> (file id)")
    return " ".join(_SPHINX_MARK.sub("", found[1]).split()), found[2].split()[0]


def _recording(name: str, bases: Sequence[Path], audio: AudioByStem) -> Recording:
    """These lists name a file without its suffix."""
    relative = name.replace("\\", "/")
    found = next(filter(None, (audio.find(base / relative) for base in bases)), None)
    return Recording(name, found or bases[0] / f"{relative}.wav")
