"""Which of a spec's `accept` lines have met a warning."""

from collections.abc import Iterable, Sequence

from compilers.acceptances import Acceptance, WarningKind
from recognizer.workbench.check.notation import quoted


class Accepted:
    """Sets aside the warnings that a spec accepts, and keeps count."""

    def __init__(self, acceptances: Sequence[Acceptance]) -> None:
        self.count = 0
        self.partly_checked: set[WarningKind] = set()  # kinds of which some may not have been found
        self._acceptances = acceptances
        self._used: set[Acceptance] = set()

    def takes(self, kind: WarningKind, subjects: Sequence[str]) -> bool:
        """Whether a warning about these is accepted, in which case it is counted."""
        covering = [each for each in self._acceptances if each.covers(kind, subjects)]
        self._used.update(covering)
        self.count += bool(covering)
        return bool(covering)

    def has_any(self, kind: WarningKind) -> bool:
        """Whether the spec accepts some warnings of this kind."""
        return any(each.kind == kind for each in self._acceptances)

    def unused(self) -> list[Acceptance]:
        """The author's own acceptances that have met no warning so far."""
        return [it for it in self._acceptances if not (it in self._used or it.is_inherited)]


def accept_line(kind: WarningKind, subjects: Iterable[str]) -> str:
    """The statement that accepts a warning about these."""
    return " ".join(["accept", kind, *map(quoted, subjects)])
