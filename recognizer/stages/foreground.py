"""What counts as the foreground. This stage holds the rule, and the search applies it."""

from typing import ClassVar

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.foreground import Foreground
from recognizer.pipeline.measuring import measurer_of
from recognizer.pipeline.settings import Duration, Level, Number, Parameters
from recognizer.pipeline.stage import Stage


class ForegroundStage(Stage):
    """Lets a pause take any speech that is clearly fainter than the loudest speech.

    Words may still lie in such frames, so a soft word is kept if it fits better than `cost`.
    """

    SETTINGS: ClassVar = {
        "level": Parameters("One parameter: how loud each frame is, in dB."),
        "within": Level("Foreground is this near the loudest speech.", default=11.0, least=0),
        "reach": Duration("So is all this near it in time.", default=0.12, most=0.2),
        "cost": Number("The most that a pause pays for a background frame.", default=0.7, least=0),
    }
    MAKES = ("foreground",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        measurer, settings = measurer_of(program), dict(self.settings)
        names = settings.pop("level")
        nodes = [measurer.node(name) for name in names]
        if len(nodes) != 1 or nodes[0].width > 1 or str(nodes[0].unit) != "dB":
            fix = "name one parameter such as `total_energy` or `energy(200..3000 Hz)`"
            raise self.error("the level must be one number of dB for each frame", fix, "level")
        self._rule = Foreground(declaration, measurer, names[0], **settings)

    def run(self, analysis: Analysis) -> None:
        analysis.foreground = self._rule
