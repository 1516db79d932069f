"""Finding where one utterance starts and ends.

Faint evidence of speech starts an utterance, so that no quiet word is missed. Only clear evidence,
or a word on the search's best path, keeps it going, so that clatter cannot hold it open.
"""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from corpora.audio import Seconds
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.online import OnlineDecoder, PartialResult

_HURRIED = 0.25  # in this last part of the longest utterance, ever shorter pauses end it
_SOFT_START: Seconds = 1.0  # of the background that is kept, in case it holds a soft first word
_SETTLED_PAUSE: Seconds = 0.1  # of a closing pause; the look-ahead may supply the rest
_FADING: Seconds = 0.16  # a last word may go on for this long after its level has dropped
_STRAY_FRAMES = 3  # of clear evidence in a closing pause, which a click may cause


class Progress(Enum):
    """What the latest audio has done to the utterance."""

    NOTHING = auto()
    MAY_HAVE_ENDED = auto()  # it has if the pipeline accepts it
    ENDED = auto()


class Endpointer:
    """Finds the start and end of one utterance, counting in the decoder's frames.

    When it ends, the utterance is the frames from `earliest` to `settled`.
    """

    def __init__(
        self,
        decoder: OnlineDecoder,
        settings: Endpointing,
        can_extend: Callable[[tuple[int, ...]], bool],
        *,
        takes_all: bool = False,
        is_amid_speech: bool = False,
    ) -> None:
        """`can_extend` says whether any word may follow a sentence.

        If it `takes_all`, the utterance is all the audio that there is. If it `is_amid_speech`, no
        long pause may ever come, so an utterance also ends when a good sentence turns bad.
        """
        self.decoder, self._settings, self._can_extend = decoder, settings, can_extend
        self._takes_all, self._is_amid_speech = takes_all, is_amid_speech
        self.settled = 0
        self.first: int | None = 0 if takes_all else None  # of the utterance under way
        self.partial = PartialResult()
        self.is_clear = False
        self.was_cut = False  # ended for its length, and not by a full pause
        self.patience = settings.step  # how much audio it can take before it must look again
        self._heard_until = 0  # the frame after the onset, or after the last clear evidence
        self._offered = -1  # the end of the speech that last `MAY_HAVE_ENDED`
        self._had_sentence = False
        self._recent = np.zeros(self._frames(settings.smoothing) - 1)
        self._lead = min(
            self._frames(settings.smoothing + settings.margin), self._frames(settings.longest / 2)
        )

    @property
    def earliest(self) -> int:
        """The first frame that may still be needed."""
        return max(0, self.settled - self._lead) if self.first is None else self.first

    def hear(self, samples: np.ndarray, is_last: bool = False) -> Progress:
        """Take the next samples."""
        self._note(self.decoder.accept(samples, is_last))
        self.patience = self._settings.step
        if self.first is not None:
            self._decode(self.first)
            if self._takes_all:
                return Progress.ENDED if is_last else Progress.NOTHING
            if not (is_last or self._has_ended(self.settled - self.first)):
                return Progress.MAY_HAVE_ENDED if self._has_closed() else Progress.NOTHING
            if self.is_clear or self.partial.is_whole:
                return Progress.ENDED
            self.first, self.partial = None, PartialResult()  # it was only a noise
        self.decoder.discard_before(self.earliest)
        return Progress.NOTHING

    def go_on(self) -> None:
        """Begin the next utterance at once, after one that `was_cut`.

        A new decoder would start in mid-speech, where a network can take a voice for a noise.
        """
        self.first, self.partial, self._had_sentence = self.settled, PartialResult(), False
        self.decoder.discard_before(self.settled)

    def _note(self, evidence: np.ndarray) -> None:
        smooth = self._smoothed(evidence)
        self._recent = np.concatenate([self._recent, evidence])[len(evidence) :]
        if self.first is None:
            onsets = np.flatnonzero(smooth > min(self.decoder.faint, self.decoder.clear))
            if len(onsets):
                self._heard_until = self.settled + int(onsets[0]) + 1
                self.first = max(0, self._heard_until - self._lead)
        if len(clear := np.flatnonzero(smooth > self.decoder.clear)):
            self.is_clear, self._heard_until = True, self.settled + int(clear[-1]) + 1
        self.settled += len(evidence)

    def _smoothed(self, evidence: np.ndarray) -> np.ndarray:
        """The mean over the window that ends at each of the frames after those settled."""
        window = len(self._recent) + 1
        sums = np.concatenate([[0], self._recent, evidence]).cumsum()
        return (sums[window:] - sums[:-window]) / window

    def _decode(self, first: int) -> None:
        """When a louder voice breaks in on talk that fits badly, the utterance starts with it."""
        before, self.partial = self.partial, self.decoder.decode(first)
        start = self.partial.onset - self._frames(_SOFT_START)
        if start > first and not (before.fits_well or self._takes_all):
            self.decoder.discard_before(start)
            self.first, self.partial = start, self.decoder.decode(start)
        self._had_sentence |= self.partial.is_whole and self.partial.fits_well

    def _has_ended(self, length: int) -> bool:
        settings, partial = self._settings, self.partial
        room = settings.longest - settings.step - length * self.decoder.frame_seconds
        self.was_cut = room < _HURRIED * settings.longest
        if room <= 0 or (self._is_amid_speech and self._had_sentence and not partial.fits_well):
            return True
        pause = settings.pause
        if partial.fits_well and not partial.is_whole:
            pause = max(pause, settings.unfinished_pause)
        pause *= min(1, room / (_HURRIED * settings.longest))
        quiet = self.settled - max(self._heard_until, partial.speech_end)
        ahead = self._rest_of_pause(pause, quiet, min(pause, settings.margin))
        return ahead is not None and not (self._smoothed(ahead) > self.decoder.clear).any()

    def _has_closed(self) -> bool:
        """Whether a short pause has followed a sentence that nothing can extend."""
        partial, pause = self.partial, self._settings.closing_pause
        self._expect_closing()
        is_new_sentence = partial.is_whole and partial.speech_end != self._offered
        if not is_new_sentence or self._can_extend(partial.words):
            return False
        quiet = self.settled - partial.speech_end
        ahead = self._rest_of_pause(pause, quiet, _SETTLED_PAUSE)
        if ahead is None or (ahead > self.decoder.clear).sum() > _STRAY_FRAMES:
            return False
        self._offered = partial.speech_end
        return True

    def _expect_closing(self) -> None:
        """If the speech may be ending, look again by the time that it could have closed."""
        partial, step = self.partial, self.decoder.frame_seconds
        since = (self.settled - partial.offset) * step
        if since <= 0:
            left = self._settings.closing_pause - since - self.decoder.delay * step
            self.patience = min(self.patience, max(left, _SETTLED_PAUSE))
        elif since < _FADING and not partial.is_whole:
            self.patience = min(self.patience, _FADING)

    def _rest_of_pause(self, pause: Seconds, quiet: int, settled: Seconds) -> np.ndarray | None:
        """The evidence that is to come in a pause of which `quiet` frames have passed.

        Waiting for those frames to settle would add the look-ahead to every pause. None if they
        have not all been heard, or if less than `settled` of the pause is settled.
        """
        missing = self._frames(pause) - quiet
        wait = max(missing - self.decoder.delay, self._frames(settled) - quiet)
        if wait > 0:
            self.patience = min(self.patience, wait * self.decoder.frame_seconds)
            return None
        return self.decoder.look_ahead()[:missing] if missing > 0 else np.empty(0)

    def _frames(self, seconds: Seconds) -> int:
        return max(1, round(seconds / self.decoder.frame_seconds))
