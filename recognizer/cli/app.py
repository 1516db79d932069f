"""The list of subcommands, and the one place where errors become messages and exit statuses."""

import os
import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from compilers.diagnostics import SpecError
from corpora.errors import CorpusError, cause_of
from recognizer.batch.errors import WorkerError
from recognizer.cli.terminal import BAD_INPUT, complain

# Each is a module beside this one, with a function `command`.
COMMANDS = (
    "compile",
    "run",
    "evaluate",
    "diff",
    "check",
    "explain",
    "suggest",
    "align",
    "measure",
    "kernels",
    "resynthesize",
    "train",
    "listen",
    "serve",
)


def application(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    """The command line with those subcommands. Each takes a while to import and to set up."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in commands:
        app.command(name)(import_module(f"recognizer.cli.{name}").command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"lattice-recognizer {version('lattice-recognizer')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """An offline speech recognizer that is programmed in text."""


def _plain_run(arguments: list[str]) -> typer.Typer | None:
    """A `run` with no option but `--format`, as a command that takes no arguments. Else None.

    To convert any argument typer imports pydantic, which takes a sixth of a short run.
    """
    if arguments[:1] != ["run"] or os.name == "nt":  # where typer also expands wildcards
        return None
    from recognizer.cli.run import ResultFormat, command

    names, format = arguments[1:], "text"
    if "--format" in names[:-1]:
        place = names.index("--format")
        names, format = names[:place] + names[place + 2 :], names[place + 1]
    has_options = any(name.startswith("-") for name in names)
    if has_options or len(names) < 2 or format not in ("text", "jsonl", "ctm"):
        return None
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command(add_help_option=False)(lambda: command(names[0], names[1:], ResultFormat(format)))
    return app


def run_app(arguments: list[str] | None = None) -> None:
    """Run one subcommand and exit. Bad input gives a message and no traceback."""
    # A file name or word that the terminal's encoding lacks must not end the run.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    given = sys.argv[1:] if arguments is None else arguments
    if app := _plain_run(given):
        arguments = []
    else:
        app = application([name for name in given[:1] if name in COMMANDS] or COMMANDS)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            app(arguments, prog_name="recognizer")
        except (SpecError, CorpusError, WorkerError) as error:
            complain(str(error))
        except OSError as error:
            complain(f"{error.filename or 'error'}: {cause_of(error)}")
    sys.exit(BAD_INPUT)
