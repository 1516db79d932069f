"""What every format of list has in common: its entries, and the headings of their fields."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location
from compilers.grammar.rules import SlotValue
from compilers.plain_text.tables import Headings, fold

HEADINGS: Headings = {
    "phrase": (
        "phrase",
        "phrases",
        "spoken",
        "say",
        "in",
        "word",
        "words",
        "text",
        "name",
        "names",
    ),
    "value": ("value", "values", "output", "out", "id"),
    "weight": ("weight", "weights"),
}
_MOST_SHOWN = 12


class ListEntry(NamedTuple):
    """One phrase of a list, with any output value and weight."""

    phrase: str
    at: Location
    value: SlotValue | None = None
    weight: float | None = None


def headings_for(columns: Mapping[str, str]) -> Headings:
    """The headings to look for. A spec that names its columns gets those alone."""
    named = {role: (heading,) for role, heading in columns.items()}
    return {"phrase": HEADINGS["phrase"], **named} if named else HEADINGS


def how_to_name(names: Sequence[str], file: str) -> str:
    """A fix that shows how a spec names its columns, with a guess at the right ones."""
    names = [name for name in names if name]
    phrase = next((name for name in names if fold(name).endswith(("name", "title"))), names[0])
    others = [name for name in names if name != phrase]
    value = next((name for name in others if fold(name).endswith("id")), others and others[-1])
    named = f'phrase "{phrase}"' + (f' value "{value}"' if value else "")
    return f'name the columns in the spec, as in: <list "{PurePosixPath(file).name}" {named}>'


def no_phrase_column(names: Sequence[str], at: Location) -> LocatedError:
    """The error for records that have none of the usual headings."""
    shown = ", ".join(names[:_MOST_SHOWN]) + ", ..." * (len(names) > _MOST_SHOWN)
    message = f"it is not clear which of these holds the phrases: {shown}"
    return LocatedError(at, message, how_to_name(names, at.file))
