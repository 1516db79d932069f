"""Where a transcript and its audio part ways, read from what the transcript search found."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from corpora.audio import Seconds
from recognizer.results import Phone, Word
from recognizer.workbench.align.transcript import Transcript
from recognizer.workbench.align.window_search import Stretch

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


def read_stretches(
    stretches: Sequence[Stretch],
    transcript: Transcript,
    stop: int,
    pause: Collection[str],
    start: Seconds,
) -> tuple[list[Word], list[Mismatch]]:
    """The timed words and the mismatches, of speech from `start` that should reach place `stop`."""
    words = [each.word for each in stretches if each.place is not None]
    mismatches = []
    for skipped, heard, time in _gaps(stretches, stop, pause, start):
        needed = [place for place in skipped if place not in transcript.optional]
        tags = (transcript.tags.get(place) for place in range(skipped.start, skipped.stop + 1))
        label = None
        if not needed and (tag := next(filter(None, tags), None)):
            label = tag
        elif needed or heard:
            lost = range(needed[0], needed[-1] + 1) if needed else skipped[:0]
            mismatches.append(_mismatch(transcript.words, lost, heard, time))
            # One word that does not fit is still most likely where its neighbours leave room.
            label = transcript.words[lost.start] if len(lost) == 1 else None
        if label and heard:
            words.append(Word(label, heard[0].start, heard[-1].end, 0.0, ()))
    return sorted(words, key=lambda word: word.start), mismatches


def _gaps(
    stretches: Sequence[Stretch], stop: int, pause: Collection[str], start: Seconds
) -> Iterator[tuple[range, list[Phone], Seconds]]:
    """Around each fitted word: the places skipped, the phones heard, and when the gap starts."""
    place, time = 0, start
    heard: list[Phone] = []
    for stretch in stretches:
        if stretch.place is None:
            heard += [each for each in stretch.word.phones if each.phone not in pause]
            continue
        yield range(place, stretch.place), heard, time
        place, time, heard = stretch.place + 1, stretch.word.end, []
    yield range(place, stop), heard, time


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
