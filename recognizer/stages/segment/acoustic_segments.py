"""A segment lattice from the peaks of a measure of spectral change (Chang 1998, section 2.5.3)."""

from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.features.measurer import Track
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS
from recognizer.pipeline.analysis import NO_SPEECH, Analysis
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Duration, Number, Parameters
from recognizer.pipeline.stage import SegmentShape, Stage


class AcousticSegments(Stage):
    """Makes a segment lattice from the peaks of spectral change.

    Major boundaries cut the audio into blocks, inside which every two boundaries are joined.
    """

    SETTINGS: ClassVar = {
        "change": Parameters("The parameter, such as `norm(difference(cepstra))`."),
        "major": Number("A peak above this, in the parameter's unit, is a major boundary."),
        "minor": Number("A lower peak counts above this multiple of its block's mean.", least=0),
        "shortest": Duration("The least time between boundaries; at least two frames.", most=1),
        "longest": Duration(
            "The longest segment, except between neighbouring boundaries.", most=10
        ),
    }
    MAKES = ("segments",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if len(measurer_of(program).columns(self.settings["change"])) != 1:
            fix = "name one parameter with one column, such as norm(difference(cepstra))"
            raise self.error("the change must be one number for each frame", fix, "change")

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        settings = self.settings
        joins_only_neighbours = (
            settings["longest"] < 2 * settings["shortest"] or settings["major"] <= 0
        )
        return SegmentShape(self.program.phone_names, is_chain=joins_only_neighbours)

    def run(self, analysis: Analysis) -> None:
        duration = analysis.sound.audio.duration
        if not duration:
            analysis.refuse(NO_SPEECH, "the recording is empty")
            return
        change = measure(self.program, analysis.sound).track(*self.settings["change"])
        frames, is_major = self._boundaries(change)
        times = np.append(np.round(np.append(0, frames * change.step), TIME_DIGITS), duration)
        start, end = _joined(times, np.r_[True, is_major, True], self.settings["longest"])
        labels = self.program.phone_names
        cost = np.zeros((len(start), len(labels)))
        analysis.segments = SegmentLattice(times, start, end, labels, cost)

    def _boundaries(self, change: Track) -> tuple[np.ndarray, np.ndarray]:
        """The frames that begin with a boundary, and which of those are major."""
        values = change.values.astype(float)
        peaks = _peaks(values, max(round(self.settings["shortest"] / change.step) - 1, 1))
        is_major = values[peaks] > self.settings["major"]
        block_starts = np.append(0, peaks[is_major])
        usual = np.add.reduceat(values, block_starts) / np.diff(block_starts, append=len(values))
        is_kept = is_major | (values[peaks] > self.settings["minor"] * usual[np.cumsum(is_major)])
        return peaks[is_kept], is_major[is_kept]


def _peaks(values: np.ndarray, reach: int) -> np.ndarray:
    """The frames that are the first highest within `reach`, and no nearer than that to an end."""
    around = sliding_window_view(np.pad(values, reach, constant_values=np.inf), 2 * reach + 1)
    return np.flatnonzero(around.argmax(axis=1) == reach)


def _joined(times: np.ndarray, is_major: np.ndarray, longest: float) -> np.ndarray:
    """(2, segments). Neighbours are joined however far apart, so there is always a way through."""
    majors, first = np.flatnonzero(is_major), np.arange(len(times) - 1)
    in_reach = np.searchsorted(times, np.round(times[:-1] + longest, TIME_DIGITS), "right") - 1
    last = np.clip(in_reach, first + 1, majors[np.searchsorted(majors, first, "right")])
    return np.transpose([(a, b) for a in first for b in range(a + 1, last[a] + 1)])
