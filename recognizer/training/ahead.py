"""Has workers make the parts of all the examples at once, ahead of a stage's asking for each.

Whatever a worker cannot make is left for the example to try itself, and to say what is wrong.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from corpora.recording import Recording
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.lattices.words import Reference
from recognizer.pipeline.stage import Stage
from recognizer.programs import open_program
from recognizer.training.alignment import LENDER, Aligner
from recognizer.training.examples import LazyExample, TrainingSet, WarpedExample

_Products = dict[str, Any]


class Ahead:
    def __init__(self, training: TrainingSet, workers: Workers) -> None:
        self._training, self._workers = training, workers
        self._stages_run = 0

    def readable(self, recordings: Sequence[Recording]) -> set[Recording]:
        found = self._workers.map(_read, [(each.path, each) for each in recordings])
        return {each for each, error in zip(recordings, found, strict=True) if error is None}

    @cached_property
    def references(self) -> dict[Recording, Reference | None]:
        recordings = [each.recording for each in self._training.examples if each.warp is None]
        task = _Align(self._training.program, open_program(LENDER))
        found = self._workers.map(task, [(each.path, each) for each in recordings])
        pairs = zip(recordings, found, strict=True)
        return {each: it for each, it in pairs if not isinstance(it, CorpusError)}

    def analyse(self) -> None:
        """Bring every example through the stages that the trainer has added since the last call."""
        training, first = self._training, self._stages_run
        if first == len(training.stages):
            return
        self._stages_run = len(training.stages)
        stages = [(type(each), each.declaration, each.program) for each in training.stages[first:]]
        examples = [each for each in training.examples if each.stages_run == first]
        inputs = [(it.recording.path, (it.recording, it.warp, it.products)) for it in examples]
        found = self._workers.map(_Analyse(training.program, stages), inputs)
        for example, products in zip(examples, found, strict=True):
            if not isinstance(products, CorpusError):
                example.products, example.stages_run = products, self._stages_run


def _read(file: PathLike, recording: Recording) -> None:
    replace(recording, path=Path(file)).read()


@dataclass
class _Task:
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
    lender: Program

    def prepared(self, training: TrainingSet) -> TrainingSet:
        training.aligner = Aligner(self.program, self.lender)
        return training

    def __call__(self, file: PathLike, recording: Recording) -> Reference | None:
        return self.example(file, recording).reference


@dataclass
class _Analyse(_Task):
    stages: Sequence[tuple[type[Stage], StageDeclaration, Program]]

    def prepared(self, training: TrainingSet) -> TrainingSet:
        training.stages = [kind(declaration, program) for kind, declaration, program in self.stages]
        return training

    def __call__(
        self, file: PathLike, details: tuple[Recording, float | None, _Products]
    ) -> _Products:
        recording, warp, products = details
        example = self.example(file, recording)
        example = example if warp is None else WarpedExample(example, warp)
        example.products = products
        _ = example.analysis
        return example.products
