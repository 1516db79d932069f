"""What to look for: a rule's focus and context, such as `(W | L) / vowel _ vowel`."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compilers.diagnostics import Report, did_you_mean
from compilers.language.declarations import ContextText, PositionText
from compilers.phonology.declarations import Context, Phonology, Position
from recognizer.workbench.common.inline import named_piece, read_piece

_USAGE = "write the sounds to measure, then any context: (W | L) / vowel _ vowel"
_MOST_SHAPES = 256


class QueryShape(NamedTuple):
    """One length of a focus: its first phone, whose context begins with the rest of it."""

    first: tuple[str, ...]
    context: Context
    phone_count: int


class Query(NamedTuple):
    """A phonetic context to look for, under the name that its rows get."""

    name: str
    shapes: tuple[QueryShape, ...]  # longest first

    @property
    def needs_words(self) -> bool:
        """Whether it requires a word boundary, which only a tier of words can show."""
        sides = (side for each in self.shapes for side in (each.context.left, each.context.right))
        return any(each.boundary and not each.optional for side in sides for each in side)


def read_query(text: str, place: str, phonology: Phonology) -> Query:
    """Parse a context such as `T / _ R`. Raises SpecError, which calls the text `place`."""
    report = Report()
    name, piece = named_piece(text, place, report)
    slash = piece.text.find("/") if "/" in piece.text else len(piece.text)
    written = read_piece(piece.part(0, slash), "positions", _USAGE, report)
    around = ContextText()
    if slash < len(piece.text):
        around = read_piece(piece.part(slash, len(piece.text)), "context", _USAGE, report)
    focus, left, right = (
        tuple(_position(each, phonology, report) for each in positions)
        for positions in (written, around.left, around.right)
    )
    report.raise_errors()
    forms = list(itertools.islice(_forms(focus), _MOST_SHAPES + 1))
    if len(forms) > _MOST_SHAPES:
        report.error(piece.start, "this has too many optional parts", "split it into several")
    elif not all(form and form[0].phones and form[-1].phones for form in forms):
        fix = "move the '#' or the optional part into the context, after '/'"
        report.error(piece.start, "what is measured must start and end in a phone", fix)
    report.raise_errors()
    shapes = (
        QueryShape(
            form[0].phones, Context(left, form[1:] + right), sum(bool(e.phones) for e in form)
        )
        for form in forms
    )
    return Query(name, tuple(sorted(shapes, key=lambda shape: -shape.phone_count)))


def _position(text: PositionText, phonology: Phonology, report: Report) -> Position:
    known = {each.name: (each.name,) for each in phonology.phones} | {
        each.name: each.phones for each in phonology.classes
    }
    for sound in text.sounds:
        if sound.name not in known:
            fix = did_you_mean(sound.name, known, f"there are {' '.join(known)}")
            report.error(sound.at, f"unknown phone or class '{sound.name}'", fix)
    phones = (phone for sound in text.sounds for phone in known.get(sound.name, ()))
    return Position(tuple(dict.fromkeys(phones)), text.boundary, text.optional)


def _forms(focus: Sequence[Position]) -> Iterator[tuple[Position, ...]]:
    """Every way to read the focus in which each position is surely a phone or surely a `#`."""
    choices = [
        [(Position(each.phones),)] * bool(each.phones)
        + [(Position(boundary=True),)] * each.boundary
        + [()] * each.optional
        for each in focus
    ]
    return (tuple(itertools.chain(*chosen)) for chosen in itertools.product(*choices))
