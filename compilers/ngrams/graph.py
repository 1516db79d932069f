"""A model as a word graph: a node for each history, and an epsilon arc to back off by.

The graph is never determinized and its epsilon arcs stay, so it is only as large as the model. A
search may thus back off where the n-gram is listed, and a sentence costs its cheapest path.
"""

import math
from collections import Counter
from collections.abc import Mapping

from compilers.graphs import NONE, ArcRow, WordGraph, arc_sources, pack_graph
from compilers.ngrams.model import BEGIN, END, NEVER, Ngram, NgramError, NgramModel

# No token holds a space. This history is "a word that predicts nothing": unlike the empty history,
# which the start backs off to, it may end a sentence. So no sentence is empty.
_ANY_WORD: Ngram = ("< any word >",)

_Arc = tuple[str | None, Ngram, float]  # token, or None to back off; target; cost


def history_graph(
    model: NgramModel, word_of: Mapping[str, str], weight: float, first_word: int
) -> tuple[tuple[str, ...], WordGraph]:
    """A model's vocabulary and its word graph, which numbers those words from `first_word`.

    Tokens that `word_of` lacks are left out. Costs are `weight` times the model's.
    """
    arcs = _arcs(model, word_of)
    final = _final_costs(model, arcs)
    if not any(cost < math.inf for cost in final.values()):
        raise NgramError("the model has no sentence that can be said")
    words = sorted({word_of[arc[0]] for out in arcs.values() for arc in out if arc[0]})
    number = {word: index for index, word in enumerate(words, first_word)}
    node = {history: index for index, history in enumerate(arcs)}
    potential = _potentials(arcs, final)

    def charged(cost: float) -> float:
        return weight * max(cost, 0.0) if cost < math.inf else cost

    rows: list[ArcRow] = [
        (
            node[source],
            node[target],
            number[word_of[token]] if token else NONE,
            NONE,
            charged(cost + potential[target] - potential[source]),
        )
        for source, out in arcs.items()
        for token, target, cost in out
    ]
    final_cost = [charged(final[each] - potential[each]) for each in arcs]
    return tuple(words), pack_graph(WordGraph, rows, final_cost)


def with_shared_words(graph: WordGraph) -> WordGraph:
    """The same paths, but a word that several histories list is reached by epsilon arcs.

    It is then spelled out in phones once, and not once for each. The empty history keeps its own
    words, which become one tree.
    """
    columns = (arc_sources(graph), graph.target, graph.word, graph.mark, graph.cost)
    rows: list[ArcRow] = list(zip(*(column.tolist() for column in columns), strict=True))
    backs_off = {source for source, _, word, _, _ in rows if word == NONE}
    uses = Counter(row[1:3] for row in rows if row[0] in backs_off and row[2] != NONE)
    shared = (arc for arc, count in uses.items() if count > 1)
    entry = {arc: node for node, arc in enumerate(shared, len(graph.final_cost))}
    for index, (source, target, word, _, cost) in enumerate(rows):
        if source in backs_off and (target, word) in entry:
            rows[index] = source, entry[target, word], NONE, NONE, cost
    rows += [(node, target, word, NONE, 0.0) for (target, word), node in entry.items()]
    return pack_graph(WordGraph, rows, graph.final_cost.tolist() + [math.inf] * len(entry))


def _cost(logarithm: float) -> float:
    return -math.log(10) * logarithm


def _followers(model: NgramModel, word_of: Mapping[str, str]) -> dict[Ngram, set[str]]:
    """The tokens that lead on from each history that makes a difference.

    Pruning can leave `a b c` without `a b`. The b is then added, or nothing would reach `a b`.
    """
    followers: dict[Ngram, set[str]] = {(): set(), _ANY_WORD: set(), (BEGIN,): set()}
    for ngram in model.listed:
        if model.back_off.get(ngram):
            followers.setdefault(ngram, set())
        for length, token in enumerate(ngram):
            after = followers.setdefault(ngram[:length], set())
            if token in word_of:
                after.add(token)
    return followers


def _arcs(model: NgramModel, word_of: Mapping[str, str]) -> dict[Ngram, list[_Arc]]:
    """Of the histories that can be reached, with the start first."""
    followers = _followers(model, word_of)

    def longest_known(ngram: Ngram) -> Ngram:
        return next(ngram[cut:] for cut in range(len(ngram) + 1) if ngram[cut:] in followers)

    arcs: dict[Ngram, list[_Arc]] = {}
    waiting: list[Ngram] = [(BEGIN,)]
    for history in waiting:
        if history in arcs:
            continue
        out: list[_Arc] = [
            (token, longest_known((*history, token)) or _ANY_WORD, _cost(logarithm))
            for token in sorted(followers[history])
            if (logarithm := model.log_probability(history, token)) > NEVER
        ]
        if history and (logarithm := model.back_off.get(history, 0.0)) > NEVER:
            out.append((None, longest_known(history[1:]), _cost(logarithm)))
        arcs[history] = out
        waiting += [target for _, target, _ in out]
    return arcs


def _final_costs(model: NgramModel, arcs: Mapping[Ngram, list[_Arc]]) -> dict[Ngram, float]:
    """A model that never predicts an end may end after any word."""
    predicts_ends = any(ngram[-1] == END for ngram in model.listed)
    final = {each: _cost(model.log_probability(each, END)) if predicts_ends else 0 for each in arcs}
    return final | {(): math.inf, (BEGIN,): math.inf}


def _potentials(
    arcs: Mapping[Ngram, list[_Arc]], final: Mapping[Ngram, float]
) -> dict[Ngram, float]:
    """Potentials for reweighting: what to charge into each history, and refund on every way out.

    A back-off weight above 1 is a negative cost, which a word graph cannot hold. Charging part of
    the next word with it leaves each sentence's cost as it was, unless together they would make a
    probability above 1. Without such weights every prepayment is 0.
    """
    shortest_first = sorted(arcs, key=len)
    least: dict[Ngram, float] = {}  # that the next word or the end costs
    for history in shortest_first:
        ways = (cost if token else cost + least[target] for token, target, cost in arcs[history])
        least[history] = min([final[history], *ways])
    potential = dict.fromkeys(arcs, 0.0)
    for history in reversed(shortest_first):
        potential[history] = max(0.0, min(potential[history], least[history]))
        for token, target, cost in arcs[history]:
            if token is None:
                potential[target] = max(potential[target], potential[history] - cost)
    return potential
