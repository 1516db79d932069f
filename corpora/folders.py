"""Folders of audio, whose labels lie beside each file or in a listing of them all."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path

from corpora.errors import CorpusError, CorpusWarning
from corpora.label_files import read_labels
from corpora.listings import listings_in, read_listing
from corpora.paths import FileFinder, find_audio
from corpora.recording import Recording
from corpora.tiers import read_textgrid, spoken_text, word_tier
from corpora.timit import timit_speaker
from corpora.utterance_ids import without_ids

_LABEL_SUFFIXES = (".txt", ".lab", ".normalized.txt", ".original.txt", ".wrd")
_AUDIO_FOLDER = re.compile(r"wav(s|\d+\w*)?|flac|audio|clips", re.IGNORECASE)
_MICROPHONE = re.compile(r"_mic\d$")  # VCTK has two recordings of each text


def read_folder(folder: Path) -> list[Recording]:
    """The audio files under a folder, with their labels. The first subfolder is the speaker.

    A folder with no audio gives the recordings of its listings, wherever they are.
    """
    finder = FileFinder()
    if not (paths := find_audio(folder)):
        return [each for path in listings_in(folder, finder) for each in read_listing(path)]
    recordings = []
    for path in paths:
        relative = path.relative_to(folder)
        speaker = timit_speaker(path) or (relative.parts[0] if len(relative.parts) > 1 else None)
        recording = Recording(relative.as_posix(), path, speaker=speaker)
        recordings.append(_labelled(recording, finder))
    listed = _Listed(folder, finder)
    return [row for each in without_ids(recordings) for row in listed.label(each)]


def read_single_file(path: Path) -> list[Recording]:
    """One audio file with its labels: one recording, or one for each segment that is listed."""
    finder = FileFinder()
    (recording,) = without_ids([_labelled(Recording(path.name, path), finder)])
    return _Listed(path.parent, finder).label(recording)


def where_labels_are_sought(audio: Path) -> str:
    """The places in which an audio file's transcript is looked for, as a phrase."""
    beside = ", ".join(audio.stem + suffix for suffix in _LABEL_SUFFIXES)
    return (
        f"for {audio.name}, none was found beside it ({beside}, {audio.stem}.TextGrid), nor in a "
        "metadata.csv, metadata.jsonl, *.trans.txt, etc/*.transcription, lhotse manifest or "
        "txt folder; to use any other manifest, name it in place of the audio"
    )


def _labelled(recording: Recording, finder: FileFinder) -> Recording:
    path = recording.path

    def beside(suffix: str) -> Path | None:
        names = (path.stem + suffix, path.name + suffix)
        return next(filter(None, (finder.find_in(path.parent, name) for name in names)), None)

    plain, textgrid = next(filter(None, map(beside, _LABEL_SUFFIXES)), None), beside(".TextGrid")
    recording = replace(recording, textgrid=textgrid, timit_phones=beside(".phn"))
    if plain and plain.name.endswith((".normalized.txt", ".original.txt")):
        if libritts := re.match(r"(\d+)_\d+_", path.name):
            recording = replace(recording, speaker=libritts[1])
    elif not (plain or textgrid) and (plain := _in_text_folder(path, finder)):
        folder = path.absolute().parent.name
        recording = replace(recording, speaker=None if _AUDIO_FOLDER.fullmatch(folder) else folder)
    try:
        return replace(recording, text=_transcript(plain, textgrid))
    except CorpusError as error:
        return replace(recording, problem=str(error))


def _in_text_folder(audio: Path, finder: FileFinder) -> Path | None:
    """VCTK keeps the text of `wav48/p225/a.wav` in `txt/p225/a.txt`."""
    folder, name = audio.absolute().parent, _MICROPHONE.sub("", audio.stem) + ".txt"
    for root in (folder, folder.parent):
        if _AUDIO_FOLDER.fullmatch(root.name):
            return finder.find_in(root.parent / "txt" / folder.relative_to(root), name)
    return None


def _transcript(plain: Path | None, textgrid: Path | None) -> str | None:
    if plain:
        return read_labels(plain)
    words = word_tier(read_textgrid(textgrid)) if textgrid else None
    return None if words is None else spoken_text(interval.label for interval in words)


class _Listed:
    """The labels in the listings of a corpus's folders, each read when it is first needed."""

    def __init__(self, root: Path, finder: FileFinder) -> None:
        self._top = _normal(root)
        if _AUDIO_FOLDER.fullmatch(self._top.name):
            self._top = self._top.parent
        self._finder = finder
        self._by_folder: dict[Path, dict[Path, list[Recording]]] = {}

    def label(self, recording: Recording) -> list[Recording]:
        """The recording as the nearest listing has it, unless it has a transcript of its own."""
        if recording.text is None and not recording.problem:
            path = _normal(recording.path)
            for folder in (each for each in path.parents if each.is_relative_to(self._top)):
                if rows := self._rows(folder).get(path):
                    return [_merged(recording, row, len(rows) > 1) for row in rows]
        return [recording]

    def _rows(self, folder: Path) -> dict[Path, list[Recording]]:
        if folder not in self._by_folder:
            rows = self._by_folder[folder] = {}
            for listing in listings_in(folder, self._finder):
                # Sphinx's lists for training and for testing may share a file.
                own: dict[Path, list[Recording]] = {}
                for row in _readable_rows(listing):
                    own.setdefault(_normal(row.path), []).append(row)
                rows |= own
        return self._by_folder[folder]


def _readable_rows(listing: Path) -> list[Recording]:
    """Nobody named this file, so what is wrong with it is only a warning."""
    try:
        rows = read_listing(listing)
    except CorpusError as error:
        warnings.warn(f"no labels are taken from {error}", CorpusWarning, stacklevel=1)
        return []
    if absent := [row for row in rows if row.path == listing or not os.path.lexists(row.path)]:
        example = absent[0].problem or absent[0].path
        message = f"{listing}: rows with no audio file are left out: {len(absent):,}, as {example}"
        warnings.warn(message, CorpusWarning, stacklevel=1)
    return rows


def _merged(found: Recording, row: Recording, is_one_of_several: bool) -> Recording:
    by_folder = None if _AUDIO_FOLDER.fullmatch(found.speaker or "") else found.speaker
    return replace(
        row,
        name=row.name if is_one_of_several else found.name,
        path=found.path,
        speaker=row.speaker or by_folder,
        textgrid=row.textgrid or found.textgrid,
        timit_phones=found.timit_phones,
    )


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))
