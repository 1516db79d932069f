"""The public `check` and its report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from compilers.archive import is_archive
from compilers.diagnostics import Location
from compilers.grammar.analysis.examples import ExampleSentence, sample_sentences
from compilers.grammar.collector import collector_paused
from compilers.language.files import find_spec
from compilers.program import Program
from recognizer.api import PathLike, Recognizer, SpecSource, pipeline_of
from recognizer.progress import Progress, unwatched
from recognizer.workbench.check.accepting import Accepted
from recognizer.workbench.check.findings import CHECKS, Finding
from recognizer.workbench.check.notation import as_json_data, counted, meaning_text, place
from recognizer.workbench.check.pronouncing import (
    Pronounced,
    SpokenForm,
    WakePhrase,
    pronounce,
    wake_phrases,
)


@dataclass(frozen=True, eq=False)
class Check:
    """What `check` found in a spec. `str()` gives the report that the command prints."""

    _program: Program = field(repr=False)
    _findings: Sequence[Finding] = field(repr=False)
    _samples: Sequence[ExampleSentence] = field(repr=False)
    _words: Sequence[Pronounced] = field(repr=False)
    _accepted: int = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether every `expect` line holds. Warnings do not count."""
        return not self._failures

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer check --format json`."""
        return as_json_data(
            {
                "passed": self.passed,
                "expectations": len(self._program.expectations),
                "failures": self._failures,
                "warnings": self._warnings,
                "accepted": self._accepted,
                "notes": [each.message for each in self._findings if each.kind == "incomplete"],
                "samples": self._samples,
                "words": self._words,
                "wake": wake_phrases(self._program),
            }
        )

    def draw(self, path: PathLike) -> None:
        """Draw the graph of the sentences: `.dot` or `.gv` as DOT, or `.png`, `.svg` or `.pdf`."""
        from recognizer.workbench.check.drawing import draw_grammar

        draw_grammar(self._program, Path(path))

    def __str__(self) -> str:
        width = max((len(each.text) for each in self._samples), default=0)
        samples = [
            f"{it.text:{width}}  {meaning_text(it.meaning)}".rstrip() for it in self._samples
        ]
        findings = [line for each in self._findings for line in each.lines()]
        wake = [line for each in wake_phrases(self._program) for line in _wake_lines(each)]
        blocks = [samples, *map(_word_lines, self._words), wake, findings, [self._summary()]]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def _summary(self) -> str:
        total, failed = len(self._program.expectations), len(self._failures)
        expected = f"{total - failed} of {counted(total, 'expectation')} met"
        parts = [expected if total else "no expect lines", counted(len(self._warnings), "warning")]
        return ", ".join(parts + [f"{self._accepted:,} accepted"] * bool(self._accepted))

    @property
    def _failures(self) -> list[Finding]:
        return [each for each in self._findings if each.severity == "error"]

    @property
    def _warnings(self) -> list[Finding]:
        return [each for each in self._findings if each.severity == "warning"]


def check(
    spec: SpecSource,
    *,
    samples: int = 0,
    words: str | Sequence[str] = (),
    limit: int = 10,
    progress: Progress = unwatched,
) -> Check:
    """Run the `expect` lines and look for likely mistakes.

    The report also holds `samples` random sentences and the pronunciations of `words`. It lists at
    most `limit` ambiguous sentences, and as many pairs of phrases that sound alike.
    """
    if limit < 1 or samples < 0:
        raise ValueError("limit must be 1 or more, and samples 0 or more")
    program = pipeline_of(spec).program
    path = None if isinstance(spec, Recognizer) else find_spec(spec)
    source = None if path is None or is_archive(path) else path
    pronounced = pronounce(" ".join([words] if isinstance(words, str) else words).split(), program)
    accepted = Accepted(program.acceptances)
    with collector_paused():
        checks = progress(CHECKS, len(CHECKS), "checking")
        findings = [
            replace(each, at=place(each.at, source)) if isinstance(each.at, Location) else each
            for run in checks
            for each in run(program, limit, accepted)
        ]
    sentences = sample_sentences(program.grammar, program.words, samples)
    return Check(program, findings, sentences, pronounced, accepted.count)


def _wake_lines(wake: WakePhrase) -> list[str]:
    width = max(len(each.word) for each in wake.words)
    words = [f"    {it.word:{width}}  {' | '.join(it.phones)}  ({it.origin})" for it in wake.words]
    return [f"wake phrase: {wake.text}", *words]


def _word_lines(word: Pronounced) -> list[str]:
    width = max((len(form.phones) for form in word.forms), default=0)
    forms = [f"    {form.phones:{width}}  {_conditions(form)}".rstrip() for form in word.forms]
    return [f"{word.word} ({word.origin})", *(forms or ["    too many forms to list"])]


def _conditions(form: SpokenForm) -> str:
    parts = [f"from {form.source} by {' + '.join(form.rules)}"] if form.rules else []
    sides = ("after", form.after), ("before", form.before)
    return ", ".join(parts + [f"{side} {' | '.join(sounds)}" for side, sounds in sides if sounds])
