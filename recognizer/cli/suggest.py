"""recognizer suggest"""

from pathlib import Path
from typing import Annotated

import typer

import recognizer
from recognizer.cli.terminal import (
    BAD_INPUT,
    CorpusArgument,
    ReportFormat,
    ReportFormatOption,
    complain,
    print_json,
    printable_lines,
    progress_bar,
    word_pair,
)

_SPEC = "A .spec; a JSGF, SRGS, hassil or Rhino grammar; or a shipped spec's name."
_OUTPUT = "The spec to write, if something helps. It must not exist."


def command(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help=_SPEC)],
    corpus: CorpusArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="NEW.spec", help=_OUTPUT)],
    format: ReportFormatOption = ReportFormat.TEXT,
    same: Annotated[
        list[str] | None, typer.Option(metavar="WORD=WORD", help="Count two words as one.")
    ] = None,
) -> None:
    """Suggest pronunciations, rules and a threshold that help on a labelled corpus."""
    equivalents = dict(map(word_pair, same or ()))
    report = recognizer.suggest(
        spec, corpus, output, equivalents=equivalents, progress=progress_bar
    )
    fields = report.to_dict()
    for row in fields["errors"]:
        complain(row["error"])
    if format == ReportFormat.JSON:
        print_json(fields)
    else:
        print(printable_lines(str(report)), flush=True)
    if fields["errors"]:
        raise typer.Exit(BAD_INPUT)
