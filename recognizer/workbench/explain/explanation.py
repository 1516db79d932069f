"""`explain`: what became of one recording, and why."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from compilers.diagnostics import SpecError
from recognizer.api import AudioSource, PathLike, SpecSource, as_audio, pipeline_of
from recognizer.lattices.paths import cost_through
from recognizer.pipeline.analysis import Sound
from recognizer.results import Result, doubt_of, lattice_words, result_of, suspicions_of
from recognizer.workbench.common.pictures import write_picture
from recognizer.workbench.explain.background import background_of
from recognizer.workbench.explain.diagnosis import diagnose, refusal_of
from recognizer.workbench.explain.findings import Cause, Verdict
from recognizer.workbench.explain.narration import narrate
from recognizer.workbench.explain.readings import text_of
from recognizer.workbench.explain.trace import Step, Trace, trace_of

_DIGITS = 3


@dataclass(frozen=True, eq=False)
class Explanation:
    """What became of one recording and why, as `explain` returns it."""

    expected: str | None
    _trace: Trace = field(repr=False)
    _verdict: Verdict | None = field(repr=False)

    @cached_property
    def result(self) -> Result:
        """The result, which is the same as `recognize` gives."""
        return result_of(self._trace.unwoken or self._trace.analysis, self._trace.pipeline.program)

    @property
    def cause(self) -> Cause | None:
        """What became of the expected text, if there is one."""
        return self._verdict.cause if self._verdict else None

    @property
    def summary(self) -> str:
        """The explanation in a few sentences, one on each line."""
        return "\n".join(narrate(self._trace, self._verdict, refusal_of(self._trace)))

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer explain --format json`, but for the names of files."""
        trace, program = self._trace, self._trace.pipeline.program
        refused, background = refusal_of(trace), background_of(trace.analysis)
        verdict = asdict(self._verdict) if self._verdict else None
        paths = [each.path for each in trace.analysis.hypotheses]
        scored = (each.after.words for each in trace.steps if each.after.words)
        evidence = (each for words in scored for each in words.evidence)
        fields = {
            "cause": self.cause,
            "summary": self.summary,
            "refusal": refused and asdict(refused),
            "doubts": [
                asdict(doubt_of(each, trace.analysis)) | {"evidence": each.grounds}
                for each in suspicions_of(trace.analysis)
            ],
            "background": background and asdict(background),
            "reading": trace.reading and asdict(trace.reading),
            "rivals": [
                {"text": text_of(each.words, program), "margin": each.cost - paths[0].cost}
                for each in paths[1:]
            ],
            "expected": verdict and {"text": self.expected} | verdict,
            "evidence": {
                each.name: {"file": each.at.file, "line": each.at.line} for each in evidence
            },
            "stages": [_counts(each) for each in trace.steps],
            "word_lattice": [asdict(each) for each in lattice_words(trace.analysis)],
        }
        return {"result": self.result.to_dict()} | _rounded(fields)

    def draw(
        self,
        path: PathLike,
        *,
        parameters: Sequence[str] | None = None,
        start: float | None = None,
        end: float | None = None,
        ipa: bool = False,
    ) -> None:
        """Write a `.png`, `.svg` or `.pdf`. Raises ImportError without matplotlib.

        `parameters` are names or expressions. By default the silence at both ends is left out.
        With `ipa`, phones are labelled in the International Phonetic Alphabet.
        """
        from recognizer.workbench.explain.layout import layout_of
        from recognizer.workbench.explain.picture import draw_layout

        duration = self._trace.analysis.sound.audio.duration
        last = duration if end is None else min(end, duration)
        if (start, end) != (None, None) and not 0 <= (start or 0) < last:
            raise SpecError(f"{path}: the start and end hold none of the {duration:.2f} s of audio")
        layout = layout_of(self._trace, self._verdict, parameters, start, end, ipa)
        heading = self.summary.split("\n")
        write_picture(
            Path(path), lambda figure: draw_layout(figure, layout, heading, self.expected)
        )


def explain(
    spec: SpecSource, audio: AudioSource, expected: str | None = None, *, rate: int | None = None
) -> Explanation:
    """Recognize one recording, and say why the `expected` text did or did not win.

    `audio` is as for `recognize`. In `expected`, `...` stands for a wildcard's speech.
    """
    pipeline = pipeline_of(spec)
    if not pipeline.stages:
        raise SpecError("the spec has no pipeline, so there is nothing to explain")
    trace = trace_of(pipeline, Sound(as_audio(audio, rate)))
    return Explanation(expected, trace, None if expected is None else diagnose(trace, expected))


def _counts(step: Step) -> dict[str, Any]:
    segments, words = step.after.segments, step.after.words
    return {
        "name": step.stage.declaration.name,
        "kind": step.stage.declaration.kind,
        "segments": len(segments) if segments else 0,
        "words": int(np.isfinite(cost_through(words)).sum()) if words else 0,
    }


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(each) for each in value]
    return round(value, _DIGITS) + 0.0 if isinstance(value, float) else value
