"""The rule that tells the voice to obey, the *foreground*, from fainter talk behind it."""

from dataclasses import dataclass

import numpy as np

from compilers.stages import StageDeclaration
from corpora.audio import Audio, Seconds
from recognizer.features.measurer import Measurements, Measurer
from recognizer.features.tracks import Tracks

_SPEECH = 1.0  # the evidence of a frame that may set the level; a bang must not
_CONTEXT = 10  # frames that a stream measures again, for a level that looks back


@dataclass(frozen=True, eq=False)
class Foreground:
    """The settings of a `foreground` stage, which says what each one means."""

    stage: StageDeclaration
    measurer: Measurer
    level: str
    within: float
    reach: Seconds
    cost: float

    def levels(self, tracks: Tracks, step: Seconds, first: int, stop: int) -> np.ndarray:
        """The level in dB at each of these frames, which are `step` long."""
        track = Measurements(self.measurer, tracks).track(self.level)
        middles = (np.arange(first, stop) + 0.5) * (step / track.step)
        return track.values.take(middles.astype(int), mode="clip")

    def background(self, levels: np.ndarray, evidence: np.ndarray, step: Seconds) -> np.ndarray:
        """Whether each frame is background, given its level and its evidence of speech.

        `levels` may run on past the evidence.
        """
        spoken = levels[: len(evidence)][evidence > _SPEECH]
        if not len(spoken):
            return np.zeros(len(levels), bool)
        reach = round(self.reach / step)
        is_loud = levels >= spoken.max() - self.within
        loud_nearby = np.convolve(is_loud, np.ones(2 * reach + 1))[reach : reach + len(levels)]
        return loud_nearby == 0


class LevelStream:
    """A rule's levels for samples that come in parts. With no rule, they are all 0."""

    def __init__(self, rule: Foreground | None, rate: int, step: int) -> None:
        """A frame is `step` samples long."""
        self._rule, self._rate, self._step = rule, rate, step
        self._samples = np.empty(0, np.float32)
        self._measured = 0  # how many frames of `_samples` are done, and kept only as context

    def push(self, samples: np.ndarray) -> np.ndarray:
        """The levels of the frames that these samples complete."""
        held, step = np.concatenate([self._samples, samples]), self._step
        first, stop = self._measured, len(held) // step
        self._measured = min(stop, _CONTEXT)
        self._samples = held[(stop - self._measured) * step :]
        if self._rule is None or stop == first:
            return np.zeros(stop - first)
        tracks = Tracks(Audio(held, self._rate), guesses=True)
        return self._rule.levels(tracks, step / self._rate, first, stop)
