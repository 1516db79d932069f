"""recognizer measure"""

import sys
from collections.abc import Mapping
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

import recognizer
from recognizer.cli.pictures import NoPictureOption, chosen_picture, drawn
from recognizer.cli.terminal import (
    BAD_INPUT,
    CorpusArgument,
    SpecArgument,
    complain,
    opened,
    percent,
    print_json,
    print_table,
    printable_lines,
    progress_bar,
)

_MOST_CLASSES, _MOST_FEATURES = 16, 6


class RowFormat(StrEnum):
    """The ways in which `measure` writes its findings."""

    TEXT = "text"
    JSON = "json"
    CSV = "csv"


def command(
    spec: SpecArgument,
    corpus: CorpusArgument,
    contexts: Annotated[
        list[str],
        typer.Argument(metavar="CONTEXT...", help="As in a rule: '(W | L) / vowel _ vowel'."),
    ],
    feature: Annotated[
        list[str] | None,
        typer.Option(
            "--feature", "-f", help="A feature's name, an expression, or NAME=EXPRESSION."
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="What the classes are. [default: phone, or context]"),
    ] = None,
    where: Annotated[
        str | None, typer.Option(metavar="CONDITION", help="Keep only where this holds.")
    ] = None,
    textgrids: Annotated[
        Path | None, typer.Option(help="A folder of TextGrids that `align` wrote.")
    ] = None,
    label: Annotated[
        list[str] | None, typer.Option(metavar="LABEL=PHONE", help="What a TextGrid's label means.")
    ] = None,
    realign: Annotated[bool, typer.Option("--realign", help="Ignore labelled phones.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The CSV file to write. [default: measurements.csv]"),
    ] = None,
    picture: Annotated[
        Path | None,
        typer.Option(help="The .png, .svg or .pdf to draw. [default: the CSV's name with .png]"),
    ] = None,
    no_picture: NoPictureOption = False,
    format: Annotated[RowFormat, typer.Option(help="What to print.")] = RowFormat.TEXT,
) -> None:
    """Measure features on every occurrence of a phonetic context, and compare the classes."""
    from recognizer.workbench.measure.findings import check_replaceable

    usual = None
    if format == RowFormat.TEXT:
        output = output or Path("measurements.csv")
        usual = output.parent / f"{output.stem}.png"
    if output:
        check_replaceable(output)
    path = chosen_picture(picture, usual, no_picture)
    findings = recognizer.measure(
        opened(spec, is_measured=True),
        corpus,
        contexts,
        feature or (),
        by=by,
        where=where,
        textgrids=textgrids,
        labels=dict(map(_label_and_phone, label or ())),
        realign=realign,
        progress=progress_bar,
    )
    report = findings.to_dict()
    for error in report["errors"]:
        complain(error)
    if output:
        findings.save(output)
    path = drawn(path, findings.draw)
    files = [str(each) for each in (output, path) if each]
    if format == RowFormat.JSON:
        print_json(report | {"files": files})
    elif format == RowFormat.CSV:
        rows = findings.to_csv()
        print(printable_lines(rows) if sys.stdout.isatty() else rows, end="")
    else:
        _print_report(report)
        print(f"\nwrote {' and '.join(files)}")
    if report["errors"] or (picture and not path):
        raise typer.Exit(BAD_INPUT)


def _label_and_phone(text: str) -> tuple[str, str]:
    label, _, phone = (each.strip() for each in text.rpartition("="))
    if not (label and phone):
        raise typer.BadParameter(f"'{text}' is not like ax=AH", param_hint="--label")
    return label, phone


def _print_report(report: Mapping[str, Any]) -> None:
    from recognizer.workbench.measure.statistics import FEWEST

    sources = "{from_textgrids} with TextGrids, {aligned} aligned".format(**report)
    print(f"occurrences: {len(report['rows']):,}; recordings: {report['recordings']:,} ({sources})")
    if not report["rows"]:
        print("nothing matched; to look across words, a context needs a '#' or '[#]' there")
        return
    features = list(report["features"].items())
    if report["compared"]:
        features.sort(key=lambda each: -each[1]["separation"]["accuracy"])
    for name, feature in features[:_MOST_FEATURES]:
        print(f"\n{name}" + (f" ({feature['unit']})" if feature["unit"] else ""))
        print_table(
            (report["by"], "count", "mean", "s.d.", "min", "25%", "median", "75%", "max"),
            (
                (label or "(none)", *map(_number, figures.values()))
                for label, figures in islice(feature["classes"].items(), _MOST_CLASSES)
            ),
        )
    if len(features) > _MOST_FEATURES or len(report["classes"]) > _MOST_CLASSES:
        print("\n--format json has the other distributions")
    if report["compared"]:
        _print_separations(report, dict(features))
    else:
        print(f"\nno separation is given, since that takes two classes of {FEWEST} or more")


def _print_separations(report: Mapping[str, Any], features: Mapping[str, Any]) -> None:
    count = len(report["compared"])
    print(f"\ntelling {count} classes apart (chance is {percent(1 / count)})")
    rows = [
        (
            name,
            percent(scores["accuracy"]),
            f"{scores['auc']:.2f}",
            percent(scores["variance_explained"]),
            _number(scores["threshold"]),
        )
        for name, scores in ((name, each["separation"]) for name, each in features.items())
    ]
    if len(rows) > 1:
        rows.append(("all together", percent(report["accuracy"]), "", "", ""))
    header = ("feature", "accuracy", "AUC", "variance explained", "best cut" * (count == 2))
    print_table(header, rows)


def _number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
