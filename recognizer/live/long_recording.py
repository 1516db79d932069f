"""A recording that holds many utterances."""

from collections.abc import Iterator

from corpora.audio import Seconds
from recognizer.live.sources import Feed
from recognizer.live.stream import Stream, results_of
from recognizer.live.timed_result import TimedResult
from recognizer.pipeline.analysis import NO_SPEECH
from recognizer.pipeline.runner import Pipeline


class LongRecording(Iterator[TimedResult]):
    """An iterator over a recording's results, each found when it is asked for.

    If the recording has no speech, one refusal says so.
    """

    def __init__(self, pipeline: Pipeline, feed: Feed) -> None:
        self._stream = Stream(pipeline, feed.rate, feed.channels, feed.width, endpointing=True)
        self._results = results_of(self._stream, feed.chunks)
        self._has_answered = False

    @property
    def duration(self) -> Seconds:
        """The length of the audio that has been read so far."""
        return round(self._stream.elapsed, 3)

    def __next__(self) -> TimedResult:
        result = next(self._results, None)
        if result is None and self._has_answered:
            raise StopIteration
        self._has_answered = True
        return result or TimedResult(
            accepted=False, reason=NO_SPEECH, duration=self.duration, start=0.0, end=self.duration
        )
