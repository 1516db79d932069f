"""The states of a stream that has a wake phrase.

| State | Left on | For |
| --- | --- | --- |
| `Asleep` | a sure phrase | `Awake` |
| | any other phrase | `Stirring` |
| `Awake` | a command, or a refusal when none has begun in time | `Asleep` |
| `Stirring` | a command; or other talk or silence, which give no result | `Asleep` |
"""

from collections.abc import Iterator

from corpora.audio import Audio, Seconds
from recognizer.live.following import Following
from recognizer.live.state import Recording, State, Transition
from recognizer.live.timed_result import TimedResult, timed
from recognizer.pipeline.analysis import NO_SPEECH, Analysis, Sound
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.runner import Pipeline
from recognizer.pipeline.spotter import Spotter
from recognizer.pipeline.waking import Waking
from recognizer.results import Result

_FIRST_WORDS: Seconds = 1.5  # after which a command has words that can be judged


def first_state(pipeline: Pipeline, recording: Recording, start: int) -> State:
    """The state in which a stream begins, and to which it returns after a command."""
    return (Asleep if pipeline.wake_space else Following)(pipeline, recording, start)


class Asleep(State):
    """Watches for the wake phrase, and gives no results."""

    _spotter: Spotter

    def start_at(self, sample: int, decoder: OnlineDecoder | None = None) -> None:
        spotter = self.pipeline.spotter(self.recording.rate, decoder)
        if decoder:  # the successor of the last spotter's
            spotter.go_on_from(self._spotter, (sample - self.origin) / self.recording.rate)
        super().start_at(sample)
        self._spotter, self.decoder = spotter, spotter.decoder
        self._found: Iterator[Waking] = iter(())  # in audio that the spotter has been given
        self._has_ended = False

    def hear(self, is_last: bool) -> Transition:
        kept = self.earliest
        if not (found := next(self._found, None)) and not self._has_ended:
            self._found, self._has_ended = self._spotter.hear(self._unheard(), is_last), is_last
            found = next(self._found, None)
        if not found:
            return Transition(self)
        waking = found.moved(self.origin / self.recording.rate)
        start = max(kept, round(waking.end * self.recording.rate))
        if waking.is_sure:
            return Transition(Awake(self.pipeline, self.recording, start, waking))
        return Transition(Stirring(self, start, waking, kept))

    @property
    def patience(self) -> Seconds:
        return self._spotter.patience

    @property
    def earliest(self) -> int:
        return self._sample_at(self._spotter.earliest)

    @property
    def is_idle(self) -> bool:
        return self._spotter.is_idle


class _AfterPhrase(Following):
    """Follows what is said after a phrase, up to the first command."""

    waking: Waking

    def __init__(
        self, pipeline: Pipeline, recording: Recording, start: int, waking: Waking
    ) -> None:
        self.waking, self._deadline = waking, waking.deadline(pipeline.endpointing)
        super().__init__(pipeline, recording, start)

    def _recognize(self, sound: Sound, has_ended: bool) -> Analysis:
        waking = self.waking.moved(-self._utterance_start / self.recording.rate)
        # Each earlier pause costs a search, so they are tried once, when the utterance is over.
        waking = waking._replace(is_amid_speech=waking.is_amid_speech and has_ended)
        sound.is_unprompted = not waking.is_sure
        return self.pipeline.run(sound, waking)

    def _asleep_from(self, sample: int) -> State:
        return first_state(self.pipeline, self.recording, sample)

    def _is_past(self, sample: int) -> bool:
        return sample > self._deadline * self.recording.rate


class Awake(_AfterPhrase):
    """Waits for a command after a sure phrase, and reports whatever it refuses."""

    is_awake = True

    def hear(self, is_last: bool) -> Transition:
        heard = super().hear(is_last)
        return heard if heard.result else self.doze(self.earliest, is_last)

    def doze(self, until: int, is_last: bool) -> Transition:
        if not (is_last or self._is_past(until)):
            return Transition(self)
        length, start = self.recording.samples.length, self.waking.start
        end = min(self._deadline, length / self.recording.rate)
        lapse = Result(accepted=False, reason=NO_SPEECH, duration=round(end - start, 3), woken=True)
        return Transition(self._asleep_from(length if is_last else until), timed(lapse, start, end))

    def _recognize(self, sound: Sound, has_ended: bool) -> Analysis:
        analysis = super()._recognize(sound, has_ended)
        if not (analysis.refusal and has_ended and self.pipeline.wake_space):
            return analysis
        again = self.pipeline.run(sound)  # the phrase may have been repeated
        return analysis if again.refusal else again

    def _conclude(self, result: TimedResult, stop: int, is_last: bool) -> Transition:
        if result.accepted:
            return Transition(self._asleep_from(stop), result)
        return super()._conclude(result, stop, is_last)


class Stirring(_AfterPhrase):
    """Tries for a command after an unsure phrase, and shows nothing unless it gets one."""

    def __init__(self, asleep: Asleep, start: int, waking: Waking, kept: int) -> None:
        """`kept` is the first sample that is still to be had."""
        self._asleep = asleep  # which otherwise goes on from where it was
        self._before_phrase = max(kept, round(waking.onset * asleep.recording.rate))
        super().__init__(asleep.pipeline, asleep.recording, start, waking)

    def hear(self, is_last: bool) -> Transition:
        heard = super().hear(is_last)
        if heard.state is not self:
            return heard
        is_over = is_last or self._is_other_talk() or self._is_past(self._utterance_start)
        return Transition(self._asleep if is_over else self)

    @property
    def earliest(self) -> int:
        return min(self._before_phrase, self._asleep.earliest)

    @property
    def is_idle(self) -> bool:
        return False

    @property
    def is_committed(self) -> bool:
        return True

    @property
    def words(self) -> tuple[int, ...]:
        return ()

    def _conclude(self, result: TimedResult, stop: int, is_last: bool) -> Transition:
        if result.accepted:
            is_misheard = self._is_misheard(result.fit, stop)
            return Transition(self._asleep_from(stop), None if is_misheard else result)
        heard = super()._conclude(result, stop, is_last)
        return Transition(self._asleep) if heard.result else heard  # a mere noise is passed over

    def _is_misheard(self, fit: float, stop: int) -> bool:
        (samples, rate), first = self.recording, self._before_phrase
        sound = Sound(Audio(samples.read(first, stop), rate))
        return self.pipeline.is_misheard(self.waking.moved(-first / rate), fit, sound)

    def _is_other_talk(self) -> bool:
        endpointer, partial = self._endpointer, self._endpointer.partial
        length = (endpointer.settled - partial.onset) * self.decoder.frame_seconds
        return endpointer.is_clear and length > _FIRST_WORDS and not partial.fits_well
