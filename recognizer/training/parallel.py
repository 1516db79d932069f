"""A training set whose examples are read, aligned and analysed by workers, all at once.

Whatever a worker cannot make is left for this process to try, and to say what is wrong.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from msgspec import structs

from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from corpora.recording import Recording
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.lattices.words import Reference
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.stage import Stage
from recognizer.programs import open_program
from recognizer.training.examples import LazyExample, Products, Say, TrainingSet, WarpedExample
from recognizer.training.references import LENDER, ReferenceAligner

_Recipe = tuple[type[Stage], StageDeclaration, Program]  # from which a worker builds a stage


class ParallelTrainingSet(TrainingSet):
    """A training set that has workers make a part for every example when it is asked of one."""

    def __init__(
        self,
        program: Program,
        recordings: Sequence[Recording],
        say: Say,
        warps: Sequence[float],
        workers: Workers,
    ) -> None:
        self._workers, self._stages_run = workers, 0
        errors = workers.map(_read, [(each.path, each) for each in recordings])
        self._readable = {it for it, error in zip(recordings, errors, strict=True) if not error}
        super().__init__(program, recordings, say, warps)

    def is_usable(self, recording: Recording) -> bool:
        is_known = recording.text is not None and recording in self._readable
        return is_known or super().is_usable(recording)

    def align(self, example: LazyExample) -> Reference | None:
        return self._references.get(example.recording) or super().align(example)

    def analyse(self, example: LazyExample) -> Analysis:
        if self._stages_run < len(self.stages):
            self._analyse_all()
        return super().analyse(example)

    @cached_property
    def _references(self) -> dict[Recording, Reference | None]:
        recordings = [each.recording for each in self.examples if each.warp is None]
        task = _Align(self.program, open_program(LENDER))
        found = self._workers.map(task, [(each.path, each) for each in recordings])
        pairs = zip(recordings, found, strict=True)
        return {each: it for each, it in pairs if not isinstance(it, CorpusError)}

    def _analyse_all(self) -> None:
        first, self._stages_run = self._stages_run, len(self.stages)
        stages = [(type(each), each.declaration, each.program) for each in self.stages[first:]]
        examples = [each for each in self.examples if each.stages_run == first]
        inputs = [(it.recording.path, (it.recording, it.warp, it.products)) for it in examples]
        # A worker runs only these stages, and sees the rest so as to keep what they will need.
        program = structs.replace(self.program, pipeline=self.program.pipeline[first:])
        found = self._workers.map(_Analyse(program, stages), inputs)
        for example, products in zip(examples, found, strict=True):
            if not isinstance(products, CorpusError):
                example.products, example.stages_run = products, self._stages_run


def _read(file: PathLike, recording: Recording) -> None:
    replace(recording, path=Path(file)).read()


@dataclass
class _Task:
    """A worker's task, with a training set of its own that is built on first use."""

    program: Program

    def example(self, file: PathLike, recording: Recording) -> LazyExample:
        return LazyExample(replace(recording, path=Path(file)), self.training)

    @cached_property
    def training(self) -> TrainingSet:
        return self.prepared(TrainingSet(self.program, (), lambda _: None))

    def prepared(self, training: TrainingSet) -> TrainingSet:
        return training


@dataclass
class _Align(_Task):
    """The task of finding a recording's reference alignment."""

    lender: Program

    def prepared(self, training: TrainingSet) -> TrainingSet:
        training.aligner = ReferenceAligner(self.program, self.lender)
        return training

    def __call__(self, file: PathLike, recording: Recording) -> Reference | None:
        return self.example(file, recording).reference


@dataclass
class _Analyse(_Task):
    """The task of bringing a recording through some more stages."""

    stages: Sequence[_Recipe]

    def prepared(self, training: TrainingSet) -> TrainingSet:
        training.stages = [kind(declaration, program) for kind, declaration, program in self.stages]
        return training

    def __call__(
        self, file: PathLike, details: tuple[Recording, float | None, Products]
    ) -> Products:
        recording, warp, products = details
        example = self.example(file, recording)
        example = example if warp is None else WarpedExample(example, warp)
        example.products = products
        self.training.analyse(example)
        return example.products
