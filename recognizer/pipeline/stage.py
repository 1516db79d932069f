"""The interface that every stage implements."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, TypeVar

from compilers.archive import Table
from compilers.diagnostics import Diagnostic, SpecError
from compilers.language.files import LIBRARY_PREFIX
from compilers.program import Program
from compilers.stages import Setting, StageDeclaration
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import unstamped

Product = Literal["frames", "segments", "words", "hypotheses"]  # the fields of an Analysis
Model = TypeVar("Model")


class Stage(ABC):
    """One step from audio towards words. Built once, then run on any number of utterances.

    `run` keeps no state of its own, so no result depends on the one before and threads can share
    a stage. It is skipped when an earlier stage found nothing of what it `NEEDS`.
    """

    SETTINGS: ClassVar[Mapping[str, Setting]] = {}
    NEEDS: ClassVar[tuple[Product, ...]] = ()
    MAKES: ClassVar[tuple[Product, ...]] = ()

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        self.declaration, self.program = declaration, program
        self.settings: Mapping[str, Any] = declaration.settings

    @abstractmethod
    def run(self, analysis: Analysis) -> None: ...

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        """The tables that this stage trains, by the settings that name them.

        Raises CorpusError if the examples are too few to train them.
        """
        return {}

    def error(self, message: str, fix: str = "", setting: str = "") -> SpecError:
        """An error at one of this stage's settings, or else at its declaration."""
        at = self.declaration.setting_at.get(setting, self.declaration.at)
        diagnostic = Diagnostic("error", message, at, fix)
        return SpecError(str(diagnostic), [diagnostic])

    def model(self, setting: str, read: Callable[[Table], Model]) -> Model:
        """The table that `setting` names. `read` raises ValueError if it cannot use it.

        A table fitted to other features or parameters than the stage now lists is refused.
        """
        name = self.settings[setting]
        if name not in self.program.tables:
            raise self.unusable(setting, "it has not been trained")
        try:
            table = self.program.tables[name]
            return read(unstamped(table, self.declaration, self.SETTINGS, self.program))
        except ValueError as error:
            raise self.unusable(setting, str(error)) from None

    def unusable(self, setting: str, cause: str) -> SpecError:
        """An error about the table that `setting` names, which says how to refit it."""
        name, fix = self.settings[setting], "fit it with `recognizer train SPEC CORPUS`"
        files = {each.name: each.file for each in self.program.table_declarations}
        if files.get(name, "").startswith(LIBRARY_PREFIX):
            fix = f'declare it in your own spec, as `table {name} = "{name}.table"`, and {fix}'
        return self.error(f"cannot use the table '{name}': {cause}", fix, setting)
