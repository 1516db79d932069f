"""Aligning one window of audio with the part of a transcript that it may hold.

A search with every repair is slow. So the transcript is first followed as it is written, and then
with repairs only where that fitted badly. Only if those come out large are all of them tried.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE, RESERVED_WORDS, WILDCARD
from corpora.audio import Seconds
from recognizer.pipeline.alignment import force_align
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Word, timed_words
from recognizer.workbench.align.repairs import DEFAULT_TOLERANCE, Tolerance, transcript_space
from recognizer.workbench.align.transcript import Transcript

_BEAM = 25.0  # besides the cost of the repairs
_BEAM_WITHOUT_REPAIRS = 200.0
_USUAL_RATE = 4.0  # words a second, which most speech stays under
_ALLOWANCE = 0.25  # of a wildcard's cost for a phone, since it may need fewer than the words have
_NEIGHBOURS = 1  # words on each side of a bad fit, which it may have dragged out of place
_SPARE_WORDS = 4  # that a path may get further by, once it is repaired
_LOCAL_PHONES = 20  # repairs of any more may mean that the search has lost its place
_CUT_WORD: Seconds = 1.0  # a window may end inside a word, so a bad fit this late means nothing


class Stretch(NamedTuple):
    """A word of the transcript, by its place there, or speech that no word of it fits."""

    place: int | None
    word: Word


@dataclass(frozen=True)
class Window:
    """A sound and the words that it may hold. If it `must_end`, it should hold them all."""

    pipeline: Pipeline
    sound: Sound
    transcript: Transcript
    is_last: bool
    must_end: bool

    def stretches(self, tolerance: Tolerance | None) -> list[Stretch] | None:
        """What the best path holds, in order. With no `tolerance` it has no repairs."""
        analysis = self._as_written()
        if tolerance:
            analysis = self._mended(analysis, tolerance) or analysis
        if analysis is None:
            return None
        best = analysis.hypotheses[0]
        words = timed_words(best, analysis, self.pipeline.program)
        return list(map(Stretch, _places(analysis), words))

    def _as_written(self) -> Analysis | None:
        usual = self._first(math.ceil(_USUAL_RATE * self.sound.audio.duration))
        analysis = usual._search()
        if usual is not self and (analysis is None or _reached(analysis) == len(usual.transcript)):
            return self._search()
        return analysis

    def _mended(self, as_written: Analysis | None, tolerance: Tolerance) -> Analysis | None:
        """The best path with repairs, or None if the one as written needs none."""
        if as_written and self.transcript.splice is None:
            if not (suspects := self._suspects(as_written, tolerance)):
                return None
            near = self._first(_reached(as_written) + _SPARE_WORDS)
            trial = near._search(tolerance, suspects, repairs=1)
            if trial and not near._repaired_phones(trial):
                return None
            if trial and near._repaired_phones(trial) <= _LOCAL_PHONES:
                return near._leniently(trial, tolerance, suspects)
        everywhere = range(len(self.transcript) + 1)
        analysis = self._search(tolerance, everywhere, repairs=2)
        if analysis and self._repaired_phones(analysis):
            return self._leniently(analysis, tolerance, everywhere)
        return analysis

    def _leniently(
        self, repaired: Analysis, tolerance: Tolerance, suspects: Collection[int]
    ) -> Analysis:
        """An accent or a bad channel shows in every word, and a mistake only in its own."""
        lenient = tolerance.allowing(_usual_misfit(repaired))
        return self._search(lenient, suspects, repairs=2) or repaired

    def _first(self, count: int) -> "Window":
        """The window with only its first words, unless it must hold them all."""
        if self.must_end or count >= len(self.transcript):
            return self
        return replace(self, transcript=self.transcript.excerpt(range(count)))

    def _search(
        self,
        tolerance: Tolerance = DEFAULT_TOLERANCE,
        suspects: Collection[int] = (),
        repairs: int = 0,
    ) -> Analysis | None:
        """The beam has room for so many `repairs` close together."""
        phonology = self.pipeline.program.phonology
        space = transcript_space(self.transcript, phonology, tolerance, suspects, self.must_end)
        beam = _BEAM + repairs * tolerance.edit_cost if suspects else _BEAM_WITHOUT_REPAIRS
        # A broken constraint counts against a path, but is no reason to doubt the transcript.
        penalty = tolerance.accent if suspects else 0.0
        return force_align(self.pipeline.stages, self.sound, space, beam=beam, penalty=penalty)

    def _suspects(self, analysis: Analysis, tolerance: Tolerance) -> set[int]:
        """The places in and around each stretch that fits badly enough to pay for a repair."""
        lattice, edges = analysis.words, list(analysis.hypotheses[0].path.edges)
        assert lattice is not None
        against, phones = (lattice.cost - lattice.graph_cost)[edges], lattice.phone_count[edges]
        excess = against - min(float(np.median(against / phones)), tolerance.accent) * phones
        if not self.is_last:
            excess[lattice.start[edges] > self.sound.audio.duration - _CUT_WORD] = 0
        # An unsaid word spoils only itself and its neighbours. A wildcard pays for every phone.
        is_bad = np.convolve(excess, np.ones(3))[1:-1] > tolerance.unsaid_word
        is_bad |= _worst_runs(excess - _ALLOWANCE * tolerance.accent * phones) > tolerance.edit_cost
        places = np.maximum.accumulate(lattice.word[edges] - len(RESERVED_WORDS))[is_bad].tolist()
        around = {place + step for place in places for step in range(-_NEIGHBOURS, _NEIGHBOURS + 2)}
        return {each for each in around if 0 <= each <= len(self.transcript)}

    def _repaired_phones(self, analysis: Analysis) -> int:
        """How many phones the best path's repairs leave out or put in."""
        lattice, transcript, places = analysis.words, self.transcript, _places(analysis)
        assert lattice is not None
        stop = len(transcript) if self.must_end else _reached(analysis)
        unsaid = set(range(stop)).difference(places, transcript.optional)
        count = sum(len(transcript.entries[place].pronunciations[0].phones) for place in unsaid)
        edges = (edge for edge in analysis.hypotheses[0].path.edges if lattice.word[edge] != PAUSE)
        following = 0
        for edge, place in zip(edges, places, strict=True):
            if place is not None:
                following = place + 1
            elif following not in transcript.tags:
                count += int(lattice.phone_count[edge])
        return count


def _worst_runs(values: np.ndarray) -> np.ndarray:
    """For each value, the largest sum of any unbroken run that holds it."""
    so_far = np.cumsum([0, *values])
    return np.maximum.accumulate(so_far[::-1])[-2::-1] - np.minimum.accumulate(so_far)[:-1]


def _places(analysis: Analysis) -> list[int | None]:
    """Of each word on the best path, with None for a wildcard."""
    words = analysis.hypotheses[0].path.words
    return [None if word == WILDCARD else word - len(RESERVED_WORDS) for word in words]


def _reached(analysis: Analysis) -> int:
    """The place after the last word on the best path."""
    return max((place + 1 for place in _places(analysis) if place is not None), default=0)


def _usual_misfit(analysis: Analysis) -> float:
    """The evidence against each phone of the words that were found."""
    lattice, edges = analysis.words, analysis.hypotheses[0].path.edges
    assert lattice is not None
    found = [edge for edge in edges if lattice.word[edge] >= len(RESERVED_WORDS)]
    against = (lattice.cost - lattice.graph_cost)[found].sum()
    return float(against / max(lattice.phone_count[found].sum(), 1))
