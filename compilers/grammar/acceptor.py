"""The smallest graph of a grammar's sentences and their costs, without their meanings.

The steps are those of Mohri's weighted automata, in the tropical semiring: remove empty arcs,
determinize, push costs towards the start, and merge the nodes that have the same future.
"""

import heapq
import math
from collections import Counter

from compilers.diagnostics import Diagnostic, SpecError
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import Grammar, Start
from compilers.grammar.threads import END, shortened_arcs, wordless_reach
from compilers.graphs import NONE, ArcRow, WordGraph, pack_graph

# For each node, the cost of each (word, target). A final cost is that of (END, END).
_Machine = list[dict[tuple[int, int], float]]

_MOST_STEPS_TO_REMOVE_EMPTY_ARCS = 2_000_000
# Determinizing can grow a graph exponentially, and with costs it may never end.
_FREE_STEPS_TO_DETERMINIZE = 100_000
_STEPS_TO_DETERMINIZE_PER_ARC = 10
_COST_DIGITS = 6  # costs that agree this far are equal


@collector_paused()
def sentence_acceptor(grammar: Grammar) -> WordGraph:
    """Every arc holds a word. It is deterministic unless that would make it far larger.

    Raises SpecError if optional parts are so many that even a nondeterministic graph is too large.
    """
    machine = _without_empty_arcs(grammar)
    machine = _pushed(_determinized(machine) or machine)
    return _merged(machine, _equivalence_classes(machine))


def _without_empty_arcs(grammar: Grammar) -> _Machine:
    """Where empty arcs follow a word, copy whichever are fewer: the arcs before or after."""
    arcs = shortened_arcs(grammar.graph)
    spoken = [[arc for arc in out if arc[0] != NONE] for out in arcs]
    empty = [[arc for arc in out if arc[0] == NONE] for out in arcs]
    arrivals = Counter(arc[1] for out in spoken for arc in out)
    states: list[dict[int, float]] = []  # the nodes whose arcs a state has, each at a cost
    plain_state: dict[int, int] = {}
    landings: dict[int, list[tuple[int, float]]] = {END: [(END, 0.0)]}
    steps_left = _MOST_STEPS_TO_REMOVE_EMPTY_ARCS

    def plain(node: int) -> int:
        if node not in plain_state:
            plain_state[node] = len(states)
            states.append({node: 0.0})
        return plain_state[node]

    def land(node: int) -> list[tuple[int, float]]:
        if not empty[node]:
            return [(plain(node), 0.0)]
        reach = wordless_reach([(node, 0.0)], empty.__getitem__)
        spend(len(reach))
        reach = {each: cost for each, cost in reach.items() if spoken[each]}
        if node != 0 and arrivals[node] * len(reach) <= sum(len(spoken[each]) for each in reach):
            return [(plain(each), cost) for each, cost in reach.items()]
        states.append(reach)
        return [(len(states) - 1, 0.0)]

    def spend(amount: int) -> None:
        nonlocal steps_left
        steps_left -= amount
        if steps_left < 0:
            raise _too_many_optional_parts(grammar)

    land(0)
    machine: _Machine = []
    for state in states:
        out: dict[tuple[int, int], float] = {}
        for node, before in state.items():
            for word, target, cost, _ in spoken[node]:
                if target not in landings:
                    landings[target] = land(target)
                for landing, after in landings[target]:
                    if (total := before + cost + after) < out.get((word, landing), math.inf):
                        out[word, landing] = total
        spend(len(out))
        machine.append(out)
    return machine


def _too_many_optional_parts(grammar: Grammar) -> SpecError:
    message = "the grammar is too large: too many optional parts follow one another"
    fix = "write [x]{1000} as x{0,1000} or x*, or put a required word between long lists"
    starts = [mark for mark in grammar.marks if isinstance(mark, Start)]
    diagnostics = [Diagnostic("error", message, start.at, fix) for start in starts[:1]]
    return SpecError(str(diagnostics[0]) if diagnostics else message, diagnostics)


def _determinized(machine: _Machine) -> _Machine | None:
    """The subset construction, or None if it takes too many steps."""
    steps_left = _FREE_STEPS_TO_DETERMINIZE + _STEPS_TO_DETERMINIZE_PER_ARC * sum(map(len, machine))
    subsets: list[tuple[tuple[int, float], ...]] = [((0, 0.0),)]
    numbers = {subsets[0]: 0, ((END, 0.0),): END}
    result: _Machine = []
    for subset in subsets:
        by_word: dict[int, dict[int, float]] = {}
        for node, owed in subset:
            steps_left -= len(machine[node])
            for (word, target), cost in machine[node].items():
                reached = by_word.setdefault(word, {})
                if owed + cost < reached.get(target, math.inf):
                    reached[target] = owed + cost
        if steps_left < 0:
            return None
        out = {}
        for word, reached in by_word.items():
            least = min(reached.values())
            following = tuple(sorted([(n, _rounded(cost - least)) for n, cost in reached.items()]))
            if following not in numbers:
                numbers[following] = len(subsets)
                subsets.append(following)
            out[word, numbers[following]] = least
        result.append(out)
    return result


def _pushed(machine: _Machine) -> _Machine:
    """Charge each cost as early as it is certain, which also lets a beam search prune sooner."""
    if not any(any(out.values()) for out in machine):
        return machine
    incoming: dict[int, list[tuple[int, float]]] = {}
    for node, out in enumerate(machine):
        for (_, target), cost in out.items():
            incoming.setdefault(target, []).append((node, cost))
    to_end: dict[int, float] = {}
    queue = [(0.0, END)]
    while queue:
        distance, node = heapq.heappop(queue)
        if node not in to_end:
            to_end[node] = distance
            for source, cost in incoming.get(node, ()):
                heapq.heappush(queue, (distance + cost, source))
    # A graph has no starting cost, so what every sentence must pay is paid at its end.
    to_end[END] = to_end.get(0, 0.0)
    return [
        {arc: cost + to_end[arc[1]] - to_end[node] for arc, cost in out.items() if arc[1] in to_end}
        for node, out in enumerate(machine)
    ]


def _equivalence_classes(machine: _Machine) -> list[int]:
    """Split classes until their members agree, looking again only where a target has moved."""
    sources: dict[int, list[int]] = {}
    for node, out in enumerate(machine):
        for _, target in out:
            sources.setdefault(target, []).append(node)
    arcs = [[(*arc, _rounded(cost)) for arc, cost in out.items()] for out in machine]
    class_of = [0] * len(machine)
    sizes = [len(machine)]
    unsettled = set(range(len(machine)))
    while unsettled:
        splits: dict[int, dict[frozenset[tuple[int, int, float]], list[int]]] = {}
        for node in unsettled:
            future = frozenset([(w, END if w == END else class_of[t], c) for w, t, c in arcs[node]])
            splits.setdefault(class_of[node], {}).setdefault(future, []).append(node)
        unsettled = set()
        for old, split in splits.items():
            parts = sorted(split.values(), key=len)
            if sum(map(len, parts)) == sizes[old]:
                parts.pop()  # with no settled member to keep the number, the largest part does
            for part in parts:
                for node in part:
                    class_of[node] = len(sizes)
                    unsettled.update(sources.get(node, ()))
                sizes[old] -= len(part)
                sizes.append(len(part))
    return class_of


def _merged(machine: _Machine, class_of: list[int]) -> WordGraph:
    """One node for each class, numbered breadth first in the order of the words."""
    members = [0]
    numbers = {class_of[0]: 0}
    rows: list[ArcRow] = []
    final_costs = []
    for source, member in enumerate(members):
        final_costs.append(machine[member].get((END, END), math.inf))
        out: dict[tuple[int, int], float] = {}
        for (word, target), cost in sorted(machine[member].items()):
            if word != END:
                number = numbers.setdefault(class_of[target], len(members))
                if number == len(members):
                    members.append(target)
                out[number, word] = min(cost, out.get((number, word), cost))
        rows += [(source, target, word, NONE, cost) for (target, word), cost in out.items()]
    return pack_graph(WordGraph, rows, final_costs)


def _rounded(cost: float) -> float:
    return cost and round(cost, _COST_DIGITS)
