"""Recognizing audio as it arrives.

Chunks are regrouped into blocks of one size before anything is computed, so the arithmetic, and
with it every result, is the same however the audio was cut up.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from compilers.grammar.meaning import spelling
from corpora.audio import Audio, Seconds
from corpora.samples import checked_rate
from recognizer.live.endpointer import Endpointer
from recognizer.live.energy_vad import EnergyVad
from recognizer.live.pcm import NAME, Blocks, Chunk
from recognizer.live.timed_result import TimedResult, timed
from recognizer.pipeline.analysis import NO_SPEECH, Sound
from recognizer.pipeline.blas import one_blas_thread
from recognizer.pipeline.buffer import RollingBuffer
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.online import Endpointing, OnlineDecoder
from recognizer.pipeline.runner import Pipeline
from recognizer.results import result_of
from recognizer.stages.endpoint import endpointing_of


class _Recognizer(Protocol):
    """A `Recognizer`, whose module imports this one."""

    _pipeline: Pipeline


class Stream:
    """A recognizer of audio as it arrives, made by `Recognizer.stream`.

    It serves one source of audio, and one thread at a time.
    """

    def __init__(
        self, pipeline: Pipeline, rate: int, channels: int, width: int, endpointing: bool
    ) -> None:
        self._pipeline, self._rate = pipeline, checked_rate(rate, NAME)
        self._settings = endpointing_of(pipeline.program.first_stage("endpoint"))
        self._takes_all = not endpointing
        self._blocks = Blocks(round(self._settings.step * self._rate), channels, width)
        self._samples = RollingBuffer()
        self._is_finished = False
        self._next_pipeline: Pipeline | None = None
        self._start_at(0, _decoder(pipeline, self._settings, self._rate))
        pipeline.space.once("warm", lambda: warm_up(pipeline))

    @property
    def partial(self) -> str:
        """The best guess at the words so far of the utterance under way. It may yet change."""
        words = self._pipeline.space.words
        return " ".join(spelling(words, word) for word in self._endpointer.partial.words)

    @property
    def elapsed(self) -> Seconds:
        """How much audio has been heard, on the clock that the results use."""
        return self._samples.length / self._rate

    def feed(self, chunk: Chunk) -> list[TimedResult]:
        """Take the next bytes or samples. Return the results of the utterances that they end."""
        self._check_open()
        return [result for block in self._blocks.add(chunk) for result in self._hear(block)]

    def finish(self) -> list[TimedResult]:
        """End the audio, and with it any utterance that is under way."""
        self._check_open()
        self._is_finished = True
        return self._hear(self._blocks.take())

    def switch_to(self, recognizer: _Recognizer) -> None:
        """Hear the next utterances with another recognizer. One under way ends with the old one."""
        self._check_open()
        if not isinstance(pipeline := getattr(recognizer, "_pipeline", None), Pipeline):
            raise TypeError("switch_to takes a Recognizer")
        self._next_pipeline = pipeline

    def _switch_if_idle(self) -> None:
        """The new decoder hears again the audio that may hold the start of an utterance."""
        endpointer = self._endpointer
        if self._next_pipeline and not (endpointer.is_clear or endpointer.partial.words):
            self._pipeline, self._next_pipeline = self._next_pipeline, None
            decoder = _decoder(self._pipeline, self._settings, self._rate)
            self._start_at(self._sample_at(endpointer.earliest), decoder)

    def _check_open(self) -> None:
        if self._is_finished:
            raise ValueError("the stream has finished; start another with Recognizer.stream")

    def _start_at(self, sample: int, decoder: OnlineDecoder) -> None:
        self._origin = self._heard = sample
        self._endpointer = Endpointer(decoder, self._settings, self._takes_all)

    def _sample_at(self, frame: int) -> int:
        return self._origin + round(frame * self._endpointer.decoder.frame_seconds * self._rate)

    def _hear(self, block: np.ndarray) -> list[TimedResult]:
        if self._takes_all:
            check_length((self._samples.length + len(block)) / self._rate, NAME)
        self._switch_if_idle()
        self._samples.append(block)
        samples, self._heard = self._samples.read(self._heard), self._samples.length
        with one_blas_thread:
            if self._endpointer.hear(samples, self._is_finished):
                return self._conclude()
        self._samples.drop_before(self._sample_at(self._endpointer.earliest))
        return []

    def _conclude(self) -> list[TimedResult]:
        endpointer = self._endpointer
        first = self._sample_at(endpointer.earliest)
        stop = self._heard if self._is_finished else self._sample_at(endpointer.settled)
        sound = endpointer.decoder.sound(Audio(self._samples.read(first, stop), self._rate))
        self._start_at(stop, endpointer.decoder.successor())
        result = result_of(self._pipeline.run(sound), self._pipeline.program)
        was_speech = result.accepted or (endpointer.is_clear and result.reason != NO_SPEECH)
        if was_speech or self._takes_all:
            return [timed(result, first / self._rate, stop / self._rate)]
        return []


def results_of(
    stream: Stream, chunks: Iterable[Chunk], on_partial: Callable[[str], None] | None = None
) -> Iterator[TimedResult]:
    """Feed all the chunks to a stream, telling `on_partial` of each new partial result."""
    partial = ""
    for chunk in chunks:
        results = stream.feed(chunk)
        if on_partial and stream.partial != partial:
            on_partial(partial := stream.partial)
        yield from results
    results = stream.finish()
    if on_partial and partial:
        on_partial("")
    yield from results


def warm_up(pipeline: Pipeline) -> None:
    """Load the kernels and build the graphs now, so that the first result is as prompt as any."""
    rate = 16000
    noise = np.random.default_rng(0).standard_normal(3 * rate, np.float32)
    bursts = noise * np.sin(np.arange(len(noise), dtype=np.float32) * (12 / rate)) ** 4 / 10
    result_of(pipeline.run(Sound(Audio(bursts, rate))), pipeline.program)


def _decoder(pipeline: Pipeline, settings: Endpointing, rate: int) -> OnlineDecoder:
    """That of the first stage that can work on a stream, or else a VAD that goes by level."""
    decoders = (stage.online(pipeline.space, rate, settings) for stage in pipeline.stages)
    return next(filter(None, decoders), None) or EnergyVad(settings, rate)
