"""recognizer serve"""

import contextlib
import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

import recognizer
from recognizer.cli.terminal import BAD_INPUT, complain
from recognizer.live.home_assistant.errors import HomeAssistantError

_HOME_PACKAGES = ("wyoming", "websockets", "hassil", "home_assistant_intents")


def command(
    spec: Annotated[
        str | None,
        typer.Argument(
            metavar="SPEC", help="What to serve. With --home-assistant, what to add to its own."
        ),
    ] = None,
    home_assistant: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="Serve the sentences and names of the Home Assistant at this address. "
            "Its token comes from the variable HASS_TOKEN, or from --token-file.",
        ),
    ] = None,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A file that holds the token.")
    ] = None,
    sentences: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Home Assistant's custom sentences.")
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep what is built for Home Assistant as a spec."),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Whoever can reach it may use the server.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 10300,
    language: Annotated[str, typer.Option(help="The language to announce to clients.")] = "en",
    zeroconf: Annotated[
        bool, typer.Option("--zeroconf", help="Announce the server on the local network.")
    ] = False,
) -> None:
    """Serve speech-to-text to Home Assistant, by the Wyoming protocol."""
    if not host.strip():  # as from an unset variable; it would mean every address
        raise typer.BadParameter("it is empty", param_hint="--host")
    if home_assistant is not None:
        _require("home", *_HOME_PACKAGES)
    elif spec is None:
        raise typer.BadParameter("give a SPEC, or --home-assistant URL")
    elif token_file or sentences or save:
        raise typer.BadParameter("--token-file, --sentences and --save need --home-assistant")
    _require("live", "wyoming")
    if zeroconf:
        _require("home", "zeroconf")
    logging.basicConfig(format="%(message)s", handlers=[_Complaints()])
    logging.getLogger("recognizer.serve").setLevel(logging.INFO)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            recognizer.serve(
                spec,
                host,
                port,
                language,
                home_assistant=home_assistant,
                token_file=token_file,
                sentences=sentences,
                save=save,
                zeroconf=zeroconf,
            )
    except HomeAssistantError as error:
        complain(str(error))
        raise typer.Exit(BAD_INPUT) from None


def _require(extra: str, *packages: str) -> None:
    for package in packages:
        if find_spec(package) is None:
            install = f"pip install 'lattice-recognizer[{extra}]'"
            complain(f"serve needs {package}; install it with `{install}`")
            raise typer.Exit(BAD_INPUT)


class _Complaints(logging.Handler):
    """Logs to stderr, where a name from a home must stay text."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(self.format(record))
