"""What the stages that judge features by their nearest-neighbour densities have in common."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import Setting, StageDeclaration
from corpora.errors import CorpusError
from recognizer.lattices.words import WordLattice
from recognizer.models.densities import Densities
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure, measure_phones, measurer_of
from recognizer.pipeline.settings import Choice, Count, Features, Number, TableName
from recognizer.pipeline.stage import Stage

LabelledRows = tuple[np.ndarray, list[str]]  # rows of feature values, and what each truly is


class DensityStage(Stage):
    """A stage whose table holds the densities of some features for each label."""

    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        "densities": TableName("The table of densities."),
        "features": Features("What the densities describe."),
        "neighbours": Count("The k of the estimate, or half the samples if that is fewer."),
    }
    TRAINED = True

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        columns = len(measurer_of(program).columns(self.settings["features"]))
        self.densities = self.model("densities", lambda table: Densities.from_table(table, columns))

    @classmethod
    @abstractmethod
    def samples(
        cls, declaration: StageDeclaration, program: Program, example: Example
    ) -> LabelledRows | None:
        """The rows that one recording adds to the training data, if any."""

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        if not declaration.settings["features"]:
            raise declaration.error("there are no features", "list at least one", "features")
        found = [each for one in examples if (each := cls.samples(declaration, program, one))]
        labels = [label for _, some in found for label in some]
        values = np.vstack([rows for rows, _ in found] or [np.empty(0)])
        neighbours = cls.with_defaults(declaration.settings)["neighbours"]
        try:
            return {"densities": Densities.fit(values, labels, int(neighbours)).to_table()}
        except ValueError as error:
            message = f"too little speech could be aligned to fit '{declaration.name}': {error}"
            raise CorpusError(message) from None


class PhoneDensityStage(DensityStage):
    """A density stage whose labels are the spec's phones."""

    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        **DensityStage.SETTINGS,
        "weight": Number("The cost of one second at a score of -1.", least=0),
        "background": Choice(
            "Divides a density: the mean of all `phones`, or an even one over its `range`.",
            choices=("phones", "range"),
            default="phones",
        ),
        "boundaries": Choice(
            "Fit to the network's `reference` alignment, or to the earlier stages' `own`.",
            choices=("reference", "own"),
            default="reference",
        ),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if self.settings["background"] == "phones":
            self.densities = self.densities.over_average()
        known = {label: index for index, label in enumerate(self.densities.labels)}
        phones = program.phonology.phones
        # Of each phone: its own densities, or else its unit's, or else -1.
        self.label = np.array([known.get(each.name, known.get(each.unit, -1)) for each in phones])

    @classmethod
    def samples(
        cls, declaration: StageDeclaration, program: Program, example: Example
    ) -> LabelledRows | None:
        settings = cls.with_defaults(declaration.settings)
        is_own = settings["boundaries"] == "own"
        if not (edges := example.own_alignment if is_own else example.reference):
            return None
        spoken = WordLattice.from_edges(edges, [], declaration.name, declaration.at)
        values = measure_phones(measure(program, example.sound), settings["features"], spoken)
        return values, [program.phonology.phones[phone].name for phone in spoken.phone]
