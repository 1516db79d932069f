"""Transcribed recordings as stages see them in training."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, get_args

from compilers.program import Program
from compilers.stages import Product
from corpora.errors import CorpusError
from corpora.recording import Recording
from recognizer.features.warping import bilinear, warp_envelope
from recognizer.lattices.words import Reference
from recognizer.pipeline.alignment import best_alignment, force_align
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.order import check_segments
from recognizer.pipeline.runner import run_stages
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.transcripts import Transcripts
from recognizer.stages.registry import KINDS
from recognizer.training.references import ReferenceAligner

Say = Callable[[str], None]
Products = dict[str, Any]  # fields of an `Analysis`
_MOST_LISTED = 10


class TrainingSet:
    """The usable recordings as examples, and the stages that have been fitted so far."""

    def __init__(
        self,
        program: Program,
        recordings: Iterable[Recording],
        say: Say,
        warps: Sequence[float] = (),
    ) -> None:
        """Each of `warps` adds a copy of every recording, with its formants moved that much."""
        self.program, self.say, self.skipped = program, say, 0
        self.stages: list[Stage] = []
        self.space = SearchSpace(program.words, program.phone_graph)
        self.transcripts = Transcripts(program)
        self.sound_of = lru_cache(maxsize=1)(lambda recording: Sound(recording.read()))
        self.warped_sound_of = lru_cache(maxsize=1)(self._warped)
        self.examples = [LazyExample(each, self) for each in recordings if self.is_usable(each)]
        self.examples += [WarpedExample(each, warp) for each in self.examples for warp in warps]

    @cached_property
    def aligner(self) -> ReferenceAligner:
        """What times the transcripts, made only if a stage asks for them."""
        return ReferenceAligner(self.program)

    def add_stage(self, stage: Stage) -> None:
        """Take the pipeline's next stage, whose work the examples will include from now on."""
        self.stages.append(stage)
        check_segments(self.stages)

    def kept_products(self, analysis: Analysis) -> Products:
        """What an example keeps of its analysis: all but frames, unless a later stage reads them.

        Those are as large as the audio, and a whole corpus of them may not fit in memory.
        """
        later = [KINDS[each.kind] for each in self.program.pipeline[len(self.stages) :]]
        while later and not later[-1].TRAINED:
            later.pop()  # training never runs the stages after the last that it fits
        wants_frames = any("frames" in kind.NEEDS + kind.USES for kind in later)
        names = [name for name in get_args(Product) if wants_frames or name != "frames"]
        return {name: getattr(analysis, name) for name in (*names, "refusal")}

    def analyse(self, example: "LazyExample") -> Analysis:
        """Bring an example through the stages that have been added since it was last analysed."""
        analysis = Analysis(example.sound, self.space, **example.products)
        run_stages(self.stages[example.stages_run :], analysis)
        example.products, example.stages_run = self.kept_products(analysis), len(self.stages)
        return analysis

    def align(self, example: "LazyExample") -> Reference | None:
        """An example's reference alignment. One that has none is counted as skipped."""
        if example.space is None:
            return None
        reference = self.aligner.align(example.sound, example.space.fresh())
        if reference is None:
            self.skip(f"{example.recording.name}: its transcript cannot be aligned")
        return reference

    def skip(self, cause: str) -> None:
        """Count a recording as skipped, and say why for the first few."""
        self.skipped += 1
        if self.skipped <= _MOST_LISTED:
            self.say(f"skipped {cause}")

    def _warped(self, recording: Recording, factor: float) -> Sound:
        return Sound(warp_envelope(self.sound_of(recording).audio, bilinear(factor)))

    def is_usable(self, recording: Recording) -> bool:
        """Whether a recording is transcribed and readable. If not, it is skipped."""
        try:
            if recording.text is None:
                raise CorpusError(f"{recording.name}: it has no transcript")
            self.sound_of(recording)
        except CorpusError as error:
            self.skip(str(error))
            return False
        return True


class LazyExample:
    """An example that keeps its lattices, so each stage runs on it once, but not its audio."""

    warp: float | None = None

    def __init__(self, recording: Recording, among: TrainingSet) -> None:
        self.recording, self._among = recording, among
        self.stages_run = 0
        self.products: Products = {}

    @property
    def sound(self) -> Sound:
        return self._among.sound_of(self.recording)

    @property
    def analysis(self) -> Analysis:
        return self._among.analyse(self)

    @cached_property
    def space(self) -> SearchSpace | None:
        try:
            return self._among.transcripts.space(self.recording.text or "", self.recording.name)
        except CorpusError as error:
            self._among.skip(str(error))
            return None

    @property
    def own_alignment(self) -> Reference | None:
        analysis = self.space and force_align(self._among.stages, self.sound, self.space.fresh())
        return best_alignment(analysis.words) if analysis and analysis.words else None

    @cached_property
    def reference(self) -> Reference | None:
        return self._among.align(self)


class WarpedExample(LazyExample):
    """A copy with its formants moved. That changes no timing, so the original's alignment holds."""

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
