"""A grammar less one value of one slot, under which speech that asks for it is a near miss."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from compilers.grammar.meaning import Close, Grammar, Open
from compilers.graphs import NONE, ArcRow, WordGraph, pack_graph

_ELSEWHERE = -1  # outside the slot, or in it on other words


def withhold(grammar: Grammar, slot: str | None, words: Sequence[int]) -> Grammar:
    """`grammar` without the sentences in which `slot` holds just `words`.

    With no slot, it is without the sentence `words`. A node of the result is a node of the graph
    together with how many of the words have just been matched.
    """
    graph = grammar.graph
    first_arc = graph.first_arc.tolist()
    columns = (graph.target, graph.word, graph.mark, graph.cost)
    old_arcs = list(zip(*(each.tolist() for each in columns), strict=True))

    def after(matched: int, word: int, mark: int) -> int | None:
        if word != NONE:
            return (
                matched + 1 if 0 <= matched < len(words) and word == words[matched] else _ELSEWHERE
            )
        match grammar.marks[mark] if mark != NONE else None:
            case Open(name) if name == slot:
                return 0
            case Close(name) if name == slot:
                return None if matched == len(words) else _ELSEWHERE
        return matched

    states = [(0, _ELSEWHERE if slot else 0)]
    number = {states[0]: 0}
    arcs: list[ArcRow] = []
    for source, (node, matched) in enumerate(states):  # it grows meanwhile
        for target, word, mark, cost in old_arcs[first_arc[node] : first_arc[node + 1]]:
            if (now := after(matched, word, mark)) is not None:
                if (target, now) not in number:
                    number[target, now] = len(states)
                    states.append((target, now))
                arcs.append((source, number[target, now], word, mark, cost))
    finals = [math.inf if matched == len(words) else graph.final_cost[n] for n, matched in states]
    return replace(grammar, graph=pack_graph(WordGraph, arcs, finals))
