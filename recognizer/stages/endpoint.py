"""Where a stream is cut into utterances. This stage holds the settings; `recognizer.live` cuts."""

from dataclasses import dataclass
from typing import ClassVar

from compilers.program import Program
from compilers.stages import Setting, SettingType, StageDeclaration
from corpora.audio import Seconds
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.limits import LONGEST_UTTERANCE
from recognizer.pipeline.stage import Stage


@dataclass(frozen=True)
class Endpointing:
    """The defaults let a pipeline with no `endpoint` stage stream. See docs/stages/endpoint.md."""

    pause: Seconds = 0.8
    unfinished_pause: Seconds = 2.0
    longest: Seconds = 20.0
    margin: Seconds = 0.3
    smoothing: Seconds = 0.2
    step: Seconds = 0.16
    # With a frame search.
    faint_speech: float = 0.75
    clear_speech: float = 1.6
    unfinished_misfit: float = 1.5
    headroom: float = 30.0
    # Without one.
    rise: float = 10.0
    lowest: float = 200.0
    highest: float = 1500.0
    noise_window: Seconds = 2.0


def _duration(least: Seconds, most: Seconds) -> Setting:
    return Setting(SettingType.DURATION, required=False, least=least, most=most)


class Endpoint(Stage):
    SETTINGS: ClassVar = {
        "pause": _duration(0.05, 60),
        "unfinished_pause": _duration(0.05, 60),
        "longest": _duration(1, LONGEST_UTTERANCE),
        "margin": _duration(0.05, 5),
        "smoothing": _duration(0.01, 2),
        "step": _duration(0.01, 0.5),
        "faint_speech": Setting(SettingType.NUMBER, required=False, least=0),
        "clear_speech": Setting(SettingType.NUMBER, required=False, least=0),
        "unfinished_misfit": Setting(SettingType.NUMBER, required=False),
        "headroom": Setting(SettingType.LEVEL, required=False, least=0),
        "rise": Setting(SettingType.LEVEL, required=False, least=0),
        "lowest": Setting(SettingType.FREQUENCY, required=False, most=3500),
        "highest": Setting(SettingType.FREQUENCY, required=False, least=100),
        "noise_window": _duration(0.5, 60),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self.endpointing = Endpointing(**self.settings)
        if self.endpointing.highest <= self.endpointing.lowest:
            raise self.error("the band is empty", "set `highest` above `lowest`", "highest")

    def run(self, analysis: Analysis) -> None:
        """An utterance that reaches the pipeline has been cut already."""
