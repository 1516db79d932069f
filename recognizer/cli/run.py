"""recognizer run"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from corpora.errors import CorpusError
from recognizer.cli.terminal import (
    BAD_INPUT,
    JobsOption,
    SchedulerOption,
    SpecArgument,
    complain,
    opened,
    print_json,
    printable,
    progress_bar,
    show_meaning,
)

if TYPE_CHECKING:
    from recognizer.api import Recognizer
    from recognizer.batch.recognition import Recognized
    from recognizer.results import Doubt, Result
    from recognizer.workbench.common.annotations import TextGridFolder

STDIN = "-"
_MOST_DOUBTS = 3


class ResultFormat(StrEnum):
    """The ways in which `run` writes results."""

    TEXT = "text"
    JSONL = "jsonl"
    CTM = "ctm"
    TEXTGRID = "textgrid"


def command(
    spec: SpecArgument,
    audio: Annotated[
        list[str], typer.Argument(metavar="AUDIO...", help="Files, folders, or - for stdin.")
    ],
    format: Annotated[
        ResultFormat, typer.Option(help="How to write each result.")
    ] = ResultFormat.TEXT,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A folder for TextGrids, one for each input."),
    ] = None,
    long: Annotated[
        bool,
        typer.Option("--long", help="Split each recording at its pauses, and time each result."),
    ] = False,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Recognize recordings, one result for each, in order."""
    from recognizer.batch.recognition import recognize_files
    from recognizer.batch.workers import Workers

    names = list(_inputs(audio))
    if format == ResultFormat.TEXTGRID and output is None and len(names) > 1:
        raise typer.BadParameter("several TextGrids need a folder", param_hint="--output")
    if format != ResultFormat.TEXTGRID and output is not None:
        raise typer.BadParameter("only --format textgrid takes a folder", param_hint="--output")
    titles = names
    if format == ResultFormat.CTM:
        from recognizer.workbench.common.annotations import ctm_ids

        # sclite needs the recordings in the byte order of their ids.
        pairs = sorted(zip(ctm_ids(names), names, strict=True))
        titles, names = [title for title, _ in pairs], [name for _, name in pairs]
    compiled = opened(spec)
    folder = None
    if output:
        from recognizer.workbench.common.annotations import TextGridFolder

        folder = TextGridFolder(output)
    printer = _Printer(format, folder, is_alone=len(names) == 1)
    sources = [sys.stdin.buffer if name == STDIN else name for name in names]
    with Workers(jobs, scheduler) as workers:
        if long and len(names) == 1 and scheduler is None:
            printer.show_as_found(titles[0], compiled, sources[0])
        else:
            found = recognize_files(compiled, sources, workers, long=long)
            shown = found if sys.stdout.isatty() else progress_bar(found, len(names), "recognizing")
            for name, outcome in zip(titles, shown, strict=True):
                printer.show(name, outcome)
    if printer.has_failures:
        raise typer.Exit(BAD_INPUT)


def _inputs(arguments: Sequence[str]) -> Iterator[str]:
    from corpora.paths import find_audio

    for argument in arguments:
        is_folder = argument not in (STDIN, "") and Path(argument).is_dir()
        # A folder with no audio stays as it is, to get its own error line.
        yield from (is_folder and list(map(str, find_audio(argument)))) or [argument]


@dataclass
class _Printer:
    """Writes each recording's results in the chosen format, and remembers any failure."""

    format: ResultFormat
    folder: "TextGridFolder | None"
    is_alone: bool
    has_failures: bool = False

    def show(self, name: str, outcome: "Recognized | CorpusError") -> None:
        for result in getattr(outcome, "results", ()):  # an error may come after some
            self._result(name, result)
        if isinstance(outcome, CorpusError):
            self._error(name, outcome)
        else:
            self._whole(name, outcome.results, outcome.duration)

    def show_as_found(self, name: str, compiled: "Recognizer", source: str | BinaryIO) -> None:
        kept = []
        try:
            for result in (recording := compiled.recognize_long(source)):
                self._result(name, result)
                if self.format == ResultFormat.TEXTGRID:
                    kept.append(result)
        except CorpusError as error:
            self._error(name, error)
        else:
            self._whole(name, kept, recording.duration)

    def _result(self, name: str, result: "Result") -> None:
        if self.format == ResultFormat.JSONL:
            print_json({"audio": name} | result.to_dict(), None)
        elif self.format == ResultFormat.CTM:
            from recognizer.workbench.common.annotations import ctm

            print(ctm(name, result.words), end="", flush=True)
        elif self.format == ResultFormat.TEXT:
            line = describe(result) if self.is_alone else f"{name}: {describe(result)}"
            print(printable(line), flush=True)

    def _whole(self, name: str, results: Sequence["Result"], duration: float) -> None:
        if self.format != ResultFormat.TEXTGRID:
            return
        from recognizer.workbench.common.annotations import textgrid

        words = [word for result in results for word in result.words]
        if self.folder:
            self.folder.write(name, words, duration)
        else:
            # Praat reads no console's code page.
            if hasattr(sys.stdout, "reconfigure"):
                sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
            print(textgrid(words, duration), end="", flush=True)

    def _error(self, name: str, error: CorpusError) -> None:
        self.has_failures = True
        complain(str(error))
        if self.format == ResultFormat.JSONL:
            print_json({"audio": name, "accepted": False, "text": "", "error": str(error)}, None)


def describe(result: "Result") -> str:
    """A result as one line for the terminal."""
    from recognizer.live.timed_result import TimedResult

    span = f"{result.start:.2f}-{result.end:.2f}  " if isinstance(result, TimedResult) else ""
    span += "(woken) " * result.woken
    doubts = "; ".join(map(_doubt, result.doubts[:_MOST_DOUBTS]))
    doubts += "; and more" * (len(result.doubts) > _MOST_DOUBTS)
    if not result.accepted:
        return f"{span}(not understood: {result.reason}{doubts and '; '}{doubts})"
    meaning = show_meaning(result.intent, result.slots)
    text = f"{span}{result.text}  ->  {meaning}" if meaning else span + result.text
    return f"{text}  ({doubts})" if doubts else text


def _doubt(doubt: "Doubt") -> str:
    if doubt.word is None:
        return f"extra speech at {doubt.start:.2f}-{doubt.end:.2f} s"
    return f"'{doubt.word}' is {doubt.kind}"
