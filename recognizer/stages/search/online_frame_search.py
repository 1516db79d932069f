"""The frame search as an online decoder, which has searched an utterance by the time it ends."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np
import soxr

from compilers.graphs import NONE, PAUSE
from corpora.audio import Audio
from recognizer.decoders.frame_search import FrameSearch, PartialPath
from recognizer.features.log_mel import FeatureStream
from recognizer.models.frame_network import FrameNetwork, ScoreStream
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.online import Endpointing, OnlineDecoder, PartialResult


class Searches(NamedTuple):
    """Both searches of one utterance: of the grammar, and of a free loop of phones."""

    grammar: FrameSearch
    background: FrameSearch


class FirstPass(NamedTuple):
    """What the online decoder takes from its stage."""

    network: FrameNetwork
    pause_phone: int
    start: Callable[[], Searches]
    searched: Callable[[Audio, Searches, np.ndarray], Sound]  # given the hidden layer too


class OnlineFrameSearch(OnlineDecoder):
    """An online decoder whose VAD evidence is how much better any unit fits than silence."""

    def __init__(self, first_pass: FirstPass, settings: Endpointing, rate: int) -> None:
        network, front_end = first_pass.network, first_pass.network.description.front_end
        self.frame_seconds = front_end.frame_seconds
        self.faint, self.clear = settings.faint_speech, settings.clear_speech
        self._first_pass, self._settings, self._rate = first_pass, settings, rate
        own_rate = front_end.rate
        self._resampler = None if rate == own_rate else soxr.ResampleStream(rate, own_rate, 1)
        self._features, self._scores = FeatureStream(front_end), ScoreStream(network)
        width, units = network.arrays["output"].shape
        self._costs, self._hidden = RollingBuffer(units), RollingBuffer(width)
        self._searches: Searches | None = None
        self._first = self._searched = 0

    def accept(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        if self._resampler is not None:
            samples = self._resampler.resample_chunk(samples, last=is_last)
        costs, hidden = self._scores.push(self._features.push(samples, is_last), is_last)
        self._costs.append(costs)
        self._hidden.append(hidden)
        return self._evidence(costs)

    def look_ahead(self) -> np.ndarray:
        features = copy(self._features).push(np.empty(0, np.float32), is_last=True)
        return self._evidence(copy(self._scores).push(features, is_last=True).costs)

    def discard_before(self, frame: int) -> None:
        self._searches = None
        self._costs.drop_before(frame)
        self._hidden.drop_before(frame)

    def decode(self, first: int) -> PartialResult:
        if self._searches is None:
            self._searches = self._first_pass.start()
            self._first = self._searched = first
        costs, self._searched = self._costs.read(self._searched), self._costs.length
        for search in self._searches:
            search.advance(costs)
        return self._partial(self._searches)

    def sound(self, audio: Audio) -> Sound:
        assert self._searches is not None
        return self._first_pass.searched(audio, self._searches, self._hidden.read(self._first))

    def successor(self) -> "OnlineFrameSearch":
        """The next decoder, which inherits some of this one's peak level.

        With all of it a loud command would drown a quiet one after it, and with none the noise
        between them would be as loud as speech.
        """
        decoder = OnlineFrameSearch(self._first_pass, self._settings, self._rate)
        decoder._features.inherit_peak(self._features, self._settings.headroom)
        return decoder

    def _evidence(self, costs: np.ndarray) -> np.ndarray:
        return self._first_pass.network.inventory.silence_costs(costs) - costs.min(axis=1)

    def _partial(self, searches: Searches) -> PartialResult:
        leader = searches.grammar.leading_path()
        phones = searches.grammar.graph.phone[leader.arcs]
        ends = leader.arc_end[(phones != NONE) & (phones != self._first_pass.pause_phone)]
        words, finished = _spoken(leader), searches.grammar.finished_path()
        if not words:
            return PartialResult(speech_end=self._first + int(ends.max(initial=0)))
        is_whole = finished is not None and _spoken(finished) == words
        misfit = (leader.cost - searches.background.leading_path().cost) / len(ends)
        is_unfinished = not is_whole and misfit <= self._settings.unfinished_misfit
        return PartialResult(words, self._first + int(ends[-1]), is_whole, is_unfinished)


def _spoken(path: PartialPath) -> tuple[int, ...]:
    return tuple(path.words[path.words != PAUSE].tolist())
