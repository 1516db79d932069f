"""What the subcommands share: arguments, exit statuses, and ways to write to the terminal."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

import recognizer
from recognizer.progress import Item

if TYPE_CHECKING:
    from recognizer.api import Recognizer

FOUND_A_DIFFERENCE, BAD_INPUT = 1, 2

# Control characters but for tab, and the marks that break a line or reverse the text after them.
_ACTED_ON = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\udc80-\udc9f]")


class ReportFormat(StrEnum):
    """The ways in which a report is written."""

    TEXT = "text"
    JSON = "json"


SpecArgument = Annotated[
    str,
    typer.Argument(
        metavar="SPEC",
        help="A .spec; a JSGF, SRGS, hassil or Rhino grammar; a compiled file; "
        "or a shipped spec's name.",
    ),
]
CorpusArgument = Annotated[
    str,
    typer.Argument(
        metavar="CORPUS",
        help="A manifest, a Kaldi folder, or a folder of audio with its transcripts.",
    ),
]
ReportFormatOption = Annotated[ReportFormat, typer.Option("--format", help="How to report.")]
JobsOption = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", help="Share the recordings among N processes.")
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Share them among the workers of a dask cluster."),
]


def printable(text: str) -> str:
    """Users' text with all that a terminal would act on spelt out, as in `\\x1b[2J`."""
    return _ACTED_ON.sub(lambda found: ascii(found[0])[1:-1], text)


def printable_lines(text: str) -> str:
    """The same for text of several lines."""
    return "\n".join(map(printable, text.split("\n")))


def complain(message: str) -> None:
    """Write a message to stderr."""
    print(printable_lines(message), file=sys.stderr)


def opened(spec: str, *, is_measured: bool = False) -> "Recognizer":
    """Compile a spec and print its warnings. If it `is_measured`, every feature has a use."""
    compiled = recognizer.compile(spec)
    for warning in compiled.warnings:
        if not (is_measured and "serves only `recognizer measure`" in warning):
            complain(warning)
    return compiled


def progress_bar(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    """The `Progress` that shows a bar, if stderr is a terminal."""
    if not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, label, total, console=Console(stderr=True), transient=True)


def print_json(content: Any, indent: int | None = 2) -> None:
    """Write strict JSON to stdout at once."""
    print(json.dumps(content, indent=indent, allow_nan=False), flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write plain aligned columns, never wrapped or cut, so that they can be piped."""
    lines = [list(header), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def percent(share: float | None) -> str:
    """A share as a percentage, or a dash if there is none."""
    return "-" if share is None else f"{share:.1%}"


def show_meaning(intent: str | None, slots: Mapping[str, object]) -> str:
    """An intent and its slots, as an `expect` line writes them."""
    values = (f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in slots.items())
    return printable(f"{intent or ''}({', '.join(values)})" if slots else intent or "")


def word_pair(text: str) -> tuple[str, str]:
    """The two words of a `--same` argument."""
    word, _, other = text.partition("=")
    if not (word.strip() and other.strip()):
        raise typer.BadParameter(f"'{text}' is not like o=oh", param_hint="--same")
    return word, other
