"""What the stages that score a segment lattice with Gaussian mixtures (GMMs) have in common."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from compilers.archive import Table
from compilers.program import Program
from compilers.stages import Setting, StageDeclaration
from corpora.errors import CorpusError
from recognizer.lattices.labels import by_phone
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans
from recognizer.lattices.words import Reference
from recognizer.models.units import Units
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.examples import Example
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Choice, Count, Features, Number, TableName
from recognizer.pipeline.stage import SegmentShape, Stage

Settings = Mapping[str, Any]
ANY_PHONE = "< any phone >"


class Spoken(NamedTuple):
    """The phones of a training recording, in order."""

    units: list[str]  # the trained phone that scores each
    times: np.ndarray  # where each starts, and where the last ends


class UnitSamples(NamedTuple):
    """The stretches of one recording that train units."""

    spans: Spans
    trains: list[tuple[str, ...]]  # the units that each span is an example of


class UnitStage(Stage):
    """A stage that adds GMM costs to the segments, whose labels become the spec's phones."""

    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        "units": TableName("The table of units."),
        "features": Features("What is measured."),
        "dimensions": Count("How many axes to keep, if not all.", optional=True),
        "axes": Choice(
            "Those along which the values vary most (PCA), or the units differ most (LDA).",
            choices=("principal", "discriminant"),
            default="principal",
        ),
        "components": Count("The most Gaussians in a unit.", most=1000),
        "least_tokens": Count("The training examples needed for each Gaussian."),
        "weight": Number("Scales the costs.", least=0),
        "limit": Number("The most that a log likelihood ratio counts.", default=math.inf, least=0),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    TRAINED = True
    GENERAL_UNIT: ClassVar[str]  # the last to stand in for a phone with too few samples

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        columns = len(measurer_of(program).columns(self.settings["features"]))
        kind, meaning = declaration.kind, self.meaning(self.settings)
        self.units = self.model("units", lambda it: Units.from_table(it, kind, columns, meaning))
        self.trained_phones = [phone.unit for phone in program.phonology.phones]

    @classmethod
    def meaning(cls, settings: Settings) -> dict[str, float]:
        """The settings, other than the features, that cannot change without a new table."""
        return {}

    @classmethod
    @abstractmethod
    def samples(cls, settings: Settings, segments: SegmentLattice, spoken: Spoken) -> UnitSamples:
        """The stretches of one recording to train on, and the units that each trains."""

    @abstractmethod
    def scored(self, segments: SegmentLattice, analysis: Analysis) -> SegmentLattice:
        """The segments, already labelled by phone, with this stage's costs added."""

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        return given._replace(labels=self.program.phone_names)

    def run(self, analysis: Analysis) -> None:
        assert analysis.segments is not None
        segments = by_phone(analysis.segments, self.program.phonology)
        analysis.segments = self.scored(segments, analysis)

    def costs(self, spans: Spans, analysis: Analysis) -> np.ndarray:
        """What each unit costs on each span, limited and weighted, as (spans, units)."""
        values = measure(self.program, analysis.sound).features(self.settings["features"], *spans)
        limit = self.settings["limit"]
        return self.settings["weight"] * np.clip(self.units.costs(values), -limit, limit)

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        settings = cls.with_defaults(declaration.settings)
        if not settings["features"]:
            raise declaration.error("there are no features", "list at least one", "features")
        values, trains = [], []
        for example in examples:
            if example.reference and (segments := example.analysis.segments):
                spoken = _spoken(example.reference, segments.times, program)
                samples = cls.samples(settings, segments, spoken)
                measurements = measure(program, example.sound)
                values.append(measurements.features(settings["features"], *samples.spans))
                trains += samples.trains
        if not values:
            raise CorpusError(f"no recording gave '{declaration.name}' aligned segments to fit")
        sizes = ("components", "least_tokens", "dimensions")
        try:
            given = (int(settings[name]) for name in sizes if name in settings)
            discriminant = settings["axes"] == "discriminant"
            units = Units.fit(
                np.vstack(values), trains, cls.GENERAL_UNIT, *given, discriminant=discriminant
            )
        except ValueError as error:
            raise CorpusError(
                f"cannot fit '{declaration.name}': {error}; "
                "it needs more speech, a denser lattice or other features"
            ) from None
        return {"units": units.to_table(declaration.kind, cls.meaning(settings))}


def _spoken(reference: Reference, boundaries: np.ndarray, program: Program) -> Spoken:
    """Units must learn the segmenter's boundaries, so each of the reference's moves to the nearest
    of those, unless it would reach the middle of a phone.
    """
    phones = [span for word in reference for span in word.phones if span.end > span.start]
    times = np.array([phones[0].start, *(span.end for span in phones)])
    nearest = boundaries[np.searchsorted((boundaries[:-1] + boundaries[1:]) / 2, times)]
    middles = np.concatenate([[-np.inf], (times[:-1] + times[1:]) / 2, [np.inf]])
    is_near = (middles[:-1] < nearest) & (nearest < middles[1:])
    units = [program.phonology.phones[span.phone].unit for span in phones]
    return Spoken(units, np.where(is_near, nearest, times))
