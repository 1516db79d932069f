"""`accept` lines: the warnings that a spec's author has seen, and means to keep."""

import re
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from compilers.diagnostics import Diagnostic, Location

WarningKind = Literal[
    "guessed_pronunciation",
    "compiler_warning",
    "unreachable_rule",
    "idle_rule",
    "ambiguity",
    "confusable",
]

_GUESS = re.compile(r"'(.+)' is not in the dictionary; guessed ")


class Acceptance(Struct, frozen=True):
    """Accepts each warning of a kind that is about all of `subjects`; with none, the whole kind."""

    kind: WarningKind
    subjects: tuple[str, ...]
    at: Location
    is_inherited: bool = False  # from a shipped spec, where it need not suit this one

    def covers(self, kind: str, subjects: Iterable[str]) -> bool:
        """Whether it accepts a warning about these. That of the compiler is about its message."""
        if kind != self.kind:
            return False
        found = [each.casefold() for each in subjects]
        among = " ".join(found) if kind == "compiler_warning" else found
        return all(each.casefold() in among for each in self.subjects)


def classified(warning: Diagnostic) -> tuple[WarningKind, list[str]]:
    """The kind of one of the compiler's warnings, and what it is about."""
    if guess := _GUESS.match(warning.message):
        return "guessed_pronunciation", [guess[1]]
    return "compiler_warning", [warning.message]
