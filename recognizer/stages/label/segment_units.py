"""Scoring each segment as each phone, together with its near misses (Chang 1998, section 4.5)."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.near_misses import subset_costs, subsets
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans, segment_spans
from recognizer.models.units import REFERENCE
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Number
from recognizer.stages.label.unit_stage import ANY_PHONE, Settings, Spoken, UnitSamples, UnitStage

_MOST_STATES = 3


class SegmentUnits(UnitStage):
    """Scores each segment as each phone by GMMs, together with its near misses.

    The reference is the 0-state unit. Every path scores every segment, so measuring each against
    that unit moves all paths alike.
    """

    SETTINGS: ClassVar = {
        **UnitStage.SETTINGS,
        "states": Number(
            "Near-miss units for each phone, or 0 for one in all.", least=0, most=_MOST_STATES
        ),
        "assign_at": Number(
            "How far through a segment its chosen time is.", default=0.5, least=0, most=1
        ),
        "near_miss_weight": Number("The share of a near miss's own unit.", default=1.0, least=0),
        "phone_cost": Number("Added for each phone.", default=0.0),
    }
    GENERAL_UNIT = ANY_PHONE

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        if declaration.settings["states"] not in range(_MOST_STATES + 1):
            raise declaration.error("'states' must be 0, 1, 2 or 3", setting="states")
        super().__init__(declaration, program)
        column, phones = self.units.column, self.trained_phones
        self._own = [column(phone, ANY_PHONE) for phone in phones]
        states = range(_states(self.settings) or 1)
        self._near_miss = [[column(_near(phone, state)) for phone in phones] for state in states]

    def scored(self, segments: SegmentLattice, analysis: Analysis) -> SegmentLattice:
        spans = segment_spans(segments)
        costs = self.costs(spans, analysis)
        own = segments.cost + costs[:, self._own] + self.settings["phone_cost"]
        near_miss = self.settings["near_miss_weight"] * costs[:, self._near_miss]
        cost = subset_costs(spans, own, near_miss, self.settings["assign_at"])
        return replace(segments, cost=cost)

    @classmethod
    def meaning(cls, settings: Settings) -> dict[str, float]:
        return {"assign_at": settings["assign_at"], "states": settings["states"]}

    @classmethod
    def samples(cls, settings: Settings, segments: SegmentLattice, spoken: Spoken) -> UnitSamples:
        path, spans = Spans(spoken.times[:-1], spoken.times[1:]), segment_spans(segments)
        host, member, state = subsets(path, spans, settings["assign_at"], _states(settings))
        start, end = spans.start[member], spans.end[member]
        is_off = (start != path.start[host]) | (end != path.end[host])
        trains: list[tuple[str, ...]] = [(phone, ANY_PHONE) for phone in spoken.units]
        trains += [
            (REFERENCE, _near(spoken.units[phone], part)) if _states(settings) else (REFERENCE,)
            for phone, part in zip(host[is_off], state[is_off], strict=True)
        ]
        measured = Spans(np.append(path.start, start[is_off]), np.append(path.end, end[is_off]))
        return UnitSamples(measured, trains)


def _near(phone: str, state: int) -> str:
    return f"near {phone} {state + 1}"


def _states(settings: Settings) -> int:
    return int(settings["states"])
