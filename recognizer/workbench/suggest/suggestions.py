"""The public `suggest` and its report."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from msgspec import Struct

from compilers.diagnostics import SpecError
from compilers.language import files
from compilers.ngrams.programs import has_ngram
from corpora.corpus import missing_labels, read_corpus
from corpora.errors import CorpusError
from recognizer.api import PathLike, pipeline_of
from recognizer.progress import Progress, unwatched
from recognizer.workbench.check.notation import Notation, as_json_data, counted
from recognizer.workbench.diff.difference import Diff, diff
from recognizer.workbench.diff.recordings import Unreadable
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.new_spec import NewSpec, Suggestion
from recognizer.workbench.suggest.samples import read_samples
from recognizer.workbench.suggest.search import LineSearch


class _Findings(Struct, frozen=True):
    spec: str
    output: str | None
    recordings: int
    used: int
    speakers: int
    failing: int
    tried: int
    suggestions: tuple[Suggestion, ...]


@dataclass(frozen=True, eq=False)
class Suggestions:
    """The lines that helped. `str()` gives the report that the command prints."""

    _findings: _Findings = field(repr=False)
    _errors: tuple[Unreadable, ...] = field(repr=False)
    _diff: Diff | None = field(repr=False)

    @property
    def lines(self) -> tuple[str, ...]:
        """The statements that the new spec adds. With none, it was not written."""
        return tuple(each.line for each in self._findings.suggestions)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer suggest --format json`."""
        return as_json_data(self._findings) | {
            "errors": [each._asdict() for each in self._errors],
            "diff": self._diff.to_dict() if self._diff else None,
        }

    def __str__(self) -> str:
        found = self._findings
        used = counted(found.used, "recording")
        used += f" (of {found.recordings:,})" * (found.used < found.recordings)
        used += f" by {found.speakers} speakers" * (found.speakers > 1)
        summary = f"{found.spec} fails on {found.failing} of {used}."
        if not found.failing:
            return f"{summary}\nThere is nothing to suggest, so no spec was written."
        summary += f" {counted(found.tried, 'line')} tried, {len(found.suggestions)} kept."
        if not found.suggestions:
            return f"{summary}\nNothing helps, so no spec was written."
        wrote = (
            f"Wrote {found.output}. Its diff counts the recordings that the lines were drawn from, "
            "so expect less on new speech."
        )
        return "\n\n".join(map(str, [summary, *found.suggestions, wrote, self._diff]))


def suggest(
    spec: PathLike,
    corpus: PathLike,
    output: PathLike,
    *,
    equivalents: Mapping[str, str] | None = None,
    progress: Progress = unwatched,
) -> Suggestions:
    """Find lines that help `spec` on a labelled corpus, and write a spec that adds them.

    `output` must not exist, and is written only if something helps. `equivalents` is as for
    `evaluate`.
    """
    if not isinstance(spec, str | os.PathLike):
        raise TypeError("suggest takes the path or name of a spec, which the new one must use")
    base, same = files.find_spec(spec), equivalents or {}
    new_spec, pipeline = NewSpec(Path(output), base), pipeline_of(base)
    if has_ngram(pipeline.program):
        raise SpecError(f"{spec}: an n-gram has no near misses to test a line on; give a grammar")
    recordings = read_corpus(corpus)
    labelled = [it for it in recordings if (it.text, it.intent, it.slots) != (None, None, None)]
    if not labelled:
        raise missing_labels(corpus, recordings[0], "a transcript, an intent or slots")
    samples, errors = read_samples(labelled, pipeline, same, progress)
    if not samples:
        raise CorpusError(f"{corpus}: no recording can be read: {errors[0].error}")

    search = LineSearch(Draft(pipeline, same), samples, progress)
    search.run()
    notation = Notation(pipeline.program.phonology)
    suggestions = tuple(
        Suggestion(
            each.line.KIND, each.line.text(notation), each.grounds, effect, near_misses, let_in
        )
        for each, effect, near_misses, let_in in search.kept
    )
    findings = _Findings(
        spec=os.fspath(spec),
        output=os.fspath(output) if suggestions else None,
        recordings=len(recordings),
        used=len(samples),
        speakers=len({each.recording.speaker for each in samples} - {None}),
        failing=search.failing,
        tried=search.tried,
        suggestions=suggestions,
    )
    if not suggestions:
        return Suggestions(findings, tuple(errors), None)
    new_spec.write(new_spec.text(suggestions))
    # Each line has its own evidence, so the diff need not find which one changed each result.
    difference = diff(spec, output, corpus, blame=False, equivalents=same, progress=progress)
    return Suggestions(findings, tuple(errors), difference)
