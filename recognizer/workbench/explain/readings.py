"""One sentence's best path through a word lattice, with every cost kept apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compilers.grammar.meaning import spelling
from compilers.graphs import PAUSE
from compilers.program import Program
from corpora.audio import Seconds
from recognizer.lattices.words import WordLattice

Sentence = tuple[int, ...]  # words of the program, without pauses


@dataclass(frozen=True)
class ScoredPhone:
    """A timed phone, and each piece of evidence against it."""

    phone: str
    start: Seconds
    end: Seconds
    evidence: dict[str, float]  # by the name of a stage, feature or constraint


@dataclass(frozen=True)
class ScoredWord:
    """A timed word or pause of a reading."""

    word: str  # empty for a pause
    start: Seconds
    end: Seconds
    phones: tuple[ScoredPhone, ...]


@dataclass(frozen=True)
class Reading:
    """One sentence's best path through a lattice, with its cost broken down."""

    text: str
    cost: float
    grammar: float  # the part of the cost from weights: of words, pronunciations and rules
    evidence: dict[str, float]  # the rest
    words: tuple[ScoredWord, ...]

    @property
    def phones(self) -> list[tuple[str, ScoredPhone]]:
        """All its phones, each with its word."""
        return [(word.word, phone) for word in self.words for phone in word.phones]


def sentence_path(lattice: WordLattice | None, sentence: Sentence) -> tuple[int, ...] | None:
    """The edges of a sentence's cheapest path, or None if it has none that was not removed."""
    if not lattice:
        return None
    # For each node, the best way to reach it having said so many words.
    ways: list[dict[int, tuple[float, tuple[int, ...]]]] = [{} for _ in lattice.final_cost]
    ways[0][0] = 0.0, ()
    columns = (
        each.tolist() for each in (lattice.source, lattice.target, lattice.word, lattice.cost)
    )
    for edge, (source, target, word, cost) in enumerate(zip(*columns, strict=True)):
        for said, (so_far, edges) in ways[source].items():
            if word == PAUSE or sentence[said : said + 1] == (word,):
                after = said + (word != PAUSE)
                if so_far + cost < ways[target].get(after, (np.inf,))[0]:
                    ways[target][after] = so_far + cost, (*edges, edge)
    whole = [
        (way[0] + final, way[1])
        for at_node, final in zip(ways, lattice.final_cost, strict=True)
        if final < np.inf and (way := at_node.get(len(sentence)))
    ]
    return min(whole)[1] if whole else None


def reading_of(lattice: WordLattice | None, sentence: Sentence, program: Program) -> Reading | None:
    """A sentence's reading in a lattice, or None if it has no path there."""
    edges = sentence_path(lattice, sentence)
    if lattice is None or not edges:
        return None
    words = tuple(_scored_word(lattice, edge, program) for edge in edges)
    evidence = summed([phone.evidence for word in words for phone in word.phones])
    ending = lattice.final_cost[lattice.target[edges[-1]]]
    grammar = float(lattice.graph_cost[list(edges)].sum() + ending)
    text = text_of(sentence, program)
    return Reading(text, grammar + sum(evidence.values()), grammar, evidence, words)


def text_of(sentence: Sentence, program: Program) -> str:
    """A sentence as it is written."""
    return " ".join(spelling(program.words, word) for word in sentence)


def summed(costs: Sequence[dict[str, float]]) -> dict[str, float]:
    """The total of each named cost."""
    names = dict.fromkeys(name for each in costs for name in each)
    return {name: sum(each.get(name, 0.0) for each in costs) for name in names}


def _scored_word(lattice: WordLattice, edge: int, program: Program) -> ScoredWord:
    phones = tuple(
        ScoredPhone(
            program.phonology.phones[lattice.phone[index]].name,
            float(lattice.phone_start[index]),
            float(lattice.phone_end[index]),
            summed([{each.name: float(each.cost[index])} for each in lattice.evidence]),
        )
        for index in lattice.phones_of(edge)
    )
    word = lattice.word[edge]
    text = "" if word == PAUSE else spelling(program.words, word)
    return ScoredWord(text, phones[0].start, phones[-1].end, phones)
