"""What a value says, apart from where it was written."""

import dataclasses
import hashlib
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
from msgspec import Struct, structs

from compilers.archive import Table
from compilers.diagnostics import Location
from compilers.expressions import Definition
from compilers.phonology.declarations import Pronunciation


def content(value: Any, names: Mapping[str, Hashable] | None = None) -> Hashable:
    """A key that is equal for two values that say the same, wherever they were written.

    It works on types that it has never met. `names` gives what definitions measure, by name.
    """
    match value:
        case str() | None:
            return value
        case Location():
            return None
        case bool() | int() | float():
            return type(value).__name__, value
        case tuple() | list():
            return tuple([content(each, names) for each in value])
        case dict():
            return frozenset((key, content(each, names)) for key, each in value.items())
        case Definition(name=name) if names and name in names:
            return names[name]
        case Table():
            return value.digest
        case np.ndarray():
            return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()
    if not (parts := fields(value)):
        return value
    if "phones" in parts and not isinstance(value, Pronunciation):
        parts["phones"] = _unordered(parts["phones"])
    return type(value).__name__, content(list(parts.values()), names)


def fields(value: Any) -> dict[str, Any]:
    """The fields of a struct or a dataclass, by name. Anything else has none."""
    if isinstance(value, Struct):
        return structs.asdict(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return {}


def parts_of(value: Any) -> Iterator[Any]:
    """The value and everything inside it."""
    yield value
    inside = value if isinstance(value, dict) else fields(value)
    for part in value if isinstance(value, tuple | list) else inside.values():
        yield from parts_of(part)


def _unordered(phones: Any) -> Any:
    """Phone names are a set, listed in the order of their declarations."""
    is_set = isinstance(phones, tuple) and all(isinstance(each, str) for each in phones)
    return frozenset(phones) if is_set else phones
