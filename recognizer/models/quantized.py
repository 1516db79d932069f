"""Dense layers in 16-bit integers, which are twice as fast as floats and half the size.

Each row of the input, and each column of the weights, is scaled to the same Euclidean length and
rounded. No element can then overflow 16 bits, nor (by Cauchy-Schwarz) any sum 32. The rounding is
about that of the half precision in which weights are stored. Sums of integers are exact, so a
row's result does not depend on which rows are computed with it.
"""

import math
from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.models import tiles
from recognizer.models.tiles import PANEL, TERMS, TILE

_LENGTH = 32000.0
_TINY = 1e-20  # stands in for the length of a vector of zeros
_CACHE_LINE = 64  # bytes
BATCH = 64  # rows at a time, which keeps the work in the processor's cache


class Layers(NamedTuple):
    """A stack of dense layers of one shape."""

    panels: np.ndarray  # (layers, panels, inputs / TERMS, PANEL, TERMS), padded with zeros
    scale: np.ndarray  # (layers, outputs)
    bias: np.ndarray
    inputs: int


class Workspace(NamedTuple):
    """Room for `apply` to work in."""

    rounded: np.ndarray  # (BATCH, inputs)
    scale: np.ndarray
    sums: np.ndarray  # (BATCH, outputs)


def quantized(weights: np.ndarray, bias: np.ndarray | float) -> Layers:
    """Layers from `weights` of (inputs, outputs), or from a stack of such."""
    inputs, outputs = weights.shape[-2:]
    weights = weights.reshape(-1, inputs, outputs)
    scale = (np.sqrt(np.einsum("lio,lio->lo", weights, weights)) + _TINY) / _LENGTH
    depth, count = -(-inputs // TERMS), -(-outputs // PANEL)
    rounded = np.zeros((len(weights), depth * TERMS, count * PANEL), np.int16)
    panels = _aligned((len(weights), count, depth, PANEL, TERMS))
    for layer, each in enumerate(weights):
        rounded[layer, :inputs, :outputs] = np.rint(each / scale[layer])
    for term in range(TERMS):
        panels[..., term] = rounded[:, term::TERMS].reshape(-1, depth, count, PANEL).swapaxes(1, 2)
    return Layers(panels, scale.astype(np.float32), np.full(scale.shape, bias, np.float32), inputs)


def _aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An array of 16-bit integers in which no vector lies across two cache lines."""
    size = 2 * math.prod(shape)
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(np.int16).reshape(shape)


def workspace(widest: int) -> Workspace:
    """Room for layers with no more than that many inputs or outputs."""
    shape = BATCH, widest + -widest % PANEL
    return Workspace(np.empty(shape, np.int16), np.empty(BATCH, np.float32), np.empty(shape, "i4"))


@kernel(standalone=True)
def apply(layers: Layers, layer: int, rows: np.ndarray, out: np.ndarray, room: Workspace) -> None:
    """`out = rows @ weights + bias`, with one layer of the stack. Either may have spare columns."""
    panels, scale, bias = layers.panels[layer], layers.scale[layer], layers.bias[layer]
    for first in range(0, len(rows), BATCH):
        count = min(BATCH, len(rows) - first)
        for row in range(count):
            room.scale[row] = _round(rows[first + row, : layers.inputs], room.rounded[row])
        tiled = count - count % TILE
        for panel in range(len(panels)):
            for row in range(0, tiled, TILE):
                tiles.multiply_tile(room.rounded, row, panels[panel], room.sums, panel * PANEL)
            for row in range(tiled, count):
                tiles.multiply_row(room.rounded, row, panels[panel], room.sums, panel * PANEL)
        for row in range(count):
            sums, row_scale, result = room.sums[row], room.scale[row], out[first + row]
            for column in range(len(scale)):
                result[column] = np.float32(sums[column]) * row_scale * scale[column] + bias[column]


@kernel(standalone=True)
def _round(values: np.ndarray, rounded: np.ndarray) -> np.float32:
    """Scale `values` to _LENGTH and round them. Return what undoes the scaling."""
    factor = np.float32(_LENGTH) / (np.sqrt(_sum_of_squares(values)) + np.float32(_TINY))
    for index in range(len(values)):
        rounded[index] = np.int32(np.rint(values[index] * factor))
    return np.float32(1) / factor


@kernel(standalone=True, fastmath={"reassoc"})
def _sum_of_squares(values: np.ndarray) -> np.float32:
    total = np.float32(0)
    for index in range(len(values)):
        total += values[index] * values[index]
    return total
