"""The interface of a stage that can work on audio as it arrives."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from corpora.audio import Audio, Seconds
from recognizer.pipeline.analysis import Sound


class PartialResult(NamedTuple):
    """What the search makes of the utterance so far."""

    words: tuple[int, ...] = ()
    speech_end: int = 0  # the frame where its last phone ends
    onset: int = 0  # the first frame that is not background
    offset: int = 0  # and the one after the last, which may not be settled yet
    is_whole: bool = False  # the words are a sentence
    fits_well: bool = False  # they are likely to be what was said


class Match(NamedTuple):
    """Where the best path has the words that are not wildcards, in frames."""

    start: int
    end: int


class OnlineDecoder(Protocol):
    """A decoder and voice activity detector (VAD) for the audio from one endpoint to the next.

    It counts frames from the first endpoint, and gives each frame's *evidence* of speech. A frame
    is *settled* once the look-ahead is in.
    """

    frame_seconds: Seconds
    faint: float  # evidence that may be speech
    clear: float  # evidence that surely is
    is_costly: bool  # so that it is worth resting while the level is steady

    @property
    def delay(self) -> int:
        """How many frames have been heard and are not yet settled."""

    def accept(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        """Take the next samples, and return the evidence of the frames that they settle."""

    def look_ahead(self) -> np.ndarray:
        """The evidence of the unsettled frames, as it would be if the audio ended here."""

    def discard_before(self, frame: int) -> None:
        """Forget earlier frames, and any search: no utterance will start before `frame`."""

    def decode(self, first: int) -> PartialResult:
        """Search the utterance that starts at the frame `first`, as far as it is settled."""

    def locate(self, first: int, is_wanted: Callable[[tuple[int, ...]], bool]) -> Match | None:
        """In place of `decode`: where the best sentence is, if its words so far are wanted."""

    def sound(self, audio: Audio) -> Sound:
        """The utterance that was decoded, with all the work that has been done on it."""

    def successor(self) -> "OnlineDecoder":
        """The decoder for the audio after the settled frames."""
