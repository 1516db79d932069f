"""Near misses that are cheap enough to try again after every line.

`evaluate` withholds a value from the grammar, which takes a compile for each value. Here a
recording is heard against just one wrong sentence: its own, with a word swapped for one like it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.phonology.declarations import Entry
from compilers.program import Program
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.results import timed_words
from recognizer.workbench.evaluate.near_misses import cut_short
from recognizer.workbench.suggest.samples import Sample, sentence_of

# The share of phones that differ. Every rule merges some minimal pair, so none is swapped in.
_TOO_ALIKE = 0.5
_IMPOSTORS = 20


@dataclass(frozen=True, eq=False)
class NearMiss:
    """A sound that must be refused, as `sentence` or, if that is empty, by the whole grammar."""

    sound: Sound
    sentence: tuple[str, ...] = ()


def near_misses_of(sample: Sample, analysis: Analysis, program: Program) -> Iterator[NearMiss]:
    """A recording with one word swapped, and cut short. Its `analysis` must be right."""
    best, sentence = analysis.hypotheses[0], sentence_of(analysis)
    words = timed_words(best, analysis, program)
    if places := [place for place, word in enumerate(sentence) if word != WILDCARD_TEXT]:
        # The word that a mistake would matter most in: a slot's, or else the longest.
        place = max(places, key=lambda it: (words[it].slot is not None, len(words[it].phones)))
        if other := _sounding_like(sentence[place], program.pronunciations):
            yield NearMiss(sample.command, (*sentence[:place], other, *sentence[place + 1 :]))
    if sound := cut_short(analysis, program):
        yield NearMiss(sound)


def impostors(new: Sequence[Entry], samples: Sequence[Sample], program: Program) -> list[NearMiss]:
    """Recordings of the words that sound most like a newly learned phrase, heard as that phrase."""
    phrase = tuple(each.word for each in new)
    phones = [phone for each in new for phone in each.pronunciations[-1].phones]
    distance = {
        each.word: Levenshtein.normalized_distance(phones, each.pronunciations[0].phones)
        for each in program.pronunciations
        if each.word not in phrase and not any(_are_homophones(each, it) for it in new)
    }
    nearest = [
        (min(places), each)
        for each in samples
        if set(phrase).isdisjoint(each.words)
        and (places := [(distance[it], n) for n, it in enumerate(each.words) if it in distance])
    ]
    return [
        NearMiss(each.command, (*each.words[:place], *phrase, *each.words[place + 1 :]))
        for (_, place), each in sorted(nearest, key=lambda pair: pair[0])[:_IMPOSTORS]
    ]


def _sounding_like(word: str, entries: Sequence[Entry]) -> str | None:
    own = next(each for each in entries if each.word == word)
    distance = process.cdist(
        [each.phones for each in own.pronunciations],
        [each.pronunciations[0].phones for each in entries],
        scorer=Levenshtein.normalized_distance,
    ).min(axis=0)
    nearest = (entries[it] for it in distance.argsort(kind="stable") if distance[it] > _TOO_ALIKE)
    return next((each.word for each in nearest if not _are_homophones(own, each)), None)


def _are_homophones(one: Entry, other: Entry) -> bool:
    return any(a.phones == b.phones for a in one.pronunciations for b in other.pronunciations)
