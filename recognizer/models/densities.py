"""How each column of some features is distributed for each phone or class.

The k-nearest-neighbour estimate is tabulated on a grid, so a table's size and the time to use it
do not grow with the amount of speech that it was fitted to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.tables import checked_arrays, checked_fields, require_possible

_KIND = "densities"
_GRID = 64
_OUTLIERS = 0.001  # the share of values at each end that the grid leaves out
_QUALITY_BINS = 10
_FEWEST = 4


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Densities:
    """A k-nearest-neighbour density for each column and label.

    Values are scaled so that each column's range is 0 to 1: a density of 1 says nothing.
    """

    labels: tuple[str, ...]  # those that had samples
    bounds: np.ndarray  # (2, columns)
    log_density: np.ndarray  # (columns, grid, labels)
    quality: np.ndarray  # (columns, labels): from 0 to 1, how far it tells that label from others

    @classmethod
    def fit(cls, values: np.ndarray, labels: Sequence[str], neighbours: int) -> "Densities":
        """Estimate from a row of `values` for each of `labels`. A very rare label is left out."""
        names, index, counts = np.unique(labels, return_inverse=True, return_counts=True)
        kept = np.flatnonzero(counts >= _FEWEST)
        if not len(kept):
            raise ValueError(f"nothing occurs {_FEWEST} times")
        low, high = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS], axis=0)
        bounds = np.array([low, np.where(high > low, high, low + 1)])
        scaled = _scaled(values, bounds)
        samples = [scaled[index == each].T for each in kept]
        log_density = np.stack([_log_density(each, neighbours) for each in samples], axis=-1)
        return cls(tuple(names[kept].tolist()), bounds, log_density, _quality(samples))

    @classmethod
    def from_table(cls, table: Table, columns: int) -> "Densities":
        """Read a stored table. Raises ValueError unless it holds densities of that width."""
        labels = checked_fields(table, _KIND, _Fields).labels
        shapes = {
            "bounds": (2, columns),
            "log_density": (columns, _GRID, len(labels)),
            "quality": (columns, len(labels)),
        }
        bounds, log_density, quality = checked_arrays(table.arrays, shapes)
        require_possible((bounds[0] < bounds[1]).all(), "bounds")
        require_possible(quality.min() >= 0, "quality")
        return cls(labels, bounds, log_density, quality)

    def to_table(self) -> Table:
        """The table that stores it."""
        arrays = {
            "bounds": self.bounds,
            "log_density": self.log_density.astype(np.float16),
            "quality": self.quality.astype(np.float32),
        }
        return Table(_KIND, {"labels": self.labels}, arrays)

    def over_average(self) -> "Densities":
        """Each density divided by the average label's, so that a common value favours none."""
        average = np.logaddexp.reduce(self.log_density, axis=-1, keepdims=True)
        return replace(self, log_density=self.log_density - average + np.log(len(self.labels)))

    @cached_property
    def shares(self) -> np.ndarray:
        """The qualities, as (columns, labels), scaled so that each label's sum to 1."""
        return self.quality / np.maximum(self.quality.sum(axis=0), 1e-9)

    def log_densities(self, values: np.ndarray) -> np.ndarray:
        """Look up `values` of (rows, columns), giving (rows, columns, labels)."""
        return self.log_density[np.arange(values.shape[1]), self._places(values)]

    def identify(self, values: np.ndarray) -> np.ndarray:
        """Score rows as (rows, labels): the columns' log densities, weighted by their shares."""
        weighted = self.log_density * self.shares[:, None]
        columns = zip(weighted, self._places(values).T, strict=True)
        return reduce(np.add, (table[place] for table, place in columns))

    def _places(self, values: np.ndarray) -> np.ndarray:
        return np.rint(_scaled(values, self.bounds) * (_GRID - 1)).astype(int)


def _scaled(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    return np.clip((values - bounds[0]) / (bounds[1] - bounds[0]), 0, 1)


def _log_density(samples: np.ndarray, neighbours: int) -> np.ndarray:
    """(columns, grid): the share of the samples in the narrowest window that holds k of them."""
    count, grid = samples.shape[1], np.linspace(0, 1, _GRID)[:, None]
    k = min(neighbours, count // 2)
    rows = []
    for column in samples:
        distance = np.abs(column - grid)
        # A window narrower than the grid could miss a spike, such as a truth value's.
        reach = np.maximum(np.partition(distance, k - 1, axis=1)[:, k - 1], 0.5 / (_GRID - 1))
        rows.append(np.log((distance <= reach[:, None]).sum(axis=1) / (count * 2 * reach)))
    return np.array(rows)


def _quality(samples: Sequence[np.ndarray]) -> np.ndarray:
    """How unlike each label's histogram is to the others', as in Chen (1985), section 4.2.3."""
    shares = np.array(
        [
            [np.histogram(column, _QUALITY_BINS, (0, 1))[0] / len(column) for column in each]
            for each in samples
        ]
    )  # (labels, columns, bins)
    both = shares[:, None] + shares[None]
    unlike = np.abs(shares[:, None] - shares[None]) / np.where(both > 0, both, 1)
    by_pair = unlike.sum(axis=-1) / (both > 0).sum(axis=-1)
    return by_pair.sum(axis=1).T / max(len(samples) - 1, 1)
