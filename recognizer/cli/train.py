"""recognizer train"""

from pathlib import Path
from typing import Annotated

import typer

import recognizer
from recognizer.cli.terminal import JobsOption, SchedulerOption, complain


def command(
    spec: Annotated[
        str,
        typer.Argument(
            metavar="SPEC",
            help="A spec, a network's recipe (.yaml), or an n-gram's text or corpus.",
        ),
    ],
    corpora: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="CORPUS...",
            help="Transcribed recordings; for a recipe, the one folder that holds its corpora.",
        ),
    ] = None,
    table: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Fit only this table of the spec. May be repeated."),
    ] = None,
    adapt: Annotated[
        bool, typer.Option("--adapt", help="Write a copy of SPEC's network that suits the corpus.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The network's table to write, or an n-gram (.arpa)."),
    ] = None,
    checkpoints: Annotated[
        Path | None,
        typer.Option(help="Where a network's training keeps its state, and resumes from."),
    ] = None,
    order: Annotated[int | None, typer.Option(help="An n-gram's order. The default is 2.")] = None,
    phones: Annotated[
        str | None,
        typer.Option(metavar="SPEC", help="Make an n-gram of phones, by this spec's lexicon."),
    ] = None,
    every: Annotated[
        int, typer.Option(metavar="N", help="Fit tables to one recording in N of each corpus.")
    ] = 1,
    warp: Annotated[
        list[float] | None,
        typer.Option(
            metavar="FACTOR",
            help="Also fit to a copy of each recording with its formants moved. May be repeated.",
        ),
    ] = None,
    noise: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CORPUS", help="Recordings of no speech, for the verifier. May be repeated."
        ),
    ] = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Train tables from transcribed recordings, or an n-gram from text."""
    for path in recognizer.train(
        spec,
        *corpora or (),
        tables=table or (),
        adapt=adapt,
        output=output,
        checkpoints=checkpoints,
        order=order,
        phones=phones,
        every=every,
        warps=warp or (),
        noise=noise or (),
        jobs=jobs,
        scheduler=scheduler,
        say=complain,
    ):
        print(path)
