"""Keyword spotting: watching a stream, whatever else is said in it, for a wake phrase."""

from collections.abc import Callable, Sequence

import numpy as np

from corpora.audio import Seconds
from recognizer.live.endpointer import Progress
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.online import OnlineDecoder, PartialResult

_KEPT: Seconds = 3.0  # the longest that a wake phrase can take
_LONGEST: Seconds = 8.0
_IDLE: Seconds = 1.0  # with no evidence of speech


class Spotter:
    """Stands in for an `Endpointer`, but needs no pause: it searches a window that moves on.

    Its decoder's grammar is a wake phrase between two wildcards.
    """

    partial = PartialResult()  # nothing counts yet
    is_clear = False

    def __init__(
        self,
        decoder: OnlineDecoder,
        settings: Endpointing,
        is_phrase: Callable[[Sequence[int]], bool],
    ) -> None:
        self.decoder, self._is_phrase, self.patience = decoder, is_phrase, settings.step
        self.settled = self.earliest = 0
        self.first: int | None = None  # of the speech under way
        self._heard_until = 0
        self._smoothing = settings.smoothing / decoder.frame_seconds

    def hear(self, samples: np.ndarray, is_last: bool = False) -> Progress:
        """Take the next samples. `MAY_HAVE_ENDED` if the best path has passed a wake phrase."""
        evidence = self.decoder.accept(samples, is_last)
        self.settled += len(evidence)
        if evidence.sum() > self.decoder.faint * self._smoothing:
            self._heard_until, self.first = self.settled, self.earliest
        words = () if self.first is None else self.decoder.decode(self.first).words
        if words and (is_last or self._is_phrase(words)):
            return Progress.MAY_HAVE_ENDED
        if self.first is None or self._seconds_since(self._heard_until) > _IDLE:
            self.first = None
            self.skip_to(self.settled - round(_IDLE / self.decoder.frame_seconds))
        elif self._seconds_since(self.first) > _LONGEST:
            self.skip_to(self.settled - round(_KEPT / self.decoder.frame_seconds))
        return Progress.NOTHING

    def skip_to(self, frame: int) -> None:
        """Search afresh from `frame`, as after a phrase that proved false."""
        self.earliest = max(self.earliest, min(frame, self.settled))
        self.first = None if self.first is None else self.earliest
        self.decoder.discard_before(self.earliest)

    def _seconds_since(self, frame: int) -> Seconds:
        return (self.settled - frame) * self.decoder.frame_seconds
