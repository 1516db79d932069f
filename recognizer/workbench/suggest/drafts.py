"""A spec with some lines added, and what it makes of each recording and near miss."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from recognizer.pipeline.analysis import POOR_FIT, Analysis
from recognizer.pipeline.runner import Pipeline, run_stages
from recognizer.pipeline.transcripts import Transcripts
from recognizer.results import result_of
from recognizer.stages.registry import KINDS
from recognizer.workbench.evaluate.evaluation import judge
from recognizer.workbench.suggest.lines import Line
from recognizer.workbench.suggest.near_misses import NearMiss, near_misses_of
from recognizer.workbench.suggest.samples import Sample, sentence_of


class Verdict(NamedTuple):
    """How a draft did on one recording or near miss."""

    is_right: bool
    is_wanted: bool  # its best sentence is one that should be accepted
    fit: float  # of that sentence, or 0 if no threshold would accept it
    words: frozenset[str]  # all that were said or were in the n-best list


class Draft:
    """A pipeline that remembers its verdicts. All drafts of one spec share their near misses."""

    def __init__(self, pipeline: Pipeline, equivalents: Mapping[str, str]) -> None:
        self.pipeline, self.program = pipeline, pipeline.program
        self.entries = {each.word: each for each in self.program.pronunciations}
        # A recording's are made once a draft understands it, since only then are its times known.
        self._near_misses: dict[Sample, tuple[NearMiss, ...]] = {}
        self._equivalents = equivalents
        self._verdicts: dict[Sample | NearMiss, Verdict] = {}

    def with_line(self, line: Line) -> "Draft":
        """This draft and one more line. Raises SpecError if that would not compile."""
        program = line.applied(self.program)
        if program.wake or program.pipeline is not self.program.pipeline:
            pipeline = Pipeline(program, KINDS)
        else:
            pipeline = self.pipeline.with_language(program)
        draft = Draft(pipeline, self._equivalents)
        draft._near_misses = self._near_misses
        draft._verdicts = {
            trial: verdict
            for trial, verdict in self._verdicts.items()
            if not self._may_change(line, verdict)
        }
        return draft

    def verdict(self, trial: Sample | NearMiss) -> Verdict:
        """What becomes of a recording or a near miss."""
        if trial not in self._verdicts:
            found = self._on_sample(trial) if isinstance(trial, Sample) else self._on_miss(trial)
            self._verdicts[trial] = found
        return self._verdicts[trial]

    def fails(self, trial: Sample | NearMiss) -> bool:
        """Whether it is misheard, or wrongly refused or accepted."""
        return not self.verdict(trial).is_right

    @property
    def near_misses(self) -> list[NearMiss]:
        """Those of every recording that any draft has understood."""
        return [each for made in self._near_misses.values() for each in made]

    @cached_property
    def transcripts(self) -> Transcripts:
        """The maker of search spaces for single sentences, said as this draft says them."""
        return Transcripts(self.program)

    def _may_change(self, line: Line, verdict: Verdict) -> bool:
        entries = [self.entries[each] for each in verdict.words if each in self.entries]
        return not entries or line.bears_on(entries, self.program)

    def _on_sample(self, sample: Sample) -> Verdict:
        analysis, program = self.pipeline.run(sample.sound), self.program
        if sample.should_refuse or not analysis.hypotheses:
            return _verdict(analysis, sample.should_refuse, False, sample.words)
        best = result_of(replace(analysis, refusal=None), program)
        is_wanted = bool(judge(sample.recording, best, program, self._equivalents).right)
        if is_wanted and not analysis.refusal and sample not in self._near_misses:
            self._near_misses[sample] = tuple(near_misses_of(sample, analysis, program))
        return _verdict(analysis, False, is_wanted, sample.words)

    def _on_miss(self, miss: NearMiss) -> Verdict:
        if miss.sentence:
            space = self.transcripts.choices([[miss.sentence]])
            analysis = run_stages(self.pipeline.stages, Analysis(miss.sound, space))
        else:
            analysis = self.pipeline.run(miss.sound)
        return _verdict(analysis, True, False, miss.sentence)


def _verdict(
    analysis: Analysis, should_refuse: bool, is_wanted: bool, said: tuple[str, ...]
) -> Verdict:
    hypotheses, refusal = analysis.hypotheses, analysis.refusal
    is_accepted = bool(hypotheses) and not refusal
    is_judged = bool(hypotheses) and (not refusal or refusal.reason == POOR_FIT)
    heard = (word for rank in range(len(hypotheses)) for word in sentence_of(analysis, rank))
    return Verdict(
        not is_accepted if should_refuse else is_accepted and is_wanted,
        is_wanted,
        float(hypotheses[0].fit) if is_judged else 0.0,
        frozenset((*said, *heard)),
    )
