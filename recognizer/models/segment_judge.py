"""A small network that tells a phone from its near misses, given a whole segment at once."""

from dataclasses import dataclass

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.tables import Shape, checked_arrays, checked_fields

KIND = "segment judge"
WEIGHTS = ("input", "claim", "output", "output_bias")


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    phones: tuple[str, ...]
    network: str


@dataclass(frozen=True, eq=False)
class SegmentJudge:
    """A perceptron with one hidden layer, biased and read out by the phone that is claimed."""

    phones: tuple[str, ...]
    network: str  # the lineage of the frame network whose hidden layer it reads
    input: np.ndarray  # (measurements, hidden)
    claim: np.ndarray  # (phones, hidden): the hidden layer's bias for each claimed phone
    output: np.ndarray  # (phones, hidden)
    output_bias: np.ndarray

    @classmethod
    def from_table(cls, table: Table) -> "SegmentJudge":
        """Read a stored table. Raises ValueError unless it holds a judge."""
        fields = checked_fields(table, KIND, _Fields)
        by_phone: Shape = len(fields.phones), "hidden"
        shapes = ("measurements", "hidden"), by_phone, by_phone, by_phone[:1]
        weights = checked_arrays(table.arrays, dict(zip(WEIGHTS, shapes, strict=True)))
        arrays = (each.astype(np.float32) for each in weights)
        return cls(fields.phones, fields.network, *arrays)

    def to_table(self) -> Table:
        """The table that stores it."""
        fields = msgspec.to_builtins(_Fields(self.phones, self.network))
        return Table(KIND, fields, {name: getattr(self, name).astype("f4") for name in WEIGHTS})

    def hidden(self, measurements: np.ndarray, claimed: np.ndarray) -> np.ndarray:
        """The hidden layer for each segment's measurements."""
        return np.maximum(measurements @ self.input + self.claim[claimed], 0)

    def log_odds(self, hidden: np.ndarray, claimed: np.ndarray) -> np.ndarray:
        """The log odds that each segment really is the phone that it is claimed to be."""
        return np.einsum("sh,sh->s", hidden, self.output[claimed]) + self.output_bias[claimed]
