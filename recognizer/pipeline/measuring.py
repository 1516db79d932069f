"""How stages measure a sound, and how a table remembers which measurements it was fitted to."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest

import msgspec
import numpy as np

from compilers.archive import Table
from compilers.expressions import Definition
from compilers.program import Program
from compilers.stages import Setting, SettingType, StageDeclaration
from recognizer.features.measurer import Measurements, Measurer
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import Sound

_STAMP = "fitted to"
_Stamp = dict[str, list[tuple[str, str]]]  # setting -> the name and fingerprint of each it lists


def measurer_of(program: Program) -> Measurer:
    """The measurer of a program's parameters, features and conditions."""
    return _measurer(program.measured)


@lru_cache(maxsize=16)
def _measurer(definitions: tuple[Definition, ...]) -> Measurer:
    return Measurer(definitions)


def measure(program: Program, sound: Sound) -> Measurements:
    """A program's measurements of a sound. All stages, of any spec, share its common tracks."""
    return Measurements(measurer_of(program), sound.tracks)


def measure_phones(
    measurements: Measurements, names: Sequence[str], lattice: WordLattice
) -> np.ndarray:
    """Measure features on every phone of a lattice, as (phones, columns).

    A phone's neighbours are known only inside its word.
    """
    start, end = lattice.phone_start, lattice.phone_end
    before, after = np.empty((2, len(start)))
    before[1:], after[:-1] = start[:-1], end[1:]
    before[lattice.first_phone[:-1]] = after[lattice.first_phone[1:] - 1] = np.nan
    return measurements.features(names, start, end, before, after)


def stamped(
    table: Table, stage: StageDeclaration, signature: Mapping[str, Setting], program: Program
) -> Table:
    """`table`, with a record of the features and parameters that `stage` lists."""
    stamp = _stamp(stage, signature, program)
    return Table(table.kind, table.fields | {_STAMP: stamp}, table.arrays) if stamp else table


def unstamped(
    table: Table, stage: StageDeclaration, signature: Mapping[str, Setting], program: Program
) -> Table:
    """`table` without that record. Raises ValueError if `stage` now measures anything else.

    A new name for the same definition changes nothing.
    """
    if _STAMP not in table.fields:
        return table
    fields = dict(table.fields)
    then, now = msgspec.convert(fields.pop(_STAMP), _Stamp), _stamp(stage, signature, program)
    for setting in sorted(then.keys() | now.keys()):
        pairs = zip_longest(then.get(setting, []), now.get(setting, []), fillvalue=("", ""))
        for (old, old_print), (new, new_print) in pairs:
            if old_print == new_print:
                continue
            if old == new:
                raise ValueError(f"it was fitted to another definition of '{new}'")
            listed = ", ".join(name for name, _ in then.get(setting, []))
            raise ValueError(f"it was fitted to {setting} = [{listed}]")
    return Table(table.kind, fields, table.arrays)


def _stamp(stage: StageDeclaration, signature: Mapping[str, Setting], program: Program) -> _Stamp:
    return {
        setting: [(name, measurer_of(program).node(name).fingerprint) for name in names]
        for setting, names in stage.settings.items()
        if signature[setting].type in (SettingType.FEATURES, SettingType.PARAMETERS)
        and isinstance(names, tuple)
    }
