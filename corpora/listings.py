"""Files that list recordings: reading one of any kind, and finding those that a folder keeps."""

import re
from pathlib import Path

from corpora.kaldi import read_kaldi_folder
from corpora.manifests import read_manifest
from corpora.paths import FileFinder
from corpora.recording import Recording
from corpora.transcript_lists import read_librispeech, read_sphinx

_SUBFOLDERS = ("etc", "manifests")  # Sphinx's and lhotse's
_USUAL_NAME = re.compile(r"metadata\.(csv|tsv|jsonl)(\.gz)?|.*\.(trans\.txt|transcription)")
# Cuts repeat the supervisions that they were made from.
_LHOTSE_NAMES = [re.compile(rf".*{kind}.*\.jsonl?(\.gz)?") for kind in ("cuts", "supervisions")]


def read_listing(path: Path) -> list[Recording]:
    """The recordings that a manifest, a list of transcripts or Kaldi's `wav.scp` names."""
    name = path.name.lower()
    if name.endswith(".scp"):
        return read_kaldi_folder(path)
    if name.endswith(".trans.txt"):
        return read_librispeech(path)
    if name.endswith((".transcription", ".fileids")):
        return read_sphinx(path)
    return read_manifest(path)


def listings_in(folder: Path, finder: FileFinder) -> list[Path]:
    """The listings that a well-known layout would keep in this folder, or just below it."""
    entries = finder.entries(folder)
    for subfolder in filter(None, (finder.find_in(folder, name) for name in _SUBFOLDERS)):
        entries += finder.entries(subfolder)

    def named(pattern: re.Pattern[str]) -> list[Path]:
        return [each for each in entries if pattern.fullmatch(each.name.lower())]

    return named(_USUAL_NAME) or next(filter(None, map(named, _LHOTSE_NAMES)), [])
