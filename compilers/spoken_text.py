"""Matching typed text to a grammar where one of the two spells a word otherwise than it is said.

"lamp two" matches `Lamp 2`, and "25 minutes" matches `twenty five minutes`, because their phones
are the same. Two ordinary words never match in this way, so "to" is still not "two".
"""

import functools
from collections.abc import Iterator, Sequence
from itertools import islice

from compilers.diagnostics import Location, Report
from compilers.grammar.text import Paraphrase, TextMatch, match_text
from compilers.graphs import RESERVED_WORDS
from compilers.phonology.declarations import Entry
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program

Phones = tuple[str, ...]

_MOST_SPLITS = 30
_PUNCTUATION = '.,;:!?()"\u201c\u201d'


def match_spoken(program: Program, text: str) -> TextMatch:
    """`match_text`, in which any spoken form of a word matches it if its spelling does not."""
    match = match_text(program.grammar, program.words, text)
    if match.meaning is None and (found := list(_Paraphraser(program).of(match.tokens))):
        return match_text(program.grammar, program.words, text, found)
    return match


class _Paraphraser:
    """Finds the words of a grammar that sound like stretches of a text."""

    def __init__(self, program: Program) -> None:
        self._lexicon = Lexicon(program.phonology, program.tables, settled=program.pronunciations)
        self._vowels = frozenset(program.phonology.spelling.get("vowel letters", ()))
        self._vocabulary = _vocabulary(program.pronunciations, self._vowels)

    def of(self, tokens: Sequence[str]) -> Iterator[Paraphrase]:
        typed = [token.strip(_PUNCTUATION) or token for token in tokens]
        forms_of = functools.cache(self._forms)
        for first, token in enumerate(typed):
            if not _is_ordinary(token, self._vowels):
                for words in {it for form in forms_of(token) for it in self._splits(form)}:
                    yield Paraphrase(first, first + 1, words)
            said: set[Phones] = {()} if self._vocabulary.odd else set()
            for end in range(first + 1, len(typed) + 1):
                said = {it + form for it in said for form in forms_of(typed[end - 1])}
                if not (said := said & self._vocabulary.beginnings):
                    break
                for word in {word for it in said for word in self._vocabulary.odd.get(it, ())}:
                    yield Paraphrase(first, end, (word,))

    def _forms(self, token: str) -> list[Phones]:
        entry = self._lexicon.entry(token, Location("", 0), Report())
        return [each.phones for each in entry.pronunciations]

    def _splits(self, phones: Phones) -> list[tuple[int, ...]]:
        """Some strings of the grammar's words that have just these phones, longest words first."""
        from_place: dict[int, list[tuple[int, ...]]] = {len(phones): [()]}
        for start in reversed(range(len(phones))):
            splits = (
                (word, *rest)
                for end, rests in from_place.items()
                for word in self._vocabulary.words.get(phones[start:end], ())
                for rest in rests
            )
            if found := list(islice(splits, _MOST_SPLITS)):
                from_place[start] = found
        return from_place.get(0, [])


class _Vocabulary:
    """A grammar's words by their phones. The `odd` ones are not spelt as they are said."""

    def __init__(self, entries: Sequence[Entry], vowels: frozenset[str]) -> None:
        self.words: dict[Phones, list[int]] = {}
        self.odd: dict[Phones, list[int]] = {}
        has_small_letters = any(each.word != each.word.upper() for each in entries)
        for number, entry in enumerate(entries, len(RESERVED_WORDS)):
            may_be_initials = has_small_letters and entry.word.isupper() and len(entry.word) > 1
            is_read_out = entry.origin == "spelling" and len(entry.word) > 1
            for each in entry.pronunciations:
                self.words.setdefault(each.phones, []).append(number)
                if may_be_initials or is_read_out or not _is_ordinary(entry.word, vowels):
                    self.odd.setdefault(each.phones, []).append(number)
        self.beginnings = {form[:end] for form in self.odd for end in range(len(form) + 1)}


_vocabulary = functools.lru_cache(maxsize=2)(_Vocabulary)


def _is_ordinary(word: str, vowels: frozenset[str]) -> bool:
    """Whether it is a letter or a word in letters, unlike `2`, `R&B` and `Dr`."""
    letters = word.replace("'", "").replace("\u2019", "").casefold()
    has_vowel = not (vowels and letters.isascii() and vowels.isdisjoint(letters))
    return letters.isalpha() and (len(letters) == 1 or has_vowel)
