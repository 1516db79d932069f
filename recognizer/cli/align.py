"""recognizer align"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import recognizer
from recognizer.cli.terminal import (
    BAD_INPUT,
    CorpusArgument,
    JobsOption,
    ReportFormat,
    ReportFormatOption,
    SchedulerOption,
    SpecArgument,
    complain,
    opened,
    print_json,
    printable,
    progress_bar,
)

if TYPE_CHECKING:
    from recognizer.workbench.align.alignment import Alignment

_HIGHEST_COST = 1000


def command(
    spec: SpecArgument,
    corpus: CorpusArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the TextGrids and CTM files.")
    ] = Path("aligned"),
    format: ReportFormatOption = ReportFormat.TEXT,
    edit_cost: Annotated[
        float | None,
        typer.Option(help="The evidence needed to call words wrong, missing or extra."),
    ] = None,
    accent: Annotated[
        float | None, typer.Option(help="The misfit to allow for each phone of a word.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Align every word as written, and doubt none.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace older files, not number the new ones.")
    ] = False,
    ipa: Annotated[bool, typer.Option("--ipa", help="Write the TextGrids' phones in IPA.")] = False,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Time the words and phones of transcribed recordings."""
    costs = {"edit_cost": edit_cost, "accent": accent}
    given = {name: cost for name, cost in costs.items() if cost is not None}
    for name, cost in given.items():
        if not 0 < cost <= _HIGHEST_COST:
            option = f"--{name.replace('_', '-')}"
            raise typer.BadParameter(
                f"it must be above 0 and at most {_HIGHEST_COST}", param_hint=option
            )
    if output.exists() and not output.is_dir():
        raise typer.BadParameter(f"{output} is a file, not a folder", param_hint="--output")
    alignment = recognizer.align(
        opened(spec),
        corpus,
        force=force,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress_bar,
        **given,
    )
    _warn(alignment)
    files = alignment.save(output, overwrite=overwrite, ipa=ipa)
    if format == ReportFormat.JSON:
        print_json(alignment.to_dict() | {"files": list(map(str, files))})
    else:
        _print_report(alignment, files, output)
    if any(each.error for each in alignment.recordings):
        raise typer.Exit(BAD_INPUT)


def _warn(alignment: "Alignment") -> None:
    guesses = {word: forms for each in alignment.recordings for word, forms in each.guessed.items()}
    for word, forms in guesses.items():
        complain(f"warning: '{word}' is not in the dictionary; guessed {' | '.join(forms)}")
    for each in alignment.recordings:
        if each.error:
            complain(each.error)


def _print_report(alignment: "Alignment", files: list[Path], folder: Path) -> None:
    for each in alignment.recordings:
        for turn in each.turns:
            who = ", ".join(filter(None, [each.recording.name, turn.speaker]))
            for mismatch in turn.mismatches:
                until = f"-{mismatch.end:.2f}" if mismatch.end > mismatch.start else ""
                print(printable(f"{who}: {mismatch.start:.2f}{until} s: {mismatch.reason}"))
    fitted = sum(each.fits for each in alignment.recordings)
    print(f"transcripts that fit: {fitted} of {len(alignment.recordings)}")
    if files:
        *textgrids, words, phones = files
        grids = textgrids[0] if len(textgrids) == 1 else f"{len(textgrids)} TextGrids in {folder}"
        print(printable(f"wrote {grids}, {words} and {phones}"))
