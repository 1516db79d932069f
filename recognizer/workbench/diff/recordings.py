"""What became of each recording, and of the error rates and the speed."""

import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from compilers.program import Program
from corpora.bootstrap import paired_change
from corpora.errors import CorpusError
from corpora.scoring import Outcome, score
from recognizer.workbench.diff.decoding import Decoded, answer
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.evaluate.trials import Trial

Status = Literal["broken", "fixed", "changed", "same"]


@dataclass(frozen=True, eq=False)
class Compared:
    """One recording with both versions' results, and how each was scored."""

    trial: Trial
    decoded: tuple[Decoded, ...]  # old and new, as are the outcomes
    outcomes: tuple[Outcome, ...]

    @property
    def status(self) -> Status:
        """Whether its result changed and, if its labels tell, for better or worse."""
        old, new = self.outcomes
        if answer(self.decoded[0].result) == answer(self.decoded[1].result):
            return "same"
        if old.right == new.right or None in (old.right, new.right):
            return "changed"
        return "fixed" if new.right else "broken"


class Rate(Struct, frozen=True):
    """An error rate on both sides. `change` is new less old, within `low` to `high` at 95%."""

    old: float
    new: float
    change: float
    low: float
    high: float


class Speed(Struct, frozen=True):
    """Each side's real-time factor: CPU seconds for a second of audio, in the median recording."""

    old: float
    new: float


class Unreadable(NamedTuple):
    """A recording that could not be read, and why."""

    audio: str
    error: str


class Recordings:
    """A corpus as both versions recognized it, with the error rates of each."""

    def __init__(
        self,
        decodings: Iterable[tuple[Trial, tuple[Decoded, ...] | CorpusError]],
        programs: Sequence[Program],
        equivalents: Mapping[str, str],
    ) -> None:
        self.compared: list[Compared] = []
        self.unreadable: list[Unreadable] = []
        for trial, decoded in decodings:
            if isinstance(decoded, CorpusError):
                self.unreadable.append(Unreadable(trial.recording.name, str(decoded)))
            else:
                outcomes = _judged(trial, decoded, programs, equivalents)
                self.compared.append(Compared(trial, decoded, outcomes))
        self.changed = [each for each in self.compared if each.status != "same"]
        self.error_rate = self._rate(lambda it: it.right is False, lambda it: it.right is not None)
        self.word_error_rate = self._rate(lambda it: it.word_errors, lambda it: it.reference_words)

    def having(self, status: Status) -> list[Compared]:
        """The recordings that were broken, fixed or otherwise changed."""
        return [each for each in self.changed if each.status == status]

    @property
    def speed(self) -> Speed | None:
        """Both sides' speed, or None if there are too few recordings to time."""
        timed = [each.decoded for each in self.compared if each.decoded[0].result.duration]
        # The first recording also pays for loading kernels and building graphs.
        if not (timed := timed[1:]):
            return None
        shares = ([it[side].seconds / it[side].result.duration for it in timed] for side in (0, 1))
        return Speed(*map(statistics.median, shares))

    def _rate(
        self, errors: Callable[[Outcome], int], chances: Callable[[Outcome], int]
    ) -> Rate | None:
        # An n-gram cannot be judged by a meaning, so one side may have no verdict.
        judged = [each.outcomes for each in self.compared if all(map(chances, each.outcomes))]
        old, new = ([errors(outcomes[side]) for outcomes in judged] for side in (0, 1))
        totals = [max(map(chances, outcomes)) for outcomes in judged]
        if (change := paired_change(old, new, totals)) is None:
            return None
        total = sum(totals)
        return Rate(sum(old) / total, sum(new) / total, change.estimate, change.low, change.high)


def row_of(compared: Compared) -> dict[str, Any]:
    """A recording's entry in the JSON report."""
    recording = compared.trial.recording
    old, new = (
        {"right": outcome.right} | decoded.result.to_dict()
        for decoded, outcome in zip(compared.decoded, compared.outcomes, strict=True)
    )
    reference = {"text": recording.text, "intent": recording.intent, "slots": recording.slots}
    return {
        "audio": recording.name,
        "status": compared.status,
        "reference": reference | {"should_refuse": compared.outcomes[1].should_refuse},
        "old": old,
        "new": new,
    }


def _judged(
    trial: Trial,
    decoded: Sequence[Decoded],
    programs: Sequence[Program],
    equivalents: Mapping[str, str],
) -> tuple[Outcome, ...]:
    """By one standard: a transcript should be refused only if both grammars lack it.

    Otherwise deleting a sentence would make its recordings rightly refused, and break nothing.
    """
    outcomes = tuple(
        judge(trial.recording, each.result, program, equivalents)
        for each, program in zip(decoded, programs, strict=True)
    )
    if len({outcome.should_refuse for outcome in outcomes}) == 1:
        return outcomes
    return tuple(score(it.recording, it.hypothesis, equivalents=equivalents) for it in outcomes)
