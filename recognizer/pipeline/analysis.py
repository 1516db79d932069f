"""What the stages of a pipeline read and write while they work on one utterance."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from compilers.grammar.meaning import Meaning
from compilers.graphs import PhoneGraph
from corpora.audio import Audio, Seconds
from recognizer.lattices.paths import Path
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordLattice

Value = TypeVar("Value")


@dataclass(eq=False)
class _Remembering:
    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """`key` must name everything else that the value depends on."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]


@dataclass(eq=False)
class Sound(_Remembering):
    """Audio and what has been measured on it. Two specs given the same one share that work."""

    audio: Audio


@dataclass(eq=False)
class SearchSpace(_Remembering):
    """What may be said: a spec's grammar, or a single transcript when aligning."""

    words: tuple[str, ...]
    graph: PhoneGraph


class NetworkFrames(NamedTuple):
    """What a network made of each frame, for a later stage to build on."""

    hidden: np.ndarray  # (frames, columns)
    speech: np.ndarray  # up to each frame boundary: how much better any phones fit than silence
    step: Seconds


class Hypothesis(NamedTuple):
    path: Path
    fit: float  # the chance that the speech is a sentence of the grammar at all
    confidence: float  # and that this is the one
    word_confidence: tuple[float, ...]  # one for each of path.words
    meaning: Meaning | None = None  # in the spec's grammar, if that was searched


class Refusal(NamedTuple):
    reason: str  # a fixed phrase that programs may compare
    detail: str  # the figures behind it


NO_SPEECH = "no speech"
NO_SENTENCE = "no sentence fits"
POOR_FIT = "poor fit"


@dataclass(eq=False)
class Analysis:
    """A refusal does not stop the pipeline, so that what would have won can still be shown."""

    sound: Sound
    space: SearchSpace
    frames: NetworkFrames | None = None
    segments: SegmentLattice | None = None
    words: WordLattice | None = None
    hypotheses: tuple[Hypothesis, ...] = ()  # best first
    refusal: Refusal | None = None

    def refuse(self, reason: str, detail: str) -> None:
        """The first refusal stands, since later ones follow from it."""
        self.refusal = self.refusal or Refusal(reason, detail)
