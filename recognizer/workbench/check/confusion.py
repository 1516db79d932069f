"""Phrases that sound alike but mean different things.

Alike is at most one phone apart, when each word is said alone, after the rules. Phones that one
trained unit scores count as the same. The spec's classes say which pairs of phones are closest.
"""

import functools
import math
from collections.abc import Collection, Hashable, Iterator
from itertools import islice
from typing import NamedTuple

from msgspec import Struct

from compilers.diagnostics import Location, Report
from compilers.grammar.meaning import Label, Meaning, Open, Start
from compilers.ngrams.programs import has_phone_ngram
from compilers.phonology.patterns import BOUNDARY, Alphabet, TooComplexError
from compilers.phonology.rules import compile_rules
from compilers.phonology.transducers import read
from compilers.program import Program
from recognizer.workbench.check.near_paths import FormsOf, NearPaths, NearPathSearch, PhoneString
from recognizer.workbench.check.notation import meaning_text, quoted
from recognizer.workbench.check.sentence_graph import Sentence, SentenceGraph, StateWord

# Where words may follow one another freely, there is no end of ways to run them together.
_FREE_JUDGEMENTS, _JUDGEMENTS_PER_WORD = 3_000, 3


class Phrase(Struct, frozen=True):
    """One side of a confusable pair. `phrase` is the part of `text` that the other side lacks."""

    phrase: str
    text: str
    meaning: Meaning


class Confusable(Struct, frozen=True):
    """Two phrases that sound alike and mean different things: homophones or a minimal pair."""

    one: Phrase
    other: Phrase
    phones: tuple[str | None, str | None] | None  # where they differ; None if nowhere

    @property
    def phrases(self) -> tuple[str, str]:
        """The two as a report names them: whole sentences, if one only lacks some words."""
        if self.one.phrase and self.other.phrase:
            return self.one.phrase, self.other.phrase
        return self.one.text, self.other.text

    def __str__(self) -> str:
        pair = " and ".join(map(quoted, self.phrases))
        if self.phones is None:
            return f"{pair} sound the same"
        if all(self.phones):
            return f"{pair} differ only in {self.phones[0]} against {self.phones[1]}"
        return f"{pair} differ only by one {self.phones[0] or self.phones[1]}"


class Clash(NamedTuple):
    """A confusable pair, with what is needed to rank it and to know it in another version."""

    pair: Confusable
    phrases: frozenset[Sentence]
    stake: Hashable  # what a mistake would get wrong, whatever the slots and intents are called
    distance: float  # from 0 for the same sounds, to 1 for a phone that is missing
    sentences: tuple[Sentence, Sentence]


def find_clashes(
    graph: SentenceGraph, focus: Collection[StateWord] | None = None
) -> tuple[list[Clash], bool]:
    """A grammar's confusable pairs, the most alike first, and whether the search was complete."""
    if has_phone_ngram(graph.program):  # whose every word is one phone from every other
        return [], True
    search = NearPathSearch(graph, lone_forms(graph.program), focus)
    judge = _Judge(graph)
    found = search.found()
    judged = islice(found, _FREE_JUDGEMENTS + _JUDGEMENTS_PER_WORD * len(graph.program.words))
    clashes = [clash for paths in judged if (clash := judge.clash(paths))]
    return sorted(clashes, key=_rank), search.complete and next(found, None) is None


def distinct(clashes: list[Clash]) -> list[Confusable]:
    """One example of each pair of phrases."""
    first: dict[Hashable, Confusable] = {}
    for clash in clashes:
        first.setdefault(clash.phrases, clash.pair)
    return list(first.values())


def place_of(pair: Confusable, program: Program) -> Location:
    """Where the phrase that was written later is first used, or its lexicon line.

    The author cannot edit a shipped spec, so words from one are shown at the author's sentence.
    """
    words = {*pair.one.phrase.split(), *pair.other.phrase.split()}
    places = [entry.at for entry in program.pronunciations if entry.word in words]
    starts = [mark for mark in program.grammar.marks if isinstance(mark, Start)]
    sentences = [each.at for each in starts if each.intent == pair.other.meaning.intent]
    for choices in places, sentences:
        if own := [at for at in choices if not at.is_shipped]:
            return max(own)
    return max(places, default=program.phonology.phones[0].at)


def lone_forms(program: Program) -> FormsOf:
    """Each word's forms between two pauses, as trained units. Conditions on forms are ignored."""
    phonology = program.phonology
    alphabet = Alphabet(phonology.phones, phonology.pause)
    units = [phone.unit for phone in phonology.phones]
    start = compile_rules(phonology, Report()).start
    entries = {entry.word: entry for entry in program.pronunciations}

    def after_rules(phones: PhoneString) -> Iterator[tuple[int, ...]]:
        symbols = alphabet.encode(phones)
        try:
            moves = read(start, (*symbols, BOUNDARY))
        except TooComplexError:
            yield symbols
        else:
            yield from (move.output[:-1] for move in moves if move.state.final_cost() < math.inf)

    @functools.cache
    def forms_of(word: str) -> list[PhoneString]:
        forms = (form for each in entries[word].pronunciations for form in after_rules(each.phones))
        return sorted({tuple([units[symbol] for symbol in form]) for form in forms})

    return forms_of


def _rank(clash: Clash) -> tuple[float, int, str, str]:
    one, other = clash.pair.one.text, clash.pair.other.text
    return clash.distance, len(one.split()) + len(other.split()), one, other


class _Judge:
    """Decides whether two paths that sound alike differ in meaning, and how alike they are."""

    def __init__(self, graph: SentenceGraph) -> None:
        self._graph = graph
        self._meaning = functools.cache(graph.meaning)
        program, marks = graph.program, graph.program.grammar.marks
        intents = {mark.intent for mark in marks if isinstance(mark, Start)}
        self._only_words = len(intents) < 2 and not any(isinstance(m, Open | Label) for m in marks)
        self._classes = {
            phone.name: {
                each.name for each in program.phonology.classes if phone.name in each.phones
            }
            for phone in program.phonology.phones
        }

    def clash(self, paths: NearPaths) -> Clash | None:
        graph = self._graph
        before, after = graph.words_before(paths.start), graph.words_after(paths.end)
        if after is None or paths.words[0] == paths.words[1]:
            return None
        one, other = ((*before, *words, *after) for words in paths.words)
        phones = paths.mismatch
        if other < one:
            one, other, phones = other, one, phones and (phones[1], phones[0])
        meanings = self._meaning(one), self._meaning(other)
        texts = {meaning_text(meaning) for meaning in meanings}
        # Where a sentence has no meaning but its words, every word counts.
        if len(texts) == 1 and not (self._only_words or texts == {""}):
            return None
        phrases = _differing_parts(one, other)
        first, second = (
            Phrase(graph.text(phrase), graph.text(sentence), meaning)
            for phrase, sentence, meaning in zip(phrases, (one, other), meanings, strict=True)
        )
        pair = Confusable(first, second, phones)
        distance = self._distance(phones)
        return Clash(pair, frozenset(phrases), _stake(*meanings), distance, (one, other))

    def _distance(self, phones: tuple[str | None, str | None] | None) -> float:
        if phones is None:
            return 0.0
        if phones[0] is None or phones[1] is None:
            return 1.0
        one, other = self._classes[phones[0]], self._classes[phones[1]]
        return 1 - len(one & other) / (1 + len(one | other))


def _differing_parts(one: Sentence, other: Sentence) -> tuple[Sentence, Sentence]:
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    while one and other and one[-1] == other[-1]:
        one, other = one[:-1], other[:-1]
    return one, other


def _stake(one: Meaning, other: Meaning) -> Hashable:
    ones, others = ({*map(repr, each.slots.values()), *each.tags} for each in (one, other))
    return frozenset(ones ^ others)
