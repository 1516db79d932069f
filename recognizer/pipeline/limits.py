"""How much audio one search may take. Its memory grows with every frame."""

from corpora.audio import Seconds
from corpora.errors import TooLongError

LONGEST_UTTERANCE: Seconds = 300


def check_length(duration: Seconds, name: str) -> None:
    """Raise TooLongError, about the audio called `name`, if it is over the limit."""
    if duration > LONGEST_UTTERANCE:
        raise too_long(name)


def too_long(name: str) -> TooLongError:
    """The error for audio that is over the limit, with the way round it."""
    return TooLongError(
        f"{name}: longer than the limit of {LONGEST_UTTERANCE:g} s for one utterance; "
        "`recognizer run --long` and `Recognizer.recognize_long` split a recording at its pauses"
    )
