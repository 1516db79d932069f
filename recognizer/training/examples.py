"""Transcribed recordings as stages see them in training."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from compilers.program import Program
from corpora.errors import CorpusError
from corpora.recording import Recording
from recognizer.batch.workers import Workers
from recognizer.features.warping import bilinear, warp_envelope
from recognizer.lattices.words import Reference
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.transcripts import Transcripts

if TYPE_CHECKING:
    from recognizer.training.alignment import Aligner

Say = Callable[[str], None]
_MOST_LISTED = 10


class TrainingSet:
    """The usable recordings, and the `stages` so far, to which the trainer adds."""

    def __init__(
        self,
        program: Program,
        recordings: Iterable[Recording],
        say: Say,
        warps: Sequence[float] = (),
        workers: Workers | None = None,
    ) -> None:
        """Each of `warps` adds a copy of every recording, with its formants moved that much.

        With `workers`, a part that is asked of one example is made for them all.
        """
        self.ahead = None
        if workers and workers.are_elsewhere:
            from recognizer.training.ahead import Ahead

            self.ahead = Ahead(self, workers)
        self.program, self.say, self.skipped = program, say, 0
        self.stages: list[Stage] = []
        self.space = SearchSpace(program.words, program.phone_graph)
        self.transcripts = Transcripts(program)
        self.sound_of = lru_cache(maxsize=1)(lambda recording: Sound(recording.read()))
        recordings = list(recordings)
        readable = self.ahead.readable(recordings) if self.ahead else ()
        self.examples = [
            LazyExample(each, self) for each in recordings if self._is_usable(each, readable)
        ]
        self.warped_sound_of = lru_cache(maxsize=1)(self._warped)
        self.examples += [WarpedExample(each, warp) for each in self.examples for warp in warps]

    @cached_property
    def aligner(self) -> "Aligner":
        from recognizer.training.alignment import Aligner

        return Aligner(self.program)

    def skip(self, cause: str) -> None:
        self.skipped += 1
        if self.skipped <= _MOST_LISTED:
            self.say(f"skipped {cause}")

    def _warped(self, recording: Recording, factor: float) -> Sound:
        return Sound(warp_envelope(self.sound_of(recording).audio, bilinear(factor)))

    def _is_usable(self, recording: Recording, readable: Container[Recording]) -> bool:
        try:
            if recording.text is None:
                raise CorpusError(f"{recording.name}: it has no transcript")
            if recording not in readable:
                self.sound_of(recording)
        except CorpusError as error:
            self.skip(str(error))
            return False
        return True


class LazyExample:
    """It keeps its lattices, so that each stage runs on it once, but not its audio or tracks."""

    warp: float | None = None

    def __init__(self, recording: Recording, among: TrainingSet) -> None:
        self.recording, self._among = recording, among
        self.stages_run = 0
        self.products: dict[str, Any] = {}

    @property
    def sound(self) -> Sound:
        return self._among.sound_of(self.recording)

    @property
    def analysis(self) -> Analysis:
        if self._among.ahead:
            self._among.ahead.analyse()
        analysis = Analysis(self.sound, self._among.space, **self.products)
        _run(self._among.stages[self.stages_run :], analysis)
        self.stages_run = len(self._among.stages)
        names = "segments", "words", "hypotheses", "refusal"
        self.products = {name: getattr(analysis, name) for name in names}
        return analysis

    @cached_property
    def space(self) -> SearchSpace | None:
        try:
            return self._among.transcripts.space(self.recording.text or "", self.recording.name)
        except CorpusError as error:
            self._among.skip(str(error))
            return None

    @property
    def forced(self) -> Analysis | None:
        if self.space is None:
            return None
        analysis = Analysis(self.sound, replace(self.space))  # a copy forgets its search graphs
        _run(self._among.stages, analysis)
        return analysis

    @cached_property
    def reference(self) -> Reference | None:
        if self._among.ahead and (found := self._among.ahead.references.get(self.recording)):
            return found
        if self.space is None:
            return None
        reference = self._among.aligner.align(self.sound, replace(self.space))
        if reference is None:
            self._among.skip(f"{self.recording.name}: its transcript cannot be aligned")
        return reference


class WarpedExample(LazyExample):
    """Warping changes no timing, so the original's alignment holds."""

    def __init__(self, original: LazyExample, factor: float) -> None:
        super().__init__(original.recording, original._among)
        self._original, self.warp = original, factor

    @property
    def sound(self) -> Sound:
        return self._among.warped_sound_of(self.recording, self.warp)

    @cached_property
    def space(self) -> SearchSpace | None:
        return self._original.space

    @cached_property
    def reference(self) -> Reference | None:
        return self._original.reference


def _run(stages: Iterable[Stage], analysis: Analysis) -> None:
    for stage in stages:
        if all(getattr(analysis, product) for product in stage.NEEDS):
            stage.run(analysis)
