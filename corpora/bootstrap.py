"""How sure a change in an error rate is: the paired bootstrap of Bisani and Ney (2004)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_CONFIDENCE, _RESAMPLES = 0.95, 2000


@dataclass(frozen=True)
class RateChange:
    """The new error rate less the old, so that a gain is negative, with its 95% interval."""

    estimate: float
    low: float
    high: float


def paired_change(
    old_errors: Sequence[float],
    new_errors: Sequence[float],
    totals: Sequence[float] | None = None,
) -> RateChange | None:
    """The change in error rate with its percentile interval, from errors on the same recordings.

    `totals` gives each recording's chances of error, such as its words; the default is one.
    Recordings are resampled whole, since errors within one are not independent.
    The result is None if there is nothing to count.
    """
    sizes = np.ones(len(old_errors)) if totals is None else np.asarray(totals, float)
    if not len(old_errors) == len(new_errors) == len(sizes):
        raise ValueError("the errors and the totals must each have one entry per recording")
    counted = sizes > 0
    differences = (np.asarray(new_errors, float) - np.asarray(old_errors, float))[counted]
    sizes = sizes[counted]
    if not len(sizes):
        return None
    generator = np.random.default_rng(0)
    draws = (generator.integers(len(sizes), size=len(sizes)) for _ in range(_RESAMPLES))
    changes = [differences[draw].sum() / sizes[draw].sum() for draw in draws]
    low, high = np.quantile(changes, [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2])
    return RateChange(float(differences.sum() / sizes.sum()), float(low), float(high))
