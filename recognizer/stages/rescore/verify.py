"""Verification: each phone of the word lattice is scored by the spec's features."""

from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.paths import cost_through
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure, measure_phones, measurer_of
from recognizer.pipeline.settings import Choice
from recognizer.stages.density_stage import PhoneDensityStage

_BLOCK = 512  # phones scored at a time, which bounds memory


class Verify(PhoneDensityStage):
    """Scores each phone of the word lattice by the densities of some features.

    Each feature leaves evidence under its own name: 0 if it cannot tell, less if it agrees.
    """

    SETTINGS: ClassVar = {
        **PhoneDensityStage.SETTINGS,
        "form": Choice(
            "Score a phone by its own density, or by its chance against each competitor.",
            choices=("identification", "discrimination"),
        ),
    }
    NEEDS = ("words",)
    AMENDS = ("words",)

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        names = self.settings["features"]
        widths = [measurer_of(program).node(name).width for name in names]
        self._first_column = np.cumsum([0, *widths[:-1]])
        self._defined_at = {each.name: each.at for each in program.definitions}

    def run(self, analysis: Analysis) -> None:
        lattice, names = analysis.words, self.settings["features"]
        assert lattice is not None
        values = measure_phones(measure(self.program, analysis.sound), names, lattice)
        label = self.label[lattice.phone]
        competitors = _Competitors(lattice, label, len(self.densities.labels))
        score = np.zeros(values.shape)
        judged = np.flatnonzero(label >= 0)
        for block in np.split(judged, range(_BLOCK, len(judged), _BLOCK)):
            log_density = self.densities.log_densities(values[block])
            own = log_density[np.arange(len(block)), :, label[block]]
            if self.settings["form"] == "discrimination":
                own = _against(own, log_density, competitors.of(block))
            score[block] = own * self.densities.shares.T[label[block]]
        scale = -self.settings["weight"] * (lattice.phone_end - lattice.phone_start)
        costs = np.add.reduceat(score, self._first_column, axis=1).T * scale
        analysis.words = lattice.with_evidence(
            *(
                Evidence(name, self._defined_at[name], cost)
                for name, cost in zip(names, costs, strict=True)
            )
        )


class _Competitors:
    """For each phone, the other labels that whole sentences put anywhere in its time."""

    def __init__(self, lattice: WordLattice, label: np.ndarray, labels: int) -> None:
        self._label = label
        spans = np.round([lattice.phone_start, lattice.phone_end], 6)
        times, index = np.unique(spans, return_inverse=True)
        self._start, self._end = index.reshape(2, -1)
        live = np.isfinite(cost_through(lattice))[lattice.edge_of_phone] & (label >= 0)
        change = np.zeros((len(times) + 1, labels), int)
        np.add.at(change, (self._start[live] + 1, label[live]), 1)
        np.add.at(change, (self._end[live] + 1, label[live]), -1)
        # Of the stretches before each time, how many hold each label.
        self._so_far = np.cumsum(np.cumsum(change, axis=0) > 0, axis=0)

    def of(self, phones: np.ndarray) -> np.ndarray:
        """(phones, labels)"""
        overlaps = self._so_far[self._end[phones]] > self._so_far[self._start[phones]]
        overlaps[np.arange(len(phones)), self._label[phones]] = False
        return overlaps


def _against(own: np.ndarray, log_density: np.ndarray, competitors: np.ndarray) -> np.ndarray:
    """The logarithm of the mean chance of beating a competitor, over that of an even chance."""
    wins = 1 / (1 + np.exp(np.minimum(log_density - own[:, :, None], 50)))
    count = competitors.sum(axis=1, keepdims=True)
    mean = np.einsum("pcl,pl->pc", wins, competitors) / np.maximum(count, 1)
    return np.log(np.where(count > 0, 2 * mean, 1))
