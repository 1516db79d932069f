"""What the workbench's pictures share: a style, and a way to be written. matplotlib is optional."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from compilers.archive import write_atomically
from compilers.diagnostics import SpecError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")

INK, MUTED, FAINT = "#1c2430", "#66707f", "#dfe3ea"
BLUE, ORANGE, RED = "#1f6fb5", "#d9730d", "#c0362c"
# Told apart with any common colour blindness.
PALETTE = (BLUE, ORANGE, "#1b9e77", "#b8589c", "#6cb8e6", "#d4b106", "#7a4b2a", MUTED)

_STYLE = {
    "text.parse_math": False,  # or a word with dollar signs would be set as a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "recognizer",
    "savefig.dpi": 150,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "legend.fontsize": 8,
}


def check_picture_name(path: Path) -> None:
    """Raise SpecError unless the name is that of a format that can be drawn."""
    if path.suffix.lower() not in SUFFIXES:
        raise SpecError(f"{path}: a picture's name must end in one of {', '.join(SUFFIXES)}")


def write_picture(path: Path, draw: Callable[["Figure"], None]) -> None:
    """Draw a figure in the workbench's style, and write it.

    Raises ImportError, with a message for the user, if matplotlib is not installed.
    """
    check_picture_name(path)
    try:
        import matplotlib.style
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError(
            f"{path}: not drawn, since pictures need matplotlib; install 'lattice-recognizer[plot]'"
        ) from None
    content = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure()
        draw(figure)
        figure.savefig(content, format=path.suffix[1:].lower())
    write_atomically(path, content.getvalue())


def shown(text: str, most: int = 200) -> str:
    """Text cut to one short line, without the characters that no font or SVG file can hold."""
    text = "".join(each if each.isprintable() else " " for each in text)
    return text if len(text) <= most else text[: most - 1] + "…"
