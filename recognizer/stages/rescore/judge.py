"""A second pass: each phone of the lattice is judged as a whole segment against near misses.

The first pass scores frames one by one, so it knows nothing of a phone's length or course. This is
near-miss modeling in its 0-state form, with the ratio of phone to anti-phone learned directly.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import ClassVar

import numpy as np

from compilers.graphs import PAUSE, WILDCARD
from compilers.jit import kernel
from compilers.language.migrations import lineage
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.words import Evidence
from recognizer.models.segment_judge import SegmentJudge
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure, measure_phones, measurer_of
from recognizer.pipeline.settings import Features, Number, TableName
from recognizer.pipeline.stage import Stage

_MISFIT_COLUMNS = 2


class Judge(Stage):
    """Adds evidence against each phone from a small network that has learned its near misses."""

    SETTINGS: ClassVar = {
        "model": TableName("Its table, which belongs to one network and its adapted copies."),
        "features": Features("Further measurements of the segment."),
        "weight": Number("Scales its evidence, which is minus the log of that chance.", least=0),
    }
    NEEDS = ("words", "frames")
    AMENDS = ("words",)
    TRAINED = True  # by `training.near_miss_judge`

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._judge = self.model("model", SegmentJudge.from_table)
        network = program.tables[str(first_pass_of(declaration, program).settings["model"])]
        width = 3 * len(network.arrays["output"]) + _MISFIT_COLUMNS
        width += len(measurer_of(program).columns(self.settings["features"]))
        if (self._judge.network, len(self._judge.input)) != (lineage(network), width):
            raise self.unusable("model", "it was fitted to another network")
        known = {name: index for index, name in enumerate(self._judge.phones)}
        self._claim = np.array([known.get(each.unit, -1) for each in program.phonology.phones])

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        words, judge = analysis.words, self._judge
        values = measurements(analysis, self.program, self.settings["features"])
        claimed = self._claim[words.phone]
        doubt = np.logaddexp(0, -judge.log_odds(judge.hidden(values, claimed), claimed))
        is_judged = (claimed >= 0) & ~np.isin(words.word[words.edge_of_phone], (PAUSE, WILDCARD))
        cost = self.settings["weight"] * doubt.astype(float) * is_judged
        evidence = Evidence(self.declaration.name, self.declaration.at, cost)
        analysis.words = words.with_evidence(evidence)


def first_pass_of(judge: StageDeclaration, program: Program) -> StageDeclaration:
    """The `frame_search` whose frames reach a judge: the last one before it."""
    earlier = takewhile(lambda stage: stage.name != judge.name, program.pipeline)
    if searches := [stage for stage in earlier if stage.kind == "frame_search"]:
        return searches[-1]
    raise judge.error("a judge reads the network of a frame_search stage", "put one before it")


def measurements(analysis: Analysis, program: Program, features: Sequence[str]) -> np.ndarray:
    """For each phone: the network's hidden layer over its thirds, its misfit, and the features."""
    words, frames = analysis.words, analysis.frames
    assert words is not None
    assert frames is not None
    first, stop = (np.rint(each / frames.step) for each in (words.phone_start, words.phone_end))
    misfit = words.evidence[0].cost
    columns = [
        mean_of_thirds(frames.hidden, first.astype(np.int64), stop.astype(np.int64)),
        np.arcsinh([misfit, misfit / np.maximum(stop - first, 1)]).T,
    ]
    if features:
        columns.append(measure_phones(measure(program, analysis.sound), features, words))
    return np.hstack(columns, dtype=np.float32)


@kernel
def mean_of_thirds(values: np.ndarray, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """(segments, 3 * columns). A frame that straddles two thirds counts in both."""
    columns = values.shape[1]
    means = np.zeros((len(first), 3, columns), np.float32)
    for segment in range(len(first)):
        start = max(first[segment], 0)
        length = min(stop[segment], len(values)) - start
        for third in range(3):
            low, high = start + third * length // 3, start + ((third + 1) * length + 2) // 3
            for frame in range(low, high):
                share = np.float32(1 / (high - low))
                for column in range(columns):
                    means[segment, third, column] += share * values[frame, column]
    return means.reshape(len(first), 3 * columns)
