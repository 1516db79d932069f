"""Keyword spotting: watching audio, whatever else is said in it, for a wake phrase.

A search of the phrase between two wildcards only proposes places. Each is then cut out, as far as
the pauses beside it if they are near, and must pass the whole pipeline as an utterance of its own.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE
from corpora.audio import Audio, Seconds
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.online import Match, OnlineDecoder
from recognizer.pipeline.waking import SILENT, Waking

_KEPT: Seconds = 3.0  # the longest that a wake phrase can take, or that talk is remembered
_LONGEST: Seconds = 8.0  # of the window that is searched
_IDLE: Seconds = 1.0  # with no evidence of speech
_PAUSE: Seconds = 0.2  # on each side of a sure phrase
_STRAY: Seconds = 0.03  # of speech in such a pause
_REACH: Seconds = 0.5  # a drawn-out sound may leave the pause this far from the match
_CONTEXT: Seconds = 0.3  # that the network hears on each side of what is verified
_OTHER_SPEECH: Seconds = 0.3  # less than this before the phrase may be a breath or an "oh"
_SOON: Seconds = 0.1  # between looks for the pause after a match


class _Phrase(NamedTuple):
    start: Seconds
    end: Seconds
    fit: float


class Spotter:
    """Searches a window that moves on, and so needs no pause. It counts in its decoder's frames."""

    def __init__(
        self,
        decoder: OnlineDecoder,
        rate: int,
        settings: Endpointing,
        is_phrase: Callable[[tuple[int, ...]], bool],
        verify: Callable[[Sound], Analysis],
    ) -> None:
        """`verify` recognizes a sound in the grammar of the phrases alone."""
        self.decoder, self._rate, self._settings = decoder, rate, settings
        self._is_phrase, self._verify = is_phrase, verify
        self.patience = settings.step  # how much audio it can take before it must look again
        self.earliest = 0  # of the window
        self.is_idle = True  # there is no speech in it
        self.has_heard_speech = False
        self._settled = self._heard_until = 0
        self._samples, self._is_speech = RollingBuffer(), RollingBuffer()
        self._kept = 0  # the first frame that those hold
        self._earlier_speech = np.empty(0, int)  # frames before the first

    def go_on_from(self, earlier: "Spotter", start: Seconds) -> None:
        """Remember the talk that `earlier` heard, on whose clock this one begins at `start`."""
        self._earlier_speech = earlier._speech_before(self._frames(start)) - self._frames(start)

    def hear(self, samples: np.ndarray, is_last: bool = False) -> Iterator[Waking]:
        """Take the next samples, and give each phrase as it is found."""
        step = max(1, round(self._settings.step * self._rate))
        for first in range(0, len(samples) or is_last, step):
            is_over = is_last and first + step >= len(samples)
            self._accept(samples[first : first + step], is_over)
            yield from self._wakings(is_over)
            self._move_window()

    def _accept(self, samples: np.ndarray, is_last: bool) -> None:
        evidence = self.decoder.accept(samples, is_last)
        self._samples.append(samples)
        self._is_speech.append(evidence > SILENT)
        self._settled += len(evidence)
        self.patience = self._settings.step
        if evidence.sum() > self.decoder.faint * self._frames(self._settings.smoothing):
            self._heard_until, self.is_idle, self.has_heard_speech = self._settled, False, True

    def _wakings(self, is_last: bool) -> Iterator[Waking]:
        while not self.is_idle and (match := self.decoder.locate(self.earliest, self._is_phrase)):
            before, after = self._pause_before(match.start), self._pause_after(match.end, is_last)
            may_pause = self._settled < match.end + self._frames(_REACH + _PAUSE)
            if after is None and may_pause and not is_last:
                self.patience = min(self.patience, _SOON)
                return
            waking = self._verified(match, before, after)
            self._skip_to(match.end if waking else (match.start + match.end + 1) // 2)
            if waking:
                yield waking

    def _pause_before(self, frame: int) -> int | None:
        """Where the nearest pause ends, if there is one within reach."""
        found = self._distance_to_pause(self._is_speech.read(self._kept, frame)[::-1], True)
        return None if found is None else frame - found

    def _pause_after(self, frame: int, is_last: bool) -> int | None:
        """Where the nearest pause starts, if one within reach has been heard."""
        found = self._distance_to_pause(self._is_speech.read(frame), is_last)
        return None if found is None else frame + found

    def _distance_to_pause(self, is_speech: np.ndarray, then_silence: bool) -> int | None:
        pause, reach = self._frames(_PAUSE), self._frames(_REACH)
        total = np.pad(is_speech, (1, pause * then_silence))[: 1 + reach + pause].cumsum()
        found = np.flatnonzero(total[pause:] - total[:-pause] <= self._frames(_STRAY))
        return int(found[0]) if len(found) else None

    def _verified(self, match: Match, before: int | None, after: int | None) -> Waking | None:
        """The phrase as all that lies between the pauses, or else as a part of what does."""
        if before is not None and after is not None:
            pause, is_amid_speech = self._frames(_PAUSE), self._follows_speech(before)
            if found := self._recognized(before - pause, after + pause):
                # Halting talk offers one word after another between pauses, and some will fit.
                is_sure = found.fit >= self._settings.sure_wake or not is_amid_speech
                return Waking(found.start, found.end, is_sure, is_amid_speech, found.fit)
            if (before, after) == match:
                return None
        if not (found := self._recognized(*match)):
            return None
        start = found.start if before is None else before * self.decoder.frame_seconds
        return Waking(start, found.end, False, self._follows_speech(match.start), found.fit)

    def _recognized(self, first: int, stop: int) -> _Phrase | None:
        """The phrase that these frames are accepted as."""
        step, context = self.decoder.frame_seconds, self._frames(_CONTEXT)
        origin = max(self._kept, first - context)
        samples = self._samples.read(self._sample_at(origin), self._sample_at(stop + context))
        span = (first - origin) * step, (stop - origin) * step
        found = self._verify(Sound(Audio(samples, self._rate), span, is_unprompted=True))
        if found.refusal or (words := found.words) is None:
            return None
        best = found.hypotheses[0]
        own = [edge for edge in best.path.edges if words.word[edge] != PAUSE]
        start, end = float(words.start[own[0]]), float(words.end[own[-1]])
        return _Phrase(origin * step + start, origin * step + end, best.fit)

    def _follows_speech(self, frame: int) -> bool:
        return len(self._speech_before(frame)) > self._frames(_OTHER_SPEECH)

    def _speech_before(self, frame: int) -> np.ndarray:
        """The frames of speech shortly before this one."""
        own = self._kept + np.flatnonzero(self._is_speech.read(self._kept, frame))
        spoken = np.append(self._earlier_speech, own)
        return spoken[spoken >= frame - self._frames(_KEPT)]

    def _move_window(self) -> None:
        self.is_idle |= self._settled - self._heard_until > self._frames(_IDLE)
        if self.is_idle:
            self._skip_to(self._settled - self._frames(_IDLE))
        elif self._settled - self.earliest > self._frames(_LONGEST):
            self._skip_to(self._settled - self._frames(_KEPT))

    def _skip_to(self, frame: int) -> None:
        """Search afresh from `frame`."""
        self.earliest = max(self.earliest, frame)
        self.decoder.discard_before(self.earliest)
        self._kept = max(0, self.earliest - self._frames(_KEPT))
        self._is_speech.drop_before(self._kept)
        self._samples.drop_before(self._sample_at(self._kept))

    def _sample_at(self, frame: int) -> int:
        return round(frame * self.decoder.frame_seconds * self._rate)

    def _frames(self, seconds: Seconds) -> int:
        return round(seconds / self.decoder.frame_seconds)
