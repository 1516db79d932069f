"""What the stages of a pipeline read and write while they work on one utterance."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from compilers.grammar.meaning import Meaning
from compilers.graphs import PhoneGraph
from compilers.stages import Product
from corpora.audio import Audio, Seconds
from recognizer.features.tracks import Tracks
from recognizer.lattices.paths import LatticePath
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.foreground import Foreground
from recognizer.pipeline.verification import Suspicion, Verifier

Value = TypeVar("Value")


@dataclass(eq=False)
class Memo:
    """An object that remembers the values that are computed from it, for as long as it lives."""

    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """What `compute` gave when first called. `key` must name all else that it depends on."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def recalled(self, key: Hashable) -> Any:
        """The value that `once` keeps under `key`, or else None."""
        return self._memory.get(key)


@dataclass(eq=False)
class Sound(Memo):
    """Audio and what has been measured on it. Two specs given the same one share that work."""

    audio: Audio
    span: tuple[Seconds, Seconds] = (0.0, math.inf)  # a frame search finds words only inside it
    is_unprompted: bool = False  # a stream came upon it, and nobody said that speech was coming

    @property
    def tracks(self) -> Tracks:
        """The parameters that any spec has measured on it.

        A stage must score every segment, so it gets a guess at any value that is missing.
        """
        return self.once(Tracks, lambda: Tracks(self.audio, guesses=True))

    def within(self, start: Seconds, end: Seconds = math.inf) -> "Sound":
        """The same sound with another `span`. The two share what is measured."""
        part = replace(self, span=(start, end))
        part._memory = self._memory
        return part

    def is_outside_span(self, times: np.ndarray) -> np.ndarray:
        """For each of these times, whether it is."""
        return (times < self.span[0]) | (times > self.span[1])


@dataclass(eq=False)
class SearchSpace(Memo):
    """What may be said, and the decoding graphs built from it: a grammar, or one transcript."""

    words: tuple[str, ...]
    graph: PhoneGraph

    def fresh(self) -> "SearchSpace":
        """A copy for passing use: the graphs that are built from it are freed along with it."""
        return SearchSpace(self.words, self.graph)


class NetworkFrames(NamedTuple):
    """What the acoustic model made of each frame, for a later stage to build on."""

    hidden: np.ndarray  # (frames, columns)
    speech: np.ndarray  # up to each frame boundary: how much better any phones fit than silence
    step: Seconds
    posteriors: np.ndarray  # (frames, phones)
    phones: tuple[str, ...]
    is_background: np.ndarray  # for each frame


class Hypothesis(NamedTuple):
    """One sentence of the n-best list. Its path is through the analysis's word lattice."""

    path: LatticePath
    fit: float  # the chance that the speech is a sentence of the grammar at all
    confidence: float  # and that this is the one
    word_confidence: tuple[float, ...]  # one for each of path.words, in the best hypothesis
    meaning: Meaning | None = None  # in the spec's grammar, if that was searched
    word_slots: tuple[str | None, ...] = ()  # the slot that holds each of path.words
    suspicions: tuple[Suspicion, ...] = ()
    terms: tuple[float, ...] = ()  # the verifier's scores behind the fit


class Refusal(NamedTuple):
    """Why an utterance is rejected."""

    reason: str  # a fixed phrase that programs may compare
    detail: str  # the figures behind it


NO_SPEECH = "no speech"
NO_SENTENCE = "no sentence fits"
POOR_FIT = "poor fit"


@dataclass(eq=False)
class Analysis:
    """The state of one utterance on its way through a pipeline: a field for each `Product`.

    A refusal does not stop the pipeline, so that what would have won can still be shown.
    """

    sound: Sound
    space: SearchSpace
    foreground: Foreground | None = None
    frames: NetworkFrames | None = None
    segments: SegmentLattice | None = None
    words: WordLattice | None = None
    verifier: Verifier | None = None
    hypotheses: tuple[Hypothesis, ...] = ()  # best first
    refusal: Refusal | None = None
    is_woken: bool = False  # it follows the wake phrase

    def has(self, products: Iterable[Product]) -> bool:
        """Whether all these have been made, and none is empty."""
        return all(getattr(self, product) for product in products)

    def drop(self, products: Iterable[Product]) -> None:
        """Forget these, as if they had never been made."""
        for product in products:
            setattr(self, product, getattr(Analysis, product))  # the field's default

    def refuse(self, reason: str, detail: str) -> None:
        """Reject the utterance. The first refusal stands, since later ones follow from it."""
        self.refusal = self.refusal or Refusal(reason, detail)
