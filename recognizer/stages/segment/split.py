"""A rule that offers to cut segments where a parameter peaks."""

from itertools import pairwise
from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.spans import TIME_DIGITS, segment_spans
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Duration, Number, Parameters, Phones
from recognizer.stages.segment.lattice_rule import LatticeRule


class Split(LatticeRule):
    """Offers to cut segments where a parameter peaks.

    The highest peaks are taken first, and none that would leave too short a piece.
    """

    SETTINGS: ClassVar = {
        "within": Phones("The classes whose segments are cut."),
        "at": Parameters("The parameter whose peaks are the cuts."),
        "above": Number("The value that a peak must pass, in the parameter's unit."),
        "shortest": Duration("No cut leaves a shorter piece.", least=0.001),
        **LatticeRule.SETTINGS,
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if len(measurer_of(program).columns(self.settings["at"])) != 1:
            fix = "name one parameter with one column, such as norm(difference(cepstra))"
            raise self.error("'at' must be one number for each frame", fix, "at")

    def run(self, analysis: Analysis) -> None:
        segments = analysis.segments
        assert segments is not None
        start, end = segment_spans(segments)
        peaks = self._peaks(analysis)
        chosen = self.has_label(segments, "within") & self.holds(analysis, start, end)
        pieces: list[tuple[float, float]] = []
        sources = []
        for segment in np.flatnonzero(chosen).tolist():
            cuts = [float(start[segment]), float(end[segment])]
            for time in peaks[(peaks > cuts[0]) & (peaks < cuts[1])].tolist():
                nearest = min(abs(time - cut) for cut in cuts)
                if round(nearest, TIME_DIGITS) >= self.settings["shortest"]:
                    cuts.append(time)
            if len(cuts) > 2:
                pieces += pairwise(sorted(cuts))
                sources += [segment] * (len(cuts) - 1)
        kept = np.ones(len(segments), bool)
        kept[sources] = not self.deletes
        spans = np.reshape(pieces, (-1, 2)).T
        analysis.segments = self.with_branches(segments, kept, spans, segments.cost[sources])

    def _peaks(self, analysis: Analysis) -> np.ndarray:
        """Where their frames begin, the highest first."""
        track = measure(self.program, analysis.sound).track(*self.settings["at"])
        values = track.values
        inner = values[1:-1]
        is_peak = (inner > values[:-2]) & (inner >= values[2:]) & (inner > self.settings["above"])
        frames = np.flatnonzero(is_peak) + 1
        return (frames[np.argsort(-values[frames], kind="stable")] * track.step).round(TIME_DIGITS)
