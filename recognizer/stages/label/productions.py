"""Applying a spec's production rules, which turn the labels of segments into classes."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from compilers.diagnostics import Diagnostic, failure
from compilers.expressions import Expression, Name, Operation
from compilers.productions import EDGE, UNLABELLED, Production
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.features.detectors import runs
from recognizer.features.measurer import Measurements
from recognizer.lattices.segments import SegmentLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure
from recognizer.pipeline.settings import Duration
from recognizer.pipeline.stage import SegmentShape, Stage

_INSTANT = 1e-6  # seconds
_CONNECTIVES = {"and": np.logical_and, "or": np.logical_or, "not": np.logical_not}


class Productions(Stage):
    """Relabels a chain of segments by the spec's production rules.

    A segment may be left with several classes. One that no rule labels may be any of them.
    """

    SETTINGS: ClassVar = {
        "transition": Duration(
            "A shorter stretch with no class is shared out. A context looks this far."
        ),
    }
    NEEDS = ("segments",)
    MAKES = ("segments",)
    NEEDS_CHAIN = True
    APPLIES = "production"

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._outputs = {rule.output for rule in program.productions}
        sounds = [each.name for each in program.phonology.classes]
        sounds += [each.name for each in program.phonology.phones]
        self._classes = tuple(name for name in sounds if name in self._outputs)
        if not self._classes:
            fix = "add one: production NAME = DETECTOR -> CLASS"
            raise self.error("no production rule gives a class or a phone", fix)

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        for rule in self.program.productions:
            if missing := set(rule.labels_used) - {UNLABELLED, *given.labels, *self._outputs}:
                message = f"no stage or rule gives the label '{min(missing)}'"
                fix = "list it among the detectors of the `detect` stage"
                raise failure([Diagnostic("error", message, rule.at, fix)])
        return SegmentShape(self._classes)

    def run(self, analysis: Analysis) -> None:
        assert analysis.segments is not None
        segments = analysis.segments.as_chain()
        rules, transition = self.program.productions, self.settings["transition"]
        labels = {name: np.zeros(len(segments), bool) for name in self._outputs}
        labels |= zip(segments.labels, np.isfinite(segments.cost).T, strict=True)
        chart = _Chart(segments.times, labels, measure(self.program, analysis.sound), transition)
        for rule in rules:
            if not rule.is_fallback:
                chart.apply([rule])
        chart.share_out_transitions(self._classes)
        chart.labels[UNLABELLED] = chart.lacks(self._classes)
        chart.apply(rule for rule in rules if rule.is_fallback)
        allowed = chart.table(self._classes)
        allowed[~allowed.any(axis=1)] = True
        cost = np.where(allowed, 0, np.inf)
        analysis.segments = SegmentLattice.chain(chart.times, self._classes, cost).merged()


class _Chart:
    """A string of segments, and for each label the segments that have it."""

    def __init__(
        self,
        times: np.ndarray,
        labels: dict[str, np.ndarray],
        measurements: Measurements,
        transition: float,
    ) -> None:
        self.times, self.labels = times, labels
        self._measurements, self._transition = measurements, transition

    def table(self, names: Iterable[str]) -> np.ndarray:
        return np.column_stack([self.labels[name] for name in names])

    def lacks(self, names: Iterable[str]) -> np.ndarray:
        return self.table(names).sum(axis=1) == 0

    def apply(self, rules: Iterable[Production]) -> None:
        """All at once: none sees the work of another."""
        for output, stretches in [(rule.output, self._stretches(rule)) for rule in rules]:
            for first, stop in stretches:
                self.labels[output][first:stop] = True

    def share_out_transitions(self, classes: tuple[str, ...]) -> None:
        """Drop each short stretch that has no class, and let its neighbours meet in the middle."""
        times, count = self.times.copy(), len(self.times) - 1
        kept = np.ones(count, bool)
        for first, stop in runs(self.lacks(classes)):
            if round(times[stop] - times[first], 6) < self._transition and stop - first < count:
                kept[first:stop] = False
                if stop < count:
                    times[stop] = (times[first] + times[stop]) / 2 if first else times[0]
        self.times = np.append(times[:-1][kept], times[-1])
        self.labels = {name: holds[kept] for name, holds in self.labels.items()}

    def _stretches(self, rule: Production) -> np.ndarray:
        stretches = runs(self._holds(rule.focus))
        start, end = self.times[stretches].T
        reach = max(self._transition, _INSTANT)
        fits = self._has(rule.left, start - reach, start - _INSTANT)
        fits &= self._has(rule.right, end + _INSTANT, end + reach)
        if rule.condition:
            fits &= self._measurements.features([rule.condition.name], start, end)[:, 0] > 0
        return stretches[fits]

    def _holds(self, focus: Expression) -> np.ndarray:
        if isinstance(focus, Name):
            return self.labels[focus.name]
        assert isinstance(focus, Operation)
        return _CONNECTIVES[focus.operator](*map(self._holds, focus.operands))

    def _has(self, names: tuple[str, ...], since: np.ndarray, until: np.ndarray) -> np.ndarray:
        """Whether any of `names` holds anywhere in each stretch of time."""
        if not names:
            return np.ones(len(since), bool)
        inside = np.zeros(len(self.times) - 1, bool)
        for name in set(names) - {EDGE}:
            inside |= self.labels[name]
        so_far = np.cumsum([0, EDGE in names, *inside, EDGE in names])
        ends = np.searchsorted(self.times, [since, until])
        return so_far[ends[1] + 1] > so_far[ends[0]]
