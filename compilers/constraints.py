"""Constraints: conditions that the phones of a word in the lattice must meet."""

from msgspec import Struct

from compilers.diagnostics import Location
from compilers.expressions import Definition
from compilers.phonology.declarations import Context


class DurationConstraint(Struct, frozen=True, tag=True):
    """The constraint that any of `phones`, in `context`, lasts `shortest` to `longest` seconds."""

    name: str
    phones: tuple[str, ...]
    context: Context
    shortest: float
    longest: float | None
    penalty: float | None  # None removes the word; a number is added to its cost instead
    at: Location


class ContextConstraint(Struct, frozen=True, tag=True):
    """The constraint that `phones` occur only in `context` (if `required`), or never there."""

    name: str
    phones: tuple[str, ...]
    context: Context
    required: bool
    penalty: float | None
    at: Location


class FeatureConstraint(Struct, frozen=True, tag=True):
    """The constraint that any of `phones`, in `context`, meets an acoustic `condition`."""

    name: str
    phones: tuple[str, ...]
    context: Context
    condition: Definition
    penalty: float | None
    at: Location


Constraint = DurationConstraint | ContextConstraint | FeatureConstraint
