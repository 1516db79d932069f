"""Spell out a word graph: the words that leave each node become one prefix tree of symbols."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, WordGraph, arc_sources, row_offsets, spans
from compilers.phonology.conditions import Conditions
from compilers.phonology.declarations import Entry
from compilers.phonology.patterns import (
    BOUNDARY,
    EPSILON,
    PAUSE_SOUND,
    WILDCARD_SOUND,
    TooComplexError,
)


class Forms(NamedTuple):
    """Every pronunciation of a vocabulary, in flat arrays."""

    first_form: np.ndarray  # of each word, and then the count of forms
    first_symbol: np.ndarray  # of each form, and then the count of symbols
    symbol: np.ndarray
    cost: np.ndarray  # of each form


class SymbolGraph(NamedTuple):
    """The graph that the rules read, packed as those of `compilers.graphs` are."""

    first_arc: np.ndarray
    target: np.ndarray
    symbol: np.ndarray  # a phone, another symbol of the rules' alphabet, or EPSILON
    word: np.ndarray  # the word that a BOUNDARY ends, else NONE
    cost: np.ndarray
    final_cost: np.ndarray


class _Leaves(NamedTuple):
    """The leaves of all the trees: one for each pronunciation of each word arc."""

    root: np.ndarray
    target: np.ndarray
    word: np.ndarray
    form: np.ndarray
    cost: np.ndarray


_Arcs = Sequence[np.ndarray]  # source, target, symbol, word, cost


def word_forms(entries: Sequence[Entry], conditions: Conditions) -> Forms:
    """The forms of the reserved words and then of `entries`. A word's likeliest form is free."""
    symbols: list[tuple[int, ...]] = [(PAUSE_SOUND,), (WILDCARD_SOUND,)]
    costs, first_form = [0.0, 0.0], [0, 1, 2]
    for entry in entries:
        usable = [each for each in entry.pronunciations if each.phones and each.weight > 0]
        largest = max([each.weight for each in usable], default=1.0)
        for each in usable:
            symbols.append(conditions.symbols(each))
            costs.append(math.log(largest / each.weight))
        first_form.append(len(costs))
    first_symbol = np.cumsum([0, *map(len, symbols)])
    flat = np.fromiter(itertools.chain.from_iterable(symbols), np.int32)
    return Forms(np.array(first_form), first_symbol, flat, np.array(costs))


def spell_out(acceptor: WordGraph, forms: Forms, pauses: bool, most_nodes: int) -> SymbolGraph:
    """Replace the words that leave each node by a lexical prefix tree, with optional pauses.

    Node n of the result is where a word that leads to node n of the acceptor ends.
    """
    source, target, word = arc_sources(acceptor), acceptor.target, acceptor.word
    cost, count = acceptor.cost.astype(float), len(acceptor.final_cost)
    spoken, empty = (word != NONE) & (cost < np.inf), (word == NONE) & (cost < np.inf)

    # Epsilon arcs lead in past a node's pause, so that there is one place for each pause.
    after_word = np.union1d([0], target[word != NONE])
    split = np.intersect1d(after_word, target[word == NONE])
    root = np.arange(count)
    root[split] = count + np.arange(len(split))
    parts = [
        _arcs(split, root[split], EPSILON, NONE, 0.0),
        _arcs(root[source[empty]], root[target[empty]], EPSILON, NONE, cost[empty]),
    ]

    paused = after_word if pauses else after_word[:0]
    word_arcs = (
        np.append(paused, root[source[spoken]]),
        np.append(paused, target[spoken]),
        np.append(np.full(len(paused), PAUSE), word[spoken]),
        np.append(np.zeros(len(paused)), cost[spoken]),
    )
    leaves = _leaves(*word_arcs, forms, most_nodes)
    parts += _trees(leaves, forms, count + len(split), most_nodes)

    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    nodes = max(count, 1 + columns[1].max(initial=0))
    final_cost = np.full(nodes, np.inf)
    final_cost[root] = acceptor.final_cost
    order = np.argsort(columns[0], kind="stable")
    source, target, symbol, word, cost = (column[order] for column in columns)
    return SymbolGraph(row_offsets(source, nodes), target, symbol, word, cost, final_cost)


def _leaves(
    root: np.ndarray,
    target: np.ndarray,
    word: np.ndarray,
    cost: np.ndarray,
    forms: Forms,
    most: int,
) -> _Leaves:
    """The leaves of these word arcs, cheapest first."""
    counts = np.diff(forms.first_form)[word]
    if counts.sum() > most:
        raise TooComplexError
    arc, form = spans(forms.first_form[word], counts)
    leaves = _Leaves(root[arc], target[arc], word[arc], form, cost[arc] + forms.cost[form])
    order = np.argsort(leaves.cost, kind="stable")
    return _Leaves(*(column[order] for column in leaves))


def _trees(leaves: _Leaves, forms: Forms, nodes: int, most_nodes: int) -> Iterator[_Arcs]:
    """The arcs of all the trees, a level at a time. New nodes are numbered from `nodes`.

    Each arc charges the cheapest word below it, so that a beam search meets a cost early.
    """
    node, paid = leaves.root.astype(np.int64), np.zeros(len(leaves.cost))
    start, length = forms.first_symbol[leaves.form], np.diff(forms.first_symbol)[leaves.form]
    alphabet_size = 1 + int(np.ptp(forms.symbol))
    growing = np.arange(len(node))
    for depth in range(length.max(initial=0)):
        growing = growing[length[growing] > depth]
        symbol = forms.symbol[start[growing] + depth]
        branches = node[growing] * alphabet_size + symbol
        _, first, branch = np.unique(branches, return_index=True, return_inverse=True)
        cheapest, child = growing[first], nodes + np.arange(len(first))
        due = leaves.cost[cheapest] - paid[cheapest]
        yield _arcs(node[cheapest], child, symbol[first], NONE, due)
        node[growing], paid[growing] = child[branch], leaves.cost[cheapest][branch]
        nodes += len(first)
        if nodes > most_nodes:
            raise TooComplexError
    yield _arcs(node, leaves.target, BOUNDARY, leaves.word, leaves.cost - paid)


def _arcs(source: np.ndarray, *others: np.ndarray | float) -> _Arcs:
    types = (np.int32, np.int32, np.int32, np.int32, np.float64)
    columns = zip((source, *others), types, strict=True)
    return [np.full(len(source), column, dtype) for column, dtype in columns]
