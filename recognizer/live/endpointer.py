"""Finding where one utterance starts and ends.

Faint evidence of speech starts an utterance, so that no quiet word is missed. Only clear evidence,
or a word on the search's best path, keeps it going, so that clatter cannot hold it open.
"""

import numpy as np

from corpora.audio import Seconds
from recognizer.pipeline.online import Endpointing, OnlineDecoder, PartialResult

_HURRIED = 0.25  # in this last part of the longest utterance, ever shorter pauses end it


class Endpointer:
    """Finds the start and end of one utterance, counting in the decoder's frames."""

    def __init__(
        self, decoder: OnlineDecoder, settings: Endpointing, takes_all: bool = False
    ) -> None:
        """If it `takes_all`, the utterance is all the audio that there is."""
        self.decoder, self._settings, self._takes_all = decoder, settings, takes_all
        self.settled = 0
        self.first: int | None = 0 if takes_all else None  # of the utterance under way
        self.partial = PartialResult()
        self.is_clear = False
        self._heard_until = 0  # the frame after the onset, or after the last clear evidence
        self._recent = np.zeros(self._frames(settings.smoothing) - 1)
        self._lead = min(
            self._frames(settings.smoothing + settings.margin), self._frames(settings.longest / 2)
        )

    @property
    def earliest(self) -> int:
        """The first frame that may still be needed."""
        return max(0, self.settled - self._lead) if self.first is None else self.first

    def hear(self, samples: np.ndarray, is_last: bool = False) -> bool:
        """Take samples. True if the utterance, the frames `first` to `settled`, has ended."""
        self._note(self.decoder.accept(samples, is_last))
        if self.first is not None:
            self.partial = self.decoder.decode(self.first)
            if self._takes_all:
                return is_last
            if not (is_last or self._has_ended(self.settled - self.first)):
                return False
            if self.is_clear or self.partial.is_whole:
                return True
            self.first, self.partial = None, PartialResult()  # it was only a noise
        self.decoder.discard_before(self.earliest)
        return False

    def _note(self, evidence: np.ndarray) -> None:
        smooth = self._smoothed(evidence)
        self._recent = np.append(self._recent, evidence)[len(evidence) :]
        onsets = np.flatnonzero(smooth > min(self.decoder.faint, self.decoder.clear))
        if self.first is None and len(onsets):
            self._heard_until = self.settled + int(onsets[0]) + 1
            self.first = max(0, self._heard_until - self._lead)
        if len(clear := np.flatnonzero(smooth > self.decoder.clear)):
            self.is_clear, self._heard_until = True, self.settled + int(clear[-1]) + 1
        self.settled += len(evidence)

    def _smoothed(self, evidence: np.ndarray) -> np.ndarray:
        """The mean over the window that ends at each of the frames after those settled."""
        window = len(self._recent) + 1
        sums = np.cumsum(np.concatenate([[0], self._recent, evidence]))
        return (sums[window:] - sums[:-window]) / window

    def _has_ended(self, length: int) -> bool:
        settings = self._settings
        room = settings.longest - settings.step - length * self.decoder.frame_seconds
        if room <= 0:
            return True
        pause = settings.pause
        if self.partial.is_unfinished:
            pause = max(pause, settings.unfinished_pause)
        pause *= min(1, room / (_HURRIED * settings.longest))
        quiet = self.settled - max(self._heard_until, self.partial.speech_end)
        if quiet < self._frames(min(pause, settings.margin)):
            return False
        return (missing := self._frames(pause) - quiet) <= 0 or self._stays_quiet(missing)

    def _stays_quiet(self, frames: int) -> bool:
        """Waiting for these frames to settle would add the look-ahead to every pause."""
        ahead = self._smoothed(self.decoder.look_ahead())
        return len(ahead) >= frames and not (ahead[:frames] > self.decoder.clear).any()

    def _frames(self, seconds: Seconds) -> int:
        return max(1, round(seconds / self.decoder.frame_seconds))
