"""Scoring each boundary as a change between two phones, or as inside one (Chang 1998, 4.5.4)."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.segments import BoundaryScores, SegmentLattice
from recognizer.lattices.spans import Spans
from recognizer.models.units import REFERENCE
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.stage import SegmentShape
from recognizer.stages.label.unit_stage import ANY_PHONE, Settings, Spoken, UnitSamples, UnitStage


class BoundaryUnits(UnitStage):
    """Scores each boundary by GMMs of the changes between phones.

    A segment pays for the boundaries that it passes over, so every path scores them all.
    """

    GENERAL_UNIT = f"{ANY_PHONE} to {ANY_PHONE}"

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        column, phones = self.units.column, self.trained_phones
        self._inside = [column(*_inside(phone)) for phone in phones]
        self._change = np.array([[column(*_change(a, b)) for b in phones] for a in phones])

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return super().segments_after(given)._replace(has_boundary_scores=True)

    def scored(self, segments: SegmentLattice, analysis: Analysis) -> SegmentLattice:
        costs = self.costs(Spans(segments.times, segments.times), analysis)
        so_far = np.cumsum(costs[:, self._inside], axis=0, dtype=float)
        passed_over = so_far[segments.end - 1] - so_far[segments.start]
        scores = BoundaryScores(self._change, costs)
        if segments.boundary_scores:
            scores = _added(scores, segments.boundary_scores)
        return replace(segments, cost=segments.cost + passed_over, boundary_scores=scores)

    @classmethod
    def samples(cls, settings: Settings, segments: SegmentLattice, spoken: Spoken) -> UnitSamples:
        inside = np.setdiff1d(segments.times[1:-1], spoken.times)
        within = np.searchsorted(spoken.times[1:-1], inside)
        trains = [(REFERENCE, *_change(*pair)) for pair in pairwise(spoken.units)]
        trains += [(REFERENCE, *_inside(spoken.units[phone])) for phone in within]
        times = np.append(spoken.times[1:-1], inside)
        return UnitSamples(Spans(times, times), trains)


def _change(before: str, after: str) -> tuple[str, ...]:
    """The unit, and those that stand in for it if it had too few samples."""
    return f"{before} to {after}", f"{ANY_PHONE} to {after}", BoundaryUnits.GENERAL_UNIT


def _inside(phone: str) -> tuple[str, ...]:
    return f"inside {phone}", f"inside {ANY_PHONE}"


def _added(one: BoundaryScores, other: BoundaryScores) -> BoundaryScores:
    pairs, unit = np.unique([one.unit.ravel(), other.unit.ravel()], axis=1, return_inverse=True)
    cost = one.cost[:, pairs[0]] + other.cost[:, pairs[1]]
    return BoundaryScores(unit.reshape(one.unit.shape), cost)
