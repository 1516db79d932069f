"""Timing a transcript's words in a recording of any length, a window at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from compilers.grammar.meaning import WILDCARD_TEXT
from corpora.audio import Audio, Seconds
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Phone, Word
from recognizer.workbench.align.anchors import AnchorFinder
from recognizer.workbench.align.repairs import SPLICE_WORDS, Tolerance
from recognizer.workbench.align.transcript import Transcript
from recognizer.workbench.align.window_search import Stretch, Window

_WINDOW: Seconds = 30.0
_LAST_WINDOW: Seconds = 40.0  # at most; it is longer so that none is left very short
_SETTLED: Seconds = 28.0  # what a window finds after this may change with the speech that follows
_SAFE_PAUSE: Seconds = 0.1  # no longer one is a better place to cut
_HASTE = 0.03  # the pause that is worth cutting a second earlier, and searching that second twice
_MARGIN: Seconds = 0.25  # of a pause, kept on each side of a cut
_WORDS_A_WINDOW = 180  # more than fast speech holds, to leave room for words that are not said


class DeadEnd(NamedTuple):
    """No path at all runs through the window that starts at `time`, with the word at `place`."""

    time: Seconds
    place: int


def search_transcript(
    pipeline: Pipeline, audio: Audio, transcript: Transcript, tolerance: Tolerance | None
) -> tuple[list[Stretch], DeadEnd | None]:
    """The stretches of a recording in order of time, up to any dead end.

    Words that were not found are left out.
    """
    search = _Search(pipeline, transcript, tolerance)
    found: list[Stretch] = []
    time, place = 0.0, 0
    while True:
        is_last = audio.duration - time <= _LAST_WINDOW
        stop = None if is_last else round((time + _WINDOW) * audio.rate)
        sound = Sound(Audio(audio.samples[round(time * audio.rate) : stop], audio.rate))
        stretches = search.window(sound, place, is_last)
        if stretches is None:
            return found, DeadEnd(time, place)
        cut = sound.audio.duration if is_last else _cut(stretches)
        kept = [_moved(each, time, cut) for each in stretches if each.word.start < cut]
        found += kept
        if is_last:
            return found, None
        time += cut
        place = max((each.place + 1 for each in kept if each.place is not None), default=place)


class _Search:
    """Chooses the words to offer each window of one recording."""

    def __init__(
        self, pipeline: Pipeline, transcript: Transcript, tolerance: Tolerance | None
    ) -> None:
        self._pipeline, self._transcript, self._tolerance = pipeline, transcript, tolerance
        self._anchors = AnchorFinder(transcript, pipeline.program)

    def window(self, sound: Sound, place: int, is_last: bool) -> list[Stretch] | None:
        """With the words from `place` on, less a passage if most of the speech is found after."""
        anchors, slack = self._anchors, SPLICE_WORDS // 2
        stretches = self._among(sound, self._run_from(place, is_last), is_last)
        anchor = stretches and self._tolerance and anchors.find(stretches, place)
        if not stretches or not anchor or anchor.resumes_at - anchor.left_at <= 2 * slack:
            return stretches
        before = range(place, anchor.left_at + slack)
        after = self._run_from(anchor.resumes_at - slack, is_last)
        spliced = self._among(sound, [*before, *after], is_last)
        if spliced and 2 * anchors.unexplained(spliced) < anchors.unexplained(stretches):
            return spliced
        return stretches

    def _run_from(self, place: int, is_last: bool) -> range:
        return range(place, min(place + _WORDS_A_WINDOW * (1 + is_last), len(self._transcript)))

    def _among(self, sound: Sound, places: Sequence[int], is_last: bool) -> list[Stretch] | None:
        must_end = is_last and (not places or places[-1] + 1 == len(self._transcript))
        window = Window(self._pipeline, sound, self._transcript.excerpt(places), is_last, must_end)
        found = window.stretches(self._tolerance)
        return found and [
            each if each.place is None else each._replace(place=places[each.place])
            for each in found
        ]


def _cut(stretches: Sequence[Stretch]) -> Seconds:
    """Where the next window starts: after a word late in this one, and by preference in a pause."""
    starts = [*(each.word.start for each in stretches), _WINDOW]
    pauses = [
        (after - each.word.end, each.word.end)
        for each, after in zip(stretches, starts[1:], strict=True)
        if each.place is not None and each.word.end <= _SETTLED
    ]
    if pauses:
        length, start = max(pauses, key=lambda it: min(it[0], _SAFE_PAUSE) + _HASTE * it[1])
        return round(start + min(length / 2, _MARGIN), 3)
    first_word = min((each.word.start for each in stretches if each.place is not None), default=1e9)
    return min(max(first_word - _MARGIN, _MARGIN), _SETTLED)


def _moved(stretch: Stretch, time: Seconds, cut: Seconds) -> Stretch:
    """From a window's times to the recording's, without what lies after `cut`."""
    word = stretch.word
    if word.word == WILDCARD_TEXT:
        word = replace(word, phones=tuple(each for each in word.phones if each.start < cut))
    return Stretch(stretch.place, delayed(word, time, cut))


def delayed(word: Word, delay: Seconds, latest: Seconds = float("inf")) -> Word:
    """A word moved later by `delay`, after its times are capped at `latest`."""

    def moved(time: Seconds) -> Seconds:
        return round(min(time, latest) + delay, 3)

    phones = tuple(Phone(each.phone, moved(each.start), moved(each.end)) for each in word.phones)
    return replace(word, start=phones[0].start, end=phones[-1].end, phones=phones)
