"""Running a program's stages in order."""

from collections.abc import Iterator, Mapping
from typing import Any

from compilers.program import Program
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, SearchSpace, Sound
from recognizer.pipeline.blas import one_blas_thread
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.stage import Product, Stage


class Pipeline:
    def __init__(self, program: Program, kinds: Mapping[str, type[Stage]]) -> None:
        self.program = program
        self.space = SearchSpace(program.words, program.phone_graph)
        self.stages = tuple(kinds[each.kind](each, program) for each in program.pipeline)
        _check_order(self.stages)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy in another process is built anew, without what this one has remembered."""
        kinds = {stage.declaration.kind: type(stage) for stage in self.stages}
        return Pipeline, (self.program, kinds)

    def run(self, sound: Sound, space: SearchSpace | None = None) -> Analysis:
        """Search the program's own grammar, unless given another `space`."""
        check_length(sound.audio.duration, "audio")
        analysis = Analysis(sound, space or self.space)
        for _ in self.steps(analysis):
            pass
        if not analysis.hypotheses:
            analysis.refuse(NO_SENTENCE, "no whole sentence was left in the lattice")
        return analysis

    def steps(self, analysis: Analysis) -> Iterator[Stage]:
        """Run the stages one at a time, so that the caller can look at the work of each."""
        for stage in self.stages:
            if all(getattr(analysis, product) for product in stage.NEEDS):
                with one_blas_thread:
                    stage.run(analysis)
                yield stage


def _check_order(stages: tuple[Stage, ...]) -> None:
    made: set[Product] = set()
    for stage in stages:
        if missing := [product for product in stage.NEEDS if product not in made]:
            raise stage.error(
                f"stage '{stage.declaration.name}' works on {missing[0]}, "
                "which no stage before it makes",
                "reorder the pipeline",
            )
        made.update(stage.MAKES)
    if stages and "hypotheses" not in made:
        raise stages[-1].error(
            "the pipeline never picks a sentence", "end it with a `decide` stage"
        )
