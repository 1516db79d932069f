"""Text normalization: say a word by its known parts, letters, numerals, symbols and guesses."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from compilers.phonology.declarations import Pronunciation
from compilers.phonology.inflection import LookUp
from compilers.phonology.spelling_table import SpellingTable, is_phones

MOST_READINGS = 16
_MOST_PARTS_IN_A_KEY = 8
_DEEPEST_READING = 10

_PART = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*|[0-9]+|.", re.DOTALL)
_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


class Verbalization(NamedTuple):
    """One way to say a word or a part of one.

    `rank` counts steps down the dictionary's variants, which are the first to be left out.
    """

    phones: tuple[str, ...]
    weight: float = 1.0
    rank: int = 0
    guessed: bool = False


_SILENCE = Verbalization(())


class UnreadableError(Exception):
    """A word cannot be said. The message names the part of it that has no reading."""


class Speller:
    """Says words such as `CO2` or `21st`, by the spelling table, the lexicon and the G2P model."""

    def __init__(self, table: SpellingTable, known: LookUp, guess: LookUp) -> None:
        self._table, self._known, self._guess = table, known, guess

    def read(self, word: str) -> list[Verbalization]:
        """The usual ways to say a folded word that the lexicon does not hold as a whole."""
        readings = _in_sequence(self._stretches(_PART.findall(word), word))
        if not any(reading.phones for reading in readings):
            raise UnreadableError("it has no letters or digits")
        return [reading for reading in readings if reading.phones]

    def initials(self, letters: str) -> list[Verbalization]:
        """The ways to say each letter's name in turn. None, if a letter has no name."""
        try:
            return _in_sequence(map(self._by_table, letters))
        except UnreadableError:
            return []

    def _stretches(self, parts: list[str], word: str) -> Iterator[list[Verbalization]]:
        spoken = [i for i, part in enumerate(parts) if not self._may_be_silent(part)]
        start = 0
        while start < len(parts):
            end, readings = self._longest_stretch(parts, start)
            if readings:
                yield readings
            elif not self._may_be_silent(parts[start]):
                yield self._part(parts[start], word)
            elif spoken and spoken[0] < start < spoken[-1]:
                yield self._by_table(parts[start]) or [_SILENCE]
            start = end

    def _longest_stretch(self, parts: list[str], start: int) -> tuple[int, list[Verbalization]]:
        """Two or more parts that read as one, as in `21st`. Within a word, `-5` is not one."""
        if start == 0 or not self._may_be_silent(parts[start]):
            for end in range(min(len(parts), start + _MOST_PARTS_IN_A_KEY), start + 1, -1):
                text = "".join(parts[start:end])
                # A full stop in here is punctuation: `in.` is not inches, nor `u.s` a plural.
                whole = [] if "." in text else _ranked(self._known(text))
                if readings := whole or self._by_table(text):
                    return end, readings
        return start + 1, []

    def _may_be_silent(self, part: str) -> bool:
        if len(part) > 1:
            return False
        readings = self._table.literal(part)
        return (
            "" in readings if readings else part.isspace() or unicodedata.category(part)[0] == "P"
        )

    def _part(self, part: str, word: str) -> list[Verbalization]:
        if part[0].isalpha():
            return self._letters(part, word)
        return _ranked(self._known(part)) or self._by_table(part) or self._one_by_one(part)

    def _letters(self, run: str, word: str) -> list[Verbalization]:
        known = _ranked(self._known(run))
        if len(run) == 1:
            # Only a small letter among words, as in `rock-a-bye`, may be a word itself.
            name = self._by_table(run)
            among_words = run.islower() and not re.search("[0-9]", word)
            return _either([name, known if among_words or not name else []]) or self._guessed(run)
        if not known:
            return self._by_table(run) or self._unknown(run, word)
        stands_out = re.search("[0-9]", word) or (run.isupper() and not word.isupper())
        if stands_out and self._table.may_be_abbreviation(run):
            return _either([self._one_by_one(run), known])
        return known

    def _unknown(self, run: str, word: str) -> list[Verbalization]:
        for ending in self._table.endings:
            stem = run[: -len(ending)]
            if ending.isalpha():
                splits = run.endswith(ending) and stem.isupper() and len(stem) > 1
            else:
                splits = run.lower().endswith(ending) and "'" not in stem
            if splits:
                return self._with_ending(self._letters(stem, word), ending)
        if len(pieces := _CASE_CHANGE.split(run)) > 1:
            return _in_sequence(self._letters(piece, word) for piece in pieces)
        letters = run.replace("'", "")
        if self._table.vowels and self._table.vowels.isdisjoint(letters.lower()):
            return self._one_by_one(letters)
        if self._table.may_be_abbreviation(run):
            return _either([self._one_by_one(run), _ranked(self._guess(run)[:1], guessed=True)])
        return self._guessed(run)

    def _guessed(self, run: str) -> list[Verbalization]:
        if readings := _ranked(self._guess(run), guessed=True):
            return readings
        raise UnreadableError(f"no dictionary has '{run}', and its sounds cannot be guessed")

    def _with_ending(self, stems: list[Verbalization], ending: str) -> list[Verbalization]:
        def endings(stem: Verbalization) -> list[Verbalization]:
            last_phone = stem.phones[-1] if stem.phones else ""
            return _either(
                self._reading(each, 0) for each in self._table.ending(ending, last_phone)
            )

        return _either(_in_sequence([[stem], endings(stem)]) for stem in stems)

    def _one_by_one(self, text: str, depth: int = 0) -> list[Verbalization]:
        names = [self._by_table(each, depth) or _ranked(self._known(each)) for each in text]
        if not all(names):
            raise UnreadableError(f"there is no reading for '{text[names.index([])]}'")
        return _in_sequence(names)

    def _by_table(self, text: str, depth: int = 0) -> list[Verbalization]:
        return _either(self._reading(each, depth) for each in self._table.readings(text.lower()))

    def _reading(self, reading: str, depth: int) -> list[Verbalization]:
        if is_phones(reading):
            return [Verbalization(tuple(reading.strip("/").split()))]
        if depth > _DEEPEST_READING:
            raise UnreadableError(f"the spelling table's reading '{reading}' leads back to itself")
        return _in_sequence(self._word_of_reading(word, depth + 1) for word in reading.split())

    def _word_of_reading(self, word: str, depth: int) -> list[Verbalization]:
        if not word[0].isdigit():
            return _ranked(self._known(word)) or self._guessed(word)
        number = word.lstrip("0") if len(word) > 1 else word
        if readings := self._table.literal(number) or self._table.readings(number)[:1]:
            return _either(self._reading(each, depth) for each in readings)
        return self._one_by_one(number, depth)


def _ranked(
    pronunciations: tuple[Pronunciation, ...], guessed: bool = False
) -> list[Verbalization]:
    return [
        Verbalization(p.phones, p.weight, rank, guessed) for rank, p in enumerate(pronunciations)
    ]


def _either(choices: Iterable[list[Verbalization]]) -> list[Verbalization]:
    distinct: dict[tuple[str, ...], Verbalization] = {}
    for reading in sorted((r for readings in choices for r in readings), key=lambda r: r.rank):
        distinct.setdefault(reading.phones, reading)
    return list(distinct.values())[:MOST_READINGS]


def _in_sequence(parts: Iterable[list[Verbalization]]) -> list[Verbalization]:
    readings = [_SILENCE]
    for part in parts:
        readings = _either([_joined(first, second) for second in part] for first in readings)
    return readings


def _joined(a: Verbalization, b: Verbalization) -> Verbalization:
    return Verbalization(
        a.phones + b.phones, a.weight * b.weight, a.rank + b.rank, a.guessed or b.guessed
    )
