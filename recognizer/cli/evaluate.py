"""recognizer evaluate"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import recognizer
from recognizer.cli.pictures import chosen_picture, drawn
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
    percent,
    print_json,
    print_table,
    progress_bar,
    word_pair,
)

_MOST_CONFUSIONS = 10
_NEAR_MISSES = {"withheld": "value withheld", "cut_short": "cut short"}


def command(
    spec: SpecArgument,
    corpus: CorpusArgument,
    format: ReportFormatOption = ReportFormat.TEXT,
    noise: Annotated[str | None, typer.Option(help="An audio file to mix in.")] = None,
    snr: Annotated[
        list[float] | None,
        typer.Option(help="Its SNR in dB. Given several times, recordings take each in turn."),
    ] = None,
    room: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="A room's impulse response. Given several times, recordings take each in turn.",
        ),
    ] = None,
    near_misses: Annotated[
        bool,
        typer.Option(
            "--near-misses", help="Also try each recording with its values withheld, and cut short."
        ),
    ] = False,
    same: Annotated[
        list[str] | None, typer.Option(metavar="WORD=WORD", help="Count two words as one.")
    ] = None,
    picture: Annotated[
        Path | None,
        typer.Option(help="Draw refusals against false accepts in this .png, .svg or .pdf."),
    ] = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Measure errors, refusals and false accepts on a labelled corpus."""
    picture = chosen_picture(picture, None, no_picture=False)
    evaluation = recognizer.evaluate(
        opened(spec),
        corpus,
        noise=noise,
        snr=snr or (),
        room=room or (),
        near_misses=near_misses,
        equivalents=dict(map(word_pair, same or ())),
        jobs=jobs,
        scheduler=scheduler,
        progress=progress_bar,
    )
    report = evaluation.to_dict()
    for row in report["results"]:
        if row["error"]:
            complain(row["error"])
    if format == ReportFormat.JSON:
        print_json(report)
    else:
        _print_report(report)
    drawn(picture, evaluation.draw)
    if report["errors"]:
        raise typer.Exit(BAD_INPUT)


def _print_report(report: Mapping[str, Any]) -> None:
    edits = "{substitutions} substituted, {deletions} deleted, {insertions} inserted of {words}"
    lines = [
        ("right", "accuracy", "{right} of {scored} recordings"),
        ("word error", "word_error_rate", edits),
        ("sentences right", "sentence_accuracy", ""),
        ("intents right", "intent_accuracy", ""),
        ("slots right", "slot_accuracy", ""),
        ("refused", "refusal_rate", "{refusals} that should be understood"),
        (
            "false accepts",
            "false_accept_rate",
            "{false_accepts} of {should_refuse} to be refused",
        ),
    ]
    for label, rate, counts in lines:
        if report[rate] is not None:
            print(f"{label:16}{percent(report[rate]):>7}  {counts.format(**report)}".rstrip())
    for kind, found in report["near_misses"].items():
        counts = "{accepted} of {trials} near misses accepted".format(**found)
        print(f"{_NEAR_MISSES[kind]:16}{percent(found['accept_rate']):>7}  {counts}")
    _print_tradeoff(report)
    _print_groups("SNR", report["by_snr"])
    _print_groups("room", report["by_room"])
    _print_groups("speaker", report["by_speaker"])
    _print_confusions(("said", "heard", "times"), report["confusions"])
    _print_confusions(("slot", "said", "heard", "times"), report["slot_confusions"])


def _print_tradeoff(report: Mapping[str, Any]) -> None:
    rates = {"false accepts": "false_accept_rate"} if report["should_refuse"] else {}
    rates |= {_NEAR_MISSES[kind]: f"{kind}_accept_rate" for kind in report["near_misses"]}
    if rates and report["refusal_rate"] is not None:
        print()
        rates = {"refused": "refusal_rate"} | rates
        print_table(
            ("threshold", *rates),
            (
                (row["threshold"], *(percent(row[rate]) for rate in rates.values()))
                for row in report["tradeoff"][2::4]
            ),
        )


def _print_groups(title: str, groups: Mapping[str, Mapping[str, Any]]) -> None:
    if len(groups) > 1:
        print()
        rates = ("accuracy", "word_error_rate", "refusal_rate", "false_accept_rate")
        print_table(
            (title, "recordings", "right", "word error", "refused", "false accepts"),
            (
                (name, group["recordings"], *(percent(group[rate]) for rate in rates))
                for name, group in groups.items()
            ),
        )


def _print_confusions(header: tuple[str, ...], rows: list[dict[str, Any]]) -> None:
    if rows:
        print()
        cells = ([cell or "-" for cell in row.values()] for row in rows[:_MOST_CONFUSIONS])
        print_table(header, cells)
