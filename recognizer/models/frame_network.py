"""The frame scorer: a factorized time-delay network over tied diphone states, run in numpy.

It steps once every `stride` frames and scores that many frames in a step. Each block sees one
step to either side through a narrow bottleneck. Batch normalisation is folded into the weights.
"""

import hashlib
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.features.log_mel import FLOOR, FrontEnd

KIND = "frame network"

Carried = dict[Hashable, np.ndarray]  # the latest steps of each layer


class FrameScores(NamedTuple):
    costs: np.ndarray  # (frames, units); each frame has its own offset, which all paths share
    hidden: np.ndarray  # (frames, frame_width): the last hidden layer


class Shape(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    stride: int
    width: int
    bottleneck: int
    blocks: int
    frame_width: int  # of the last hidden layer, for each frame
    bypass: float  # how much of a block's input is added to its output

    @property
    def margin(self) -> int:
        """How many frames the network sees on either side of a step."""
        return self.stride * (self.blocks + 1)

    def weight_shapes(self, bands: int, units: int) -> dict[str, tuple[int, ...]]:
        return {
            "input": (3 * self.stride * bands, self.width),
            "input_bias": (self.width,),
            "down": (self.blocks, self.width, 2 * self.bottleneck),
            "up": (self.blocks, 2 * self.bottleneck, self.width),
            "up_bias": (self.blocks, self.width),
            "spread": (self.width, self.stride * self.frame_width),
            "spread_bias": (self.stride * self.frame_width,),
            "output": (self.frame_width, units),
            "output_bias": (units,),
        }


class Description(msgspec.Struct, frozen=True):
    front_end: FrontEnd
    shape: Shape
    phones: tuple[str, ...]
    silence: str
    acoustic_scale: float  # makes a frame's score comparable with a graph's costs


class FrameNetwork:
    def __init__(self, description: Description, arrays: Mapping[str, np.ndarray]) -> None:
        """`arrays` holds the weights, `units`, `unit_bias` and the `phone_bigram` costs."""
        self.description = description
        self.arrays = {
            name: array.astype(np.int32 if name == "units" else np.float32)
            for name, array in arrays.items()
        }
        silence = description.phones.index(description.silence)
        self.inventory = UnitInventory(self.arrays["units"], silence)

    @classmethod
    def from_table(cls, table: Table) -> "FrameNetwork":
        """Raises ValueError if the table is not a whole, consistent network."""
        if table.kind != KIND:
            raise ValueError(f"it is a {table.kind} table, not a {KIND}")
        description = msgspec.convert(table.fields, Description)
        _validate(description, table.arrays)
        return cls(description, table.arrays)

    def to_table(self) -> Table:
        arrays = {
            name: array.astype(np.int16 if name == "units" else np.float16)
            for name, array in self.arrays.items()
        }
        return Table(KIND, msgspec.to_builtins(self.description), arrays)

    def scores(self, features: np.ndarray) -> FrameScores:
        return ScoreStream(self).push(features, is_last=True)

    def costs(self, features: np.ndarray) -> np.ndarray:
        return self.scores(features).costs

    def hidden(
        self,
        features: np.ndarray,
        carried: Carried | None = None,
        active: list[np.ndarray] | None = None,
    ) -> np.ndarray:
        """The last hidden layer for each of `features` but the `margin` at either end.

        Calls that share a `carried`, empty at first, act as one call on all their features.
        `active` collects which units of each layer fired, from which a gradient can be found.
        """
        shape, weights = self.description.shape, self.arrays
        carried = {} if carried is None else carried
        steps = features.reshape(-1, shape.stride * features.shape[1])
        steps = _continued(steps, carried, "input")
        stacked = np.hstack([steps[:-2], steps[1:-1], steps[2:]])
        state = _rectified(stacked @ weights["input"], weights["input_bias"], active)
        for block in range(shape.blocks):
            both = _continued(state @ weights["down"][block], carried, ("down", block))
            narrow = both[:-1, : shape.bottleneck] + both[1:, shape.bottleneck :]
            bypassed = shape.bypass * _continued(state, carried, ("bypass", block))[1:-1]
            widened = np.hstack([narrow[:-1], narrow[1:]]) @ weights["up"][block]
            state = _rectified(widened, weights["up_bias"][block], active)
            state += bypassed
        spread = _rectified(state @ weights["spread"], weights["spread_bias"], active)
        return spread.reshape(-1, shape.frame_width)

    def output(self, hidden: np.ndarray) -> np.ndarray:
        scale = -self.description.acoustic_scale
        costs = hidden @ (scale * self.arrays["output"])
        costs += scale * (self.arrays["output_bias"] + self.arrays["unit_bias"])
        return costs


class ScoreStream:
    """Scores features that come in parts, each frame once. A shallow copy can go its own way."""

    def __init__(self, network: FrameNetwork) -> None:
        self._network, self._shape = network, network.description.shape
        bands = network.description.front_end.bands
        self._waiting = np.full((self._shape.margin, bands), FLOOR, np.float32)
        self._carried: Carried = {}
        self._unscored = 0

    def push(self, features: np.ndarray, is_last: bool = False) -> FrameScores:
        """The scores of the frames that no later feature can change."""
        stride, waiting = self._shape.stride, np.concatenate([self._waiting, features])
        if is_last:
            padding = self._shape.margin + -len(waiting) % stride
            waiting = np.pad(waiting, ((0, padding), (0, 0)), constant_values=FLOOR)
        whole = len(waiting) - len(waiting) % stride
        self._waiting, self._carried = waiting[whole:], dict(self._carried)
        self._unscored += len(features)
        hidden = self._network.hidden(waiting[:whole], self._carried)[: self._unscored]
        self._unscored -= len(hidden)
        return FrameScores(self._network.output(hidden), hidden)


def lineage(table: Table) -> str:
    """Names the output layer, which adaptation leaves alone, and so the hidden layer's code."""
    return hashlib.sha256(table.arrays.get("output", np.empty(0)).tobytes()).hexdigest()[:16]


def _continued(steps: np.ndarray, carried: Carried, layer: Hashable) -> np.ndarray:
    """`steps` after the two that came before them, which is as far back as any layer sees."""
    if layer in carried:
        steps = np.concatenate([carried[layer], steps])
    carried[layer] = steps[-2:].copy()
    return steps


def _rectified(values: np.ndarray, bias: np.ndarray, active: list[np.ndarray] | None) -> np.ndarray:
    values += bias
    if active is not None:
        active.append(values > 0)
    return np.maximum(values, np.zeros_like(bias), out=values)  # a scalar 0 is much slower


def _validate(description: Description, arrays: Mapping[str, np.ndarray]) -> None:
    phones = len(description.phones)
    units = arrays["unit_bias"].size if "unit_bias" in arrays else 0
    expected = description.shape.weight_shapes(description.front_end.bands, units) | {
        "units": (phones, phones, 3),
        "unit_bias": (units,),
        "phone_bigram": (phones, phones),
    }
    for name, shape in expected.items():
        if name not in arrays or arrays[name].shape != shape or not np.isfinite(arrays[name]).all():
            raise ValueError(f"its array '{name}' is not {shape} finite numbers")
    if description.silence not in description.phones:
        raise ValueError(f"its silence, {description.silence}, is not one of its phones")
    if arrays["units"].min() < 0 or arrays["units"].max() >= units:
        raise ValueError("its phones refer to units that it lacks")
