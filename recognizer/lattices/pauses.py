"""Undoing a search's arbitrary cuts in silence, where one pause may follow another."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from compilers.graphs import PAUSE
from recognizer.lattices.words import WordLattice


def with_pauses_joined(words: WordLattice) -> WordLattice:
    """The lattice with each run of pauses as one edge. Every sentence keeps its least cost."""
    runs = [[edge] for edge in np.flatnonzero(words.word != PAUSE).tolist()] + _pause_runs(words)
    if not runs:
        return words
    runs.sort(key=lambda run: run[0])
    phones = [_phones(words, run) for run in runs]
    groups = [group for some in phones for group in some]
    first, last = np.array([(run[0], run[-1]) for run in runs]).T
    opening, closing = np.array([(group[0], group[-1]) for group in groups]).T
    return WordLattice(
        source=words.source[first],
        target=words.target[last],
        word=words.word[first],
        graph_cost=_sums(words.graph_cost, runs),
        final_cost=words.final_cost,
        first_phone=np.cumsum([0, *map(len, phones)]),
        phone=words.phone[opening],
        phone_start=words.phone_start[opening],
        phone_end=words.phone_end[closing],
        evidence=tuple(replace(each, cost=_sums(each.cost, groups)) for each in words.evidence),
    )


def _pause_runs(words: WordLattice) -> list[list[int]]:
    """From the start or a word, to a word or the end."""
    is_word = words.word != PAUSE
    starts = {0, *words.target[is_word].tolist()}
    ends = {
        *np.flatnonzero(np.isfinite(words.final_cost)).tolist(),
        *words.source[is_word].tolist(),
    }
    # For each node, the cheapest run to it from each start.
    best: dict[int, dict[int, tuple[float, list[int]]]] = {node: {node: (0, [])} for node in starts}
    for edge in np.flatnonzero(~is_word).tolist():
        into = best.setdefault(int(words.target[edge]), {})
        for start, (cost, run) in best.get(int(words.source[edge]), {}).items():
            if start not in into or cost + words.cost[edge] < into[start][0]:
                into[start] = cost + words.cost[edge], [*run, edge]
    return [run for node in sorted(ends) for _, run in best.get(node, {}).values() if run]


def _phones(words: WordLattice, run: list[int]) -> list[list[int]]:
    """The old phones that make each new one."""
    phones = [phone for edge in run for phone in words.phones_of(edge)]
    if words.word[run[0]] != PAUSE:
        return [[phone] for phone in phones]
    return [list(same) for _, same in groupby(phones, lambda phone: words.phone[phone])]


def _sums(values: np.ndarray, groups: list[list[int]]) -> np.ndarray:
    sizes = np.array([len(group) for group in groups])
    members = [member for group in groups for member in group]
    return np.add.reduceat(values[members], np.cumsum(sizes) - sizes)
