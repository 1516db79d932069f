"""The frame search as an online decoder, which has searched an utterance by the time it ends."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np
import soxr

from compilers.graphs import NONE, PAUSE, WILDCARD
from corpora.audio import Audio
from recognizer.decoders.diphone_graph import HEAD
from recognizer.decoders.frame_search import FrameSearch, PartialPath
from recognizer.features.log_mel import FeatureStream
from recognizer.models.frame_network import FrameNetwork, FrameScores, ScoreStream
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.foreground import Foreground, LevelStream
from recognizer.pipeline.online import Match, OnlineDecoder, PartialResult
from recognizer.stages.search.background import pause_relief, speech_evidence, with_relief


class Searches(NamedTuple):
    """The work on one utterance: the searches of the grammar and of a free loop of phones."""

    grammar: FrameSearch
    phone_loop: FrameSearch
    is_background: np.ndarray  # for each frame that they have taken


class FirstPass(NamedTuple):
    """What the online decoder takes from its stage."""

    network: FrameNetwork
    pause_phone: int
    foreground: Foreground | None
    search_grammar: Callable[[], FrameSearch]
    search_phone_loop: Callable[[], FrameSearch]
    searched: Callable[[Audio, FrameScores, Searches], Sound]


class OnlineFrameSearch(OnlineDecoder):
    """An online decoder whose VAD evidence is how much better any unit fits than silence.

    A frame of the background gives none. A louder voice can turn frames that have been searched
    into background, and then the grammar is searched again from the scores that were kept.
    """

    is_costly = True

    def __init__(self, first_pass: FirstPass, settings: Endpointing, rate: int) -> None:
        network, front_end = first_pass.network, first_pass.network.description.front_end
        self.frame_seconds = front_end.frame_seconds
        self.faint, self.clear = settings.faint_speech, settings.clear_speech
        self._first_pass, self._settings, self._rate = first_pass, settings, rate
        self._inventory, own_rate = network.inventory, front_end.rate
        self._resampler = None if rate == own_rate else soxr.ResampleStream(rate, own_rate, 1)
        self._features, self._scores = FeatureStream(front_end), ScoreStream(network)
        self._meter = LevelStream(first_pass.foreground, own_rate, front_end.step)
        width, units = network.arrays["output"].shape
        self._costs, self._hidden = RollingBuffer(units), RollingBuffer(width)
        self._first = 0  # the earliest frame that is kept; these three arrays begin with it
        self._levels = self._evidence = np.empty(0, np.float32)
        self._is_background = np.empty(0, bool)
        self._searches: Searches | None = None
        self._relief = np.empty(0, np.float32)  # that the grammar has been searched with
        self._spotting: FrameSearch | None = None
        self._spotted = 0  # how many frames that has taken

    @property
    def delay(self) -> int:
        return len(self._levels) - len(self._evidence)

    def accept(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        if self._resampler is not None:
            samples = self._resampler.resample_chunk(samples, last=is_last)
        costs, hidden = self._scores.push(self._features.push(samples, is_last), is_last)
        self._costs.append(costs)
        self._hidden.append(hidden)
        known, evidence = len(self._evidence), speech_evidence(costs, self._inventory)
        self._evidence = np.concatenate([self._evidence, evidence])
        self._levels = np.concatenate([self._levels, self._meter.push(samples)])
        self._find_background()
        return evidence * ~self._is_background[known : known + len(evidence)]

    def look_ahead(self) -> np.ndarray:
        features = copy(self._features).push(np.empty(0, np.float32), is_last=True)
        costs = copy(self._scores).push(features, is_last=True).costs
        return speech_evidence(costs, self._inventory) * ~self._is_background[len(self._evidence) :]

    def discard_before(self, frame: int) -> None:
        dropped, self._first = frame - self._first, frame
        self._searches, self._spotting, self._spotted = None, None, 0
        self._costs.drop_before(frame)
        self._hidden.drop_before(frame)
        self._levels, self._evidence = self._levels[dropped:], self._evidence[dropped:]

    def decode(self, first: int) -> PartialResult:
        first_pass, rule = self._first_pass, self._first_pass.foreground
        if self._searches is None:
            self.discard_before(first)
            self._find_background()
            grammar, loop = first_pass.search_grammar(), first_pass.search_phone_loop()
            self._relief = self._relief[:0]
        else:
            grammar, loop, _ = self._searches
        relief = pause_relief(self._evidence, self._is_background, rule.cost if rule else 0)
        costs = self._costs.read(first + (searched := len(self._relief)))
        loop.advance(costs)
        if (relief[:searched] != self._relief).any():
            grammar, costs, searched = first_pass.search_grammar(), self._costs.read(first), 0
        grammar.advance(with_relief(costs, relief[searched:], self._inventory))
        self._relief = relief
        self._searches = Searches(grammar, loop, self._is_background[: len(relief)])
        return self._partial(self._searches)

    def locate(self, first: int, is_wanted: Callable[[tuple[int, ...]], bool]) -> Match | None:
        """Wildcards can take the background, so this search never has to begin again."""
        grammar = self._spotting = self._spotting or self._first_pass.search_grammar()
        grammar.advance(self._costs.read(first + self._spotted))
        self._spotted = self._costs.length - first
        if not is_wanted(_spoken(grammar.leading_path())) or not (path := grammar.best_path()):
            return None
        arcs = np.arange(len(path.arcs))
        word = np.append(path.words, PAUSE)[np.searchsorted(path.word_end, arcs, "right")]
        own = arcs[(word > WILDCARD) & self._is_spoken(grammar, path.arcs)]
        starts = first + np.append(path.state_start[:, HEAD], len(path.frame_unit))
        return Match(int(starts[own[0]]), int(starts[own[-1] + 1]))

    def sound(self, audio: Audio) -> Sound:
        assert self._searches is not None
        scores = FrameScores(self._searches.phone_loop.costs, self._hidden.read(self._first))
        return self._first_pass.searched(audio, scores, self._searches)

    def successor(self) -> "OnlineFrameSearch":
        """The next decoder, which inherits some of this one's peak level.

        With all of it a loud command would drown a quiet one after it, and with none the noise
        between them would be as loud as speech.
        """
        decoder = OnlineFrameSearch(self._first_pass, self._settings, self._rate)
        decoder._features.inherit_peak(self._features, self._settings.headroom)
        return decoder

    def _find_background(self) -> None:
        if rule := self._first_pass.foreground:
            self._is_background = rule.background(self._levels, self._evidence, self.frame_seconds)
        else:
            self._is_background = np.zeros(len(self._levels), bool)

    def _is_spoken(self, search: FrameSearch, arcs: np.ndarray) -> np.ndarray:
        phones = search.graph.phone[arcs]
        return (phones != NONE) & (phones != self._first_pass.pause_phone)

    def _partial(self, searches: Searches) -> PartialResult:
        leader = searches.grammar.leading_path()
        ends = leader.arc_end[self._is_spoken(searches.grammar, leader.arcs)]
        speech_end = self._first + int(ends[-1]) if len(ends) else self._first
        # With no rule for the foreground, nothing says that the speech goes on past the search.
        known = self._is_background if self._first_pass.foreground else searches.is_background
        loud = self._first + np.flatnonzero(~known)
        onset, offset = (int(loud[0]), int(loud[-1]) + 1) if len(loud) else (self._first,) * 2
        if not (words := _spoken(leader)):
            return PartialResult((), speech_end, onset, offset)
        finished = searches.grammar.finished_path()
        is_whole = finished is not None and _spoken(finished) == words
        ignored = (self._evidence - self._relief) @ searches.is_background
        misfit = leader.cost - searches.phone_loop.leading_path().cost - ignored
        fits_well = misfit <= self._settings.unfinished_misfit * len(ends)
        return PartialResult(words, speech_end, onset, offset, is_whole, bool(fits_well))


def _spoken(path: PartialPath) -> tuple[int, ...]:
    return tuple(path.words[path.words != PAUSE].tolist())
