"""Putting a sentence that the search dropped back into the lattice, to be scored with the rest.

A separate forced alignment would not do: some stages score a phone against its competitors in the
lattice, and a transcript's graph lacks the grammar's costs.
"""

from dataclasses import replace

import numpy as np

from compilers.graphs import NONE, PAUSE, PhoneGraph, arc_sources, pack_graph
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.pruning import widened
from recognizer.pipeline.runner import Pipeline, run_stages
from recognizer.workbench.explain.readings import Sentence


def grafted_lattices(
    pipeline: Pipeline, sound: Sound, sentence: Sentence, *, constrained: bool
) -> list[WordLattice | None]:
    """The word lattice after each stage, had no search dropped `sentence`."""
    alone = SearchSpace(pipeline.space.words, only_sentence(pipeline.space.graph, sentence))
    both, lattices = Analysis(sound, pipeline.space), []
    unpruned = widened(pipeline.stages, lambda role: role.lossless)
    for stage, wide in zip(pipeline.stages, unpruned, strict=True):
        if not both.has(stage.NEEDS):
            continue
        if stage.is_search():
            forced = run_stages([wide], replace(both, space=alone))
            both.words = _joined(run_stages([stage], both).words, forced.words)
        else:
            run_stages([wide], both)
        if both.words and not constrained:
            both.words = both.words.softened(pipeline.program.constraints, 0.0)
        lattices.append(both.words)
    return lattices


def only_sentence(graph: PhoneGraph, sentence: Sentence) -> PhoneGraph:
    """The paths of `graph` that say `sentence`, at the same costs: a copy for each word said."""
    source, target, nodes = arc_sources(graph), graph.target, len(graph.final_cost)
    is_wordless = np.isin(graph.word, (NONE, PAUSE))
    wordless = np.flatnonzero(is_wordless)
    crossings = [np.flatnonzero(graph.word == word) for word in sentence]

    reached = [_closure(np.array([0]), source[wordless], target[wordless], nodes)]
    for arcs in crossings:
        entries = target[arcs[reached[-1][source[arcs]]]]
        reached.append(_closure(entries, source[wordless], target[wordless], nodes))

    rows, exits = [], np.flatnonzero(np.isfinite(graph.final_cost))
    for said in reversed(range(len(reached))):
        arcs = wordless[reached[said][source[wordless]]]
        live = reached[said] & _closure(exits, target[arcs], source[arcs], nodes)
        rows.append(_copied(graph, source, arcs[live[target[arcs]]], said, said))
        if said:
            arcs = crossings[said - 1]
            arcs = arcs[reached[said - 1][source[arcs]] & live[target[arcs]]]
            rows.append(_copied(graph, source, arcs, said - 1, said))
            exits = source[arcs]
    return _packed(graph, np.hstack(rows), len(sentence))


def _closure(seeds: np.ndarray, source: np.ndarray, target: np.ndarray, nodes: int) -> np.ndarray:
    reached = np.zeros(nodes, bool)
    while len(seeds):
        reached[seeds] = True
        seeds = target[reached[source] & ~reached[target]]
    return reached


def _copied(
    graph: PhoneGraph, source: np.ndarray, arcs: np.ndarray, before: int, after: int
) -> np.ndarray:
    """Rows of sources, targets and arcs, where node n after w words is `w * nodes + n`."""
    offsets = len(graph.final_cost) * np.array([[before], [after], [0]])
    return np.array([source[arcs], graph.target[arcs], arcs]) + offsets


def _packed(graph: PhoneGraph, rows: np.ndarray, word_count: int) -> PhoneGraph:
    """The arcs that `_copied` lists, with the nodes that they touch numbered from 0."""
    ends, arc = rows[:2], rows[2]
    codes = np.union1d([0], ends)
    said, node = np.divmod(codes, len(graph.final_cost))
    columns = *np.searchsorted(codes, ends), graph.phone[arc], graph.word[arc], graph.cost[arc]
    final_cost = np.where(said == word_count, graph.final_cost[node], np.inf)
    return pack_graph(PhoneGraph, np.column_stack(columns), final_cost)


def _joined(first: WordLattice | None, second: WordLattice | None) -> WordLattice | None:
    """Two lattices from the same stage, as one in which they share only the start."""
    if not first or not second or first is second:
        return first or second
    offset = len(first.final_cost) - 1
    source = np.append(first.source, np.where(second.source, second.source + offset, 0))
    order = np.argsort(source, kind="stable")
    counts = np.append(first.phone_count, second.phone_count)
    phones = np.argsort(np.repeat(source, counts), kind="stable")

    def both(field: str, by: np.ndarray) -> np.ndarray:
        return np.append(getattr(first, field), getattr(second, field))[by]

    return WordLattice(
        source=source[order],
        target=np.append(first.target, second.target + offset)[order],
        word=both("word", order),
        graph_cost=both("graph_cost", order),
        final_cost=np.append(first.final_cost, second.final_cost[1:]),
        first_phone=np.append(0, np.cumsum(counts[order])),
        phone=both("phone", phones),
        phone_start=both("phone_start", phones),
        phone_end=both("phone_end", phones),
        evidence=tuple(
            Evidence(one.name, one.at, np.append(one.cost, other.cost)[phones])
            for one, other in zip(first.evidence, second.evidence, strict=True)
        ),
    )
