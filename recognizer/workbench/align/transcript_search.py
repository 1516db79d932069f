"""Timing a transcript's words in a recording of any length, a window at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.graphs import RESERVED_WORDS, WILDCARD
from compilers.phonology.declarations import Entry
from corpora.audio import Audio, Seconds
from recognizer.pipeline.alignment import force_align
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Phone, Word, timed_words
from recognizer.workbench.align.repairs import Tolerance, transcript_space

_WINDOW: Seconds = 20.0
_LAST_WINDOW: Seconds = 30.0  # at most; it is longer so that none is left very short
_SETTLED: Seconds = 17.0  # what a window finds after this may change with the speech that follows
_MARGIN: Seconds = 0.25  # of a pause, kept on each side of a cut
_WORDS_A_WINDOW = 130  # more than fast speech holds, to leave room for words that are not said
_BEAM = 25.0  # besides the cost of two repairs
_BEAM_WITHOUT_REPAIRS = 200.0


class Stretch(NamedTuple):
    """A word of the transcript, by its place there, or speech that no word of it fits."""

    place: int | None
    word: Word


class NoFitError(Exception):
    """No path at all runs through the window that starts at `time`, with the word at `place`."""

    def __init__(self, time: Seconds, place: int) -> None:
        self.time, self.place = time, place


def search_transcript(
    pipeline: Pipeline, audio: Audio, entries: Sequence[Entry], tolerance: Tolerance | None
) -> list[Stretch]:
    """The stretches of a recording in order of time. Words that were not found are left out."""
    found: list[Stretch] = []
    time, place = 0.0, 0
    while True:
        is_last = audio.duration - time <= _LAST_WINDOW
        stop = None if is_last else round((time + _WINDOW) * audio.rate)
        sound = Sound(Audio(audio.samples[round(time * audio.rate) : stop], audio.rate))
        offered = entries[place : place + _WORDS_A_WINDOW * (1 + is_last)]
        must_end = is_last and place + len(offered) == len(entries)
        stretches = _search_window(pipeline, sound, offered, tolerance, must_end)
        if stretches is None:
            raise NoFitError(time, place)
        cut = sound.audio.duration if is_last else _cut(stretches)
        kept = [_moved(each, time, place, cut) for each in stretches if each.word.start < cut]
        found += kept
        if is_last:
            return found
        time += cut
        place = max((each.place + 1 for each in kept if each.place is not None), default=place)


def _search_window(
    pipeline: Pipeline,
    sound: Sound,
    entries: Sequence[Entry],
    tolerance: Tolerance | None,
    must_end: bool,
) -> list[Stretch] | None:
    def search(tolerance: Tolerance | None) -> Analysis | None:
        space = transcript_space(entries, pipeline.program.phonology, tolerance, must_end)
        beam = _BEAM + 2 * tolerance.edit_cost if tolerance else _BEAM_WITHOUT_REPAIRS
        # A broken constraint counts against a path, but is no reason to doubt the transcript.
        penalty = tolerance.accent if tolerance else 0.0
        return force_align(pipeline.stages, sound, space, beam=beam, penalty=penalty)

    analysis = search(None)
    if tolerance and (analysis is None or _is_doubtful(analysis, tolerance)):
        analysis = search(tolerance) or analysis
        if analysis and _has_repairs(analysis, len(entries) if must_end else None):
            # An accent or a bad channel shows in every word, and a mistake only in its own.
            lenient = tolerance.allowing(_usual_misfit(analysis))
            analysis = (lenient != tolerance and search(lenient)) or analysis
    if analysis is None:
        return None
    best = analysis.hypotheses[0]
    return [
        Stretch(None if number == WILDCARD else number - len(RESERVED_WORDS), word)
        for number, word in zip(
            best.path.words, timed_words(best, analysis, pipeline.program), strict=True
        )
    ]


def _is_doubtful(analysis: Analysis, tolerance: Tolerance) -> bool:
    """Whether any stretch fits badly enough to pay for a repair, which is slow to look for."""
    lattice, edges = analysis.words, list(analysis.hypotheses[0].path.edges)
    assert lattice is not None
    against, phones = (lattice.cost - lattice.graph_cost)[edges], lattice.phone_count[edges]
    usual = min(float(np.median(against / phones)), tolerance.accent)
    so_far = np.cumsum([0, *(against - usual * phones)])
    return bool((so_far - np.minimum.accumulate(so_far)).max() > tolerance.edit_cost)


def _has_repairs(analysis: Analysis, word_count: int | None) -> bool:
    words = analysis.hypotheses[0].path.words
    in_order = range(len(RESERVED_WORDS), len(RESERVED_WORDS) + (word_count or len(words)))
    return words != tuple(in_order)


def _usual_misfit(analysis: Analysis) -> float:
    """The evidence against each phone of the words that were found."""
    lattice, edges = analysis.words, analysis.hypotheses[0].path.edges
    assert lattice is not None
    found = [edge for edge in edges if lattice.word[edge] >= len(RESERVED_WORDS)]
    against = (lattice.cost - lattice.graph_cost)[found].sum()
    return float(against / max(lattice.phone_count[found].sum(), 1))


def _cut(stretches: Sequence[Stretch]) -> Seconds:
    """Where the next window starts: in the longest pause after a word, late in this one."""
    starts = [*(each.word.start for each in stretches), _WINDOW]
    pauses = [
        (after - each.word.end, each.word.end)
        for each, after in zip(stretches, starts[1:], strict=True)
        if each.place is not None and each.word.end <= _SETTLED
    ]
    if pauses:
        length, start = max(pauses[len(pauses) // 2 :])
        return round(start + min(length / 2, _MARGIN), 2)
    first_word = min((each.word.start for each in stretches if each.place is not None), default=1e9)
    return min(max(first_word - _MARGIN, _MARGIN), _SETTLED)


def _moved(stretch: Stretch, time: Seconds, place: int, cut: Seconds) -> Stretch:
    """From a window's times and places to the recording's, without what lies after `cut`."""
    word = stretch.word
    if word.word == WILDCARD_TEXT:
        word = replace(word, phones=tuple(each for each in word.phones if each.start < cut))
    return Stretch(
        None if stretch.place is None else place + stretch.place, delayed(word, time, cut)
    )


def delayed(word: Word, delay: Seconds, latest: Seconds = float("inf")) -> Word:
    """A word moved later by `delay`, after its times are capped at `latest`."""

    def moved(time: Seconds) -> Seconds:
        return round(min(time, latest) + delay, 3)

    phones = tuple(Phone(each.phone, moved(each.start), moved(each.end)) for each in word.phones)
    return replace(word, start=phones[0].start, end=phones[-1].end, phones=phones)
