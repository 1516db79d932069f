"""What the states of a `Listener` have in common. Places are counted in the stream's samples."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from corpora.audio import Seconds
from recognizer.live.timed_result import TimedResult
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.runner import Pipeline
from recognizer.pipeline.waking import Waking


class Recording(NamedTuple):
    """The audio of a stream, as far as it has come."""

    samples: RollingBuffer
    rate: int


class Transition(NamedTuple):
    """The state that comes next, which may be the same one, and any result on the way there."""

    state: "State"
    result: TimedResult | None = None


class State(ABC):
    """One thing that a stream may be doing, with the decoder that it needs for that."""

    decoder: OnlineDecoder
    waking: Waking | None = None  # that a command may follow, on the stream's clock
    is_awake = False

    def __init__(self, pipeline: Pipeline, recording: Recording, start: int) -> None:
        self.pipeline, self.recording = pipeline, recording
        self.start_at(start)

    def start_at(self, sample: int, decoder: OnlineDecoder | None = None) -> None:
        """Begin afresh, with a new decoder unless one is given."""
        self.origin = self._heard = sample  # where the decoder began, and how far it has got

    @abstractmethod
    def hear(self, is_last: bool) -> Transition:
        """Take all the audio that has not been heard."""

    def doze(self, until: int, is_last: bool) -> Transition:
        """Let time pass unheard, since nothing was said before the sample `until`."""
        return Transition(self)

    @property
    @abstractmethod
    def patience(self) -> Seconds:
        """How much audio may gather before it must hear it."""

    @property
    @abstractmethod
    def earliest(self) -> int:
        """The first sample that it may still need."""

    @property
    @abstractmethod
    def is_idle(self) -> bool:
        """Whether nothing is under way that may be speech."""

    @property
    def is_committed(self) -> bool:
        """Whether an utterance is under way that this pipeline must finish."""
        return False

    @property
    def words(self) -> tuple[int, ...]:
        """The words so far, if they may be shown."""
        return ()

    def _unheard(self) -> np.ndarray:
        """The samples since the last call."""
        first, self._heard = self._heard, self.recording.samples.length
        return self.recording.samples.read(first)

    def _sample_at(self, frame: int) -> int:
        return self.origin + round(frame * self.decoder.frame_seconds * self.recording.rate)
