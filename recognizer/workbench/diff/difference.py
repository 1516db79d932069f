"""The public `diff` and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from compilers.archive import write_atomically
from compilers.diagnostics import SpecError
from compilers.grammar.collector import collector_paused
from corpora.errors import CorpusError
from recognizer.api import PathLike, SpecSource
from recognizer.batch.workers import Workers
from recognizer.progress import Progress, unwatched
from recognizer.workbench.diff.blame import find_causes
from recognizer.workbench.diff.comparison import Comparison
from recognizer.workbench.diff.decoding import decode_trial
from recognizer.workbench.diff.meaning import compare_meaning
from recognizer.workbench.diff.recordings import Recordings
from recognizer.workbench.diff.text import report_text
from recognizer.workbench.diff.versions import Version
from recognizer.workbench.evaluate.trials import run_trials, trials_of

_NO_SOURCE = (
    "No edit is blamed: {} is compiled, and holds no source text to apply edits to one at a time. "
    "Give its spec, or REV:path, in its place."
)


@dataclass(frozen=True, eq=False)
class Diff:
    """How two versions of a spec differ. `str()` gives the report that the command prints."""

    _comparison: Comparison = field(repr=False)

    @property
    def different(self) -> bool:
        """Whether the meaning differs, or any recording's result."""
        return self._comparison.different

    @property
    def regression(self) -> bool:
        """Whether the new version is worse.

        It is if a recording broke, an `expect` line began to fail, or a sentence was lost or
        changed its meaning.
        """
        return bool(self._comparison.regressions)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer diff --format json`."""
        return self._comparison.to_dict()

    def to_text(self, *, colour: bool = False) -> str:
        """The report that the command prints, with ANSI colours if asked."""
        return report_text(self._comparison, colour)

    def save_html(self, path: PathLike, *, progress: Progress = unwatched) -> None:
        """Write one self-contained page. It holds the audio of the recordings that changed."""
        from recognizer.workbench.diff.page import report_page

        write_atomically(page_path(path), report_page(self._comparison, progress))

    def __str__(self) -> str:
        return self.to_text()


def diff(
    old: SpecSource,
    new: SpecSource,
    corpus: PathLike | None = None,
    *,
    limit: int = 5,
    blame: bool = True,
    noise: PathLike | None = None,
    snr: float | Sequence[float] = (),
    equivalents: Mapping[str, str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Diff:
    """Compare two versions' meaning and, given a corpus, their results.

    Either version may also be `REV:path` in git. `limit` is the number of sentences of each kind
    to find. `noise`, `snr`, `equivalents`, `jobs` and `scheduler` are as for `evaluate`.
    """
    if limit < 1:
        raise ValueError(f"limit must be 1 or more, not {limit}")
    if corpus is None and (noise is not None or snr != ()):
        raise CorpusError("there is no corpus to mix the noise into")
    versions = Version(old), Version(new)
    trials = [] if corpus is None else trials_of(corpus, noise, snr)
    with collector_paused():
        programs = [
            each.pipeline.program if trials else each.meaning()
            for each in progress(versions, len(versions), "compiling")
        ]
        meaning = compare_meaning(versions, programs[0], programs[1], limit, progress)
    comparison = Comparison(versions[0].name, versions[1].name, limit, meaning)
    if not trials:
        return Diff(comparison)

    with Workers(jobs, scheduler) as workers:
        found = run_trials(
            partial(decode_trial, [each.pipeline for each in versions]), trials, workers
        )
        decodings = zip(trials, progress(found, len(trials), "recognizing"), strict=True)
        recordings = Recordings(decodings, programs, equivalents or {})
        comparison = replace(comparison, recordings=recordings)
        if not (blame and recordings.changed):
            return Diff(comparison)
        if compiled := [each.name for each in versions if each.source is None]:
            return Diff(replace(comparison, why_no_blame=_NO_SOURCE.format(compiled[0])))
        causes = find_causes(recordings.changed, *versions, progress)
        return Diff(replace(comparison, causes=causes))


def page_path(path: PathLike) -> Path:
    """The path for an HTML report, once it is known to be safe to write.

    Raises SpecError for a slip such as `--html new.spec`, which would destroy that file.
    """
    page = Path(path)
    if page.suffix.lower() not in (".html", ".htm") and page.is_file() and page.stat().st_size:
        raise SpecError(f"{path}: not an .html file, so it is left alone; choose another name")
    if not page.parent.is_dir():
        raise SpecError(f"{path}: there is no folder {page.parent}")
    return page
