"""The plainest segmentation: even frames."""

from typing import ClassVar

import numpy as np

from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS
from recognizer.pipeline.analysis import NO_SPEECH, Analysis
from recognizer.pipeline.settings import Duration
from recognizer.pipeline.stage import SegmentShape, Stage


class EvenFrames(Stage):
    """Cuts the audio into equal segments, each free to be any phone. The last takes the rest."""

    SETTINGS: ClassVar = {
        "step": Duration("The length of each frame.", least=0.001, most=1),
    }
    MAKES = ("segments",)

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return SegmentShape(self.program.phone_names)

    def run(self, analysis: Analysis) -> None:
        duration, step = analysis.sound.audio.duration, self.settings["step"]
        if not duration:
            analysis.refuse(NO_SPEECH, "the recording is empty")
            return
        starts = np.round(np.arange(max(round(duration / step), 1)) * step, TIME_DIGITS)
        labels = self.program.phone_names
        cost = np.zeros((len(starts), len(labels)))
        analysis.segments = SegmentLattice.chain(np.append(starts, duration), labels, cost)
