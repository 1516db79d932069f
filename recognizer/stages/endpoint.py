"""Where a stream is cut into utterances. This stage holds the settings; `recognizer.live` cuts."""

from typing import ClassVar

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.limits import LONGEST_UTTERANCE
from recognizer.pipeline.online import Endpointing
from recognizer.pipeline.settings import Duration, Frequency, Level, Number
from recognizer.pipeline.stage import Stage


class Endpoint(Stage):
    """The settings of endpointing and of voice activity detection (VAD)."""

    SETTINGS: ClassVar = {
        "pause": Duration("The pause that ends an utterance.", default=0.8, least=0.05, most=60),
        "longest": Duration(
            "An utterance is cut here.", default=20.0, least=1, most=LONGEST_UTTERANCE
        ),
        "margin": Duration("The audio kept around the speech.", default=0.3, least=0.05, most=5),
        "smoothing": Duration("Evidence is averaged over this.", default=0.2, least=0.01, most=2),
        "step": Duration("The audio taken at a time.", default=0.16, least=0.01, most=0.5),
        # With an online decoder.
        "faint_speech": Number("Evidence that starts an utterance.", default=0.75, least=0),
        "clear_speech": Number("Evidence that keeps one going.", default=1.6, least=0),
        "unfinished_pause": Duration(
            "Used for `pause` while the sentence is unfinished.", default=2.0, least=0.05, most=60
        ),
        "unfinished_misfit": Number("The most its phones may cost for that.", default=1.5),
        "headroom": Level("The peak's limit after an endpoint.", default=30.0, least=0),
        # Without one.
        "rise": Level("The level above the noise that is speech.", default=10.0, least=0),
        "lowest": Frequency("The bottom of the band that is measured.", default=200.0, most=3500),
        "highest": Frequency("The top of that band.", default=1500.0, least=100),
        "noise_window": Duration("The noise is measured in this.", default=2.0, least=0.5, most=60),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if self.settings["highest"] <= self.settings["lowest"]:
            raise self.error("the band is empty", "set `highest` above `lowest`", "highest")

    def run(self, analysis: Analysis) -> None:
        """An utterance that reaches the pipeline has been cut already."""


def endpointing_of(stage: StageDeclaration | None) -> Endpointing:
    """The settings of an `endpoint` stage, or the defaults for a pipeline that has none."""
    return Endpointing(**Endpoint.with_defaults(stage.settings if stage else {}))
