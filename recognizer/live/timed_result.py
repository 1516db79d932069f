"""A result with its place in a stream."""

from dataclasses import dataclass, replace
from typing import TypeVar

from corpora.audio import Seconds
from recognizer.results import Doubt, Phone, Result, Word

Span = TypeVar("Span", Word, Phone, Doubt)


@dataclass(frozen=True, kw_only=True)
class TimedResult(Result):
    """The result of the audio from `start` to `end`. All times count from the stream's start."""

    start: float
    end: float


def timed(result: Result, start: Seconds, end: Seconds) -> TimedResult:
    """A result moved to its place in a stream."""

    def moved(span: Span) -> Span:
        return replace(span, start=round(start + span.start, 3), end=round(start + span.end, 3))

    words = tuple(
        replace(moved(word), phones=tuple(map(moved, word.phones))) for word in result.words
    )
    return TimedResult(
        **vars(replace(result, words=words, doubts=tuple(map(moved, result.doubts)))),
        start=round(start, 3),
        end=round(end, 3),
    )
