"""What a stage that verifies words hands to the one that decides."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np

from corpora.audio import Seconds
from recognizer.lattices.paths import LatticePath

DoubtKind = Literal["unclear", "missing", "extra speech"]


class Suspicion(NamedTuple):
    """A word that may not have been said, or a gap in which something else may have been."""

    kind: DoubtKind
    position: int  # of the word in its sentence; for a gap, of the word after it
    start: Seconds
    end: Seconds
    is_likely: bool  # more likely than not
    grounds: tuple[str, ...]  # what was measured there, in words


class Rivalry(NamedTuple):
    """The competition from sentences that sound different and give the slots other values."""

    share: float  # the posterior that they leave it
    position: int  # of its first word that the best of them disputes
    text: str  # of that one


class Verification(NamedTuple):
    """How far one sentence was really said."""

    fit: float  # the chance that all its words were said, and nothing else
    word_fit: np.ndarray  # the chance for each word
    suspicions: tuple[Suspicion, ...] = ()  # in order: those that are likely, or else the worst
    terms: tuple[float, ...] = ()  # the scores behind the fit, for calibrating their weights


class Verifier(Protocol):
    """Verifies any sentence of one word lattice."""

    def verify(
        self, path: LatticePath, slots: Sequence[str | None], rivalry: Rivalry | None = None
    ) -> Verification:
        """The verification of a path. `slots` gives the one that holds each of its words."""
