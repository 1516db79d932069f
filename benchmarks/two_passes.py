"""Fitting and testing many second passes after a first pass that runs once on each recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from msgspec import structs
from tasks import EQUIVALENTS

from compilers.archive import Table
from compilers.compile import compile_spec
from compilers.program import Program
from corpora.recording import Recording
from corpora.scoring import Outcome
from recognizer.lattices.words import Reference
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.runner import run_stages
from recognizer.pipeline.stage import Stage
from recognizer.results import Result, result_of
from recognizer.stages.registry import KINDS
from recognizer.training.examples import TrainingSet
from recognizer.workbench.evaluate.evaluation import judge

_NOT_FITTED_TO = ("weight", "near_miss_weight", "phone_cost", "limit", "other_phones")


@dataclass(frozen=True, eq=False)
class Heard:
    """A recording after the first pass: as much of an `Example` as units need."""

    recording: Recording
    analysis: Analysis
    reference: Reference | None

    @property
    def sound(self) -> Sound:
        return self.analysis.sound

    def after(self, stages: Sequence[Stage], space: SearchSpace) -> "Heard":
        return replace(self, analysis=run_stages(stages, replace(self.analysis, space=space)))


class Measured(NamedTuple):
    outcomes: list[Outcome]
    density: float  # segments a second


class Study:
    """Every system is the spec `base` and some more lines, which leave its first stage alone."""

    def __init__(
        self, base: str, train: Sequence[Recording], test: Sequence[Recording], folder: Path
    ) -> None:
        self._base, self._spec = base, folder / "system.spec"
        self._tables: dict[str, Table] = {}
        program = self.compile("")
        self.train, self.test = _heard(program, train, True), _heard(program, test, False)

    def compile(self, lines: str) -> Program:
        self._spec.write_text(f"{self._base}\n{lines}\n")
        return compile_spec(self._spec, KINDS, require_tables=False)

    def measure(self, program: Program) -> Measured:
        stages, space = self.fitted(program), SearchSpace(program.words, program.phone_graph)
        outcomes, segments, seconds = [], 0, 0.0
        for each in self.test:
            analysis = each.after(stages, space).analysis
            result = result_of(analysis, program) if analysis.hypotheses else Result(accepted=False)
            outcomes.append(judge(each.recording, result, program, EQUIVALENTS))
            segments += len(analysis.segments or ())
            seconds += each.sound.audio.duration
        return Measured(outcomes, segments / seconds)

    def fitted(self, program: Program) -> list[Stage]:
        """The stages after the first. A table is fitted anew unless only weights have changed."""
        stages: list[Stage] = []
        for stage in program.pipeline[1:]:
            kind = KINDS[stage.kind]
            if name := stage.settings.get("units"):
                segmenter = stages[0].declaration
                key = repr([_fitted_to(segmenter.settings), _fitted_to(stage.settings)])
                if key not in self._tables:
                    examples = [each.after(stages[:1], each.analysis.space) for each in self.train]
                    self._tables[key] = kind.fit(stage, program, examples)["units"]
                program = structs.replace(
                    program, tables=program.tables | {name: self._tables[key]}
                )
            stages.append(kind(stage, program))
        return stages


def _fitted_to(settings: dict) -> dict:
    return {name: value for name, value in settings.items() if name not in _NOT_FITTED_TO}


def _heard(program: Program, recordings: Sequence[Recording], align: bool) -> list[Heard]:
    training, heard = TrainingSet(program, recordings, print), []
    first = program.pipeline[0]
    training.add_stage(KINDS[first.kind](first, program))
    for each in training.examples:
        reference = each.reference if align else None
        found = each.analysis
        # A new sound and analysis forget the network's scores, which are large.
        analysis = Analysis(Sound(each.sound.audio), found.space, words=found.words)
        analysis.refusal = found.refusal
        heard.append(Heard(each.recording, analysis, reference))
    return heard
