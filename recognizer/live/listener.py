"""The state machine of a stream.

With no wake phrase it is always `Following`. With one it moves among the states of `wake_states`.
In any of them it may doze, and its decoder then hears nothing.
"""

import numpy as np

from recognizer.live.dozing import Dozer
from recognizer.live.following import Following
from recognizer.live.state import Recording, State
from recognizer.live.timed_result import TimedResult
from recognizer.live.wake_states import Awake, first_state
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.runner import Pipeline


class Listener:
    """Turns blocks of mono samples into timed results."""

    def __init__(self, pipeline: Pipeline, rate: int, takes_all: bool) -> None:
        """If it `takes_all`, all the audio is one utterance."""
        self.samples = RollingBuffer()
        self.next_pipeline: Pipeline | None = None  # takes over between utterances
        self._recording, self._takes_all = Recording(self.samples, rate), takes_all
        self._dozer = Dozer(pipeline.endpointing, rate)
        self.state = self._first_state(pipeline, 0)

    @property
    def patience(self) -> int:
        """How many samples the next block should have."""
        return max(1, round(self.state.patience * self._recording.rate))

    def hear(self, block: np.ndarray, is_last: bool = False) -> list[TimedResult]:
        """Take the next block, and give the results of the utterances that it ends."""
        self.samples.append(block)
        if self.next_pipeline and not self.state.is_committed:
            self._switch_to(self.next_pipeline, self._dozer.earliest(self.state, len(block)))
        dozer, results, before = self._dozer, [], None
        if self.state.decoder.is_costly and not self._takes_all:
            dozer.hear(block, self.state)
        while self.state is not before:  # a new state catches up at once
            before = self.state
            if dozer.is_dozing:
                self.state, result = before.doze(dozer.earliest(before), is_last)
            else:
                self.state, result = before.hear(is_last)
            dozer.is_dozing &= self.state is before
            results += [result] if result else []
        self.samples.drop_before(dozer.earliest(self.state))
        return results

    def _first_state(self, pipeline: Pipeline, start: int) -> State:
        if self._takes_all:
            return Following(pipeline, self._recording, start, takes_all=True)
        return first_state(pipeline, self._recording, start)

    def _switch_to(self, pipeline: Pipeline, start: int) -> None:
        """The new decoder hears again the audio that may hold the start of an utterance."""
        if waking := self.state.waking:
            self.state = Awake(pipeline, self._recording, start, waking)
        else:
            self.state = self._first_state(pipeline, start)
        self.next_pipeline, self._dozer.is_dozing = None, False
