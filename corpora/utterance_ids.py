"""A recording's own name in its transcript, as where a Kaldi or Sphinx list was cut into files."""

import re
import warnings
from dataclasses import replace

from corpora.errors import CorpusWarning
from corpora.recording import Recording

_FIRST_WORD = re.compile(r"([^\s|,;:]+)(\s*[|,;:]\s*(?!\d)|\s*\|\s*|\s+)(.+)", re.DOTALL)
_SMALL_NUMBER = re.compile(r"0|[1-9][0-9]{0,2}")


def without_ids(recordings: list[Recording]) -> list[Recording]:
    """The recordings, whose transcripts lie in files of their own, with no id in those.

    `stop.wav` may well say "stop the timer", so a name is an id only if it looks like one.
    """
    kept, dropped, unclear = list[Recording](), list[Recording](), list[Recording]()
    for each in recordings:
        text, stem = each.text or "", each.path.stem
        start = _FIRST_WORD.fullmatch(text)
        if start and start[1] in (stem, each.path.name):
            if {"\t", "|"} & {*start[2]} or _looks_like_id(start[1]):
                text = start[3]
            elif start[1].isdigit():
                unclear.append(each)
        if text.endswith(f" ({stem})"):
            text = text.removesuffix(f" ({stem})")
        if each.text and text != each.text:
            dropped.append(each)
            each = replace(each, text=text)
        kept.append(each)
    _warn(dropped, "which is taken for an id and dropped; if it is spoken, rename the files")
    _warn(unclear, "which is taken for a word; if it is an id, put a tab after it")
    return kept


def _looks_like_id(name: str) -> bool:
    return re.search(r"[\d_.]", name) is not None and not _SMALL_NUMBER.fullmatch(name)


def _warn(recordings: list[Recording], outcome: str) -> None:
    if recordings:
        first, more = recordings[0].path, len(recordings) - 1
        place = f"{first}" + f" and {more:,} more" * bool(more)
        message = f"{place}: the transcript has the file's own name, {first.stem!r}, {outcome}"
        warnings.warn(message, CorpusWarning, stacklevel=1)
