"""Tiers of labels as a string of the spec's phones, grouped into words and pauses."""

import bisect
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from compilers.phonology.declarations import Phonology
from corpora.audio import Seconds
from corpora.tiers import Interval, spoken_text

_SHORTEST_GAP: Seconds = 0.001  # any less between two labels is rounding, and no pause
_DECORATION = re.compile(r"\d?(_[BIES])?$")  # a stress digit, and Kaldi's place in the word


class Segment(NamedTuple):
    """One labelled phone or pause, with the word that it is in."""

    start: Seconds
    end: Seconds
    phone: str | None  # None if the spec has no such phone
    label: str  # as the tier has it
    word: str


class PhoneNames:
    """Finds the spec's phone for a tier's label, whatever its case, stress or position mark."""

    def __init__(self, phonology: Phonology, renamed: Mapping[str, str]) -> None:
        """`renamed` gives the phones of labels that are not spelled like any."""
        self.pauses = phonology.pause.phones if phonology.pause else ()
        self._exact = {phone.name: phone.name for phone in phonology.phones} | dict(renamed)
        self._any_case = {label.casefold(): phone for label, phone in self._exact.items()}

    def __call__(self, label: str) -> str | None:
        forms = label.strip(), _DECORATION.sub("", label.strip(), count=1)
        known = [*map(self._exact.get, forms), *(self._any_case.get(e.casefold()) for e in forms)]
        if is_pause_mark(label):
            known += self.pauses
        return next(filter(None, known), None)


def nearest_phones(kinds: Mapping[str, str], phonology: Phonology) -> dict[str, str]:
    """The phone that each label is a kind of, unless the spec has the label itself as a phone."""
    phones = {phone.name.casefold(): phone.name for phone in phonology.phones}
    return {
        label: phones[kind.casefold()]
        for label, kind in kinds.items()
        if label.casefold() not in phones and kind.casefold() in phones
    }


def is_pause_mark(label: str) -> bool:
    """Whether a label is empty, or one that aligners write for a pause."""
    return not spoken_text([label.strip().casefold()])


def words_of(
    phones: Sequence[Interval], words: Sequence[Interval], names: PhoneNames
) -> list[list[Segment]]:
    """Each word's segments, and each pause as a word of one. A gap between labels is a pause.

    A phone belongs to the word that holds its midpoint. Speech in no word runs on as one.
    """
    starts = [word.start for word in words]

    def owner(interval: Interval) -> int:
        middle = (interval.start + interval.end) / 2
        index = bisect.bisect_right(starts, middle) - 1
        return index if index >= 0 and middle <= words[index].end else -1

    def is_pause(interval: Interval) -> bool:
        return is_pause_mark(interval.label) or names(interval.label) in names.pauses

    grouped = []
    for index, run in groupby(_with_gaps(phones), lambda e: None if is_pause(e) else owner(e)):
        text = "" if index is None or index < 0 else words[index].label
        segments = [Segment(e.start, e.end, names(e.label), e.label, text) for e in run]
        grouped.append([segments[0]._replace(end=segments[-1].end)] if index is None else segments)
    return grouped


def _with_gaps(intervals: Sequence[Interval]) -> Iterator[Interval]:
    reached = None
    for each in sorted(intervals, key=lambda each: each.start):
        if reached is not None and each.start - reached >= _SHORTEST_GAP:
            yield Interval(reached, each.start, "")
        yield each
        reached = each.end if reached is None else max(reached, each.end)
