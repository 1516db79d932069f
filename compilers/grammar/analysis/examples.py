"""Sentences of a grammar to show to its author."""

import itertools
import math
import random
from collections.abc import Sequence

from msgspec import Struct

from compilers.grammar.meaning import Grammar, Meaning, best_parse, read_meaning, spelling
from compilers.grammar.threads import END, GrammarArc, shortened_arcs
from compilers.graphs import NONE

_TRIES_PER_SAMPLE = 20
_FREE_STEPS = 200  # after these a walk heads for the end, however its loops are weighted


class ExampleSentence(Struct, frozen=True):
    """A sentence with the meaning and the cost of its best parse."""

    text: str
    meaning: Meaning
    cost: float


def example(grammar: Grammar, words: Sequence[str], sentence: Sequence[str]) -> ExampleSentence:
    """A sentence of the grammar, given as entries of `words`, with its meaning and cost."""
    return _example(grammar, words, [words.index(word) for word in sentence])


def _example(grammar: Grammar, words: Sequence[str], sentence: Sequence[int]) -> ExampleSentence:
    parse = best_parse(grammar, words, sentence)
    assert parse is not None
    text = " ".join(spelling(words, word) for word in sentence)
    return ExampleSentence(text, read_meaning(parse.steps), parse.cost)


def sample_sentences(grammar: Grammar, words: Sequence[str], count: int) -> list[ExampleSentence]:
    """Up to `count` different sentences, each choice made at random by its weights."""
    arcs = shortened_arcs(grammar.graph)
    way_out = _first_arcs_to_the_end(arcs)
    if 0 not in way_out:
        return []
    arcs = [[arc for arc in out if arc[1] == END or arc[1] in way_out] for out in arcs]
    weights = [_running_weights(out) for out in arcs]
    generator = random.Random(0)
    sentences: dict[tuple[int, ...], None] = {}
    for _ in range(count * _TRIES_PER_SAMPLE):
        node = 0
        path: list[int] = []
        while node != END:
            (arc,) = generator.choices(arcs[node], cum_weights=weights[node])
            word, node, _, _ = arc if len(path) < _FREE_STEPS else way_out[node]
            path.append(word)
        sentences[tuple(word for word in path if word not in (NONE, END))] = None
        if len(sentences) == count:
            break
    return [_example(grammar, words, sentence) for sentence in sentences]


def _running_weights(arcs: list[GrammarArc]) -> list[float]:
    least = min((arc[2] for arc in arcs), default=0.0)
    return list(itertools.accumulate(math.exp(least - arc[2]) for arc in arcs))


def _first_arcs_to_the_end(arcs: list[list[GrammarArc]]) -> dict[int, GrammarArc]:
    incoming: dict[int, list[tuple[int, GrammarArc]]] = {}
    for node, out in enumerate(arcs):
        for arc in out:
            incoming.setdefault(arc[1], []).append((node, arc))
    way_out: dict[int, GrammarArc] = {}
    nodes = [END]
    for node in nodes:
        for source, arc in incoming.get(node, ()):
            if source not in way_out:
                way_out[source] = arc
                nodes.append(source)
    return way_out
