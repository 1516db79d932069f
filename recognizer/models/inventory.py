"""An inventory of acoustic units. A unit is a few frames, stretched evenly over any segment."""

from dataclasses import dataclass, fields

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.clustering import k_means
from recognizer.models.tables import Shape, checked_arrays, checked_fields, require_possible

_KIND = "acoustic units"
_PRIOR_SAMPLES = 10  # each unit's spread is drawn towards that of all, as if by this many more
_LEAST_VARIANCE = 1e-4


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    rate: float


def part_edges(start: np.ndarray, end: np.ndarray, parts: int) -> np.ndarray:
    """The frames at which each segment is cut into even parts, as (segments, parts + 1)."""
    return start[:, None] + ((end - start)[:, None] * np.arange(parts + 1) + parts // 2) // parts


def part_means(track: np.ndarray, start: np.ndarray, end: np.ndarray, parts: int) -> np.ndarray:
    """A track's mean in each part, as (segments, parts, columns). No part may be empty."""
    edges = part_edges(start, end, parts)
    return np.diff(_running_sums(track)[edges], axis=1) / np.diff(edges)[:, :, None]


@dataclass(frozen=True, eq=False)
class SegmentSamples:
    """Segments of training speech."""

    mean: np.ndarray  # (samples, parts, columns)
    square: np.ndarray  # the mean of the squares
    spectrum: np.ndarray  # (samples, parts, points), in dB
    duration: np.ndarray  # seconds

    @classmethod
    def joined(cls, batches: list["SegmentSamples"]) -> "SegmentSamples":
        """All the batches as one."""
        names = [each.name for each in fields(cls)]
        return cls(*(np.concatenate([getattr(each, name) for each in batches]) for name in names))

    def clusters(self, count: int) -> np.ndarray:
        """Each sample's cluster, with every column at unit spread."""
        spread = np.sqrt(self.mean.var(axis=(0, 1)) + _LEAST_VARIANCE)
        return k_means((self.mean / spread).reshape(len(self.mean), -1), count).member


@dataclass(frozen=True, eq=False)
class Inventory:
    """Acoustic units, each a few diagonal Gaussians in a row and a log-normal duration."""

    mean: np.ndarray  # (units, parts, columns)
    variance: np.ndarray
    spectrum: np.ndarray  # (units, parts, points), in dB: only for listening to
    log_duration: np.ndarray  # (units, 2): the mean and variance of the log of its seconds
    rate: float  # twice the spectrum's highest frequency

    @classmethod
    def averaged(cls, samples: SegmentSamples, unit: np.ndarray, rate: float) -> "Inventory":
        """Estimate one unit from the samples of each value of `unit` that occurs."""
        is_member = np.unique(unit)[:, None] == unit
        count = is_member.sum(axis=1)

        def means(values: np.ndarray) -> np.ndarray:
            return np.tensordot(is_member / count[:, None], values, 1)

        def variances(values: np.ndarray, squares: np.ndarray) -> np.ndarray:
            own = means(squares) - means(values) ** 2
            pooled = np.average(own, axis=0, weights=count)
            trust = (count / (count + _PRIOR_SAMPLES)).reshape(-1, *[1] * pooled.ndim)
            return np.maximum(trust * own + (1 - trust) * pooled, _LEAST_VARIANCE)

        length = np.log(samples.duration)
        return cls(
            means(samples.mean),
            variances(samples.mean, samples.square),
            means(samples.spectrum),
            np.column_stack([means(length), variances(length, length**2)]),
            rate,
        )

    @classmethod
    def from_table(cls, table: Table) -> "Inventory":
        """Read a stored table. Raises ValueError unless it is a whole inventory."""
        rate = checked_fields(table, _KIND, _Fields).rate
        shapes: dict[str, Shape] = {
            "mean": ("units", "parts", "columns"),
            "variance": ("units", "parts", "columns"),
            "spectrum": ("units", "parts", "points"),
            "log_duration": ("units", 2),
        }
        mean, variance, spectrum, length = checked_arrays(table.arrays, shapes)
        require_possible(variance.min() > 0, "variance")
        require_possible(spectrum.shape[2] > 1 and 0 < rate <= 192_000, "spectrum")
        require_possible(length[:, 0].max() < np.log(60) and length[:, 1].min() > 0, "log_duration")
        return cls(mean, variance, spectrum, length, rate)

    def to_table(self) -> Table:
        """The table that stores it."""
        arrays = {name: each for name, each in vars(self).items() if name != "rate"}
        return Table(_KIND, {"rate": self.rate}, {n: a.astype("<f4") for n, a in arrays.items()})

    def misfit(
        self, track: np.ndarray, start: np.ndarray, end: np.ndarray, limit: float
    ) -> np.ndarray:
        """The acoustic cost of each unit on each segment, as (segments, units).

        Each frame costs what it does beyond the best part of any unit, up to `limit`.
        """
        units, parts, columns = self.mean.shape
        mean, precision = self.mean.reshape(-1, columns), 1 / self.variance.reshape(-1, columns)
        constant = (mean**2 * precision - np.log(precision)).sum(axis=1)
        cost = (track**2 @ precision.T - 2 * track @ (mean * precision).T + constant) / 2
        excess = np.minimum(cost - cost.min(axis=1, keepdims=True), limit)
        sums = _running_sums(excess).reshape(-1, units, parts)
        edges = part_edges(start, end, parts).T
        return np.sum([sums[edges[n + 1], :, n] - sums[edges[n], :, n] for n in range(parts)], 0)

    def stretch(self, duration: np.ndarray) -> np.ndarray:
        """What it costs each unit to last that many seconds, as (segments, units)."""
        mean, variance = self.log_duration.T
        return (np.log(duration)[:, None] - mean) ** 2 / (2 * variance)


def _running_sums(track: np.ndarray) -> np.ndarray:
    return np.cumsum(np.pad(track, ((1, 0), (0, 0))), axis=0)
