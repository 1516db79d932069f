"""Which edit changed a recording's result: the old spec is rebuilt with one edit at a time.

An edit is a cause if it alone turns the old result into the new one. Many edits are tried in
groups first. If none does it alone, edits are taken away from the whole set while the new result
stays, as in Zeller's delta debugging.
"""

import functools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from msgspec import Struct

from compilers.compile import build_program
from compilers.diagnostics import Report, SpecError
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.progress import Progress
from recognizer.results import result_of
from recognizer.stages.registry import KINDS
from recognizer.workbench.check.notation import Place
from recognizer.workbench.diff.decoding import answer
from recognizer.workbench.diff.edits import Edits
from recognizer.workbench.diff.patches import Edit
from recognizer.workbench.diff.recordings import Compared
from recognizer.workbench.diff.versions import Version

ItemT = TypeVar("ItemT")

_MOST_SINGLY, _GROUPS = 24, 6
_RECORDINGS_IN_MEMORY, _PIPELINES_IN_MEMORY = 40, 24
_MOST_TRIES = 200  # for one recording's combination
_LONGEST_LINE = 160


class BlamedEdit(Struct, frozen=True):
    """An edit as a report shows it, with its place and its line of source."""

    kind: str
    name: str
    change: str
    detail: str
    at: Place
    source: str  # the line at `at`


class Cause(Struct, frozen=True):
    """Edits that together give the new result, and the new declarations that they use."""

    edits: tuple[BlamedEdit, ...]
    needs: tuple[BlamedEdit, ...]
    compile_apart: bool  # False if there are several, and none compiles without the others
    minimal: bool  # False if the search gave up while some might still be spared


@dataclass(eq=False)
class _Case:
    """One changed recording, with the new result to reproduce and what has been tried on it."""

    sound: Sound
    wanted: Hashable
    suspects: Sequence[Edit]  # the fewest that are known to be enough
    culprits: list[Edit] = field(default_factory=list)
    tried: dict[frozenset[Edit], bool] = field(default_factory=dict)


def find_causes(
    changed: Sequence[Compared], old: Version, new: Version, progress: Progress
) -> dict[Compared, tuple[Cause, ...]]:
    """The causes of each recording's change, any one of which is enough. Both sides need source."""
    search = _Search(old, new)
    causes: dict[Compared, tuple[Cause, ...]] = {}
    for batch in _chunks(changed, _RECORDINGS_IN_MEMORY) if search.edits.all else ():
        cases = [
            _Case(each.trial.sound(), answer(each.decoded[1].result), search.edits.all)
            for each in batch
        ]
        done = f"{len(causes) + len(batch)} of {len(changed)} recordings"
        groups = _groups(search.edits.all)
        for group in progress(groups, len(groups), f"trying edits on {done}"):
            search.try_alone(group, cases)
        for each, case in progress(zip(batch, cases, strict=True), len(batch), "combining edits"):
            causes[each] = search.causes(case)
    return causes


class _Search:
    """Builds and runs the old spec with chosen edits, to find those that give the new result."""

    def __init__(self, old: Version, new: Version) -> None:
        assert old.source is not None
        assert new.source is not None
        self._versions, self._texts = (old, new), (old.source.texts, new.source.texts)
        self.edits = Edits(old.source, new.source)
        self._pipeline = functools.lru_cache(_PIPELINES_IN_MEMORY)(self._build)

    def try_alone(self, group: Sequence[Edit], cases: list[_Case]) -> None:
        guilty = [case for case in cases if self._reproduces(group, case)]
        for case in guilty:
            case.suspects = min(case.suspects, group, key=len)
            case.culprits += group if len(group) == 1 else ()
        if len(group) > 1:
            # A group that does not compile clears nobody.
            suspicious = cases if not guilty and not self._compiles(group) else guilty
            for part in _groups(group) if suspicious else ():
                self.try_alone(part, suspicious)

    def causes(self, case: _Case) -> tuple[Cause, ...]:
        if not case.culprits:
            return (self._cause(*self._combination(case)),)
        # An edit that uses another culprit is guilty only by association.
        needs = {edit: self.edits.with_needs([edit]) for edit in case.culprits}
        own = [it for it in needs if not any(other < needs[it] for other in needs.values())]
        return tuple(self._cause([edit], minimal=True) for edit in own)

    def _combination(self, case: _Case) -> tuple[list[Edit], bool]:
        edits, most_tried = list(case.suspects), len(case.tried) + _MOST_TRIES
        size = len(edits)
        while True:
            size, before = max(1, size // 2), len(edits)
            for part in map(set, _chunks(edits, size)):
                if len(case.tried) > most_tried:
                    return edits, False
                if (rest := [it for it in edits if it not in part]) and self._reproduces(
                    rest, case
                ):
                    edits = rest
            if size == 1 and len(edits) == before:
                return edits, True

    def _reproduces(self, edits: Sequence[Edit], case: _Case) -> bool:
        chosen = self.edits.with_needs(edits)
        if len(chosen) == len(self.edits.all):
            return True
        if chosen not in case.tried:
            pipeline = self._pipeline(chosen)
            result = result_of(pipeline.run(case.sound), pipeline.program) if pipeline else None
            case.tried[chosen] = result is not None and answer(result) == case.wanted
        return case.tried[chosen]

    def _compiles(self, edits: Sequence[Edit]) -> bool:
        return self._pipeline(self.edits.with_needs(edits)) is not None

    def _build(self, chosen: frozenset[Edit]) -> Pipeline | None:
        try:
            return Pipeline(build_program(self.edits.applied(chosen), KINDS, Report()), KINDS)
        except SpecError:
            return None

    def _cause(self, edits: list[Edit], minimal: bool) -> Cause:
        needed = self.edits.with_needs(edits).difference(edits)
        return Cause(
            tuple(map(self._described, edits)),
            tuple(self._described(edit) for edit in self.edits.all if edit in needed),
            compile_apart=len(edits) == 1 or any(self._compiles([edit]) for edit in edits),
            minimal=minimal,
        )

    def _described(self, edit: Edit) -> BlamedEdit:
        side, at = self.edits.where(edit)
        lines = self._texts[side].get(at.file, "").split("\n", at.line)
        line = "".join(lines[at.line - 1 : at.line]).strip()[:_LONGEST_LINE]
        place = self._versions[side].place(at)
        return BlamedEdit(edit.kind, edit.name, edit.change, edit.detail, place, line)


def _groups(edits: Sequence[Edit]) -> list[Sequence[Edit]]:
    return list(_chunks(edits, 1 if len(edits) <= _MOST_SINGLY else -(-len(edits) // _GROUPS)))


def _chunks(items: Sequence[ItemT], size: int) -> Iterator[Sequence[ItemT]]:
    return (items[start : start + size] for start in range(0, len(items), size))
