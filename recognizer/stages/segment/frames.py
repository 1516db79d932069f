"""The plainest segmentation: even frames."""

from typing import ClassVar

import numpy as np

from compilers.stages import Setting, SettingType
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS
from recognizer.pipeline.analysis import NO_SPEECH, Analysis
from recognizer.pipeline.stage import Stage


class Frames(Stage):
    """Each may be any phone. The last takes what is left over."""

    SETTINGS: ClassVar = {"step": Setting(SettingType.DURATION, least=0.001, most=1)}
    MAKES = ("segments",)

    def run(self, analysis: Analysis) -> None:
        duration, step = analysis.sound.audio.duration, self.settings["step"]
        if not duration:
            analysis.refuse(NO_SPEECH, "the recording is empty")
            return
        starts = np.round(np.arange(max(round(duration / step), 1)) * step, TIME_DIGITS)
        labels = tuple(phone.name for phone in self.program.phonology.phones)
        cost = np.zeros((len(starts), len(labels)))
        analysis.segments = SegmentLattice.chain(np.append(starts, duration), labels, cost)
