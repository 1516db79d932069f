"""The sentences that a model is estimated from: lines of text, or a manifest's transcripts."""

import json
import re
import unicodedata
from typing import NamedTuple

from compilers.ngrams.model import NgramError
from compilers.plain_text import numbered_lines

_APOSTROPHES_AND_HYPHENS = str.maketrans("\u2018\u2019\u02bc\u2010\u2011", "'''--")
# [noise], <unk>, and the name that ends a line of a Sphinx transcription.
_UNSPOKEN = re.compile(r"</s>\s*\([^()]*\)\s*$|\[[^\[\]]*\]|<[^<>]*>", re.IGNORECASE)
_WORD = re.compile(r"[\w\u0300-\u036f%&@$]+(?:(?:['.-]|(?<=\d)[,:/](?=\d))[\w\u0300-\u036f%]+)*")
_JSON = re.compile(r'\[?\s*\{\s*("|$)')
_COMMENTS = ("# ", "//")
_TRANSCRIPT_FIELDS = ("text", "transcript", "transcription", "sentence")


class TextLine(NamedTuple):
    """The words of one training sentence, and the number of its line."""

    line: int
    words: list[str]


def read_sentences(text: str) -> list[TextLine]:
    """The lines that have a word on them. Lines of JSON are read as a manifest's."""
    lines = [each for each in numbered_lines(text) if not each[1].startswith(_COMMENTS)]
    if any(_JSON.match(line) for _, line in lines):
        lines = [(number, _transcript(line, number)) for number, line in lines]
    return [TextLine(number, words) for number, line in lines if (words := words_of(line))]


def words_of(line: str) -> list[str]:
    """A line's words as they are spelt, without annotations or the punctuation between them."""
    plain = unicodedata.normalize("NFKC", line).translate(_APOSTROPHES_AND_HYPHENS)
    return _WORD.findall(_UNSPOKEN.sub(" ", plain))


def _transcript(line: str, number: int) -> str:
    try:
        row = json.loads(line)
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        fix = "for any other corpus, first run: recognizer train CORPUS -o model.arpa"
        raise NgramError("a manifest here must have one JSON object on each line", fix, number)
    return next((row[key] for key in _TRANSCRIPT_FIELDS if isinstance(row.get(key), str)), "")
