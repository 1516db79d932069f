"""The smallest graph of a grammar's sentences and their costs, without their meanings.

The steps are those of Mohri's weighted automata, in the tropical semiring: remove epsilon arcs,
determinize, push costs towards the start, and merge the nodes that have the same future.
"""

import heapq
import math
from collections import Counter

from compilers.diagnostics import Diagnostic, SpecError
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import Grammar, Start
from compilers.grammar.threads import END, epsilon_closure, shortened_arcs
from compilers.graphs import NONE, ArcRow, WordGraph, pack_graph

# For each node, the cost of each (word, target). A final cost is that of (END, END).
_Automaton = list[dict[tuple[int, int], float]]

_MOST_STEPS_TO_REMOVE_EPSILONS = 2_000_000
# Determinizing can grow a graph exponentially, and with costs it may never end.
_FREE_STEPS_TO_DETERMINIZE = 100_000
_STEPS_TO_DETERMINIZE_PER_ARC = 10
_COST_DIGITS = 6  # costs that agree this far are equal


@collector_paused()
def sentence_acceptor(grammar: Grammar) -> WordGraph:
    """A minimal weighted acceptor of the grammar's sentences, with no epsilon arcs.

    It is deterministic unless that would make it far larger.

    Raises SpecError if optional parts are so many that even a nondeterministic graph is too large.
    """
    automaton = _without_epsilons(grammar)
    automaton = _pushed(_determinized(automaton) or automaton)
    return _merged(automaton, _equivalence_classes(automaton))


def _without_epsilons(grammar: Grammar) -> _Automaton:
    """Epsilon removal. It copies whichever are fewer: the arcs before an epsilon, or after."""
    arcs = shortened_arcs(grammar.graph)
    spoken = [[arc for arc in out if arc[0] != NONE] for out in arcs]
    epsilons = [[arc for arc in out if arc[0] == NONE] for out in arcs]
    in_degree = Counter(arc[1] for out in spoken for arc in out)
    states: list[dict[int, float]] = []  # the nodes whose arcs a state has, each at a cost
    plain_state: dict[int, int] = {}
    landings: dict[int, list[tuple[int, float]]] = {END: [(END, 0.0)]}
    steps_left = _MOST_STEPS_TO_REMOVE_EPSILONS

    def plain(node: int) -> int:
        if node not in plain_state:
            plain_state[node] = len(states)
            states.append({node: 0.0})
        return plain_state[node]

    def land(node: int) -> list[tuple[int, float]]:
        if not epsilons[node]:
            return [(plain(node), 0.0)]
        closure = epsilon_closure([(node, 0.0)], epsilons.__getitem__)
        spend(len(closure))
        closure = {each: cost for each, cost in closure.items() if spoken[each]}
        if node != 0 and in_degree[node] * len(closure) <= sum(
            len(spoken[each]) for each in closure
        ):
            return [(plain(each), cost) for each, cost in closure.items()]
        states.append(closure)
        return [(len(states) - 1, 0.0)]

    def spend(amount: int) -> None:
        nonlocal steps_left
        steps_left -= amount
        if steps_left < 0:
            raise _too_many_optional_parts(grammar)

    land(0)
    automaton: _Automaton = []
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
        automaton.append(out)
    return automaton


def _too_many_optional_parts(grammar: Grammar) -> SpecError:
    message = "the grammar is too large: too many optional parts follow one another"
    fix = "write [x]{1000} as x{0,1000} or x*, or put a required word between long lists"
    starts = [mark for mark in grammar.marks if isinstance(mark, Start)]
    diagnostics = [Diagnostic("error", message, start.at, fix) for start in starts[:1]]
    return SpecError(str(diagnostics[0]) if diagnostics else message, diagnostics)


def _determinized(automaton: _Automaton) -> _Automaton | None:
    """The subset construction, or None if it takes too many steps."""
    steps_left = _FREE_STEPS_TO_DETERMINIZE + _STEPS_TO_DETERMINIZE_PER_ARC * sum(
        map(len, automaton)
    )
    subsets: list[tuple[tuple[int, float], ...]] = [((0, 0.0),)]
    numbers = {subsets[0]: 0, ((END, 0.0),): END}
    result: _Automaton = []
    for subset in subsets:
        by_word: dict[int, dict[int, float]] = {}
        for node, residual in subset:
            steps_left -= len(automaton[node])
            for (word, target), cost in automaton[node].items():
                reached = by_word.setdefault(word, {})
                if residual + cost < reached.get(target, math.inf):
                    reached[target] = residual + cost
        if steps_left < 0:
            return None
        out = {}
        for word, reached in by_word.items():
            least = min(reached.values())
            if len(reached) == 1:  # as it is for most of a long list
                following: tuple[tuple[int, float], ...] = ((next(iter(reached)), 0.0),)
            else:
                following = tuple(sorted([(n, _rounded(it - least)) for n, it in reached.items()]))
            number = numbers.setdefault(following, len(subsets))
            if number == len(subsets):
                subsets.append(following)
            out[word, number] = least
        result.append(out)
    return result


def _pushed(automaton: _Automaton) -> _Automaton:
    """Weight pushing: charge each cost as early as it is certain, so that a beam prunes sooner."""
    if not any(any(out.values()) for out in automaton):
        return automaton
    incoming: dict[int, list[tuple[int, float]]] = {}
    for node, out in enumerate(automaton):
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
        for node, out in enumerate(automaton)
    ]


def _equivalence_classes(automaton: _Automaton) -> list[int]:
    """Minimization by partition refinement: the class of each node.

    Split classes until their members agree, looking again only where a target has moved.
    """
    sources: dict[int, list[int]] = {}
    for node, out in enumerate(automaton):
        for _, target in out:
            sources.setdefault(target, []).append(node)
    arcs = [[(*arc, _rounded(cost)) for arc, cost in out.items()] for out in automaton]
    class_of = [0] * len(automaton)
    sizes = [len(automaton)]
    unsettled = set(range(len(automaton)))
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


def _merged(automaton: _Automaton, class_of: list[int]) -> WordGraph:
    """One node for each class, numbered breadth first in the order of the words."""
    members = [0]
    numbers = {class_of[0]: 0}
    rows: list[ArcRow] = []
    final_costs = []
    for source, member in enumerate(members):
        final_costs.append(automaton[member].get((END, END), math.inf))
        out: dict[tuple[int, int], float] = {}
        for (word, target), cost in sorted(automaton[member].items()):
            if word != END:
                number = numbers.setdefault(class_of[target], len(members))
                if number == len(members):
                    members.append(target)
                out[number, word] = min(cost, out.get((number, word), cost))
        rows += [(source, target, word, NONE, cost) for (target, word), cost in out.items()]
    return pack_graph(WordGraph, rows, final_costs)


def _rounded(cost: float) -> float:
    return cost and round(cost, _COST_DIGITS)
