"""How a feature is distributed in each class, and how well it tells the classes apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

FEWEST = 5  # occurrences of a class for it to count in a separation: one for each fold

_RIDGE = 1e-3  # of each column's variance, so that constant or repeated columns do no harm


@dataclass(frozen=True)
class Distribution:
    """The summary statistics of one feature in one class."""

    count: int
    mean: float
    deviation: float
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float


@dataclass(frozen=True)
class Separation:
    """How well one feature tells the classes apart, by several measures."""

    accuracy: float  # see `held_out_accuracy`
    auc: float  # the chance that it orders two occurrences as it does their classes, on average
    variance_explained: float
    threshold: float | None  # the best cut, if there are just two classes


def without_missing(values: np.ndarray) -> np.ndarray:
    """The values, or rows of them, that hold no NaN."""
    return values[~np.isnan(values).reshape(len(values), -1).any(axis=1)]


def distribution(values: np.ndarray) -> Distribution:
    """The mean, sample deviation, range and quartiles of at least one value."""
    deviation = float(values.std(ddof=1)) if len(values) > 1 else 0.0
    quartiles = np.quantile(values, np.linspace(0, 1, 5)).tolist()
    return Distribution(len(values), float(values.mean()), deviation, *quartiles)


def separation(classes: Sequence[np.ndarray]) -> Separation:
    """How well a feature separates two or more classes, given its values in each."""
    everything = np.concatenate(classes)
    between = sum(len(each) * (each.mean() - everything.mean()) ** 2 for each in classes)
    ordered = [np.sort(each) for each in classes]
    return Separation(
        accuracy=held_out_accuracy([each[:, None] for each in classes]),
        auc=float(np.mean([_auc(*pair) for pair in combinations(ordered, 2)])),
        variance_explained=float(between / len(everything) / everything.var())
        if np.ptp(everything)
        else 0.0,
        threshold=_best_cut(*ordered) if len(classes) == 2 else None,
    )


def held_out_accuracy(classes: Sequence[np.ndarray]) -> float:
    """The cross-validated accuracy of a linear discriminant, with each class weighing the same.

    Each class is (occurrences, columns). Folds are runs of them, so speakers mostly stay apart.
    """
    scale = np.vstack(classes).std(axis=0)
    folds = [np.array_split(each / np.where(scale > 0, scale, 1), FEWEST) for each in classes]
    right = np.zeros(len(classes))
    for held in range(FEWEST):
        training = [np.vstack(parts[:held] + parts[held + 1 :]) for parts in folds]
        means = np.array([each.mean(axis=0) for each in training])
        within = np.vstack([each - mean for each, mean in zip(training, means, strict=True)])
        covariance = within.T @ within / len(within) + _RIDGE * np.eye(len(scale))
        centre = means.mean(axis=0)
        weights = np.linalg.solve(covariance, (means - centre).T)
        bias = -0.5 * np.einsum("kc,ck->k", means - centre, weights)
        for own, parts in enumerate(folds):
            right[own] += (((parts[held] - centre) @ weights + bias).argmax(axis=1) == own).sum()
    return float(np.mean(right / [len(each) for each in classes]))


def _auc(first: np.ndarray, second: np.ndarray) -> float:
    """Both are sorted. Ties count half, and it does not matter which class is the higher."""
    under = np.searchsorted(first, second, "left") + np.searchsorted(first, second, "right")
    share = under.mean() / 2 / len(first)
    return float(max(share, 1 - share))


def _best_cut(first: np.ndarray, second: np.ndarray) -> float | None:
    values = np.union1d(first, second)
    cuts = (values[:-1] + values[1:]) / 2
    apart = np.searchsorted(first, cuts) / len(first) - np.searchsorted(second, cuts) / len(second)
    return float(cuts[np.abs(apart).argmax()]) if len(cuts) else None
