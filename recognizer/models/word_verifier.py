"""The word verifier's network: from the phones of a sentence to the odds of a fault in each part.

A *region* is a word, or the gap between two words, which may be empty. Each phone is encoded alone.
The codes are pooled over the region, its edges, its neighbours and its surroundings, so that one
poor word stands out, while noise or an accent, which harm every word alike, do not. Several such
networks are trained from different starts, and their log odds are averaged.
"""

from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.models.tables import Shape, checked_arrays, checked_fields

KIND = "word verifier"
LAYERS: dict[str, Shape] = {  # the inputs and outputs of each
    "encoder": ("measurements", "code"),
    "second_encoder": ("code", "code"),
    "hidden": ("pooled", "hidden"),
    "output": ("hidden", 3),
}
_SHAPES: dict[str, Shape] = {name: ("members", *shape) for name, shape in LAYERS.items()} | {
    f"{name}_bias": ("members", outputs) for name, (_, outputs) in LAYERS.items()
}
# The outputs are log odds: of a fault here against none in the sentence, of a fault here against
# none here, and that a word is no speech at all.
IN_SENTENCE, ALONE, NOISE = range(3)
PHONE_BLOCKS = 4  # the measurements begin with this many columns for each phone
POOLS, SIZES = 7, 4
_SURROUNDINGS = 30  # phones on each side

Weights = dict[str, np.ndarray]  # of one network: each layer's, and its `_bias`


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

    @property
    def phone_counts(self) -> np.ndarray:
        """How many phones each region has."""
        return self.stop[:, 0] - self.first[:, 0]

    def sums(self, values: np.ndarray) -> np.ndarray:
        """For each region, the sum of its phones' `values`."""
        running = np.append(0, np.cumsum(values))
        return running[self.stop[:, 0]] - running[self.first[:, 0]]


class Activations(NamedTuple):
    """Each layer's output, as training needs them."""

    first_codes: np.ndarray  # (phones, code)
    codes: np.ndarray
    pooled: np.ndarray  # (regions, POOLS * code + SIZES)
    hidden: np.ndarray
    log_odds: np.ndarray  # (regions, 3)


class _Fields(msgspec.Struct):
    phones: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WordVerifier:
    """A trained verifier. It reads phone posteriors and no hidden layer, so it knows no network."""

    phones: tuple[str, ...]
    weights: Weights  # each array is a stack, with a layer for each network

    @classmethod
    def from_table(cls, table: Table) -> "WordVerifier":
        """The verifier in `table`. Raises ValueError if it is not whole and consistent."""
        fields = checked_fields(table, KIND, _Fields)
        arrays = [each.astype("f4") for each in checked_arrays(table.arrays, _SHAPES)]
        weights = dict(zip(_SHAPES, arrays, strict=True))
        members, pooled, _ = weights["hidden"].shape
        if not members or pooled != pooled_size(weights["encoder"].shape[-1]):
            raise ValueError("its array 'hidden' does not fit its encoder")
        return cls(fields.phones, weights)

    def to_table(self) -> Table:
        """The verifier as it is stored."""
        arrays = {name: self.weights[name].astype("f4") for name in _SHAPES}
        return Table(KIND, msgspec.to_builtins(_Fields(self.phones)), arrays)

    @property
    def inputs(self) -> int:
        """How many measurements it takes for each phone."""
        return self.weights["encoder"].shape[1]

    def log_odds(self, measurements: np.ndarray, regions: Regions) -> np.ndarray:
        """Its outputs for each region, given a row of `measurements` for each phone."""
        return forward(self.weights, measurements, regions).log_odds.mean(axis=0, dtype=float)


def pooled_size(code: int) -> int:
    """How many numbers describe a region, if that many describe a phone."""
    return POOLS * code + SIZES


def forward(weights: Weights, measurements: np.ndarray, regions: Regions) -> Activations:
    """Run one network, or several at once if every array of `weights` is a stack."""

    def layer(name: str, inputs: np.ndarray) -> np.ndarray:
        return inputs @ weights[name] + weights[f"{name}_bias"][..., None, :]

    first_codes = np.maximum(layer("encoder", measurements), 0)
    codes = np.maximum(layer("second_encoder", first_codes), 0)
    running = np.concatenate([np.zeros_like(codes[..., :1, :]), codes.cumsum(axis=-2)], axis=-2)
    pools = running.take(regions.stop, axis=-2) - running.take(regions.first, axis=-2)
    pools *= regions.weight[..., None]
    pooled = np.empty((*pools.shape[:-2], pooled_size(codes.shape[-1])), pools.dtype)
    pooled[..., :-SIZES], pooled[..., -SIZES:] = pools.reshape(*pools.shape[:-2], -1), regions.sizes
    hidden = np.maximum(layer("hidden", pooled), 0)
    return Activations(first_codes, codes, pooled, hidden, layer("output", hidden))
