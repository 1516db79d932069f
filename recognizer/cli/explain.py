"""recognizer explain"""

import sys
from collections.abc import Mapping
from itertools import dropwhile
from pathlib import Path
from typing import Annotated, Any

import typer

import recognizer
from recognizer.cli.pictures import NoPictureOption, chosen_picture, drawn
from recognizer.cli.run import STDIN, describe
from recognizer.cli.terminal import (
    BAD_INPUT,
    ReportFormat,
    ReportFormatOption,
    SpecArgument,
    opened,
    print_json,
    print_table,
)

_MOST_PHONES = 8


def command(
    spec: SpecArgument,
    audio: Annotated[str, typer.Argument(metavar="AUDIO", help="A file, or - for stdin.")],
    expected: Annotated[
        str | None, typer.Option(metavar="TEXT", help="What was said: tell why it lost.")
    ] = None,
    picture: Annotated[
        Path | None,
        typer.Option(
            "--picture",
            "--output",
            "-o",
            help="The .png, .svg or .pdf to draw. [default: AUDIO's name with .explain.png]",
        ),
    ] = None,
    no_picture: NoPictureOption = False,
    parameter: Annotated[
        list[str] | None, typer.Option(help="A track to draw: a name, or an expression.")
    ] = None,
    start: Annotated[float | None, typer.Option(help="Draw from this second.")] = None,
    end: Annotated[float | None, typer.Option(help="Draw up to this second.")] = None,
    ipa: Annotated[bool, typer.Option("--ipa", help="Label the picture's phones in IPA.")] = False,
    format: ReportFormatOption = ReportFormat.TEXT,
) -> None:
    """Draw what the recognizer saw in a recording, and say why the expected text lost."""
    usual = Path(f"{'stdin' if audio == STDIN else Path(audio).stem}.explain.png")
    path = chosen_picture(picture, usual if format == ReportFormat.TEXT else None, no_picture)
    source = sys.stdin.buffer if audio == STDIN else audio
    explanation = recognizer.explain(opened(spec), source, expected)
    report = explanation.to_dict()
    if format == ReportFormat.TEXT:
        _print_report(report, describe(explanation.result))
    path = drawn(
        path, lambda to: explanation.draw(to, parameters=parameter, start=start, end=end, ipa=ipa)
    )
    if format == ReportFormat.JSON:
        print_json({"audio": audio, "picture": path and str(path)} | report)
    elif path:
        print(f"\ndrew {path}")
    if picture and not path:
        raise typer.Exit(BAD_INPUT)


def _print_report(report: Mapping[str, Any], result: str) -> None:
    expected, reading = report["expected"], report["reading"]
    if expected:
        print(f"expected    {expected['text']}")
    print(f"result      {result}")
    if reading and report["refusal"]:
        print(f"best guess  {reading['text']}")
    print(f"\n{report['summary']}")
    if report["cause"] == "outscored":
        _print_losses(expected["contest"]["phones"])
    elif reading and report["cause"] in (None, "recognized", "refused"):
        _print_words(reading["words"])
    if report["rivals"]:
        print()
        rows = ((f"{each['margin']:.1f}", each["text"]) for each in report["rivals"])
        print_table(("behind by", "next best"), rows)
    stages = dropwhile(lambda each: not (each["segments"] or each["words"]), report["stages"])
    counts = [(each["name"], each["segments"] or "-", each["words"] or "-") for each in stages]
    if counts:
        print()
        print_table(("after stage", "segments", "words in the lattice"), counts)


def _print_losses(phones: list[dict[str, Any]]) -> None:
    from recognizer.workbench.explain.narration import largest

    worst = sorted(phones, key=lambda each: -each["cost"])[:_MOST_PHONES]
    rows = [
        (
            _times(each),
            each["word"] or "(pause)",
            each["phone"],
            each["against"],
            f"{each['cost']:.1f}",
            largest(each["evidence"]),
        )
        for each in phones
        if each in worst and round(each["cost"], 1) > 0
    ]
    if rows:
        print()
        print_table(("seconds", "word", "phone", "result has", "loses", "by"), rows)


def _print_words(words: list[dict[str, Any]]) -> None:
    print()
    rows = []
    for word in words:
        costs = [(each["phone"], sum(each["evidence"].values())) for each in word["phones"]]
        total = round(sum(cost for _, cost in costs), 1) + 0.0
        if word["word"] or total:
            phones = "  ".join(f"{phone} {round(cost, 1) + 0.0}" for phone, cost in costs)
            rows.append((_times(word), word["word"] or "(pause)", total, phones))
    print_table(("seconds", "word", "cost", "by phone"), rows)


def _times(span: Mapping[str, Any]) -> str:
    return f"{span['start']:.2f}-{span['end']:.2f}"
