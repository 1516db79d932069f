"""Hearing through a frame search, which then has the utterance searched by the time it ends."""

from copy import copy

import numpy as np
import soxr

from compilers.graphs import NONE, PAUSE
from corpora.audio import Audio
from recognizer.decoders.frame_search import PartialPath
from recognizer.features.log_mel import FeatureStream
from recognizer.live.buffer import Tape
from recognizer.live.vad import Progress
from recognizer.models.frame_network import ScoreStream
from recognizer.pipeline.analysis import SearchSpace, Sound
from recognizer.stages.endpoint import Endpointing
from recognizer.stages.search.frame_search import FrameSearchStage, Searches


class NetworkEar:
    """A frame's evidence is how much better the best unit fits it than silence does."""

    def __init__(
        self, stage: FrameSearchStage, space: SearchSpace, settings: Endpointing, rate: int
    ) -> None:
        self.frame_seconds = stage.front_end.frame_seconds
        self.faint, self.clear = settings.faint_speech, settings.clear_speech
        self._stage, self._space, self._settings, self._rate = stage, space, settings, rate
        own_rate = stage.front_end.rate
        self._resampler = None if rate == own_rate else soxr.ResampleStream(rate, own_rate, 1)
        self._features, self._scores = FeatureStream(stage.front_end), ScoreStream(stage.network)
        width, units = stage.network.arrays["output"].shape
        self._costs, self._hidden = Tape(units), Tape(width)
        self._searches: Searches | None = None
        self._first = self._searched = 0

    def hear(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        if self._resampler is not None:
            samples = self._resampler.resample_chunk(samples, last=is_last)
        costs, hidden = self._scores.push(self._features.push(samples, is_last), is_last)
        self._costs.append(costs)
        self._hidden.append(hidden)
        return self._evidence(costs)

    def guess(self) -> np.ndarray:
        features = copy(self._features).push(np.empty(0, np.float32), is_last=True)
        return self._evidence(copy(self._scores).push(features, is_last=True).costs)

    def rest(self, frame: int) -> None:
        self._searches = None
        self._costs.drop_before(frame)
        self._hidden.drop_before(frame)

    def follow(self, first: int) -> Progress:
        if self._searches is None:
            self._searches = self._stage.start(self._space)
            self._first = self._searched = first
        costs, self._searched = self._costs.read(self._searched), self._costs.length
        for search in self._searches:
            search.advance(costs)
        return self._progress(self._searches)

    def sound(self, audio: Audio) -> Sound:
        assert self._searches is not None
        return self._stage.searched(audio, self._searches, self._hidden.read(self._first))

    def successor(self) -> "NetworkEar":
        """With all of the old peak a loud command would drown a quiet one after it, and with none
        the noise between them would be as loud as speech.
        """
        ear = NetworkEar(self._stage, self._space, self._settings, self._rate)
        ear._features.inherit_peak(self._features, self._settings.headroom)
        return ear

    def _evidence(self, costs: np.ndarray) -> np.ndarray:
        return self._stage.silence_costs(costs) - costs.min(axis=1)

    def _progress(self, searches: Searches) -> Progress:
        leader = searches.grammar.leading_path()
        phones = searches.grammar.graph.phone[leader.arcs]
        ends = leader.arc_end[(phones != NONE) & (phones != self._stage.pause_phone)]
        words, finished = _spoken(leader), searches.grammar.finished_path()
        if not words:
            return Progress(speech_end=self._first + int(ends.max(initial=0)))
        is_whole = finished is not None and _spoken(finished) == words
        misfit = (leader.cost - searches.background.leading_path().cost) / len(ends)
        is_unfinished = not is_whole and misfit <= self._settings.unfinished_misfit
        return Progress(words, self._first + int(ends[-1]), is_whole, is_unfinished)


def _spoken(path: PartialPath) -> tuple[int, ...]:
    return tuple(path.words[path.words != PAUSE].tolist())
