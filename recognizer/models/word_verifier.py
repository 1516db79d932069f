"""The word verifier's network: from the phones of a sentence to the odds of a fault in each part.

A *region* is a word, or the gap between two words, which may be empty. Each phone is encoded alone.
The codes are pooled over the region, its edges, its neighbours and its surroundings, so that one
poor word stands out, while noise or an accent, which harm every word alike, do not.
"""

from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.tables import Shape, checked_arrays, checked_fields

KIND = "word verifier"
SHAPES: dict[str, Shape] = {
    "encoder": ("measurements", "code"),
    "encoder_bias": ("code",),
    "hidden": ("pooled", "hidden"),
    "hidden_bias": ("hidden",),
    "output": ("hidden", 2),
    "output_bias": (2,),
}
# The outputs: the log odds of a fault here against none in the sentence, and against none here.
IN_SENTENCE, ALONE = range(2)
POOLS, SIZES = 7, 4
_SURROUNDINGS = 30  # phones on each side


class Regions(NamedTuple):
    """The regions of one or more sentences, as ranges of rows in their phones' measurements."""

    first: np.ndarray  # (regions, POOLS)
    stop: np.ndarray
    weight: np.ndarray  # of each phone in the pool
    sizes: np.ndarray  # (regions, SIZES): the kind of region, and how many phones it has and meets

    @classmethod
    def around(cls, words: np.ndarray, phones: int) -> "Regions":
        """Gap, word, gap, ... gap, given each word's first phone and the one after its last."""
        bounds = np.concatenate([[0], words.ravel(), [phones]])
        padded, count = np.concatenate([[0, 0], bounds, [phones, phones]]), len(bounds) - 1
        start, end, is_word = bounds[:-1], bounds[1:], np.arange(count) % 2
        before, after = np.arange(count) + 1 - is_word, np.arange(count) + 3 + is_word
        pools = [
            (start, end),  # summed; all the others are averaged
            (start, end),
            (start - 1, start),
            (end, end + 1),
            (padded[before], padded[before + 1]),  # the word before
            (padded[after], padded[after + 1]),
            (start - _SURROUNDINGS, end + _SURROUNDINGS),
        ]
        first, stop = np.clip(pools, 0, phones).transpose(1, 2, 0)
        weight = 1 / np.maximum(stop - first, 1)
        weight[:, 0] = 0.25
        sizes = np.column_stack([is_word, np.log1p((stop - first)[:, [0, 4, 6]])])
        return cls(first, stop, weight.astype("f4"), sizes.astype("f4"))


class Activations(NamedTuple):
    """Each layer's output, as training needs them."""

    codes: np.ndarray  # (phones, code)
    pooled: np.ndarray  # (regions, POOLS * code + SIZES)
    hidden: np.ndarray
    log_odds: np.ndarray  # (regions, 2)


class _Fields(msgspec.Struct):
    phones: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WordVerifier:
    """A trained verifier. It reads phone posteriors and no hidden layer, so it knows no network."""

    phones: tuple[str, ...]
    weights: dict[str, np.ndarray]  # as in SHAPES

    @classmethod
    def from_table(cls, table: Table) -> "WordVerifier":
        """The verifier in `table`. Raises ValueError if it is not whole and consistent."""
        fields = checked_fields(table, KIND, _Fields)
        arrays = checked_arrays(table.arrays, SHAPES)
        weights = {name: each.astype("f4") for name, each in zip(SHAPES, arrays, strict=True)}
        if len(weights["hidden"]) != POOLS * len(weights["encoder_bias"]) + SIZES:
            raise ValueError("its array 'hidden' does not fit its encoder")
        return cls(fields.phones, weights)

    def to_table(self) -> Table:
        """The verifier as it is stored."""
        arrays = {name: each.astype("f4") for name, each in self.weights.items()}
        return Table(KIND, msgspec.to_builtins(_Fields(self.phones)), arrays)

    def forward(self, measurements: np.ndarray, regions: Regions) -> Activations:
        """Run the network on `measurements`, which has a row for each phone."""
        weights = self.weights
        codes = np.maximum(measurements @ weights["encoder"] + weights["encoder_bias"], 0)
        running = np.concatenate([np.zeros_like(codes[:1]), np.cumsum(codes, axis=0)])
        pools = (running[regions.stop] - running[regions.first]) * regions.weight[..., None]
        pooled = np.hstack([pools.reshape(len(pools), -1), regions.sizes])
        hidden = np.maximum(pooled @ weights["hidden"] + weights["hidden_bias"], 0)
        log_odds = hidden @ weights["output"] + weights["output_bias"]
        return Activations(codes, pooled, hidden, log_odds)
