"""A PCA or LDA rotation, after which diagonal covariances fit better."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from recognizer.models.tables import Shape, checked_arrays

_NEGLIGIBLE = 1e-8  # a variance this small, beside the largest, is rounding


@dataclass(frozen=True, eq=False)
class Rotation:
    """A linear map that whitens the data it was fitted to: zero mean, identity covariance."""

    centre: np.ndarray  # (columns,)
    axes: np.ndarray  # (columns, dimensions), the principal one first

    @classmethod
    def fit(cls, values: np.ndarray, dimensions: int | None = None) -> "Rotation":
        """Principal component analysis (PCA), with the columns first scaled alike.

        Directions in which nothing varies are left out. Raises ValueError if that is all of them.
        """
        varies = (values != values[:1]).any(axis=0)
        if not varies.any():
            raise ValueError("the values never vary")
        centre = values.mean(axis=0, dtype=float)
        scale = np.where(varies, values.std(axis=0, dtype=float), np.inf)
        scaled = (values - centre) / scale
        variance, axes = np.linalg.eigh(scaled.T @ scaled / len(values))
        kept = np.flatnonzero(variance > _NEGLIGIBLE * variance[-1])[::-1][:dimensions]
        # An axis's sign is arbitrary, and differs between linear algebra libraries.
        sign = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))])
        return cls(centre, (axes * sign)[:, kept] / np.sqrt(variance[kept]) / scale[:, None])

    @classmethod
    def discriminant(
        cls, values: np.ndarray, classes: np.ndarray, dimensions: int | None = None
    ) -> "Rotation":
        """Linear discriminant analysis (LDA): first, the axes along which `classes` differ."""
        white = cls.fit(values)
        _, member, sizes = np.unique(classes, return_inverse=True, return_counts=True)
        sums = np.zeros((len(sizes), white.dimensions))
        np.add.at(sums, member, white.apply(values))
        _, turn = np.linalg.eigh(sums.T @ (sums / sizes[:, None]))
        axes = white.axes @ turn[:, ::-1][:, :dimensions]
        sign = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
        return cls(white.centre, axes * sign)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], columns: int) -> "Rotation":
        """Read stored arrays. Raises ValueError unless they rotate that many columns."""
        shapes: dict[str, Shape] = {"centre": (columns,), "axes": (columns, "dimensions")}
        return cls(*checked_arrays(arrays, shapes, has_others=True))

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The arrays that store it."""
        return {"centre": self.centre.astype(np.float32), "axes": self.axes.astype(np.float32)}

    @property
    def dimensions(self) -> int:
        """How many columns it gives."""
        return self.axes.shape[1]

    def apply(self, values: np.ndarray) -> np.ndarray:
        """Rotate rows of values."""
        return (values - self.centre) @ self.axes
