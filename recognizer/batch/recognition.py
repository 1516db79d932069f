"""Recognizing a list of files."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from corpora.audio import Seconds
from corpora.errors import AudioError, CorpusError
from recognizer.batch.workers import Workers
from recognizer.results import Result

if TYPE_CHECKING:
    from recognizer.live.long_recording import LongRecording


class FileRecognizer(Protocol):
    """As much of a `Recognizer` as a batch needs."""

    def recognize(self, audio: Any) -> Result:
        """The result of a file that holds one utterance."""

    def recognize_long(self, audio: Any) -> "LongRecording":
        """The results of a file that holds any number."""


class Recognized(NamedTuple):
    """The results of one file, one for each utterance, and the file's length."""

    results: Sequence[Result]
    duration: Seconds


class CutShortError(AudioError):
    """A long recording could be read only as far as these `results`."""

    def __init__(self, message: str, results: Sequence[Result]) -> None:
        super().__init__(message)
        self.results = results


def recognize_files(
    compiled: FileRecognizer, files: Sequence[Any], workers: Workers, *, long: bool = False
) -> Iterator[Recognized | CorpusError]:
    """Each file's results in order, or its error. With `long`, a file is cut at its pauses."""
    return workers.map(partial(_recognize, compiled), [(file, long) for file in files])


def _recognize(compiled: FileRecognizer, file: Any, long: bool) -> Recognized:
    if not long:
        result = compiled.recognize(file)
        return Recognized([result], result.duration)
    recording, results = compiled.recognize_long(file), list[Result]()
    try:
        results.extend(recording)
    except CorpusError as error:
        raise CutShortError(str(error), results) from None
    return Recognized(results, recording.duration)
