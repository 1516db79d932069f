"""From a graph of words to the graph of phones that the searches run over.

build_phone_graph   a grammar's graph
transcript_graph    one sentence's, for forced alignment
idle_rules          the rules that apply nowhere in a grammar

The words are spelled out as trees (`word_trees`), the pronunciations' conditions and the rules
(`conditions`, `rules`) are run over them (`composition`), and the result is packed (`packing`).
"""

import functools
import operator
from collections.abc import Sequence

import numpy as np

from compilers.diagnostics import Location, Report
from compilers.graphs import NONE, RESERVED_WORDS, WILDCARD, PhoneGraph, WordGraph, pack_graph
from compilers.phonology.composition import Composed, compose, steps_needed
from compilers.phonology.conditions import Conditions, warn_of_gaps
from compilers.phonology.declarations import Entry, Phonology, Rule
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.packing import packed, phone_arcs
from compilers.phonology.patterns import Alphabet, TooComplexError
from compilers.phonology.rules import compile_rules
from compilers.phonology.transducers import Transducer, chain
from compilers.phonology.word_trees import SymbolGraph, spell_out, word_forms

MOST_ARCS = 4_000_000


def build_phone_graph(
    acceptor: WordGraph,
    entries: Sequence[Entry],
    phonology: Phonology,
    report: Report,
    *,
    hesitations: bool = False,
    at: Location | None = None,
) -> PhoneGraph:
    """The decoding graph: an acceptor's words as phones, after the rules.

    `entries[i]` pronounces word `i + len(RESERVED_WORDS)`. After an error, do not use the graph.

    The acceptor has no marks. It may have cycles, but none made only of epsilon arcs. With
    `hesitations`, any pause may begin with one of the phonology's. A graph that is too large is
    reported `at` its rule, if that is given.
    """
    composed = _pronounce(acceptor, entries, phonology, report, at)
    if composed is None:
        return pack_graph(PhoneGraph, [], [np.inf])
    arcs, final_cost = phone_arcs(composed, phonology, hesitations), composed.final_cost
    del composed  # a long list's is large
    return packed(arcs, final_cost)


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
    composed = _pronounce(acceptor, entries, phonology, report)
    fired = functools.reduce(operator.or_, set(composed.fired if composed else ()), 0)
    return [rule for number, rule in enumerate(phonology.rules) if not fired >> number & 1]


def apply_rules(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> Composed:
    """The acceptor's words as phones, after their conditions and the rules.

    Raises TooComplexError if the graph would pass MOST_ARCS.
    """
    return compose(*_trees_and_rules(acceptor, entries, phonology, report), MOST_ARCS)


def arcs_needed(acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology) -> int:
    """How much of MOST_ARCS a graph takes. Raises TooComplexError if it takes more."""
    return steps_needed(*_trees_and_rules(acceptor, entries, phonology, Report()), MOST_ARCS)


def _trees_and_rules(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> tuple[SymbolGraph, Transducer]:
    conditions = Conditions(entries, Alphabet(phonology.phones, phonology.pause))
    forms = word_forms(entries, conditions)
    trees = spell_out(acceptor, forms, phonology.pause is not None, MOST_ARCS)
    return trees, chain([conditions, compile_rules(phonology, report)])


def _pronounce(
    acceptor: WordGraph,
    entries: Sequence[Entry],
    phonology: Phonology,
    report: Report,
    at: Location | None = None,
) -> Composed | None:
    """None after an error."""
    alphabet = Alphabet(phonology.phones, phonology.pause)
    if phonology.wildcard is None and WILDCARD in acceptor.word:
        report.error(
            _commonest_word_place(acceptor, entries, phonology),
            "the grammar has a wildcard, but the spec does not say which phones fill one",
            "declare the wildcard's phones, or use a language that does",
        )
        return None
    try:
        composed = apply_rules(acceptor, entries, phonology, report)
    except TooComplexError:
        report.error(
            at or _commonest_word_place(acceptor, entries, phonology),
            f"the graph of pronunciations is too large (the limit is {MOST_ARCS:,} arcs)",
            "use long lists in fewer places, or have fewer rules that feed one another",
        )
        return None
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
    lost = set(acceptor.word.tolist()) - set(composed.word[composed.word != NONE].tolist())
    for word, entry in enumerate(entries, len(RESERVED_WORDS)):
        if word in lost and all(p.context.left or p.context.right for p in entry.pronunciations):
            message = f"no pronunciation of '{entry.word}' fits anywhere that the grammar uses it"
            report.error(entry.at, message, "add a pronunciation with no condition")
        else:
            warn_of_gaps(entry, alphabet, report)
