"""The expected sentence against the result: who is ahead, at which phones, and on what evidence."""

from dataclasses import dataclass

import numpy as np

from corpora.audio import Seconds
from recognizer.workbench.explain.readings import Reading

_INSTANT: Seconds = 1e-6  # a phone that was deleted takes no time, but has a cost


@dataclass(frozen=True)
class Loss:
    """How much more a phone of the expected sentence costs than the result does in its time."""

    word: str
    phone: str
    start: Seconds
    end: Seconds
    against: str  # the result's phone that shares most of that time
    cost: float
    evidence: dict[str, float]


@dataclass(frozen=True)
class Contest:
    """The difference in cost between the expected sentence and the result.

    Positive figures go against the expected sentence. `grammar` and `evidence` sum to `margin`, and
    so do `grammar` and the `phones`.
    """

    margin: float
    grammar: float
    evidence: dict[str, float]
    phones: tuple[Loss, ...]


def contest_of(expected: Reading, competitor: Reading) -> Contest:
    """Compare two readings, phone by phone of the expected one."""
    names = list(expected.evidence | competitor.evidence)
    own, other = (
        np.array([[phone.evidence.get(name, 0.0) for name in names] for _, phone in each.phones])
        for each in (expected, competitor)
    )
    shares, lengths = _shares(expected, competitor)
    lost = own - shares @ other
    competitors = [competitor.phones[index][1].phone for index in (shares * lengths).argmax(axis=1)]
    phones = tuple(
        Loss(word, each.phone, each.start, each.end, against, float(row.sum()), _named(names, row))
        for (word, each), against, row in zip(expected.phones, competitors, lost, strict=True)
    )
    margin, grammar = expected.cost - competitor.cost, expected.grammar - competitor.grammar
    return Contest(margin, grammar, _named(names, lost.sum(axis=0)), phones)


def _shares(expected: Reading, competitor: Reading) -> tuple[np.ndarray, np.ndarray]:
    """How much of each competing phone lies in each expected phone's time, and its length."""
    cuts = np.array([-np.inf, *(phone.start for _, phone in expected.phones[1:]), np.inf])
    start, end = np.array([(phone.start, phone.end) for _, phone in competitor.phones]).T
    lengths = np.maximum(end - start, _INSTANT)
    return np.diff(np.clip((cuts[:, None] - start) / lengths, 0, 1), axis=0), lengths


def _named(names: list[str], costs: np.ndarray) -> dict[str, float]:
    return dict(zip(names, costs.tolist(), strict=True))
