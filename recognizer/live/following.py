"""The state in which a stream follows utterances and recognizes each."""

from functools import lru_cache, partial

from compilers.grammar.meaning import can_extend
from corpora.audio import Audio, Seconds
from recognizer.live.endpointer import Endpointer, Progress
from recognizer.live.energy_vad import EnergyVad
from recognizer.live.state import Recording, State, Transition
from recognizer.live.timed_result import TimedResult, timed
from recognizer.pipeline.analysis import NO_SPEECH, Analysis, Sound
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.runner import Pipeline
from recognizer.results import result_of


class Following(State):
    """Gives a result for each utterance. A stream with no wake phrase has no other state."""

    def __init__(
        self, pipeline: Pipeline, recording: Recording, start: int, takes_all: bool = False
    ) -> None:
        """If it `takes_all`, all the audio is one utterance."""
        self._takes_all = takes_all
        super().__init__(pipeline, recording, start)

    def start_at(self, sample: int, decoder: OnlineDecoder | None = None) -> None:
        super().start_at(sample)
        pipeline, rate = self.pipeline, self.recording.rate
        self.decoder = (
            decoder
            or pipeline.online(pipeline.space, rate)
            or EnergyVad(pipeline.endpointing, rate)
        )
        self._endpointer = Endpointer(
            self.decoder,
            pipeline.endpointing,
            lru_cache(maxsize=1)(partial(can_extend, pipeline.program.grammar)),
            takes_all=self._takes_all,
            is_amid_speech=bool(self.waking and self.waking.is_amid_speech),
        )

    def hear(self, is_last: bool) -> Transition:
        progress = self._endpointer.hear(self._unheard(), is_last)
        if progress is Progress.NOTHING:
            return Transition(self)
        first, rate = self._utterance_start, self.recording.rate
        stop = self._heard if is_last else self._sample_at(self._endpointer.settled)
        sound = self.decoder.sound(Audio(self.recording.samples.read(first, stop), rate))
        analysis = self._recognize(sound, has_ended=progress is Progress.ENDED)
        if analysis.refusal and progress is Progress.MAY_HAVE_ENDED:
            return Transition(self)
        result = timed(result_of(analysis, self.pipeline.program), first / rate, stop / rate)
        return self._conclude(result, stop, is_last)

    @property
    def patience(self) -> Seconds:
        return self._endpointer.patience

    @property
    def earliest(self) -> int:
        return self._utterance_start

    @property
    def is_idle(self) -> bool:
        return self._endpointer.first is None

    @property
    def is_committed(self) -> bool:
        return self._endpointer.is_clear or bool(self._endpointer.partial.words)

    @property
    def words(self) -> tuple[int, ...]:
        return self._endpointer.partial.words

    @property
    def _utterance_start(self) -> int:
        return self._sample_at(self._endpointer.earliest)

    def _recognize(self, sound: Sound, has_ended: bool) -> Analysis:
        sound.is_unprompted = not self._takes_all
        return self.pipeline.run(sound)

    def _conclude(self, result: TimedResult, stop: int, is_last: bool) -> Transition:
        """Go on to the next utterance. A mere noise gives no result."""
        was_speech = result.accepted or (self._endpointer.is_clear and result.reason != NO_SPEECH)
        if self._endpointer.was_cut and not is_last:
            self._endpointer.go_on()
        else:
            self.start_at(stop, self.decoder.successor())
        return Transition(self, result if was_speech or self._takes_all else None)
