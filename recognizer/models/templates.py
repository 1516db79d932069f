"""Templates that keep running sums, and so learn one sample at a time (Everson, section 4.2.3)."""

from dataclasses import dataclass

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.tables import checked_arrays, checked_fields, require_possible

_KIND = "templates"
_FIRST_LIMIT = 1.0
_LEAST_VARIANCE = 1e-9


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    labels: list[str]


@dataclass(eq=False)
class Templates:
    """Labelled nearest-neighbour templates, each with its own mean and spread."""

    labels: list[str]  # several templates may have the same
    count: np.ndarray  # of the samples in each
    sums: np.ndarray  # (templates, columns)
    squares: np.ndarray
    limit: np.ndarray  # the error limit: the furthest that one of its own samples has been
    prior: np.ndarray  # (1 + columns): a number of samples, and the variances that they stand for

    @classmethod
    def empty(cls, prior_samples: float, variance: np.ndarray) -> "Templates":
        """No templates yet. Each will start with the spread of `prior_samples` samples."""
        rows, prior = np.zeros((0, len(variance))), np.maximum(variance, _LEAST_VARIANCE)
        return cls([], np.zeros(0), rows, rows, np.zeros(0), np.append(prior_samples, prior))

    @classmethod
    def from_table(cls, table: Table, columns: int) -> "Templates":
        """Read a stored table. Raises ValueError unless it holds templates of that width."""
        labels = checked_fields(table, _KIND, _Fields).labels
        each, by_column = (len(labels),), (len(labels), columns)
        shapes = {"count": each, "sums": by_column, "squares": by_column, "limit": each}
        arrays = checked_arrays(table.arrays, {**shapes, "prior": (1 + columns,)})
        count, sums, squares, limit, prior = arrays
        for name in ("count", "limit", "prior"):
            require_possible(table.arrays[name].min() > 0, name)
        return cls(labels, count, sums, squares, limit, prior)

    def to_table(self) -> Table:
        """The table that stores it."""
        arrays = {name: each for name, each in vars(self).items() if name != "labels"}
        return Table(_KIND, {"labels": self.labels}, arrays)

    def distances(self, values: np.ndarray) -> np.ndarray:
        """Euclidean distances as (samples, templates), in each template's own deviations."""
        offset = values[:, None] - self.sums / self.count[:, None]
        return np.sqrt((offset**2 / self._variance()).sum(axis=2))

    def costs(self, distances: np.ndarray, likeliest: bool) -> np.ndarray:
        """What decides between templates. By distance alone, wide and rare ones take too much."""
        if not likeliest:
            return distances
        return (distances**2 + np.log(self._variance()).sum(axis=1)) / 2 - np.log(self.count)

    def learn(
        self, values: np.ndarray, label: str, most: int, always: bool, likeliest: bool
    ) -> None:
        """Add one sample to its label's nearest template, or start a new one with it.

        It starts one if it is mistaken for another label, and lies beyond its own limits. Unless
        `always`, a sample that is recognized within the error limit changes nothing.
        """
        [distance] = self.distances(values[None])
        own = np.flatnonzero([each == label for each in self.labels])
        if not len(own):
            self._start(values, label)
            return
        cost = self.costs(distance, likeliest)
        nearest = own[cost[own].argmin()]
        is_right, is_within = nearest == cost.argmin(), distance[nearest] <= self.limit[nearest]
        if not is_right and not is_within and len(own) < most:
            self._start(values, label)
        elif always or not (is_right and is_within):
            self.count[nearest] += 1
            self.sums[nearest] += values
            self.squares[nearest] += values**2
            self.limit[nearest] = max(self.limit[nearest], distance[nearest])

    def _variance(self) -> np.ndarray:
        count = self.count[:, None]
        scatter = np.maximum(self.squares - self.sums**2 / count, 0)
        return (scatter + self.prior[0] * self.prior[1:]) / (count - 1 + self.prior[0])

    def _start(self, values: np.ndarray, label: str) -> None:
        self.labels.append(label)
        self.count, self.limit = np.append(self.count, 1), np.append(self.limit, _FIRST_LIMIT)
        self.sums = np.vstack([self.sums, values])
        self.squares = np.vstack([self.squares, values**2])
