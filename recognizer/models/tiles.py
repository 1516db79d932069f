"""The inner loop of a product of 16-bit matrices: a few rows times one *panel* of columns.

numba's vectorizer cannot keep such a tile of sums in registers. So each function here is plain
numpy to Python, and to a kernel it is the same arithmetic in LLVM's portable vector operations.
"""

import platform
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from compilers.jit import before_compiling

PANEL = 16  # columns
TILE = 4  # rows
# Terms that one instruction adds to each sum: x86 has `pmaddwd`, and ARM has `smlal`.
TERMS = 2 if platform.machine().lower() in ("x86_64", "amd64") else 1

_ROWS, _ROW, _PANEL, _SUMS, _COLUMN = range(5)  # the arguments of `multiply`


def _multiplier(height: int) -> Callable[..., None]:
    def multiply(rows: np.ndarray, row: int, panel: np.ndarray, sums: np.ndarray, at: int) -> None:
        """Set the tile of `sums` at (`row`, `at`). `panel` is (inputs / TERMS, PANEL, TERMS)."""
        weights = panel.swapaxes(1, 2).reshape(-1, PANEL).astype(np.int32)
        tile = slice(row, row + height)
        sums[tile, at : at + PANEL] = rows[tile, : len(weights)] @ weights

    def register() -> None:
        from numba import types
        from numba.extending import lower_builtin, type_callable

        type_callable(multiply)(lambda _: lambda rows, row, panel, sums, at: types.none)
        lower_builtin(multiply, types.VarArg(types.Any))(lambda *call: _emit(height, *call))

    before_compiling(register)
    return multiply


def _emit(height: int, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir
    from numba.core import cgutils

    def vector(bits: int, size: int) -> Any:
        return ir.VectorType(ir.IntType(bits), size)

    def array(argument: int) -> Any:
        return context.make_array(signature.args[argument])(context, builder, arguments[argument])

    def address(argument: int, indices: list[Any], kind: Any) -> Any:
        array_type = signature.args[argument]
        element = cgutils.get_item_pointer(context, builder, array_type, array(argument), indices)
        return builder.bitcast(element, kind.as_pointer())

    def picked(values: Any, lanes: Any) -> Any:
        return builder.shuffle_vector(values, values, vector(32, len(lanes))(list(lanes)))

    index, lanes = cgutils.intp_t, PANEL * TERMS
    narrow, wide, summed = vector(16, lanes), vector(32, lanes), vector(32, PANEL)
    rows = [builder.add(arguments[_ROW], index(offset)) for offset in range(height)]
    sums = [cgutils.alloca_once_value(builder, summed(None)) for _ in rows]
    with cgutils.for_range(builder, builder.extract_value(array(_PANEL).shape, 0)) as loop:
        weights = builder.load(address(_PANEL, [loop.index, index(0), index(0)], narrow), align=2)
        column = builder.mul(loop.index, index(TERMS))
        for row, total in zip(rows, sums, strict=True):
            terms = builder.load(address(_ROWS, [row, column], vector(16 * TERMS, 1)), align=2)
            repeated = builder.bitcast(picked(terms, [0] * PANEL), narrow)
            products = builder.mul(builder.sext(weights, wide), builder.sext(repeated, wide))
            parts = [picked(products, range(term, lanes, TERMS)) for term in range(TERMS)]
            builder.store(builder.add(builder.load(total), reduce(builder.add, parts)), total)
    for row, total in zip(rows, sums, strict=True):
        place = address(_SUMS, [row, arguments[_COLUMN]], summed)
        builder.store(builder.load(total), place, align=4)
    return context.get_dummy_value()


multiply_tile, multiply_row = _multiplier(TILE), _multiplier(1)
