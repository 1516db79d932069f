"""Checking a trained table before a kernel trusts it. Each check raises ValueError."""

from collections.abc import Mapping
from typing import TypeVar

import msgspec
import numpy as np

from compilers.archive import Table

Fields = TypeVar("Fields")
Shape = tuple[int | str, ...]  # a name stands for any size, but the same wherever it appears


def checked_fields(table: Table, kind: str, fields: type[Fields]) -> Fields:
    """The fields of a table, which must be of that `kind`, as a typed structure."""
    if table.kind != kind:
        raise ValueError(f"it holds {table.kind}, not {kind}")
    return msgspec.convert(table.fields, fields)


def checked_arrays(
    arrays: Mapping[str, np.ndarray], shapes: Mapping[str, Shape], *, has_others: bool = False
) -> list[np.ndarray]:
    """The arrays that `shapes` names, as floats. Each must have its shape and finite values."""
    if not has_others and (others := arrays.keys() - shapes.keys()):
        raise ValueError(f"it has an unknown array '{min(others)}'")
    check_shapes(arrays, shapes)
    return [arrays[name].astype(float) for name in shapes]


def check_shapes(arrays: Mapping[str, np.ndarray], shapes: Mapping[str, Shape]) -> None:
    """Refuse any array that `shapes` names, unless it has its shape and finite values."""
    sizes: dict[str, int] = {}
    for name, shape in shapes.items():
        array = arrays.get(name, np.empty(0))
        wanted = tuple(
            sizes.setdefault(size, found) if isinstance(size, str) else size
            for size, found in zip(shape, array.shape, strict=False)
        )
        if not array.size or array.ndim != len(shape) or array.shape != wanted:
            raise ValueError(
                f"its array '{name}' does not fit the rest of it or the stage's features"
            )
        require_possible(np.isfinite(array).all(), name)


def require_possible(condition: object, name: str) -> None:
    """Refuse the array `name` unless the `condition` on its values holds."""
    if not condition:
        raise ValueError(f"its array '{name}' holds an impossible number")
