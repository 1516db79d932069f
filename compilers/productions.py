"""Production rules, which give labels to stretches of the audio that have other labels."""

from collections.abc import Iterator

from msgspec import Struct

from compilers.diagnostics import Location
from compilers.expressions import Definition, Expression, Name, Operation

UNLABELLED = "unlabelled"  # holds wherever the rules that do not mention it gave no class or phone
EDGE = "#"  # in a context: the start or end of the recording
_OPERAND_COUNTS = {"not": 1, "and": 2, "or": 2}


class Production(Struct, frozen=True):
    """A rule that labels a stretch of audio by the labels that it already has.

    `focus -> output / left _ right where condition`. An empty side matches anything.
    """

    name: str
    focus: Expression  # labels, joined by `and`, `or` and `not`
    output: str
    left: tuple[str, ...]
    right: tuple[str, ...]
    condition: Definition | None  # a truth-valued feature of the whole stretch
    at: Location

    @property
    def labels_used(self) -> list[str]:
        """The labels in its focus and its context, which other rules must give first."""
        names = [each.name for each in terms(self.focus) if isinstance(each, Name)]
        return [name for name in (*names, *self.left, *self.right) if name != EDGE]

    @property
    def is_fallback(self) -> bool:
        """Whether it uses `unlabelled`, and so runs after all the rest."""
        return UNLABELLED in self.labels_used


def terms(focus: Expression) -> Iterator[Expression]:
    """What `and`, `or` and `not` join. In a valid focus these are all names."""
    if isinstance(focus, Operation) and _OPERAND_COUNTS.get(focus.operator) == len(focus.operands):
        for operand in focus.operands:
            yield from terms(operand)
    else:
        yield focus
