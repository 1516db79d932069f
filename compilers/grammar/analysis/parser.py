"""A grammar as a deterministic machine whose states are lists of threads, built on demand.

Each thread has one parent, so from the end of a sentence its best parse can be followed backwards
through the machine. That turns an ambiguous grammar into an unambiguous one that can be compared.
"""

import enum
from collections.abc import Sequence

from compilers.grammar.meaning import Grammar
from compilers.grammar.threads import END, GrammarArc, Thread, ThreadMove, advance, shortened_arcs

DEAD, ENDED, START = 0, 1, 2  # states
END_WORD = "< end >"

Transition = tuple[
    int, list[ThreadMove]
]  # the next state, and the move that made each of its threads

_FREE_STEPS = 200_000
_STEPS_PER_ARC = 20


class CapReachedError(Exception):
    """The work allowed is used up."""


class Budget:
    """A limit on the work of determinizing, which is exponential at worst and may never end."""

    def __init__(self, *grammars: Grammar) -> None:
        self._left = _FREE_STEPS + _STEPS_PER_ARC * sum(len(each.graph.target) for each in grammars)

    def spend(self, steps: int) -> None:
        """Count some work, and raise CapReachedError if it is more than was left."""
        self._left -= steps
        if self._left < 0:
            raise CapReachedError


class Keep(enum.Enum):
    """What a state remembers of its threads. The less, the fewer states."""

    COSTS = enum.auto()  # their order and costs
    COMPETING_COSTS = (
        enum.auto()
    )  # costs only among threads that can finish by the same words; slower
    ORDER = enum.auto()  # enough to pick one parse of each sentence, though not the best
    NODES = enum.auto()  # enough to tell which sentences there are


class Parser:
    """A grammar determinized on demand. Each state stands for the parses that are still alive."""

    def __init__(self, grammar: Grammar, words: Sequence[str], keep: Keep, budget: Budget) -> None:
        self.arcs = shortened_arcs(grammar.graph)
        self.threads: list[tuple[Thread, ...]] = [(), ((END, 0.0),), ((0, 0.0),)]
        self._states = {threads: state for state, threads in enumerate(self.threads)}
        self._transitions: dict[int, dict[str, Transition]] = {}
        self._words = {**dict(enumerate(words)), END: END_WORD}
        self._keep = keep
        self._budget = budget
        self._weighted = grammar.index.weighted and keep in (Keep.COSTS, Keep.COMPETING_COSTS)
        self._next_nodes: dict[int, dict[int, list[ThreadMove]]] = {}
        self._competing: dict[tuple[int, int], bool] = {}

    def transitions(self, state: int) -> dict[str, Transition]:
        """For each word that can come next, the state that it leads to and the moves on the way."""
        if state not in self._transitions:
            threads = () if state == ENDED else self.threads[state]
            self._transitions[state] = {
                self._words[word]: (self._state_after(moves), moves)
                for word, moves in advance(threads, self._arcs_from, self._weighted).items()
            }
        return self._transitions[state]

    def _arcs_from(self, node: int) -> list[GrammarArc]:
        self._budget.spend(len(self.arcs[node]))
        return self.arcs[node]

    def _state_after(self, moves: list[ThreadMove]) -> int:
        threads: tuple[Thread, ...]
        if len(moves) == 1:
            threads = ((moves[0][0], 0.0),)
        elif self._weighted:
            floors = self._floors(moves)
            threads = tuple((move[0], move[1] - floors[move[0]]) for move in moves)
        else:
            nodes = [(move[0], 0.0) for move in moves]
            threads = tuple(sorted(nodes) if self._keep is Keep.NODES else nodes)
        state = self._states.setdefault(threads, len(self.threads))
        if state == len(self.threads):
            self.threads.append(threads)
        return state

    def _floors(self, moves: list[ThreadMove]) -> dict[int, float]:
        """For each node, the least cost among the threads that its own must be compared with."""
        costs = {move[0]: move[1] for move in moves}
        if self._keep is Keep.COSTS:
            return dict.fromkeys(costs, min(costs.values()))
        floors: dict[int, float] = {}
        for cheapest in sorted(costs, key=costs.__getitem__):
            group = [] if cheapest in floors else [cheapest]
            floors.setdefault(cheapest, costs[cheapest])
            for node in group:
                competitors = [n for n in costs if n not in floors and self._compete(node, n)]
                floors.update(dict.fromkeys(competitors, costs[cheapest]))
                group += competitors
        return floors

    def _compete(self, one: int, other: int) -> bool:
        """Whether some words lead from both nodes to the end."""
        self._budget.spend(1)
        if (one, other) in self._competing:
            return self._competing[one, other]
        pairs, seen = [(one, other)], {(one, other)}
        for left, right in pairs:
            if left == right or self._competing.get((left, right)):
                self._competing[one, other] = True
                return True
            fewer, more = sorted((self._moves_from(left), self._moves_from(right)), key=len)
            found = {(a[0], b[0]) for w in fewer for a in fewer[w] for b in more.get(w, ())}
            self._budget.spend(len(fewer) + len(found))
            pairs += found - seen
            seen |= found
        self._competing.update(dict.fromkeys(seen, False))
        return False

    def _moves_from(self, node: int) -> dict[int, list[ThreadMove]]:
        if node not in self._next_nodes:
            self._next_nodes[node] = advance([(node, 0.0)], self._arcs_from, weighted=False)
        return self._next_nodes[node]
