"""The first segmentation: the audio is cut wherever a detector turns on or off."""

from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.analysis import NO_SPEECH, Analysis
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Parameters
from recognizer.pipeline.stage import SegmentShape, Stage


class Detect(Stage):
    """Makes a chain of segments, each labelled with the detectors that are on throughout it."""

    SETTINGS: ClassVar = {
        "detectors": Parameters("Parameters that are true or false at every frame."),
    }
    MAKES = ("segments",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if not self.settings["detectors"]:
            raise self.error("there are no detectors", "list at least one", "detectors")
        for name in self.settings["detectors"]:
            node = measurer_of(program).node(name)
            if not node.unit.truth or node.width > 1:
                fix = "use a function such as high_regions, or a comparison"
                raise self.error(f"'{name}' is not true or false at each frame", fix, "detectors")

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return SegmentShape(self.settings["detectors"])

    def run(self, analysis: Analysis) -> None:
        duration, names = analysis.sound.audio.duration, self.settings["detectors"]
        if not duration:
            analysis.refuse(NO_SPEECH, "the recording is empty")
            return
        tracks = list(map(measure(self.program, analysis.sound).track, names))
        changes = [(np.flatnonzero(np.diff(each.values)) + 1) * each.step for each in tracks]
        starts = np.unique(np.round(np.concatenate([[0.0], *changes]), 6))
        times = np.append(starts[starts < duration], duration)
        middles = (times[:-1] + times[1:]) / 2
        is_on = [
            each.values.take((middles / each.step).astype(int), mode="clip") for each in tracks
        ]
        cost = np.where(np.transpose(is_on), 0, np.inf)
        analysis.segments = SegmentLattice.chain(times, names, cost)
