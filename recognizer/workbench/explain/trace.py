"""A pipeline's run on one recording, with what each stage left behind."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from msgspec import structs

from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import Pipeline, concluded, steps
from recognizer.pipeline.stage import Stage
from recognizer.stages.registry import KINDS
from recognizer.workbench.explain.readings import Reading, Sentence, reading_of


class Step(NamedTuple):
    """A stage that ran, and the analysis as it left it."""

    stage: Stage
    after: Analysis


@dataclass(frozen=True, eq=False)
class Trace:
    """One run of a pipeline, step by step."""

    pipeline: Pipeline
    steps: tuple[Step, ...]
    analysis: Analysis
    unwoken: Analysis | None = None  # the outcome, if this run sought the wake phrase in vain

    @property
    def best(self) -> Sentence | None:
        """The result, or what would have been but for a refusal."""
        return self.analysis.hypotheses[0].path.words if self.analysis.hypotheses else None

    @cached_property
    def reading(self) -> Reading | None:
        """The reading of the best sentence."""
        if self.best is None:
            return None
        return reading_of(self.analysis.words, self.best, self.pipeline.program)


def trace_of(pipeline: Pipeline, sound: Sound) -> Trace:
    """Run a pipeline, keeping what each stage leaves."""
    space, outcome = pipeline.space, None
    if pipeline.wake_space:
        outcome = pipeline.run(sound)
        sound, space = outcome.sound, space if outcome.is_woken else pipeline.wake_space
    analysis = Analysis(sound, space, is_woken=bool(outcome and outcome.is_woken))
    taken = tuple(Step(stage, replace(analysis)) for stage in steps(pipeline.stages, analysis))
    if analysis.space is not pipeline.space:  # the words are not the grammar's
        pipeline = Pipeline(structs.replace(pipeline.program, words=analysis.space.words), KINDS)
    if outcome and outcome.is_woken:
        analysis.refusal = outcome.refusal  # the command may have come too late
    return Trace(pipeline, taken, concluded(analysis), None if analysis.is_woken else outcome)
