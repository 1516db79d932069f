"""What the acoustic-phonetic rules that add branches to a segment lattice have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import Setting, SettingType, StageDeclaration
from recognizer.lattices.labels import label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure, measurer_of
from recognizer.pipeline.settings import Choice, Features, Phones
from recognizer.pipeline.stage import SegmentShape, Stage


class LatticeRule(Stage):
    """A stage that is one rule for adding branches, so the pipeline gives the rules' order."""

    SETTINGS: ClassVar[Mapping[str, Setting]] = {
        "label": Phones(
            "The label of the new segments, in place of those of the old.", optional=True
        ),
        "where": Features(
            "What must be true of the segment to split, or the whole bridge.", default=()
        ),
        "original": Choice(
            "Whether the old segments stay, as another way through.",
            choices=("keep", "delete"),
            default="keep",
        ),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        for name in self.settings["where"]:
            if not measurer_of(program).node(name).unit.truth:
                fix = "compare a measurement, as in duration < 50 ms"
                raise self.error(f"'{name}' is not true or false of a segment", fix, "where")
        self.deletes = self.settings["original"] == "delete"

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        if given.has_boundary_scores:
            raise self.error("the boundaries have been scored already", "put this stage earlier")
        for setting in self.settings:
            is_phones = self.SETTINGS[setting].type is SettingType.PHONES
            if is_phones and not self.named(given.labels, setting).any():
                fix = f"name some of: {' '.join(given.labels)}"
                raise self.error(f"'{setting}' covers none of the segments' labels", fix, setting)
        return given._replace(is_chain=given.is_chain and self.deletes)

    def named(self, labels: Sequence[str], setting: str) -> np.ndarray:
        """Which of the `labels` stand only for phones that `setting` names."""
        covers = label_covers(labels, self.program.phonology)
        others = [name not in self.settings[setting] for name in self.program.phone_names]
        return np.asarray(covers.any(axis=1) & ~covers[:, others].any(axis=1))

    def has_label(self, segments: SegmentLattice, setting: str) -> np.ndarray:
        """Which segments have a label that `setting` names."""
        return segments.cost[:, self.named(segments.labels, setting)].min(axis=1) < np.inf

    def holds(self, analysis: Analysis, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """On which of these spans all the `where` features are true."""
        measurements = measure(self.program, analysis.sound)
        truths = measurements.features(self.settings["where"], start, end)
        return truths.min(axis=1, initial=1) > 0

    def with_branches(
        self, segments: SegmentLattice, kept: np.ndarray, spans: np.ndarray, cost: np.ndarray
    ) -> SegmentLattice:
        """The `kept` segments and the new ones. Those with the same span pool their labels.

        `spans` is (2, branches), in seconds.
        """
        if "label" in self.settings:
            cost = np.where(self.named(segments.labels, "label"), cost.min(axis=1)[:, None], np.inf)
        old = segments.times[np.array([segments.start, segments.end])[:, kept]]
        times, boundary = np.unique(np.hstack([old, spans]), return_inverse=True)
        codes, row = np.unique([len(times), 1] @ boundary.reshape(2, -1), return_inverse=True)
        pooled = np.full((len(codes), len(segments.labels)), np.inf)
        np.minimum.at(pooled, row, np.vstack([segments.cost[kept], cost]))
        start, end = np.divmod(codes, len(times))
        return replace(segments, times=times, start=start, end=end, cost=pooled)
