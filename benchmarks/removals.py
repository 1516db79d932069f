"""Which evidence, and so which line of the spec, took each word out of a lattice."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer.lattices.paths import cost_through
from recognizer.lattices.words import Evidence, WordLattice


class Removal(NamedTuple):
    cause: Evidence
    broken: np.ndarray  # the edges that it forbids
    stranded: np.ndarray  # the others that it leaves on no whole sentence: the path constraint


def removals(lattice: WordLattice) -> Iterator[Removal]:
    """Each removed edge appears once, under the first evidence that is enough to remove it."""
    live = np.ones(len(lattice), bool)
    for count, cause in enumerate(lattice.evidence, 1):
        if (forbidden := np.isinf(lattice.by_edge(cause.cost))).any():
            left = np.isfinite(cost_through(replace(lattice, evidence=lattice.evidence[:count])))
            lost, live = live & ~left, left
            yield Removal(
                cause, np.flatnonzero(lost & forbidden), np.flatnonzero(lost & ~forbidden)
            )
