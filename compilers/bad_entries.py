"""The faulty entries of a list or a dictionary, which are reported together."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from compilers.diagnostics import LocatedError, Location, Report, more_like_it

_ENTRIES_FOR_EACH_FAULT = 10
_QUOTED = re.compile(r"'.*'")


class BadEntries:
    """Collects one file's faults, and reports each kind once.

    A few bad entries among many are left out with a warning. More are an error, since the file is
    then likely not what it was taken for.
    """

    def __init__(self, report: Report) -> None:
        self._report = report
        self._entries = 0
        self._faults: list[tuple[Location, str, str]] = []

    @contextmanager
    def entry(self) -> Iterator[None]:
        """Read one entry in the `with` block, which a LocatedError abandons."""
        self._entries += 1
        try:
            yield
        except LocatedError as error:
            self._faults.append(error.details)

    def report(self) -> None:
        """Report the faults, once the whole file is read."""
        are_few = len(self._faults) * _ENTRIES_FOR_EACH_FAULT <= self._entries
        kinds: dict[str, list[tuple[Location, str, str]]] = {}
        for fault in self._faults:
            kinds.setdefault(_QUOTED.sub("", fault[1]), []).append(fault)
        for (at, message, fix), *others in kinds.values():
            message += "; the entry is left out" * are_few + more_like_it([e[0] for e in others])
            (self._report.warning if are_few else self._report.error)(at, message, fix)
