"""Recognizing audio as it arrives.

Chunks are regrouped into blocks before anything is computed. A block's size depends only on the
audio before it, so every result is the same however the audio was cut up.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from compilers.grammar.meaning import spelling
from corpora.audio import Audio, Seconds
from corpora.samples import checked_rate
from recognizer.live.listener import Listener
from recognizer.live.pcm import NAME, Blocks, Chunk
from recognizer.live.timed_result import TimedResult
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.blas import one_blas_thread
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.runner import Pipeline
from recognizer.pipeline.waking import Waking
from recognizer.results import result_of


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
        self._rate, self._takes_all = checked_rate(rate, NAME), not endpointing
        self._listener = Listener(pipeline, self._rate, self._takes_all)
        self._blocks = Blocks(self._listener.patience, channels, width)
        self._is_finished = False
        pipeline.space.once("warm", lambda: warm_up(pipeline))

    @property
    def partial(self) -> str:
        """The best guess at the words so far of the utterance under way. It may yet change."""
        state = self._listener.state
        return " ".join(spelling(state.pipeline.space.words, word) for word in state.words)

    @property
    def elapsed(self) -> Seconds:
        """How much audio has been heard, on the clock that the results use."""
        return self._listener.samples.length / self._rate

    @property
    def is_awake(self) -> bool:
        """Whether the spec's wake phrase has been heard, and a command may still follow it."""
        return self._listener.state.is_awake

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
        self._listener.next_pipeline = pipeline

    def _check_open(self) -> None:
        if self._is_finished:
            raise ValueError("the stream has finished; start another with Recognizer.stream")

    def _hear(self, block: np.ndarray) -> list[TimedResult]:
        if self._takes_all:
            check_length(self.elapsed + len(block) / self._rate, NAME)
        with one_blas_thread:
            results = self._listener.hear(block, self._is_finished)
        self._blocks.size = self._listener.patience
        return results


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
    sound = Sound(Audio(bursts, rate))
    if pipeline.wake_space:
        list(pipeline.spotter(rate).hear(bursts, is_last=True))
    result_of(pipeline.run(sound, Waking(0, 0, True, False)), pipeline.program)
