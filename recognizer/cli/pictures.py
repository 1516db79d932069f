"""How a subcommand draws: a picture that cannot be made never costs the user the report."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from corpora.errors import cause_of
from recognizer.cli.terminal import complain

NoPictureOption = Annotated[bool, typer.Option("--no-picture", help="Draw nothing.")]


def chosen_picture(given: Path | None, usual: Path | None, no_picture: bool) -> Path | None:
    """The picture to draw: the one `given`, or the `usual` one, or none."""
    from recognizer.workbench.common.pictures import check_picture_name

    if given and no_picture:
        raise typer.BadParameter("it cannot go with --no-picture", param_hint="--picture")
    if given:
        check_picture_name(given)
    return None if no_picture else given or usual


def drawn(path: Path | None, draw: Callable[[Path], None]) -> Path | None:
    """Draw to `path` and return it, or else say why that failed and return None."""
    try:
        if path:
            draw(path)
        return path
    except ImportError as error:
        complain(str(error))
    except OSError as error:
        cause = cause_of(error) if path and path.parent.is_dir() else "there is no such folder"
        complain(f"{path}: not drawn: {cause}")
    return None
