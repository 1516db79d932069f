"""The runner: the one loop that takes an utterance through stages.

Recognition and streaming call `Pipeline.run`. Training and the workbench, which need only some of
the stages or a look at the work of each, call the same `run_stages` and `steps` beneath it.
"""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import Any

from compilers.program import Program
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, SearchSpace, Sound
from recognizer.pipeline.blas import one_blas_thread
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.order import check_products, check_segments, runnable
from recognizer.pipeline.stage import Stage


class Pipeline:
    """A program's stages, built and checked, and the search space of its grammar."""

    def __init__(self, program: Program, kinds: Mapping[str, type[Stage]]) -> None:
        check_products(program.pipeline, kinds)
        self.program = program
        self.space = SearchSpace(program.words, program.phone_graph)
        self.stages = tuple(kinds[it.kind](it, program) for it in runnable(program.pipeline, kinds))
        check_segments(self.stages)
        self._kinds = {each.kind: kinds[each.kind] for each in program.pipeline}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy in another process is built anew, without what this one has remembered."""
        return Pipeline, (self.program, self._kinds)

    def with_language(self, program: Program) -> "Pipeline":
        """The pipeline of a program that differs from this one's only in what can be said.

        It shares this one's models. So a stage must read the grammar as it runs, and not keep it.
        """
        pipeline = object.__new__(Pipeline)  # `copy` would build it anew
        vars(pipeline).update(vars(self))
        pipeline.program, pipeline.space = program, SearchSpace(program.words, program.phone_graph)
        pipeline.stages = tuple(map(copy, self.stages))
        for stage in pipeline.stages:
            stage.program = program
        return pipeline

    def run(self, sound: Sound) -> Analysis:
        """Recognize one utterance in the program's grammar."""
        check_length(sound.audio.duration, "audio")
        return concluded(run_stages(self.stages, Analysis(sound, self.space)))


def steps(stages: Iterable[Stage], analysis: Analysis) -> Iterator[Stage]:
    """Run the stages one at a time, yielding each so that the caller can look at its work.

    A stage is skipped if those before it found nothing of what it needs.
    """
    for stage in stages:
        if analysis.has(stage.NEEDS):
            analysis.drop(stage.makes_stale())
            with one_blas_thread:
                stage.run(analysis)
            yield stage


def run_stages(stages: Iterable[Stage], analysis: Analysis) -> Analysis:
    """Run the stages in order on `analysis`, and return it."""
    for _ in steps(stages, analysis):
        pass
    return analysis


def concluded(analysis: Analysis) -> Analysis:
    """`analysis` after its last stage, refused if it has no sentence."""
    if not analysis.hypotheses:
        analysis.refuse(NO_SENTENCE, "no whole sentence was left in the lattice")
    return analysis
