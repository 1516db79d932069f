"""Named units over one rotated feature vector, each scored against a common reference unit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.mixtures import Mixtures
from recognizer.models.rotation import Rotation
from recognizer.models.tables import checked_fields

REFERENCE = "< reference >"


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    names: tuple[str, ...]
    settings: dict[str, float]


@dataclass(frozen=True, eq=False)
class Units:
    """A GMM for each of some named units, over one rotation of the features."""

    names: tuple[str, ...]  # REFERENCE is the first
    rotation: Rotation
    mixtures: Mixtures

    @classmethod
    def fit(
        cls,
        values: np.ndarray,
        trains: Sequence[Sequence[str]],
        needed: str,
        most_components: int,
        least_samples: int,
        dimensions: int | None = None,
        *,
        discriminant: bool = False,
    ) -> "Units":
        """Fit the units, given those that each row `trains`. One with too few rows is left out.

        Raises ValueError if that is the reference, or the unit `needed`.
        """
        samples = defaultdict(list)
        for row, names in enumerate(trains):
            for name in names:
                samples[name].append(row)
        kept = {name for name, rows in samples.items() if len(rows) >= least_samples}
        if not {REFERENCE, needed} <= kept:
            raise ValueError(f"even its most general units have under {least_samples} samples")
        names = (REFERENCE, *sorted(kept - {REFERENCE}))
        if discriminant:
            own = np.array(
                [next((n for n in each if n in kept and n != REFERENCE), "") for each in trains]
            )
            rotation = Rotation.discriminant(values[own != ""], own[own != ""], dimensions)
        else:
            rotation = Rotation.fit(values, dimensions)
        rotated = rotation.apply(values).astype(np.float32)
        rotated_rows = [rotated[samples[name]] for name in names]
        return cls(names, rotation, Mixtures.fit(rotated_rows, most_components, least_samples))

    @classmethod
    def from_table(
        cls, table: Table, kind: str, columns: int, settings: dict[str, float]
    ) -> "Units":
        """Read a stored table. Raises ValueError unless it has this `kind` and `settings`."""
        fields = checked_fields(table, kind, _Fields)
        if fields.settings != settings:
            then = ", ".join(f"{name} = {value:g}" for name, value in fields.settings.items())
            raise ValueError(f"it was fitted with {then}")
        if fields.names[:1] != (REFERENCE,):
            raise ValueError("it has no reference unit")
        rotation = Rotation.from_arrays(table.arrays, columns)
        mixtures = Mixtures.from_arrays(table.arrays, len(fields.names), rotation.dimensions)
        return cls(fields.names, rotation, mixtures)

    def to_table(self, kind: str, settings: dict[str, float]) -> Table:
        """The table that stores it, with the `settings` that gave the units their meaning."""
        arrays = self.rotation.to_arrays() | self.mixtures.to_arrays(np.float16)
        return Table(kind, {"names": self.names, "settings": settings}, arrays)

    def column(self, *names: str) -> int:
        """The column of the first of these units that was trained, or else the reference's."""
        return next((self._columns[name] for name in names if name in self._columns), 0)

    def costs(self, values: np.ndarray) -> np.ndarray:
        """Minus each unit's log likelihood ratio against the reference, as (rows, units)."""
        densities = self.mixtures.log_densities(self.rotation.apply(values))
        return densities[:, :1] - densities

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}
