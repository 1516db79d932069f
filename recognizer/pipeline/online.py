"""The interface of a stage that can work on audio as it arrives."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from corpora.audio import Audio, Seconds
from recognizer.pipeline.analysis import Sound


@dataclass(frozen=True)
class Endpointing:
    """The settings of an `endpoint` stage, which says what each one means."""

    pause: Seconds
    unfinished_pause: Seconds
    longest: Seconds
    margin: Seconds
    smoothing: Seconds
    step: Seconds
    faint_speech: float
    clear_speech: float
    unfinished_misfit: float
    headroom: float
    rise: float
    lowest: float
    highest: float
    noise_window: Seconds


class PartialResult(NamedTuple):
    """What the search makes of the utterance so far."""

    words: tuple[int, ...] = ()
    speech_end: int = 0  # the frame where its last phone ends
    is_whole: bool = False  # the words are a sentence
    is_unfinished: bool = False  # they are only the start of one, and fit well


class OnlineDecoder(Protocol):
    """A decoder and voice activity detector (VAD) for the audio from one endpoint to the next.

    It counts frames from the first endpoint, and gives each frame's *evidence* of speech. A frame
    is *settled* once the look-ahead is in.
    """

    frame_seconds: Seconds
    faint: float  # evidence that may be speech
    clear: float  # evidence that surely is

    def accept(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        """Take the next samples, and return the evidence of the frames that they settle."""

    def look_ahead(self) -> np.ndarray:
        """The evidence of the unsettled frames, as it would be if the audio ended here."""

    def discard_before(self, frame: int) -> None:
        """Forget earlier frames: no utterance is under way, or will start before `frame`."""

    def decode(self, first: int) -> PartialResult:
        """Search the utterance that starts at the frame `first`, as far as it is settled."""

    def sound(self, audio: Audio) -> Sound:
        """The utterance that was decoded, with all the work that has been done on it."""

    def successor(self) -> "OnlineDecoder":
        """The decoder for the audio after the settled frames."""
