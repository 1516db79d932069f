"""recognizer diff"""

import contextlib
import gc
import os
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import recognizer
from compilers.grammar.collector import collector_paused
from recognizer.cli.terminal import (
    BAD_INPUT,
    FOUND_A_DIFFERENCE,
    JobsOption,
    ReportFormat,
    ReportFormatOption,
    SchedulerOption,
    complain,
    print_json,
    progress_bar,
    word_pair,
)

_VERSION = "A .spec, a grammar file, a compiled file, a shipped spec's name, or REV:path in git."


class FailOn(StrEnum):
    """The kinds of difference that can make `diff` fail."""

    DIFFERENCE = "difference"
    REGRESSION = "regression"


def command(
    old: Annotated[str, typer.Argument(metavar="OLD", help=_VERSION)],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The same, after the change.")],
    corpus: Annotated[
        str | None, typer.Argument(metavar="[CORPUS]", help="Recordings, labelled or not.")
    ] = None,
    format: ReportFormatOption = ReportFormat.TEXT,
    html: Annotated[
        Path | None, typer.Option(help="Also write a page with audio and alignments.")
    ] = None,
    fail_on: Annotated[FailOn, typer.Option(help="What gives exit status 1.")] = FailOn.DIFFERENCE,
    blame: Annotated[bool, typer.Option(help="Find the edit behind each changed result.")] = True,
    limit: Annotated[int, typer.Option(min=1, help="How many sentences of each kind to show.")] = 5,
    noise: Annotated[str | None, typer.Option(help="An audio file to mix in.")] = None,
    snr: Annotated[list[float] | None, typer.Option(help="Its SNR in dB, as in evaluate.")] = None,
    same: Annotated[
        list[str] | None, typer.Option(metavar="WORD=WORD", help="Count two words as one.")
    ] = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Show what a change does to a spec's meaning and, given a corpus, to its results."""
    with _uncollected() if corpus is None else contextlib.nullcontext():
        from recognizer.workbench.diff.difference import page_path

        page = page_path(html) if html else None  # before the long work
        report = recognizer.diff(
            old,
            new,
            corpus,
            limit=limit,
            blame=blame,
            noise=noise,
            snr=snr or (),
            equivalents=dict(map(word_pair, same or ())),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress_bar,
        )
    fields = report.to_dict()
    errors = fields["audio"]["errors"] if fields["audio"] else []
    for row in errors:
        complain(row["error"])
    if format == ReportFormat.JSON:
        print_json(fields)
    else:
        print(report.to_text(colour=_wants_colour()), flush=True)
    if page:
        report.save_html(page, progress=progress_bar)
    if errors:
        raise typer.Exit(BAD_INPUT)
    if report.regression if fail_on == FailOn.REGRESSION else report.different:
        raise typer.Exit(FOUND_A_DIFFERENCE)


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """A diff of meaning keeps what it makes until it exits, so to look for garbage is wasted."""
    with collector_paused():
        yield
        gc.freeze()


def _wants_colour() -> bool:
    on_a_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    return not os.environ.get("NO_COLOR") and (on_a_terminal or bool(os.environ.get("FORCE_COLOR")))
