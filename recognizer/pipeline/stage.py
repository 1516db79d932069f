"""The interface that every stage implements."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple, Self, TypeVar

from msgspec import structs

from compilers.archive import Table
from compilers.diagnostics import SpecError
from compilers.language.files import LIBRARY_PREFIX
from compilers.program import Program
from compilers.stages import Product, SettingValue, StageDeclaration, StageSignature
from recognizer.pipeline.analysis import Analysis, Memo
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import unstamped
from recognizer.pipeline.online import OnlineDecoder

Model = TypeVar("Model")

_RULES: set[Product] = {"foreground"}  # products that say how to treat audio, and hold none


class SegmentShape(NamedTuple):
    """What is known of a stage's segment lattice before any audio arrives."""

    labels: tuple[str, ...] = ()
    is_chain: bool = True  # one segmentation, and not overlapping alternatives
    has_boundary_scores: bool = False


class Stage(StageSignature, Memo, ABC):
    """One step from audio towards words. Built once, then run on any number of utterances.

    Its class declares its settings, inputs and outputs, as `StageSignature` describes. Whatever
    could be wrong with a spec is found by `__init__` or `segments_after`, and never by `run`.
    """

    NEEDS_CHAIN: ClassVar = False  # its segments must be one segmentation
    TRAINED: ClassVar = False  # `recognizer train` fits the tables that it names

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__()
        self.declaration, self.program = declaration, program
        self.settings = self.with_defaults(declaration.settings)

    @abstractmethod
    def run(self, analysis: Analysis) -> None:
        """Put what it `MAKES` or `AMENDS` in `analysis`, which holds all that it `NEEDS`.

        It keeps no state, so no result depends on the one before and threads can share a stage.
        """

    @classmethod
    def needs_no_audio(cls) -> bool:
        """Whether all that it makes is a rule, which a stream can have before any audio."""
        return not cls.NEEDS and bool(cls.MAKES) and set(cls.MAKES) <= _RULES

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        """The shape of the segments that it leaves. Raises SpecError if it cannot use `given`."""
        return given

    def online(
        self, analysis: Analysis, rate: int, endpointing: Endpointing
    ) -> OnlineDecoder | None:
        """A decoder that does this stage's work as a stream arrives, if it can be done so.

        `analysis` has no audio yet. It gives the search space, and what was made without audio.
        """
        return None

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        """The tables of a `TRAINED` stage, by the settings that name them.

        Raises CorpusError if the examples are too few to train them.
        """
        return {}

    def with_settings(self, changes: Mapping[str, SettingValue]) -> Self:
        """A stage like this one, but for these settings."""
        if not changes:
            return self
        settings = {**self.declaration.settings, **changes}
        return type(self)(structs.replace(self.declaration, settings=settings), self.program)

    def error(self, message: str, fix: str = "", setting: str = "") -> SpecError:
        """An error at one of this stage's settings, or else at its declaration."""
        return self.declaration.error(message, fix, setting)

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
