"""What a stream needs from the acoustics, whichever way they are judged."""

from typing import NamedTuple, Protocol

import numpy as np

from corpora.audio import Audio, Seconds
from recognizer.pipeline.analysis import Sound


class Progress(NamedTuple):
    """What the search makes of the utterance so far."""

    words: tuple[int, ...] = ()
    speech_end: int = 0  # the frame where its last phone ends
    is_whole: bool = False  # the words are a sentence
    is_unfinished: bool = False  # they are only the start of one, and fit well


class Ear(Protocol):
    """Hears the audio from one endpoint to the next, and counts frames from there.

    It gives each frame's *evidence* of speech. A frame is *settled* once the look-ahead is in.
    """

    frame_seconds: Seconds
    faint: float  # evidence that may be speech
    clear: float  # evidence that surely is

    def hear(self, samples: np.ndarray, is_last: bool) -> np.ndarray:
        """The evidence of the frames that `samples` settle."""

    def guess(self) -> np.ndarray:
        """The evidence of the unsettled frames, as it would be if the audio ended here."""

    def rest(self, frame: int) -> None:
        """No utterance is under way, and none will start before `frame`."""

    def follow(self, first: int) -> Progress:
        """Search the utterance that starts at the frame `first`, as far as it is settled."""

    def sound(self, audio: Audio) -> Sound:
        """The utterance that was followed, with all the work that has been done on it."""

    def successor(self) -> "Ear":
        """The ear for the audio after the settled frames."""
