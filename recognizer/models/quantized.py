"""Dense layers in 16-bit integers, which are twice as fast as floats and half the size.

Each row of the input, and each column of the weights, is scaled to the same Euclidean length and
rounded. No element can then overflow 16 bits, nor (by Cauchy-Schwarz) any sum 32. The rounding is
about that of the half precision in which weights are stored. Sums of integers are exact, so a
row's result does not depend on which rows are computed with it.
"""

import math
import platform
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from compilers.jit import before_compiling, kernel

_LENGTH = 32000.0
_TINY = 1e-20  # stands in for the length of a vector of zeros
_PANEL = 16  # columns of weights that are kept together, and summed in vector registers
_TILE = 4  # rows that share one pass over a panel
# Terms that one instruction adds to each sum: x86 has `pmaddwd`, and ARM has `smlal`.
_TERMS = 2 if platform.machine().lower() in ("x86_64", "amd64") else 1
_CACHE_LINE = 64  # bytes
BATCH = 32  # rows at a time, which keeps the work in the processor's cache


class Layers(NamedTuple):
    """A stack of dense layers of one shape."""

    panels: np.ndarray  # (layers, panels, inputs / _TERMS, _PANEL, _TERMS), padded with zeros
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
    depth, count = -(-inputs // _TERMS), -(-outputs // _PANEL)
    rounded = np.zeros((len(weights), depth * _TERMS, count * _PANEL), np.int16)
    panels = _aligned((len(weights), count, depth, _PANEL, _TERMS))
    for layer, each in enumerate(weights):
        rounded[layer, :inputs, :outputs] = np.rint(each / scale[layer])
    for term in range(_TERMS):
        panels[..., term] = (
            rounded[:, term::_TERMS].reshape(-1, depth, count, _PANEL).swapaxes(1, 2)
        )
    return Layers(panels, scale.astype(np.float32), np.full(scale.shape, bias, np.float32), inputs)


def _aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An array of 16-bit integers in which no vector lies across two cache lines."""
    size = 2 * math.prod(shape)
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(np.int16).reshape(shape)


def workspace(widest: int) -> Workspace:
    """Room for layers with no more than that many inputs or outputs."""
    shape = BATCH, widest + -widest % _PANEL
    return Workspace(np.empty(shape, np.int16), np.empty(BATCH, np.float32), np.empty(shape, "i4"))


@kernel(standalone=True)
def apply(layers: Layers, layer: int, rows: np.ndarray, out: np.ndarray, room: Workspace) -> None:
    """`out = rows @ weights + bias`, with one layer of the stack. Either may have spare columns."""
    panels, scale, bias = layers.panels[layer], layers.scale[layer], layers.bias[layer]
    for first in range(0, len(rows), BATCH):
        count = min(BATCH, len(rows) - first)
        for row in range(count):
            room.scale[row] = _round(rows[first + row, : layers.inputs], room.rounded[row])
        tiled = count - count % _TILE
        for panel in range(len(panels)):
            for row in range(0, tiled, _TILE):
                _multiply_tile(room.rounded, row, panels[panel], room.sums, panel * _PANEL)
            for row in range(tiled, count):
                _multiply_row(room.rounded, row, panels[panel], room.sums, panel * _PANEL)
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


def _multiplier(height: int) -> Callable[..., None]:
    """A function that multiplies that many rows by one panel. Kernels get it in vector code,
    because numba's vectorizer cannot keep a tile of sums in registers.
    """

    def multiply(rows: np.ndarray, row: int, panel: np.ndarray, sums: np.ndarray, at: int) -> None:
        weights = panel.swapaxes(1, 2).reshape(-1, _PANEL).astype(np.int32)
        sums[row : row + height, at : at + _PANEL] = (
            rows[row : row + height, : len(weights)] @ weights
        )

    def register() -> None:
        from numba import types
        from numba.extending import lower_builtin, type_callable

        type_callable(multiply)(lambda _: lambda rows, row, panel, sums, at: types.none)
        lower_builtin(multiply, types.VarArg(types.Any))(lambda *call: _emit(height, *call))

    before_compiling(register)
    return multiply


def _emit(height: int, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`multiply` in LLVM's portable vector operations."""
    from llvmlite import ir
    from numba.core import cgutils

    def vector(bits: int, size: int) -> Any:
        return ir.VectorType(ir.IntType(bits), size)

    def address(argument: int, indices: list[Any], kind: Any) -> Any:
        array_type = signature.args[argument]
        array = context.make_array(array_type)(context, builder, arguments[argument])
        element = cgutils.get_item_pointer(context, builder, array_type, array, indices)
        return builder.bitcast(element, kind.as_pointer())

    def picked(values: Any, lanes: Any) -> Any:
        return builder.shuffle_vector(values, values, vector(32, len(lanes))(list(lanes)))

    size, index, lanes = cgutils.intp_t, arguments[1], _PANEL * _TERMS
    rows = [builder.add(index, size(offset)) for offset in range(height)]
    sums = [cgutils.alloca_once_value(builder, vector(32, _PANEL)(None)) for _ in rows]
    panel = context.make_array(signature.args[2])(context, builder, arguments[2])
    with cgutils.for_range(builder, builder.extract_value(panel.shape, 0)) as loop:
        weights = builder.load(
            address(2, [loop.index, size(0), size(0)], vector(16, lanes)), align=2
        )
        column = builder.mul(loop.index, size(_TERMS))
        for row, total in zip(rows, sums, strict=True):
            terms = builder.load(address(0, [row, column], vector(16 * _TERMS, 1)), align=2)
            repeated = builder.bitcast(picked(terms, [0] * _PANEL), weights.type)
            products = builder.mul(
                *(builder.sext(it, vector(32, lanes)) for it in (weights, repeated))
            )
            parts = [picked(products, range(term, lanes, _TERMS)) for term in range(_TERMS)]
            builder.store(builder.add(builder.load(total), reduce(builder.add, parts)), total)
    for row, total in zip(rows, sums, strict=True):
        builder.store(
            builder.load(total), address(3, [row, arguments[4]], vector(32, _PANEL)), align=4
        )
    return context.get_dummy_value()


_multiply_tile, _multiply_row = _multiplier(_TILE), _multiplier(1)
