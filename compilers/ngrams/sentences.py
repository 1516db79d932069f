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
# u001, 19-198-0000, an251-fash-b, ann_a; but neither b12 nor 911.
_UTTERANCE_ID = re.compile(r"\w_\w|\d.*-.*-|-.*\d.*-|-.*-.*\d|[^\W\d]-?\d{3}|^0\d+$|^u(tt)?\d+$")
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


def without_ids(text: str) -> tuple[str, NgramError | None]:
    """A Kaldi `text` file without the id that starts each line, and a warning that says so.

    Any other text stays as it is.
    """
    lines = [each for each in numbered_lines(text) if not each[1].startswith(_COMMENTS)]
    ids = [line.split()[0] for _, line in lines]
    are_ids = len(set(ids)) == len(ids) and all(_UTTERANCE_ID.search(each[:80]) for each in ids)
    if not are_ids or _JSON.match(text) or all(len(line.split()) == 1 for _, line in lines):
        return text, None
    message = f"each line starts with an utterance id, such as '{ids[0][:40]}', which is dropped"
    warning = NgramError(message, "if they are words, start one line with <s>", lines[0][0])
    return re.sub(r"(?m)^[^\S\n]*+(?!# |//)\S+", "", text), warning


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
