"""Takes out of a pattern's graph the phrases that break its condition, so that no search has them.

A node of the result is a node of the graph, together with what is still to be decided of the
condition and the values so far that bear on that. Nodes that have the same future are then merged.
"""

import functools
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compilers.grammar.formulas import Apply, Constant, Formula, SlotValue, evaluate, variables
from compilers.grammar.meaning import (
    WILDCARD_TEXT,
    Close,
    Mark,
    Open,
    local_name,
    mark_identity,
    read_meaning,
)
from compilers.graphs import RESERVED_WORDS, WILDCARD, reachable

MOST_COMBINATIONS = 300_000
ENTRY, EXIT = 0, 1  # the nodes of a `LabelledArc` graph; no arc leaves EXIT

_TRUE, _FALSE = Constant(True), Constant(False)
_variables = functools.lru_cache(maxsize=256)(variables)


class TooManyCombinationsError(Exception):
    """A condition has more than MOST_COMBINATIONS cases."""


class LabelledArc(NamedTuple):
    """An arc that holds a word, a mark or neither. Those of a node are in the order written."""

    source: int
    target: int
    label: str | Mark | None
    cost: float


class _Knowledge(NamedTuple):
    """What a path has shown so far."""

    condition: Formula  # the part that is undecided
    values: tuple[tuple[str, SlotValue], ...] = ()  # of the slots that it reads
    unread: tuple[str | Mark, ...] = ()  # the steps since one of those slots opened


def satisfying(
    arcs: Sequence[LabelledArc], condition: Formula, depth: int, single: Collection[str]
) -> list[LabelledArc]:
    """The graph of the paths from ENTRY to EXIT on which the condition holds.

    Its slots are local at `depth`, and the `single` ones get at most one value.
    """
    leaving: dict[int, list[LabelledArc]] = {}
    for arc in arcs:
        leaving.setdefault(arc.source, []).append(arc)
    reader = _Reader(condition, depth, single)
    states = [(ENTRY, _Knowledge(condition)), (EXIT, _Knowledge(_TRUE))]
    numbers = {state: number for number, state in enumerate(states)}
    kept = []
    for source, (node, known) in enumerate(states):  # it grows meanwhile
        for _, target, label, cost in leaving.get(node, ()):
            after = reader.after(known, label)
            if target == EXIT:
                after = _Knowledge(_TRUE if _holds(after.condition, after.values) else _FALSE)
            if after.condition is not _FALSE:
                number = numbers.setdefault((target, after), len(states))
                if number == len(states):
                    states.append((target, after))
                kept.append(LabelledArc(source, number, label, cost))
        if len(states) > MOST_COMBINATIONS:
            raise TooManyCombinationsError
    sources, targets = np.array([arc[:2] for arc in kept], np.int32).reshape(-1, 2).T
    is_live = reachable(targets, sources, [EXIT], len(states)).tolist()
    return list(_merged([arc for arc in kept if is_live[arc.target]]))


class _Reader:
    """Follows a path, and decides each part of the condition as soon as its slots are filled."""

    def __init__(self, condition: Formula, depth: int, single: Collection[str]) -> None:
        self._names = {local_name(name, depth): name for name in variables(condition)}
        self._single = single

    def after(self, known: _Knowledge, label: str | Mark | None) -> _Knowledge:
        condition, values, unread = known
        if label is None or not (unread or self._opens_a_slot_of(condition, label)):
            return known
        unread += (WILDCARD_TEXT if label == RESERVED_WORDS[WILDCARD] else label,)
        first = unread[0]
        if not (isinstance(label, Close) and isinstance(first, Open) and label.slot == first.slot):
            return _Knowledge(condition, values, unread)
        whole = [Close(it.slot, is_list=True) if isinstance(it, Close) else it for it in unread]
        for slot, found in read_meaning(whole).slots.items():
            if slot in self._names and isinstance(found, list):
                values += tuple((self._names[slot], each) for each in found)
        settled = {name for name, _ in values if name in self._single}
        condition = _simplified(condition, values, settled)
        return _Knowledge(condition, tuple(it for it in values if it[0] in _variables(condition)))

    def _opens_a_slot_of(self, condition: Formula, label: str | Mark) -> bool:
        return isinstance(label, Open) and self._names.get(label.slot) in _variables(condition)


def _holds(condition: Formula, values: Sequence[tuple[str, SlotValue]]) -> bool:
    slots: dict[str, list[SlotValue]] = {}
    for name, value in values:
        slots.setdefault(name, []).append(value)
    return evaluate(condition, slots) is True


def _simplified(
    condition: Formula, values: Sequence[tuple[str, SlotValue]], settled: set[str]
) -> Formula:
    """Partial evaluation: the condition without the parts that the `settled` slots decide."""
    if _variables(condition) <= settled:
        return _TRUE if _holds(condition, values) else _FALSE
    if not (isinstance(condition, Apply) and condition.function in ("and", "or")):
        return condition
    decisive, idle = (_FALSE, _TRUE) if condition.function == "and" else (_TRUE, _FALSE)
    left, right = (_simplified(each, values, settled) for each in condition.operands)
    if left is decisive or right is decisive:
        return decisive
    return (
        right
        if left is idle
        else left
        if right is idle
        else Apply(condition.function, (left, right))
    )


def _merged(arcs: list[LabelledArc]) -> Iterator[LabelledArc]:
    """Moore's minimization: split the nodes into classes until each class has one future."""
    labels: dict[Hashable, int] = {}
    leaving: dict[int, list[tuple[int, int]]] = {ENTRY: [], EXIT: []}
    for source, target, label, cost in arcs:
        key = label if label is None or isinstance(label, str) else mark_identity(label), cost
        leaving.setdefault(source, []).append((labels.setdefault(key, len(labels)), target))
    class_of, count = {node: min(node, EXIT + 1) for node in leaving}, 0
    while True:
        futures: dict[Hashable, int] = {}
        class_of = {
            node: futures.setdefault(
                (class_of[node], *[(label, class_of[target]) for label, target in out]),
                len(futures),
            )
            for node, out in leaving.items()
        }
        if len(futures) == count:
            break
        count = len(futures)
    members = set({number: node for node, number in class_of.items()}.values())
    for source, target, label, cost in arcs:
        if source in members:
            yield LabelledArc(class_of[source], class_of[target], label, cost)
