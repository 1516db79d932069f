"""The acoustic model: a factorized time-delay network (TDNN-F) over tied HMM states.

It steps once every `stride` frames and scores that many frames in a step. Each block sees the past
through a narrow bottleneck, as a leaky average, and a few blocks also see one step ahead. To look
ahead is to answer a step late, so every layer is causal and the output is simply delayed. Batch
normalisation is folded into the weights.

`FrameNetwork.hidden` and `output` say what it computes, in floats, and serve training. Recognition
goes through `ScoreStream`, and so through the kernels of `tdnn`.
"""

import operator
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import msgspec
import numpy as np

from compilers.archive import Table
from compilers.graphs import row_offsets
from compilers.jit import kernel
from recognizer.decoders.diphone_graph import HEAD, MIDDLE, TAIL, UnitInventory
from recognizer.features.log_mel import FLOOR, FrontEnd
from recognizer.models import tdnn
from recognizer.models.posteriors import pool_posteriors
from recognizer.models.tables import check_shapes, checked_fields, require_possible

KIND = "frame network"
_SOFTENING = 0.7


class FrameScores(NamedTuple):
    """The network's output for a run of frames."""

    costs: np.ndarray  # (frames, units); each frame has its own offset, which all paths share
    hidden: np.ndarray  # (frames, frame_width): the last hidden layer


class Shape(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """The sizes and wiring of the layers."""

    stride: int
    width: int
    bottleneck: int
    blocks: int
    frame_width: int  # of the last hidden layer, for each frame
    bypass: float  # how much of a block's input is added to its output
    causal: tuple[int, ...] = ()  # the blocks, from 0, that do not look ahead
    memory: float = 0.0  # the most that a leaky average may keep of itself at each step

    @property
    def lookahead(self) -> int:
        """How many frames past the end of a step the network must hear to score that step."""
        return self.stride * (1 + sum(block not in self.causal for block in range(self.blocks)))

    def weight_shapes(self, columns: int, units: int) -> dict[str, tuple[int, ...]]:
        """The shape of each array of weights, by name."""
        leaks = {"retention": (self.blocks, self.bottleneck)} if self.memory else {}
        return leaks | {
            "input": (3 * self.stride * columns, self.width),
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
    """All that a network's table holds besides its arrays."""

    front_end: FrontEnd
    shape: Shape
    phones: tuple[str, ...]
    silence: str
    acoustic_scale: float  # makes a frame's score comparable with a graph's costs


class FrameNetwork:
    """A trained network, which gives each frame a cost for each unit (tied HMM state)."""

    def __init__(self, description: Description, arrays: Mapping[str, np.ndarray]) -> None:
        """`arrays` holds the weights, `units`, `unit_bias` and the `phone_bigram` costs."""
        self.description = description
        self.arrays = {
            name: array.astype(np.int32 if name == "units" else np.float32)
            for name, array in arrays.items()
        }
        silence = description.phones.index(description.silence)
        self.inventory = UnitInventory(self.arrays["units"], silence)
        forgetful = np.zeros((description.shape.blocks, description.shape.bottleneck), np.float32)
        self.retention = self.arrays["retention"] if description.shape.memory else forgetful
        self._packed: tuple[list[np.ndarray], tdnn.Tdnn] | None = None

    @classmethod
    def from_table(cls, table: Table) -> "FrameNetwork":
        """The network in `table`. Raises ValueError if it is not whole and consistent."""
        description = checked_fields(table, KIND, Description)
        _validate(description, table.arrays)
        return cls(description, table.arrays)

    def to_table(self) -> Table:
        """The network as it is stored, in half precision."""
        arrays = {
            name: array.astype(np.int16 if name == "units" else np.float16)
            for name, array in self.arrays.items()
        }
        return Table(KIND, msgspec.to_builtins(self.description), arrays)

    def scores(self, features: np.ndarray) -> FrameScores:
        """The scores of a whole utterance."""
        return ScoreStream(self).push(features, is_last=True)

    def packed(self) -> tdnn.Tdnn:
        """The network as its kernels take it. Training may replace an array, but not edit one."""
        arrays, shape = list(self.arrays.values()), self.description.shape
        if self._packed is None or not all(map(operator.is_, arrays, self._packed[0])):
            looks_ahead = [block not in shape.causal for block in range(shape.blocks)]
            weights = self.arrays | {"retention": self.retention}
            scale = self.description.acoustic_scale
            self._packed = arrays, tdnn.pack(weights, looks_ahead, shape.bypass, scale)
        return self._packed[1]

    def hidden(self, features: np.ndarray, active: list[np.ndarray] | None = None) -> np.ndarray:
        """The last hidden layer for as many frames as `features` has, `lookahead` frames late.

        `active` collects which units of each layer fired, from which a gradient can be found.
        """
        shape, weights = self.description.shape, self.arrays
        state = _rectified(self.stacked(features) @ weights["input"], weights["input_bias"], active)
        for block in range(shape.blocks):
            both = state @ weights["down"][block]
            past = _delayed(both[:, : shape.bottleneck])
            if shape.memory:
                past = leaky_average(past, self.retention[block])
            narrow = past + both[:, shape.bottleneck :]
            pair = np.hstack([_delayed(narrow), narrow])
            if block not in shape.causal:
                state = _delayed(state)
            bypassed = shape.bypass * state
            state = _rectified(pair @ weights["up"][block], weights["up_bias"][block], active)
            state += bypassed
        spread = _rectified(state @ weights["spread"], weights["spread_bias"], active)
        return spread.reshape(-1, shape.frame_width)

    def stacked(self, features: np.ndarray) -> np.ndarray:
        """The first layer's input: each step's frames, after those of the two steps before it."""
        steps = features.reshape(-1, self.description.shape.stride * features.shape[1])
        before = _delayed(steps)
        return np.hstack([_delayed(before), before, steps])

    def output(self, hidden: np.ndarray) -> np.ndarray:
        """The cost of each unit at each frame of `hidden`."""
        scale = -self.description.acoustic_scale
        costs = hidden @ (scale * self.arrays["output"])
        costs += scale * (self.arrays["output_bias"] + self.arrays["unit_bias"])
        return costs

    def phone_posteriors(self, costs: np.ndarray) -> np.ndarray:
        """(frames, phones), from the units' `costs`. They are softened, so that none saturates."""
        posteriors = np.empty((len(costs), len(self.description.phones)), np.float32)
        scale = _SOFTENING / self.description.acoustic_scale
        room = np.empty(costs.shape[1], np.float32)
        pool_posteriors(costs, scale, *self._units_of_phones, room, posteriors)
        return posteriors

    @cached_property
    def _units_of_phones(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each phone's units begin in a list of them all, and that list."""
        units, phones = self.inventory.units, np.arange(len(self.description.phones))
        belongs = np.zeros((len(phones), len(self.arrays["unit_bias"])), bool)
        belongs[phones[:, None], units[:, :, TAIL]] = True  # a tail is that of the phone before
        belongs[phones, units[:, :, HEAD]] = belongs[phones, units[:, :, MIDDLE]] = True
        phone, unit = np.nonzero(belongs)
        return row_offsets(phone, len(phones)).astype(np.uint32), unit.astype(np.uint32)


class ScoreStream:
    """Scores features that come in parts, each frame once. A shallow copy can go its own way.

    No score depends, in any bit, on where the parts were cut.
    """

    def __init__(self, network: FrameNetwork) -> None:
        self._tdnn, self._shape = network.packed(), network.description.shape
        stride, columns = self._shape.stride, network.description.front_end.columns
        # The layers take their first step to have lasted for ever, so it is one of silence.
        self._waiting = np.full(((tdnn.CONTEXT + 1) * stride, columns), FLOOR, np.float32)
        self._early = stride + self._shape.lookahead  # outputs before the first frame's
        self._history: np.ndarray | None = None
        self._unscored = 0

    def push(self, features: np.ndarray, is_last: bool = False) -> FrameScores:
        """The scores of the frames that no later feature can change."""
        stride, parts = self._shape.stride, [self._waiting, features]
        if is_last:
            padding = self._shape.lookahead + -(len(self._waiting) + len(features)) % stride
            parts.append(np.full((padding, features.shape[1]), FLOOR))
        waiting = np.concatenate(parts, dtype=np.float32)
        steps = len(waiting) // stride - tdnn.CONTEXT
        costs, hidden, self._history = tdnn.run(self._tdnn, waiting, steps, self._history)
        self._waiting = waiting[steps * stride :].copy()
        self._unscored += len(features)
        wanted = slice(self._early, self._early + self._unscored)
        scores = FrameScores(costs[wanted], hidden[wanted])
        self._early = max(0, self._early - len(costs))
        self._unscored -= len(scores.costs)
        return scores


@kernel
def leaky_average(values: np.ndarray, retention: np.ndarray) -> np.ndarray:
    """An exponential moving average down each column, starting from 0."""
    averages = np.empty(values.shape, retention.dtype)
    latest = np.zeros_like(retention)
    for step in range(len(values)):
        for column in range(len(latest)):
            value = values[step, column]
            latest[column] = value + retention[column] * (latest[column] - value)
            averages[step, column] = latest[column]
    return averages


def _delayed(steps: np.ndarray) -> np.ndarray:
    """The step before each of `steps`. The very first step stands in for the one before it."""
    return np.concatenate([steps[:1], steps[:-1]])


def _rectified(values: np.ndarray, bias: np.ndarray, active: list[np.ndarray] | None) -> np.ndarray:
    values += bias
    if active is not None:
        active.append(values > 0)
    return np.maximum(values, np.zeros_like(bias), out=values)  # a scalar 0 is much slower


def _validate(description: Description, arrays: Mapping[str, np.ndarray]) -> None:
    phones, shape, front = len(description.phones), description.shape, description.front_end
    sizes = front.rate, front.window, front.step, front.bands, front.peak_lookahead + 1
    if min(sizes) < 1 or not front.range_db > 0:
        raise ValueError("its front end has an impossible setting")
    units = arrays["unit_bias"].size if "unit_bias" in arrays else 0
    expected = shape.weight_shapes(front.columns, units) | {
        "units": (phones, phones, 3),
        "unit_bias": (units,),
        "phone_bigram": (phones, phones),
    }
    check_shapes(arrays, expected)
    if shape.memory:
        retention = arrays["retention"]
        require_possible(0 <= retention.min() <= retention.max() <= 1, "retention")
    if description.silence not in description.phones:
        raise ValueError(f"its silence, {description.silence}, is not one of its phones")
    if arrays["units"].min() < 0 or arrays["units"].max() >= units:
        raise ValueError("its phones refer to units that it lacks")
