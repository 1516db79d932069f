"""recognizer listen"""

import contextlib
import os
import shutil
import stat
import sys
from enum import StrEnum
from typing import Annotated

import typer

import recognizer
from recognizer.cli.run import STDIN, describe
from recognizer.cli.terminal import SpecArgument, complain, opened, print_json

_CLEAR_LINE = "\r\x1b[K"


class LiveFormat(StrEnum):
    """The ways in which `listen` writes results."""

    TEXT = "text"
    JSONL = "jsonl"


def command(
    spec: SpecArgument,
    audio: Annotated[
        str | None,
        typer.Argument(
            metavar="[AUDIO]",
            help="A recording, or - for raw 16-bit PCM on stdin. "
            "[default: stdin if it is redirected, or else the microphone]",
        ),
    ] = None,
    rate: Annotated[
        int | None,
        typer.Option(help="Samples a second. [default: 16000 on stdin, or the microphone's own]"),
    ] = None,
    channels: Annotated[int, typer.Option(help="Of the raw PCM or the microphone.")] = 1,
    device: Annotated[
        str | None, typer.Option(help="A microphone's number, or part of its name.")
    ] = None,
    format: Annotated[LiveFormat, typer.Option(help="How to write each result.")] = LiveFormat.TEXT,
    partial: Annotated[
        bool, typer.Option("--partial", help="Write partial results too, each on a line.")
    ] = False,
) -> None:
    """Recognize live audio, one timed result for each utterance."""
    if audio is not None and device is not None:
        raise typer.BadParameter("give a microphone or AUDIO, not both", param_hint="--device")
    if audio not in (None, STDIN) and (rate is not None or channels != 1):
        raise typer.BadParameter("a file has its own format; pipe raw PCM in", param_hint="AUDIO")
    if audio is None and device is None and _stdin_is_redirected():
        audio = STDIN

    def show_partial(text: str) -> None:
        if not partial:
            _show_in_passing(text)
        elif text and format == LiveFormat.JSONL:
            print_json({"partial": text}, None)
        elif text:
            print(f"{text} ...", flush=True)

    with contextlib.suppress(KeyboardInterrupt):
        results = recognizer.listen(
            opened(spec),
            sys.stdin.buffer if audio == STDIN else audio,
            rate=rate,
            channels=channels,
            device=int(device) if device and device.isdecimal() else device,
            on_partial=show_partial,
        )
        if audio is None:
            complain("listening; Ctrl-C stops")
        for result in results:
            _show_in_passing("")
            if format == LiveFormat.JSONL:
                print_json(result.to_dict(), None)
            else:
                print(describe(result), flush=True)


def _stdin_is_redirected() -> bool:
    """A service's stdin is a device, /dev/null, as a terminal is."""
    try:
        return not stat.S_ISCHR(os.fstat(sys.stdin.fileno()).st_mode)
    except (AttributeError, OSError):
        return False


def _show_in_passing(text: str) -> None:
    if sys.stderr.isatty():
        room = shutil.get_terminal_size().columns - 1
        print(_CLEAR_LINE + text[-room:], end="", file=sys.stderr, flush=True)
