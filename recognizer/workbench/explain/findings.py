"""What `explain` can find, as data. Costs are negative natural logarithms."""

from dataclasses import dataclass
from typing import Literal

from corpora.audio import Seconds
from recognizer.workbench.explain.contest import Contest
from recognizer.workbench.explain.readings import Reading

Cause = Literal[
    "recognized", "outside_grammar", "constraint", "beam", "outscored", "refused", "no_fit"
]


@dataclass(frozen=True)
class Departure:
    """Where a text leaves the grammar."""

    position: int  # of the word, from 1
    word: str | None  # None if the text stops too soon
    allowed: tuple[str, ...]
    could_end: bool
    message: str


@dataclass(frozen=True)
class Removal:
    """One phone of the expected sentence that a constraint or a stage ruled out."""

    constraint: str
    file: str
    line: int
    word: str
    phone: str
    start: Seconds
    end: Seconds
    message: str


@dataclass(frozen=True)
class Widening:
    """A pruning setting, and a value at which the expected sentence wins."""

    setting: str
    value: float
    wins_at: float


@dataclass(frozen=True)
class Pruning:
    """A search error: where the expected sentence was pruned, and what would save it."""

    stage: str  # the one that dropped the sentence
    remedy: tuple[Widening, ...]  # all needed together; empty if none was found


@dataclass(frozen=True)
class Refused:
    """A refusal, with the stage and the line that made it."""

    reason: str
    detail: str
    stage: str
    file: str
    line: int
    margin: float | None  # how far the fit is under the threshold, if that is the reason


@dataclass(frozen=True)
class Background:
    """The speech that was ignored as too faint, and the line that says so."""

    spans: tuple[tuple[Seconds, Seconds], ...]
    within: float  # dB
    stage: str
    file: str
    line: int


@dataclass(frozen=True)
class Verdict:
    """What became of the expected sentence: a cause, and the findings that go with it."""

    cause: Cause
    reading: Reading | None = None  # the expected sentence's
    contest: Contest | None = None  # with the cause `constraint`, as if there were none
    departure: Departure | None = None
    removals: tuple[Removal, ...] = ()
    pruning: Pruning | None = None
