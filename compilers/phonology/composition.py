"""Run a transducer over a whole graph of symbols at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, reachable, spans
from compilers.phonology.patterns import EPSILON, TooComplexError
from compilers.phonology.product import NumberedMoves, explore
from compilers.phonology.transducers import Move, Transducer
from compilers.phonology.word_trees import SymbolGraph


class ComposedArc(NamedTuple):
    """An arc with the symbol written (or EPSILON), any word ended, and the rules `fired`."""

    source: int
    target: int
    symbol: int
    word: int
    cost: float
    fired: int


class Composed(NamedTuple):
    """A graph after composition with a transducer. Node 0 is the start, and no arc enters it."""

    source: np.ndarray
    target: np.ndarray
    symbol: np.ndarray
    word: np.ndarray
    cost: np.ndarray
    fired: np.ndarray  # of Python's integers, since there may be any number of rules
    final_cost: np.ndarray

    def arcs(self) -> Iterator[ComposedArc]:
        """The arcs one at a time."""
        return map(ComposedArc, *(column.tolist() for column in self[:-1]))


def compose(graph: SymbolGraph, transducer: Transducer, most_arcs: int) -> Composed:
    """Compose a graph with a transducer, and trim the paths that come to a dead end."""
    numbered = NumberedMoves(transducer.start)
    node, state, steps = explore(graph, numbered, most_arcs)
    final_cost = graph.final_cost[node]
    ends = np.flatnonzero(final_cost < np.inf)
    final_cost[ends] += [numbered.states[each].final_cost() for each in state[ends].tolist()]
    is_live = reachable(steps[:, 1], steps[:, 0], np.flatnonzero(final_cost < np.inf), len(node))
    steps = steps[is_live[steps[:, 1]]]
    return _written_out(steps, graph, numbered.moves, final_cost, most_arcs)


def steps_needed(graph: SymbolGraph, transducer: Transducer, most_arcs: int) -> int:
    """What composing counts against `most_arcs`: its arcs, with those that lead to dead ends."""
    return len(explore(graph, NumberedMoves(transducer.start), most_arcs).steps)


def _written_out(
    steps: np.ndarray, graph: SymbolGraph, moves: list[Move], final_cost: np.ndarray, most: int
) -> Composed:
    """An arc for each step, and more after it if its move writes several symbols."""
    source, target, arc, move = steps.T
    outputs = [each.output or (EPSILON,) for each in moves]
    symbols = np.array([symbol for output in outputs for symbol in output], np.int32)
    first_symbol = np.cumsum([0, *map(len, outputs)], dtype=np.int32)
    cost = (graph.cost[arc] + np.array([each.cost for each in moves])[move]).astype(np.float32)
    fired = np.array([each.fired for each in moves], object)[move]
    word, symbol = graph.word[arc], symbols[first_symbol[move]]

    longer = np.flatnonzero((np.diff(first_symbol) > 1)[move])
    counts = np.diff(first_symbol)[move[longer]] - 1
    if len(steps) + counts.sum() > most:
        raise TooComplexError
    if not len(longer):
        return Composed(source.copy(), target.copy(), symbol, word, cost, fired, final_cost)
    owner, written = spans(first_symbol[move[longer]] + 1, counts)
    new = len(final_cost) + np.arange(len(owner), dtype=np.int32)
    last = np.cumsum(counts) - 1
    new_target, new_word = new + 1, np.full(len(new), NONE, np.int32)
    new_target[last], new_word[last] = target[longer], word[longer]
    target[longer], word[longer] = new[last - counts + 1], NONE
    return Composed(
        np.append(source, new),
        np.append(target, new_target),
        np.append(symbol, symbols[written]),
        np.append(word, new_word),
        np.append(cost, np.zeros(len(new), np.float32)),
        np.append(fired, fired[longer][owner]),
        np.append(final_cost, np.full(len(new), np.inf)),
    )
