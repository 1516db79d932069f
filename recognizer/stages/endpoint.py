"""Where a stream is cut into utterances. This stage holds the settings; `recognizer.live` cuts."""

from typing import ClassVar

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.endpointing import ENDPOINT_SETTINGS
from recognizer.pipeline.stage import Stage


class Endpoint(Stage):
    """The settings of endpointing and of voice activity detection (VAD)."""

    SETTINGS: ClassVar = ENDPOINT_SETTINGS

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if self.settings["highest"] <= self.settings["lowest"]:
            raise self.error("the band is empty", "set `highest` above `lowest`", "highest")

    def run(self, analysis: Analysis) -> None:
        """An utterance that reaches the pipeline has been cut already."""
