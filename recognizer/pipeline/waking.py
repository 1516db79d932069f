"""A wake phrase and the command after it, which the same stages find in two runs.

An hour of talk holds many syllables that sound like a short phrase. So a phrase is *sure* only if
it fits very well and stands between pauses. Any other counts only if a command follows at once.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE, WILDCARD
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

PAUSE_AROUND: Seconds = 0.12  # on each side of a sure phrase
_SAME_BREATH: Seconds = 0.7
_OTHER_SPEECH: Seconds = 0.4  # less than this before the phrase may be a breath or an "oh"
_MOST_PAUSES = 6  # that are tried as the end of a command
_SILENT = 0.3  # the most evidence of speech in a frame of a pause
_STRAY_FRAMES = 3  # of speech in a pause beside the phrase


class Waking(NamedTuple):
    """Where a wake phrase was found."""

    start: Seconds
    end: Seconds
    is_sure: bool
    is_amid_speech: bool  # somebody was talking before it

    def moved(self, by: Seconds) -> "Waking":
        """The same on another clock."""
        return self._replace(start=self.start + by, end=self.end + by)

    def deadline(self, settings: Endpointing) -> Seconds:
        """The latest start of a command."""
        return self.end + (settings.awake if self.is_sure else min(settings.awake, _SAME_BREATH))


def waking_in(spotted: Analysis, settings: Endpointing) -> Waking | None:
    """The likeliest place of the phrase, accepted or not, in a search of the wake space."""
    words, frames = spotted.words, spotted.frames
    if not (spotted.hypotheses and words and frames):
        return None
    best = spotted.hypotheses[0]
    edges = np.array([each for each in best.path.edges if words.word[each] != PAUSE])
    own = edges[words.word[edges] != WILDCARD]
    start, end = float(words.start[own[0]]), float(words.end[own[-1]])
    spoken = _speech_times(frames)
    beside = [(start - PAUSE_AROUND, start), (end, end + PAUSE_AROUND)]
    stands_alone = (np.diff(np.searchsorted(spoken, beside)) <= _STRAY_FRAMES).all()
    talk = (words.end - words.start)[edges[words.start[edges] < start]].sum()
    is_sure = stands_alone and best.fit >= settings.sure_wake
    return Waking(start, end, bool(is_sure), bool(talk > _OTHER_SPEECH))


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


def _speech_times(frames: NetworkFrames) -> np.ndarray:
    """The middle of each frame of foreground speech."""
    is_speech = (np.diff(frames.speech) > _SILENT) & ~frames.is_background
    return (np.flatnonzero(is_speech) + 0.5) * frames.step


def _pauses(frames: NetworkFrames, shortest: Seconds) -> Iterator[Seconds]:
    """The middle of each pause between two stretches of speech."""
    spoken = _speech_times(frames)
    return (float(spoken[n : n + 2].mean()) for n in np.flatnonzero(np.diff(spoken) >= shortest))
