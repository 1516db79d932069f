"""Where a transcript and its audio part ways, read from what the transcript search found."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from corpora.audio import Seconds
from recognizer.results import Phone
from recognizer.workbench.align.transcript_search import Stretch

_MOST_QUOTED = 8


@dataclass(frozen=True)
class Mismatch:
    """A place where a transcript and its audio differ.

    `missing` is speech that the transcript lacks, and `extra` is words that are not said.
    """

    kind: Literal["wrong", "missing", "extra", "no_fit"]
    start: Seconds
    end: Seconds
    position: int  # of the first of `words`, or of the word that follows missing speech, from 1
    words: tuple[str, ...]
    heard: tuple[str, ...]  # the phones that fit best there
    reason: str


def find_mismatches(
    stretches: Sequence[Stretch], words: Sequence[str], pause: Collection[str], start: Seconds
) -> Iterator[Mismatch]:
    """A mismatch for each gap between fitted words that holds speech, or should hold words."""
    place, time = 0, start
    heard: list[Phone] = []
    for stretch in stretches:
        if stretch.place is None:
            heard += [each for each in stretch.word.phones if each.phone not in pause]
            continue
        if heard or stretch.place > place:
            yield _mismatch(words, range(place, stretch.place), heard, time)
        place, time, heard = stretch.place + 1, stretch.word.end, []
    if heard or place < len(words):
        yield _mismatch(words, range(place, len(words)), heard, time)


def no_fit(words: Sequence[str], place: int, start: Seconds, end: Seconds) -> Mismatch:
    """The mismatch of a transcript that has no path at all from the word at `place` on."""
    rest = range(place, len(words))
    reason = f"no path fits {_named(words, rest)} into {end - start:.2f} s of audio"
    return Mismatch("no_fit", start, end, place + 1, tuple(words[place:]), (), reason)


def _mismatch(words: Sequence[str], lost: range, heard: Sequence[Phone], time: Seconds) -> Mismatch:
    written, position = tuple(words[lost.start : lost.stop]), lost.start + 1
    named, verb = _named(words, lost), "is" if len(lost) == 1 else "are"
    if not heard:
        return Mismatch("extra", time, time, position, written, (), f"{named} {verb} not said")
    phones = tuple(each.phone for each in heard)
    found = heard[0].start, heard[-1].end, position, written, phones
    sounds = f"it sounds like {_shortened(phones, 2 * _MOST_QUOTED)}"
    if lost:
        return Mismatch("wrong", *found, f"{named} {verb} not what is said; {sounds}")
    before = range(lost.start - 1, lost.start)
    where = f"after {_named(words, before)}" if lost.start else "at the start"
    return Mismatch("missing", *found, f"the transcript lacks the speech {where}; {sounds}")


def _named(words: Sequence[str], places: range) -> str:
    if not places:
        return "an empty transcript"
    text = _shortened(words[places.start : places.stop], _MOST_QUOTED)
    if len(places) == 1:
        return f"word {places.stop} '{text}'"
    return f"words {places.start + 1}-{places.stop} '{text}'"


def _shortened(parts: Sequence[str], most: int) -> str:
    return " ".join(parts if len(parts) <= most else [*parts[: most // 2], "...", *parts[-2:]])
