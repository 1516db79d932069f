"""Applying a spec's constraints to the word lattice, until they remove nothing more."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from compilers.constraints import (
    Constraint,
    ContextConstraint,
    DurationConstraint,
    FeatureConstraint,
)
from compilers.phonology.declarations import Context
from recognizer.lattices.contexts import ContextMatcher
from recognizer.lattices.paths import cost_through
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, Sound
from recognizer.pipeline.measuring import measure, measure_phones
from recognizer.pipeline.stage import Stage

_ROUNDING = 1e-6  # seconds, so that a phone exactly at a limit is within it


class Constrain(Stage):
    """Applies the spec's constraints, each of which leaves evidence under its own name."""

    NEEDS = ("words",)
    AMENDS = ("words",)
    APPLIES = "constraint"

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        lattice = self._constrained(analysis.words, self._unfit(analysis.words, analysis.sound))
        if not np.isfinite(cost_through(lattice)).any():
            analysis.refuse(NO_SENTENCE, "the constraints removed every sentence")
        analysis.words = lattice

    def _constrained(self, original: WordLattice, unfit: np.ndarray) -> WordLattice:
        lattice, violated = original, np.zeros_like(unfit)
        # A removal can take away the neighbour that another word's context relied on.
        while (found := self._violations(lattice, unfit & ~violated)).any():
            violated |= found
            lattice = original.with_evidence(*_evidence(self.program.constraints, violated))
        return lattice

    @cached_property
    def _applies(self) -> np.ndarray:
        """(constraints, phones of the spec)"""
        phones, constraints = self.program.phonology.phones, self.program.constraints
        table = [[phone.name in each.phones for phone in phones] for each in constraints]
        return np.array(table, bool).reshape(len(constraints), len(phones))

    def _unfit(self, lattice: WordLattice, sound: Sound) -> np.ndarray:
        """(constraints, phones of the lattice): those that break it, if the context says so."""
        unfit = self._applies[:, lattice.phone]
        duration = lattice.phone_end - lattice.phone_start
        conditions = {}
        for row, constraint in enumerate(self.program.constraints):
            if isinstance(constraint, FeatureConstraint):
                conditions[row] = constraint.condition.name
            elif isinstance(constraint, DurationConstraint):
                longest = np.inf if constraint.longest is None else constraint.longest
                is_short = duration < constraint.shortest - _ROUNDING
                unfit[row] &= is_short | (duration > longest + _ROUNDING)
        if unfit[list(conditions)].any():
            holds = measure_phones(measure(self.program, sound), [*conditions.values()], lattice)
            unfit[list(conditions)] &= holds.T == 0
        return unfit

    def _violations(self, lattice: WordLattice, unfit: np.ndarray) -> np.ndarray:
        """Of the `unfit` phones, those on a whole sentence whose context condemns them."""
        live = np.isfinite(cost_through(lattice))
        suspect = unfit & live[lattice.edge_of_phone]
        matcher = None
        for constraint, row in zip(self.program.constraints, suspect, strict=True):
            is_required = isinstance(constraint, ContextConstraint) and constraint.required
            if constraint.context == Context() and not is_required:
                continue
            for phone in np.flatnonzero(row):
                matcher = matcher or ContextMatcher(lattice, live, self.program.phonology)
                match = matcher.match(int(phone), constraint.context)
                row[phone] = not match.possible if is_required else match.certain
        return suspect


def _evidence(constraints: Sequence[Constraint], violated: np.ndarray) -> list[Evidence]:
    return [
        Evidence(
            each.name, each.at, np.where(row, np.inf if each.penalty is None else each.penalty, 0)
        )
        for each, row in zip(constraints, violated, strict=True)
        if row.any()
    ]
