"""Open a corpus, whatever its layout."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

from corpora.errors import CorpusError, cause_of
from corpora.folders import read_folder, read_single_file, where_labels_are_sought
from corpora.kaldi import read_kaldi_folder
from corpora.listings import read_listing
from corpora.paths import FileFinder, is_audio_name
from corpora.recording import Recording

__all__ = ["Recording", "missing_labels", "read_corpus"]


def read_corpus(path: str | os.PathLike[str]) -> list[Recording]:
    """The recordings of a manifest, a Kaldi folder, a folder of audio or one audio file.

    No audio is opened, so a missing or damaged recording fails only when it is read.
    """
    try:
        recordings = _read(Path(path))
    except OSError as error:
        raise CorpusError(f"{path}: {cause_of(error)}") from None
    if not recordings:
        raise CorpusError(f"{path}: holds no recordings")
    return _uniquely_named(recordings)


def missing_labels(path: str | os.PathLike[str], first: Recording, wanted: str) -> CorpusError:
    """The error for a corpus that lacks the labels that are `wanted`, with where we looked."""
    corpus = Path(path)
    if corpus.suffix.lower() == ".scp" or FileFinder().find_in(corpus, "wav.scp"):
        where = "there is no file 'text' beside wav.scp, or it is empty"
    elif corpus.is_dir() or is_audio_name(corpus):
        where = where_labels_are_sought(first.path)
    else:
        others = f"; the other fields are {', '.join(first.extra)}" if first.extra else ""
        where = f"no field is named text, transcript, transcription or sentence{others}"
    return CorpusError(f"{path}: no recording has {wanted}: {first.problem or where}")


def _read(path: Path) -> list[Recording]:
    if not path.exists():
        raise CorpusError(f"{path}: no such file or folder")
    if path.is_dir():
        wav_scp = FileFinder().find_in(path, "wav.scp")
        return read_kaldi_folder(wav_scp) if wav_scp else read_folder(path)
    return read_single_file(path) if is_audio_name(path) else read_listing(path)


def _uniquely_named(recordings: list[Recording]) -> list[Recording]:
    taken = {recording.name for recording in recordings}
    uses: Counter[str] = Counter()
    named = []
    for recording in recordings:
        name = recording.name
        uses[name] += 1
        if uses[name] == 1:
            named.append(recording)
            continue
        while f"{name}#{uses[name]}" in taken:
            uses[name] += 1
        named.append(replace(recording, name=f"{name}#{uses[name]}"))
    return named
