"""Kernels of the frame network's forward pass, which take any number of steps in one call."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.models.quantized import BATCH, Layers, Workspace, apply, quantized, workspace

CONTEXT = 2  # earlier steps whose frames the first layer sees
# What a block keeps of the step before, as rows of the network's *history*.
_PAST, _MEMORY, _NARROW, _STATE = range(4)


class Tdnn(NamedTuple):
    """A frame network's weights, packed for its kernels."""

    input: Layers
    down: Layers  # one for each block
    up: Layers
    spread: Layers
    output: Layers  # gives costs
    retention: np.ndarray
    looks_ahead: np.ndarray
    bypass: np.float32


def pack(
    weights: Mapping[str, np.ndarray], looks_ahead: Sequence[bool], bypass: float, scale: float
) -> Tdnn:
    """`weights` are as a network stores them, and `scale` is its acoustic scale."""
    output_bias = weights["output_bias"] + weights["unit_bias"]
    return Tdnn(
        input=quantized(weights["input"], weights["input_bias"]),
        down=quantized(weights["down"], 0.0),
        up=quantized(weights["up"], weights["up_bias"]),
        spread=quantized(weights["spread"], weights["spread_bias"]),
        output=quantized(-scale * weights["output"], -scale * output_bias),
        retention=weights["retention"],
        looks_ahead=np.array(looks_ahead, bool),
        bypass=np.float32(bypass),
    )


def run(
    tdnn: Tdnn, features: np.ndarray, steps: int, history: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Each frame's costs and last hidden layer, and a new history. There is none at the start.

    `features` has CONTEXT earlier steps, and then at least `steps` more.
    """
    width, spread = tdnn.input.bias.size, tdnn.spread.bias.size
    (blocks, bottleneck), units = tdnn.retention.shape, tdnn.output.bias.size
    hidden = np.empty((steps * spread // tdnn.output.inputs, tdnn.output.inputs), np.float32)
    costs = np.empty((len(hidden), units), np.float32)
    if not steps:
        return costs, hidden, history
    is_first = history is None
    shape = blocks, _STATE + 1, max(width, bottleneck)
    history = np.zeros(shape, np.float32) if history is None else history.copy()
    widest = max(width, 2 * bottleneck, spread, units, tdnn.input.inputs)
    layers = np.empty((3, BATCH, widest), np.float32)
    room = workspace(widest)
    _forward(tdnn, features.ravel(), steps, history, is_first, layers, room, hidden, costs)
    return costs, hidden, history


@kernel(standalone=True)
def _forward(
    tdnn: Tdnn,
    features: np.ndarray,
    steps: int,
    history: np.ndarray,
    is_first: bool,
    layers: np.ndarray,
    room: Workspace,
    hidden: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Fill `hidden` and `costs`, and bring `history` up to date. `layers` is room for a batch."""
    stride, width = len(hidden) // steps, tdnn.input.bias.size
    step_size = tdnn.input.inputs // (CONTEXT + 1)
    for first in range(0, steps, BATCH):
        count, starts = min(BATCH, steps - first), is_first and first == 0
        state, given, result = layers[0, :count], layers[1, :count], layers[2, :count]
        for step in range(count):
            _copy(features[(first + step) * step_size :], given[step, : tdnn.input.inputs])
        apply(tdnn.input, 0, given, result, room)
        for step in range(count):
            _rectify(result[step], state[step, :width])
        for block in range(len(history)):
            apply(tdnn.down, block, state, result, room)
            _through_bottleneck(result, tdnn.retention[block], history[block], starts, given)
            apply(tdnn.up, block, given, result, room)
            if tdnn.looks_ahead[block]:
                _delay(state, history[block, _STATE, :width], starts)
            _add_to_bypass(result, tdnn.bypass, width, state)
        apply(tdnn.spread, 0, state, result, room)
        frames = slice(first * stride, (first + count) * stride)
        for frame in range(count * stride):
            step, place = divmod(frame, stride)
            _rectify(result[step, place * hidden.shape[1] :], hidden[frames.start + frame])
        apply(tdnn.output, 0, hidden[frames], costs[frames], room)


@kernel(standalone=True)
def _through_bottleneck(
    both: np.ndarray, retention: np.ndarray, history: np.ndarray, starts: bool, pairs: np.ndarray
) -> None:
    """A row of `both` is what a step leaves to the next, and then what it adds itself. A row of
    `pairs` is the bottleneck at the step before, and then at this one.
    """
    size = len(retention)
    past, memory, narrow = history[_PAST, :size], history[_MEMORY], history[_NARROW, :size]
    if starts:
        _copy(both[0], past)
    for step in range(len(both)):
        own, now = both[step, size:], pairs[step, size:]
        for column in range(size):
            memory[column] = past[column] + retention[column] * (memory[column] - past[column])
            now[column] = memory[column] + own[column]
        _copy(now if starts and step == 0 else narrow, pairs[step, :size])
        _copy(now, narrow)
        _copy(both[step], past)


@kernel(standalone=True)
def _delay(rows: np.ndarray, before: np.ndarray, starts: bool) -> None:
    """Put the row before in each row's place. The very first stands in for the one before it."""
    if starts:
        _copy(rows[0], before)
    for step in range(len(rows)):
        for column in range(len(before)):
            rows[step, column], before[column] = before[column], rows[step, column]


@kernel(standalone=True)
def _add_to_bypass(result: np.ndarray, bypass: np.float32, width: int, state: np.ndarray) -> None:
    for step in range(len(state)):
        for column in range(width):
            fired = max(result[step, column], np.float32(0))
            state[step, column] = fired + bypass * state[step, column]


@kernel(standalone=True)
def _rectify(values: np.ndarray, into: np.ndarray) -> None:
    for index in range(len(into)):
        into[index] = max(values[index], np.float32(0))


@kernel(standalone=True)
def _copy(values: np.ndarray, into: np.ndarray) -> None:
    for index in range(len(into)):
        into[index] = values[index]
