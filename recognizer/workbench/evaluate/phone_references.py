"""The phones that a transcript stands for, to count a phone recognizer's errors against."""

from collections.abc import Sequence
from operator import itemgetter

from compilers.diagnostics import Location, Report
from compilers.phonology.lexicon import Lexicon
from corpora.transcripts import split_words

Phones = tuple[str, ...]
_Row = list[tuple[int, Phones]]  # for each prefix of what was heard: edits, and the phones said


def reference_phones(text: str, heard: Sequence[str], lexicon: Lexicon) -> Phones:
    """A word that cannot be pronounced stands as one phone that is never heard."""
    variants = []
    for word in split_words(text):
        entry = lexicon.entry(word.lower() if text.isupper() else word, Location("", 1), Report())
        variants.append([each.phones for each in entry.pronunciations] or [(word,)])
    return nearest_reading(variants, heard)


def nearest_reading(variants: Sequence[Sequence[Phones]], heard: Sequence[str]) -> Phones:
    """One variant of each word, so that the whole is the fewest edits from `heard`."""
    row: _Row = [(inserted, ()) for inserted in range(len(heard) + 1)]
    for forms in variants:
        rows = [_after(row, form, heard) for form in forms]
        row = [min(cells, key=itemgetter(0)) for cells in zip(*rows, strict=True)]
    return row[-1][1]


def _after(row: _Row, form: Phones, heard: Sequence[str]) -> _Row:
    """The row of Levenshtein's table that is a word further on."""
    row = [(edits, said + form) for edits, said in row]
    for phone in form:
        above, row = row, [(row[0][0] + 1, row[0][1])]
        for other, diagonal, upper in zip(heard, above, above[1:], strict=False):
            matched = diagonal[0] + (phone != other), diagonal[1]
            deleted, inserted = (upper[0] + 1, upper[1]), (row[-1][0] + 1, row[-1][1])
            row.append(min(matched, deleted, inserted, key=itemgetter(0)))
    return row
