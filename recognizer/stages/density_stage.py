"""What the stages that judge features by their nearest-neighbour densities have in common."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from compilers.archive import Table
from compilers.diagnostics import Diagnostic, failure
from compilers.program import Program
from compilers.stages import Setting, SettingType, StageDeclaration
from corpora.errors import CorpusError
from recognizer.lattices.paths import best_paths
from recognizer.lattices.words import WordEdge, WordLattice
from recognizer.models.densities import Densities
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure, measure_phones, measurer_of
from recognizer.pipeline.stage import Stage

Samples = tuple[np.ndarray, list[str]]  # rows of feature values, and what each truly is


class DensityStage(Stage):
    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        "densities": Setting(SettingType.TABLE),
        "features": Setting(SettingType.FEATURES),
        "neighbours": Setting(SettingType.COUNT),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        columns = len(measurer_of(program).columns(self.settings["features"]))
        self.densities = self.model("densities", lambda table: Densities.from_table(table, columns))

    @classmethod
    @abstractmethod
    def samples(
        cls, declaration: StageDeclaration, program: Program, example: Example
    ) -> Samples | None: ...

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        if not declaration.settings["features"]:
            at = declaration.setting_at["features"]
            raise failure([Diagnostic("error", "there are no features", at, "list at least one")])
        found = [each for one in examples if (each := cls.samples(declaration, program, one))]
        labels = [label for _, some in found for label in some]
        values = np.vstack([rows for rows, _ in found] or [np.empty(0)])
        neighbours = declaration.settings["neighbours"]
        assert isinstance(neighbours, float)
        try:
            return {"densities": Densities.fit(values, labels, int(neighbours)).to_table()}
        except ValueError as error:
            message = f"too little speech could be aligned to fit '{declaration.name}': {error}"
            raise CorpusError(message) from None


class PhoneDensityStage(DensityStage):
    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        **DensityStage.SETTINGS,
        "weight": Setting(SettingType.NUMBER, least=0),
        "background": Setting(SettingType.CHOICE, required=False, choices=("phones", "range")),
        "boundaries": Setting(SettingType.CHOICE, required=False, choices=("reference", "own")),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if self.settings.get("background") != "range":
            self.densities = self.densities.over_average()
        known = {label: index for index, label in enumerate(self.densities.labels)}
        phones = program.phonology.phones
        # Of each phone: its own densities, or else its unit's, or else -1.
        self.label = np.array([known.get(each.name, known.get(each.unit, -1)) for each in phones])

    @classmethod
    def samples(
        cls, declaration: StageDeclaration, program: Program, example: Example
    ) -> Samples | None:
        is_own = declaration.settings.get("boundaries") == "own"
        if not (edges := _own_alignment(example) if is_own else example.reference):
            return None
        spoken = WordLattice.from_edges(edges, [], declaration.name, declaration.at)
        names = declaration.settings["features"]
        assert isinstance(names, tuple)
        values = measure_phones(measure(program, example.sound), names, spoken)
        return values, [program.phonology.phones[phone].name for phone in spoken.phone]


def _own_alignment(example: Example) -> Sequence[WordEdge]:
    forced = example.forced
    if forced and forced.words and (path := next(best_paths(forced.words), None)):
        return [forced.words.edge(index) for index in path.edges]
    return ()
