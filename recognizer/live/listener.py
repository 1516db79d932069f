"""What a stream does with its audio: doze, wait for the wake phrase, or follow an utterance."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from compilers.grammar.meaning import can_extend
from corpora.audio import Audio, Seconds
from recognizer.live.endpointer import Endpointer, Progress
from recognizer.live.energy_vad import EnergyVad
from recognizer.live.gate import Gate
from recognizer.live.spotter import Spotter
from recognizer.live.timed_result import TimedResult, timed
from recognizer.pipeline.analysis import NO_SPEECH, Sound
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.runner import Pipeline
from recognizer.pipeline.waking import PAUSE_AROUND, Waking, waking_in
from recognizer.results import Result, result_of

_LEAD: Seconds = 0.3  # heard before the block that opens the gate, since a word may start faintly
_FIRST_WORD: Seconds = 0.8  # after which a command has words that can be judged


class Listener:
    """Turns blocks of mono samples into timed results. Places are counted in samples."""

    def __init__(self, pipeline: Pipeline, rate: int, takes_all: bool) -> None:
        """If it `takes_all`, all the audio is one utterance."""
        self.pipeline, self._rate, self._takes_all = pipeline, rate, takes_all
        self.next_pipeline: Pipeline | None = None  # takes over between utterances
        self.samples = RollingBuffer()
        self.waking: Waking | None = None  # while a command may follow, on the stream's clock
        self._gate = Gate(pipeline.endpointing, rate)
        self._is_dozing = False
        self._origin = self._heard = 0  # where the decoder began, and how far it has got
        self._start_at(0)

    @property
    def patience(self) -> int:
        """How many samples the next block should have."""
        return max(1, round(self.follower.patience * self._rate))

    def hear(self, block: np.ndarray, is_last: bool = False) -> Iterator[TimedResult]:
        """Take the next block, and give the results of the utterances that it ends."""
        self.samples.append(block)
        self._switch_if_idle()
        self._doze_or_rouse(block)
        while True:
            follower = self.follower
            if not self._is_dozing:
                yield from self._follow(is_last)
            if (
                self.waking
                and self.follower is follower
                and (result := self._lapse(self.waking, is_last))
            ):
                yield result
            if self.follower is follower or not (is_last and self._heard < self.samples.length):
                break
        needed = self._earliest
        if self.waking and not self.waking.is_sure:  # if it proves false, this is heard again
            needed = min(needed, round(self.waking.end * self._rate))
        self.samples.drop_before(needed)

    def _follow(self, is_last: bool) -> Iterator[TimedResult]:
        """Give the follower all that it has not heard."""
        follower, first, self._heard = self.follower, self._heard, self.samples.length
        progress = follower.hear(self.samples.read(first), is_last)
        if progress is Progress.NOTHING:
            return
        if isinstance(follower, Spotter):
            self._check_phrase(follower, is_last)
        elif result := self._conclude(follower, progress, is_last):
            yield result

    @property
    def _earliest(self) -> int:
        """The first sample that may still be needed."""
        if self._is_dozing:
            return max(self._origin, self.samples.length - round(_LEAD * self._rate))
        return self._sample_at(self.follower.earliest)

    def _sample_at(self, frame: int) -> int:
        return self._origin + round(frame * self.follower.decoder.frame_seconds * self._rate)

    def _start_at(self, sample: int, decoder: OnlineDecoder | None = None) -> None:
        """Begin a new utterance, or a new watch for the wake phrase."""
        pipeline = self.pipeline
        settings, wake = pipeline.endpointing, pipeline.program.wake
        self._origin = self._heard = sample
        self.follower: Endpointer | Spotter
        if wake and pipeline.wake_space and not (self.waking or self._takes_all):
            decoder = decoder or pipeline.online(pipeline.wake_space, self._rate)
            assert decoder is not None  # a pipeline with a wake phrase is checked for one
            self.follower = Spotter(decoder, settings, wake.is_phrase)
            return
        self.follower = Endpointer(
            decoder
            or pipeline.online(pipeline.space, self._rate)
            or EnergyVad(settings, self._rate),
            settings,
            lru_cache(maxsize=1)(partial(can_extend, pipeline.program.grammar)),
            takes_all=self._takes_all,
            is_amid_speech=bool(self.waking and self.waking.is_amid_speech),
        )

    def _switch_if_idle(self) -> None:
        """The new decoder hears again the audio that may hold the start of an utterance."""
        if self.next_pipeline and not (self.follower.is_clear or self.follower.partial.words):
            self.pipeline, self.next_pipeline = self.next_pipeline, None
            self._start_at(self._origin if self._is_dozing else self._earliest)

    def _doze_or_rouse(self, block: np.ndarray) -> None:
        """A bang, like a loud voice, would leave the network deaf to a soft one; so it restarts."""
        if self._takes_all or isinstance(self.follower.decoder, EnergyVad):
            return
        gate, is_idle = self._gate, self.follower.first is None
        gate.hear(block)
        if gate.is_open and (self._is_dozing or (is_idle and gate.has_fallen)):
            lead = self.samples.length - len(block) - round(_LEAD * self._rate)
            start = max(self._origin, lead) if self._is_dozing else self._earliest
            self._start_at(start, self.follower.decoder.successor())
            gate.forget_peak()
        self._is_dozing = is_idle and not gate.is_open

    def _sound(self, is_last: bool = False) -> tuple[Sound, Seconds, int]:
        """The audio that has been searched, its start, and the sample at which it stops."""
        first = self._earliest
        stop = self._heard if is_last else self._sample_at(self.follower.settled)
        audio = Audio(self.samples.read(first, stop), self._rate)
        sound = self.follower.decoder.sound(audio)
        sound.is_unprompted = not (self._takes_all or self.waking)
        return sound, first / self._rate, stop

    def _check_phrase(self, spotter: Spotter, is_last: bool) -> None:
        sound, start, _ = self._sound()
        spotted, duration = self.pipeline.spot(sound), sound.audio.duration
        waking = waking_in(spotted, self.pipeline.endpointing)
        if waking and waking.end + PAUSE_AROUND > duration and not is_last:
            return  # until it is known whether a pause follows
        if waking and not spotted.refusal:
            self.waking = waking.moved(start)
            self._start_at(round(self.waking.end * self._rate))
        else:
            past = (waking.start + waking.end) / 2 if waking else duration
            spotter.skip_to(spotter.earliest + 1 + round(past / spotter.decoder.frame_seconds))

    def _conclude(
        self, follower: Endpointer, progress: Progress, is_last: bool
    ) -> TimedResult | None:
        waking, (sound, start, stop) = self.waking, self._sound(is_last)
        analysis = self.pipeline.run(sound, waking and waking.moved(-start))
        if analysis.refusal and progress is Progress.MAY_HAVE_ENDED:
            return None
        if analysis.refusal and waking:
            if not waking.is_sure:
                self._fall_asleep(round(waking.end * self._rate))
                return None
            again = self.pipeline.run(sound)  # the phrase may have been repeated
            analysis = analysis if again.refusal else again
        result = result_of(analysis, self.pipeline.program)
        if waking and result.accepted:
            self._fall_asleep(stop)
        elif follower.was_cut and not is_last:
            follower.go_on()
        else:
            self._start_at(stop, follower.decoder.successor())
        was_speech = result.accepted or (follower.is_clear and result.reason != NO_SPEECH)
        return timed(result, start, stop / self._rate) if was_speech or self._takes_all else None

    def _lapse(self, waking: Waking, is_last: bool) -> TimedResult | None:
        """Go back to waiting for the wake phrase, if no command has begun in time."""
        deadline, follower = waking.deadline(self.pipeline.endpointing), self.follower
        is_over = is_last or self._earliest > deadline * self._rate
        if not waking.is_sure:
            is_overdue = self._sample_at(follower.settled) > (deadline + _FIRST_WORD) * self._rate
            if is_over or (is_overdue and not follower.partial.fits_well):
                self._fall_asleep(round(waking.end * self._rate))
            return None
        if not is_over:
            return None
        self._fall_asleep(self.samples.length if is_last else self._earliest)
        end = min(deadline, self.samples.length / self._rate)
        duration = round(end - waking.start, 3)
        result = Result(accepted=False, reason=NO_SPEECH, duration=duration, woken=True)
        return timed(result, waking.start, end)

    def _fall_asleep(self, sample: int) -> None:
        self.waking, self._is_dozing = None, False
        self._start_at(sample)
