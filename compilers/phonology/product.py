"""The product of a graph and a transducer: the pairs of a node and a state that can be reached."""

from array import array
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, spans
from compilers.phonology.patterns import EPSILON, TooComplexError
from compilers.phonology.transducers import Move, State
from compilers.phonology.word_trees import SymbolGraph

_LONG_LIST = 500  # arcs into one node
_BATCH = 100_000  # arcs that are followed at once, which bounds the memory


class NumberedMoves:
    """Numbers a transducer's states and moves as they are met, so that arrays can hold them."""

    def __init__(self, start: State) -> None:
        self.states = [start]
        self.moves: list[Move] = []
        # For each state and symbol, the number of each move and of the state that it reaches.
        self.known: list[dict[int, list[tuple[int, int]]]] = [{}]
        self._numbers = {start: 0}

    def learn(self, number: int, symbol: int) -> list[tuple[int, int]]:
        """What `known` holds for a state and a symbol, which is worked out if it is not there."""
        if symbol in self.known[number]:
            return self.known[number][symbol]
        state, found = self.states[number], []
        for move in [Move((), state, 0.0, 0)] if symbol == EPSILON else state[symbol]:
            if move.state not in self._numbers:
                self._numbers[move.state] = len(self.states)
                self.states.append(move.state)
                self.known.append({})
            found.append((len(self.moves), self._numbers[move.state]))
            self.moves.append(move)
        self.known[number][symbol] = found
        return found


class Product(NamedTuple):
    """The pairs of a node and a state that can be reached, and the steps between them."""

    node: np.ndarray
    state: np.ndarray
    steps: np.ndarray  # a row for each: source pair, target pair, the graph's arc, the move


def explore(graph: SymbolGraph, numbered: NumberedMoves, most_arcs: int) -> Product:
    """Number the pairs breadth first. Raises TooComplexError if the steps pass `most_arcs`.

    Both ways give the same product. Arrays are far faster for the few, wide levels of a long list,
    and far slower for the many, narrow ones of a transcript.
    """
    is_wide = np.bincount(graph.target).max(initial=0) >= _LONG_LIST
    return (_in_batches if is_wide else _pair_by_pair)(graph, numbered, most_arcs)


def _pair_by_pair(graph: SymbolGraph, numbered: NumberedMoves, most_arcs: int) -> Product:
    """There may be millions of steps, so none is kept as an object."""
    first_arc, targets, symbols = graph.first_arc.data, graph.target.data, graph.symbol.data
    nodes, states, steps = array("i", [0]), array("i", [0]), array("i")
    # Most nodes are met in one state only, so only the other pairs go into a dictionary.
    first_pair = array("i", [NONE]) * len(graph.final_cost)
    later_pairs: dict[int, int] = {}
    known, add_step, count = numbered.known, steps.fromlist, 1
    for source, (node, state) in enumerate(zip(nodes, states, strict=True)):  # they grow meanwhile
        moves_on = known[state]
        for arc in range(first_arc[node], first_arc[node + 1]):
            symbol, next_node = symbols[arc], targets[arc]
            moves = moves_on.get(symbol)
            for move, next_state in numbered.learn(state, symbol) if moves is None else moves:
                target = first_pair[next_node]
                if target == NONE:
                    target = first_pair[next_node] = count
                elif states[target] != next_state:
                    target = later_pairs.setdefault(next_state << 32 | next_node, count)
                if target == count:
                    nodes.append(next_node)
                    states.append(next_state)
                    count += 1
                add_step([source, target, arc, move])
        if len(steps) > 4 * most_arcs:
            raise TooComplexError
    return Product(np.asarray(nodes), np.asarray(states), np.asarray(steps).reshape(-1, 4))


def _in_batches(graph: SymbolGraph, numbered: NumberedMoves, most_arcs: int) -> Product:
    pairs, arc_count = _NumberedPairs(len(graph.final_cost)), np.diff(graph.first_arc)
    waiting, room = np.zeros(1, np.int64), most_arcs
    done, steps = [], []
    while len(waiting):
        first_source = pairs.count - len(waiting)
        state, node = np.divmod(waiting[:_BATCH], pairs.nodes)
        size = 1 + np.searchsorted(np.cumsum(arc_count[node[:-1]]), _BATCH)
        source, arc = spans(graph.first_arc[node[:size]], arc_count[node[:size]])
        taken, move, next_state = _moves(numbered, state[source], graph.symbol[arc], room)
        source, arc = first_source + source[taken], arc[taken]
        target, new = pairs.number(next_state * pairs.nodes + graph.target[arc])
        steps.append(np.stack([source, target, arc, move], axis=1, dtype=np.int32))
        done.append(np.array([node[:size], state[:size]], np.int32))
        waiting, room = np.append(waiting[size:], new), room - len(taken)
    node, state = np.hstack(done)
    return Product(node, state, np.concatenate(steps))


def _moves(
    numbered: NumberedMoves, state: np.ndarray, symbol: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every move of each `state` on its `symbol`: their index, the move, and the state reached."""
    _, first, kind = np.unique((state << 32) + symbol, return_index=True, return_inverse=True)
    found = list(map(numbered.learn, state[first].tolist(), symbol[first].tolist()))
    counts = np.array([len(each) for each in found], np.int64)
    if counts[kind].sum() > most:
        raise TooComplexError
    move, next_state = np.array([it for each in found for it in each], np.int64).reshape(-1, 2).T
    index, row = spans((np.cumsum(counts) - counts)[kind], counts[kind])
    return index, move[row], next_state[row]


class _NumberedPairs:
    """Numbers pairs in the order in which they are met. Each is coded as state * nodes + node."""

    def __init__(self, nodes: int) -> None:
        self.nodes, self.count = nodes, 1  # 0 is the start, which no step may enter
        # Each node has room for one pair, and only its others go into a dictionary.
        self._code, self._number = np.full(nodes, NONE, np.int64), np.zeros(nodes, np.int32)
        self._others: dict[int, int] = {}

    def number(self, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The number of each of these pairs, and the new ones in order."""
        codes, first, index = np.unique(codes, return_index=True, return_inverse=True)
        node = codes % self.nodes
        number = np.where(self._code[node] == codes, self._number[node], NONE)
        is_other = (number == NONE) & (self._code[node] != NONE)
        number[is_other] = [self._others.get(each, NONE) for each in codes[is_other].tolist()]

        new = np.flatnonzero(number == NONE)
        new = new[np.argsort(first[new])]
        number[new] = self.count + np.arange(len(new))
        self.count += len(new)
        vacant = new[~is_other[new]]
        self._code[node[vacant]] = codes[vacant]
        has_room = self._code[node[new]] == codes[new]
        kept, others = new[has_room], new[~has_room]
        self._number[node[kept]] = number[kept]
        self._others.update(zip(codes[others].tolist(), number[others].tolist(), strict=True))
        return number[index], codes[new]
