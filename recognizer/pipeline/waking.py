"""A wake phrase that has been heard, and the command after it.

An hour of talk holds many syllables that sound like a short phrase. So a phrase is *sure* only if
it is an utterance by itself. Any other counts only if the next thing said is a command.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE
from corpora.audio import Seconds
from recognizer.pipeline.analysis import (
    NO_SENTENCE,
    NO_SPEECH,
    Analysis,
    NetworkFrames,
    Refusal,
    SearchSpace,
    Sound,
)
from recognizer.pipeline.endpointing import Endpointing

SILENT = 0.3  # the most evidence of speech in a frame of a pause
_MARGIN: Seconds = 0.2  # of pause before the phrase
_FIRST_WORD: Seconds = 0.4  # that may come before it without counting as talk
_LEAST_JOINT_FIT = 0.25  # of an unsure phrase and its command
_UNSURE_WAIT: Seconds = 3.0
_MOST_PAUSES = 6  # that are tried as the end of a command


class Waking(NamedTuple):
    """Where a wake phrase was found."""

    start: Seconds  # or that of the speech which runs into it, if that is brief
    end: Seconds
    is_sure: bool
    is_amid_speech: bool  # somebody was talking before it
    fit: float = 1.0

    def moved(self, by: Seconds) -> "Waking":
        """The same on another clock."""
        return self._replace(start=self.start + by, end=self.end + by)

    @property
    def onset(self) -> Seconds:
        """Where a command would start, of which the phrase were only a part."""
        return self.start - _MARGIN - _FIRST_WORD * (not self.is_amid_speech)

    def deadline(self, settings: Endpointing) -> Seconds:
        """The latest start of a command."""
        return self.end + (settings.awake if self.is_sure else min(settings.awake, _UNSURE_WAIT))


def not_woken(sound: Sound, space: SearchSpace, is_silent: bool = False) -> Analysis:
    """The outcome of an utterance in which the phrase was not found."""
    reason = NO_SPEECH if is_silent else NO_SENTENCE
    return Analysis(
        sound.within(0), space, refusal=Refusal(reason, "the wake phrase was not heard")
    )


def command_after(
    waking: Waking, sound: Sound, recognize: Callable[[Sound], Analysis], settings: Endpointing
) -> Analysis:
    """Recognize what follows the phrase. Amid other speech, a pause may end the command."""
    found = recognize(sound.within(waking.end))
    if found.refusal and waking.is_amid_speech and found.frames:
        ends = list(_pauses(found.frames, settings.closing_pause))[:_MOST_PAUSES]
        shorter = (recognize(sound.within(waking.end, end)) for end in reversed(ends))
        found = next((each for each in shorter if not each.refusal), found)
    if found.hypotheses and (words := found.words):
        spoken = (edge for edge in found.hypotheses[0].path.edges if words.word[edge] != PAUSE)
        if (start := words.start[next(spoken, 0)]) > waking.deadline(settings):
            found.refuse(NO_SENTENCE, f"it starts {start - waking.end:.1f} s after the wake phrase")
    if found.refusal and not waking.is_sure:
        return not_woken(sound, found.space)
    found.is_woken = True
    return found


def is_misheard(
    waking: Waking, fit: float, sound: Sound, recognize: Callable[[Sound], Analysis]
) -> bool:
    """Whether an unsure phrase and a command of this `fit` are likelier to be something else.

    "May I have a latte" is not far from "Amelia, brew a latte".
    """
    if waking.is_sure:
        return False
    if waking.fit * fit < _LEAST_JOINT_FIT:
        return True
    whole = recognize(sound.within(waking.onset, sound.span[1]))
    return not whole.refusal and whole.hypotheses[0].fit > waking.fit * fit


def _pauses(frames: NetworkFrames, shortest: Seconds) -> Iterator[Seconds]:
    """The middle of each pause between two stretches of foreground speech."""
    is_speech = (np.diff(frames.speech) > SILENT) & ~frames.is_background
    spoken = (np.flatnonzero(is_speech) + 0.5) * frames.step
    return (float(spoken[n : n + 2].mean()) for n in np.flatnonzero(np.diff(spoken) >= shortest))
