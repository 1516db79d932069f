"""Gaussian mixture models (GMMs) with diagonal covariance, one for each of several units.

    mixtures = Mixtures.fit([rows_of_one_unit, rows_of_another], most_components=16)
    mixtures.log_densities(rows)  # (rows, units)

Scoring is in single precision, so give them values near zero, such as a `Rotation` makes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compilers.jit import kernel
from recognizer.models.clustering import k_means
from recognizer.models.tables import Shape, checked_arrays, require_possible

_PASSES = 6  # of k-means, and then of expectation-maximization
_PRIOR_ROWS = 5.0  # how many rows' worth of the overall variance each component is lent
_BLOCK = 512  # rows scored at a time, which bounds memory
_NEGLIGIBLE = 16.0  # a term this far under the largest is lost in single precision


@dataclass(frozen=True, eq=False)
class Mixtures:
    """One GMM for each unit. Unit u has the components `first[u]:first[u + 1]`, at least one."""

    first: np.ndarray
    log_weight: np.ndarray  # (components,)
    mean: np.ndarray  # (components, dimensions)
    log_variance: np.ndarray

    @classmethod
    def fit(
        cls, samples: Sequence[np.ndarray], most_components: int, least_rows: int = 10
    ) -> "Mixtures":
        """Fit each unit's rows by k-means and EM, with a component for each `least_rows`."""
        if not samples or not all(map(len, samples)):
            raise ValueError("every unit needs at least one sample")
        overall = np.concatenate(samples).var(axis=0)
        prior = np.where(overall > 0, overall, 1)
        units = [_fitted(rows, most_components, least_rows, prior) for rows in samples]
        return cls(
            np.cumsum([0, *(len(each.mean) for each in units)]),
            np.concatenate([each.log_weight for each in units]),
            np.concatenate([each.mean for each in units]),
            np.concatenate([each.log_variance for each in units]),
        )

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, np.ndarray], units: int, dimensions: int
    ) -> "Mixtures":
        """Read stored arrays. Raises ValueError unless they hold mixtures of that size."""
        shapes: dict[str, Shape] = {
            "first": (units + 1,),
            "log_weight": ("components",),
            "mean": ("components", dimensions),
            "log_variance": ("components", dimensions),
        }
        _, log_weight, mean, log_variance = checked_arrays(arrays, shapes, has_others=True)
        first = arrays["first"]
        spans_all = first.dtype.kind == "i" and (first[0], first[-1]) == (0, len(mean))
        require_possible(spans_all and (first[1:] > first[:-1]).all(), "first")
        mixtures = cls(first.astype(np.int64), log_weight, mean, log_variance)
        with np.errstate(all="ignore"):
            require_possible(np.isfinite(mixtures._coefficients).all(), "log_variance")
        return mixtures

    def to_arrays(self, precision: type = np.float32) -> dict[str, np.ndarray]:
        """The arrays that store it."""
        return {
            "first": self.first.astype(np.int32),
            "log_weight": self.log_weight.astype(precision),
            "mean": self.mean.astype(precision),
            "log_variance": self.log_variance.astype(precision),
        }

    def __len__(self) -> int:
        return len(self.first) - 1

    def log_densities(self, values: np.ndarray) -> np.ndarray:
        """The log likelihoods of `values` (rows, dimensions), as (rows, units)."""
        out = np.empty((len(values), len(self)), np.float32)
        for row in range(0, len(values), _BLOCK):
            by_component = _powers(values[row : row + _BLOCK]) @ self._coefficients
            _sum_components(by_component, self.first, out[row : row + _BLOCK])
        return out

    @cached_property
    def _coefficients(self) -> np.ndarray:
        """A component's logarithm is linear in `_powers`, so one product scores them all."""
        precision = np.exp(-self.log_variance)
        spread = np.log(2 * np.pi) + self.log_variance + self.mean**2 * precision
        constant = self.log_weight - spread.sum(axis=1) / 2
        return np.vstack([constant, (self.mean * precision).T, -precision.T / 2]).astype(np.float32)


def _powers(values: np.ndarray) -> np.ndarray:
    return np.hstack([np.ones((len(values), 1)), values, values**2], dtype=np.float32)


@kernel
def _sum_components(terms: np.ndarray, first: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(terms)):
        for unit in range(len(first) - 1):
            largest, total = -np.inf, 0.0
            for component in range(first[unit], first[unit + 1]):
                largest = max(largest, terms[row, component])
            for component in range(first[unit], first[unit + 1]):
                if terms[row, component] >= largest - _NEGLIGIBLE:
                    total += np.exp(terms[row, component] - largest)
            out[row, unit] = largest + np.log(total)


def _fitted(rows: np.ndarray, most_components: int, least_rows: int, prior: np.ndarray) -> Mixtures:
    count = min(max(len(rows) // least_rows, 1), most_components)
    centres, member = k_means(rows, count, passes=_PASSES)
    powers = _powers(rows)
    mixture = _estimated(np.eye(len(centres), dtype=np.float32)[member], powers, least_rows, prior)
    for _ in range(_PASSES if len(mixture.mean) > 1 else 0):
        terms = powers @ mixture._coefficients
        share = np.exp(np.maximum(terms - terms.max(axis=1, keepdims=True), -2 * _NEGLIGIBLE))
        mixture = _estimated(share / share.sum(axis=1, keepdims=True), powers, least_rows, prior)
    return mixture


def _estimated(
    share: np.ndarray, powers: np.ndarray, least_rows: int, prior: np.ndarray
) -> Mixtures:
    """From each row's share in each component. One left with too few rows is dropped."""
    moments = (share.T @ powers).astype(float)
    moments = moments[moments[:, 0] >= min(least_rows / 2, moments[:, 0].max())]
    count, (sums, squares) = moments[:, :1], np.hsplit(moments[:, 1:], 2)
    scatter = np.maximum(squares - sums**2 / count, 0)
    variance = (scatter + _PRIOR_ROWS * prior) / (count + _PRIOR_ROWS)
    log_weight = np.log(count[:, 0] / count.sum())
    return Mixtures(np.array([0, len(count)]), log_weight, sums / count, np.log(variance))
