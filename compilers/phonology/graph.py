"""From a graph of words to the graph of phones that the searches run over.

build_phone_graph   a grammar's graph
transcript_graph    one sentence's, for forced alignment
idle_rules          the rules that apply nowhere in a grammar

The words are spelled out as trees (`word_trees`), the pronunciations' conditions and the rules
(`conditions`, `rules`) are run over them (`composition`), and the result is frozen to arrays.
"""

import functools
import itertools
import operator
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from compilers.diagnostics import Location, Report
from compilers.graphs import (
    NONE,
    RESERVED_WORDS,
    WILDCARD,
    ArcRow,
    PhoneGraph,
    WordGraph,
    pack_graph,
)
from compilers.phonology.composition import Composed, compose
from compilers.phonology.conditions import Conditions, warn_of_gaps
from compilers.phonology.declarations import Entry, Phonology, Rule
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.patterns import PAUSE_SOUND, WILDCARD_SOUND, Alphabet, TooComplexError
from compilers.phonology.rules import compile_rules
from compilers.phonology.transducers import chain
from compilers.phonology.word_trees import spell_out, word_forms

MOST_ARCS = 2_000_000


def build_phone_graph(
    acceptor: WordGraph,
    entries: Sequence[Entry],
    phonology: Phonology,
    report: Report,
    *,
    hesitations: bool = False,
) -> PhoneGraph:
    """The decoding graph: an acceptor's words as phones, after the rules.

    `entries[i]` pronounces word `i + len(RESERVED_WORDS)`. After an error, do not use the graph.

    The acceptor has no marks. It may have cycles, but none made only of epsilon arcs. With
    `hesitations`, any pause may begin with one of the phonology's.
    """
    composed = _pronounce(acceptor, entries, phonology, report)
    arcs = list(_phone_arcs(composed, phonology))
    if hesitations:
        arcs += _hesitation_arcs(composed, phonology)
    return _freeze(arcs, composed.final_cost)


def transcript_graph(
    words: Sequence[str], lexicon: Lexicon, at: Location, report: Report
) -> tuple[tuple[str, ...], PhoneGraph]:
    """The vocabulary and the decoding graph of just one sentence, for forced alignment.

    The vocabulary starts with RESERVED_WORDS.
    """
    number = {word: i for i, word in enumerate(dict.fromkeys(words), len(RESERVED_WORDS))}
    arcs = [(node, node + 1, number[word], NONE, 0.0) for node, word in enumerate(words)]
    acceptor = pack_graph(WordGraph, arcs, [np.inf] * len(words) + [0])
    entries = [lexicon.entry(word, at, report) for word in number]
    graph = build_phone_graph(acceptor, entries, lexicon.phonology, report)
    return (*RESERVED_WORDS, *number), graph


def idle_rules(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> list[Rule]:
    """The phonological rules that apply in no sentence of the acceptor."""
    arcs = _pronounce(acceptor, entries, phonology, report).arcs
    fired = functools.reduce(operator.or_, (arc.fired for arc in arcs), 0)
    return [rule for number, rule in enumerate(phonology.rules) if not fired >> number & 1]


def apply_rules(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> Composed:
    """The acceptor's words as phones, after their conditions and the rules.

    Raises TooComplexError if the graph would pass MOST_ARCS.
    """
    conditions = Conditions(entries, Alphabet(phonology.phones, phonology.pause))
    forms = word_forms(entries, conditions)
    trees = spell_out(acceptor, forms, phonology.pause is not None, MOST_ARCS)
    return compose(trees, chain([conditions, compile_rules(phonology, report)]), MOST_ARCS)


def _pronounce(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> Composed:
    alphabet = Alphabet(phonology.phones, phonology.pause)
    if phonology.wildcard is None and WILDCARD in acceptor.word:
        report.error(
            _commonest_word_place(acceptor, entries, phonology),
            "the grammar has a wildcard, but the spec does not say which phones fill one",
            "declare the wildcard's phones, or use a language that does",
        )
        return Composed([], {})
    try:
        composed = apply_rules(acceptor, entries, phonology, report)
    except TooComplexError:
        report.error(
            _commonest_word_place(acceptor, entries, phonology),
            f"the graph of pronunciations is too large (the limit is {MOST_ARCS:,} arcs)",
            "use long lists in fewer places, or have fewer rules that feed one another",
        )
        return Composed([], {})
    if all(entry.pronunciations for entry in entries):
        _check_conditions(acceptor, composed, entries, alphabet, report)
    return composed


def _commonest_word_place(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology
) -> Location:
    """A word graph holds no locations, so its faults are shown at the word that it uses most."""
    uses = np.bincount(acceptor.word[acceptor.word != NONE])[len(RESERVED_WORDS) :]
    return entries[int(uses.argmax())].at if len(uses) else phonology.phones[0].at


def _check_conditions(
    acceptor: WordGraph,
    composed: Composed,
    entries: Sequence[Entry],
    alphabet: Alphabet,
    report: Report,
) -> None:
    lost = set(acceptor.word.tolist()) - {arc.word for arc in composed.arcs}
    for word, entry in enumerate(entries, len(RESERVED_WORDS)):
        if word in lost and all(p.context.left or p.context.right for p in entry.pronunciations):
            message = f"no pronunciation of '{entry.word}' fits anywhere that the grammar uses it"
            report.error(entry.at, message, "add a pronunciation with no condition")
        else:
            warn_of_gaps(entry, alphabet, report)


def _phone_arcs(composed: Composed, phonology: Phonology) -> Iterator[ArcRow]:
    """Put phones in the place of pauses and wildcards."""
    alphabet = Alphabet(phonology.phones, phonology.pause)
    fillers = {PAUSE_SOUND: phonology.pause, WILDCARD_SOUND: phonology.wildcard}
    for source, target, symbol, word, cost, _ in composed.arcs:
        if symbol is None or word != NONE:
            yield source, target, NONE, word, cost
        elif filler := fillers.get(symbol):
            for phone in alphabet.encode(filler.phones):
                yield source, target, phone, NONE, cost + filler.cost
                if symbol == WILDCARD_SOUND:
                    yield target, target, phone, NONE, filler.cost
        else:
            yield source, target, symbol, NONE, cost


def _hesitation_arcs(composed: Composed, phonology: Phonology) -> Iterator[ArcRow]:
    """Beside each pause, the hesitations and then that pause.

    The silence is required, so that the words after a pause need no new contexts, and so that a
    hesitation cannot take the first sounds of a word.
    """
    alphabet, pause = Alphabet(phonology.phones, phonology.pause), phonology.pause
    forms = [(alphabet.encode(form), it.cost) for it in phonology.hesitations for form in it.forms]
    if pause is None or not forms:
        return
    new_nodes = itertools.count(1 + max((arc.target for arc in composed.arcs), default=0))
    nodes: dict[tuple[int, Sequence[int]], int] = {}  # by the pause's end and the phones to come

    def before(end: int, rest: Sequence[int]) -> Iterator[ArcRow]:
        """The arcs, unless they are there already, from the node at which `rest` is yet to come."""
        if (end, rest) in nodes:
            return
        node = nodes[end, rest] = next(new_nodes)
        if rest:
            yield from before(end, rest[1:])
            yield node, nodes[end, rest[1:]], rest[0], NONE, 0.0
        else:
            yield from ((node, end, it, NONE, pause.cost) for it in alphabet.encode(pause.phones))

    for arc in composed.arcs:
        for phones, cost in forms if arc.symbol == PAUSE_SOUND and arc.word == NONE else ():
            rest = tuple(phones[1:])
            yield from before(arc.target, rest)
            yield arc.source, nodes[arc.target, rest], phones[0], NONE, arc.cost + cost


def _freeze(rows: list[ArcRow], final_cost: dict[int, float]) -> PhoneGraph:
    order = _node_order(rows)
    number = np.zeros(max(order) + 1, np.int32)
    number[order] = np.arange(len(order))
    table = np.array(rows, np.float64).reshape(-1, 5)
    labels, cost = table[:, :4].astype(np.int32), table[:, 4].astype(np.float32)
    labels[:, :2] = number[labels[:, :2]]

    # Of arcs that differ only in cost, the cheapest comes first and is the one kept.
    by_cost = np.argsort(cost, kind="stable")
    labels, first = np.unique(labels[by_cost], axis=0, return_index=True)
    finals = np.full(len(order), np.inf, np.float32)
    finals[number[list(final_cost)]] = list(final_cost.values())
    return pack_graph(PhoneGraph, np.column_stack([labels, cost[by_cost][first]]), finals)


def _node_order(rows: list[ArcRow]) -> list[int]:
    """The start first, and every arc that has no phone leading forward."""
    silent = nx.DiGraph()
    silent.add_edges_from((source, target) for source, target, phone, *_ in rows if phone == NONE)
    entered = [node for nodes in list(nx.topological_generations(silent))[1:] for node in nodes]
    return sorted({0, *(row[1] for row in rows)}.difference(entered)) + entered
