"""The runner: the one loop that takes an utterance through stages.

Recognition and streaming call `Pipeline.run`. Training and the workbench, which need only some of
the stages or a look at the work of each, call the same `run_stages` and `steps` beneath it.
"""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from compilers.diagnostics import Diagnostic, failure
from compilers.program import Program
from compilers.wake import Wake
from corpora.audio import Audio
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis, SearchSpace, Sound
from recognizer.pipeline.blas import one_blas_thread
from recognizer.pipeline.endpointing import endpointing_of
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.order import check_products, check_segments, runnable
from recognizer.pipeline.spotter import Spotter
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.waking import Waking, command_after, is_misheard, not_woken


class Pipeline:
    """A program's stages, built and checked, and the search space of its grammar."""

    def __init__(self, program: Program, kinds: Mapping[str, type[Stage]]) -> None:
        check_products(program.pipeline, kinds)
        self.program = program
        self.space = SearchSpace(program.words, program.phone_graph)
        self.stages = tuple(kinds[it.kind](it, program) for it in runnable(program.pipeline, kinds))
        check_segments(self.stages)
        self.endpointing = endpointing_of(program.first_stage("endpoint"))
        self.wake_space = self._phrase_space = None
        if wake := program.wake:
            _check_can_spot(wake, self.stages)
            self.wake_space = SearchSpace(wake.words, wake.spotting_graph())
            self._phrase_space = SearchSpace(wake.words, wake.phrase_graph())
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

    def run(self, sound: Sound, waking: Waking | None = None) -> Analysis:
        """Recognize one utterance in the program's grammar.

        If the program has a wake phrase, the utterance must hold it, unless its `waking` is given.
        """
        check_length(sound.audio.duration, "audio")
        if self.wake_space is None:
            return self._recognize(sound)
        if waking:
            return command_after(waking, sound, self._recognize, self.endpointing)
        spotter, refused = self.spotter(sound.audio.rate), None
        with one_blas_thread:
            for each in spotter.hear(sound.audio.samples, is_last=True):
                if (found := self.run(sound, each)).refusal:
                    refused = found if found.is_woken else refused
                elif not self.is_misheard(each, found.hypotheses[0].fit, found.sound):
                    return found
        return refused or not_woken(sound, self.space, is_silent=not spotter.has_heard_speech)

    def is_misheard(self, waking: Waking, fit: float, sound: Sound) -> bool:
        """Whether the phrase was really the start of the command after it, which has this `fit`."""
        return is_misheard(waking, fit, sound, self._recognize)

    def spotter(self, rate: int, decoder: OnlineDecoder | None = None) -> Spotter:
        """A spotter of the program's wake phrase, with a new decoder unless one is given."""
        assert self.program.wake is not None
        assert self.wake_space is not None
        assert self._phrase_space is not None
        decoder = decoder or self.online(self.wake_space, rate)
        assert decoder is not None  # a pipeline with a wake phrase is checked for one
        verify = partial(self._search, self._phrase_space)
        return Spotter(decoder, rate, self.endpointing, self.program.wake.is_phrase, verify)

    def online(self, space: SearchSpace, rate: int) -> OnlineDecoder | None:
        """The decoder of the first stage that can work on a stream as it arrives."""
        ahead = Analysis(Sound(Audio(np.empty(0, np.float32), rate)), space)
        run_stages([each for each in self.stages if each.needs_no_audio()], ahead)
        decoders = (stage.online(ahead, rate, self.endpointing) for stage in self.stages)
        return next(filter(None, decoders), None)

    def _recognize(self, sound: Sound) -> Analysis:
        return self._search(self.space, sound)

    def _search(self, space: SearchSpace, sound: Sound) -> Analysis:
        return concluded(run_stages(self.stages, Analysis(sound, space)))


def _check_can_spot(wake: Wake, stages: Iterable[Stage]) -> None:
    if {stage.APPLIES for stage in stages if stage.is_search()} != {"wake"}:
        fix = "make every search of the pipeline a `frame_search`, or `remove wake`"
        raise failure(
            [Diagnostic("error", "this pipeline cannot spot a wake phrase", wake.at, fix)]
        )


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
