"""How any word is said: by the spec's entries, the dictionary, its root or spelling, or a guess."""

import functools
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from msgspec.structs import replace

from compilers.archive import Table
from compilers.diagnostics import Location, Report, SpecError
from compilers.phonology.declarations import Entry, Phonology, Pronunciation
from compilers.phonology.dictionary import packaged_dictionary
from compilers.phonology.inflection import derived
from compilers.phonology.spelling import Speller, UnreadableError
from compilers.phonology.spelling_table import SpellingTable

if TYPE_CHECKING:
    from compilers.phonology.g2p import G2PModel

_LEAST_WEIGHT = 0.01


class Lexicon:
    """The source of every word's pronunciations, whether or not the grammar has the word.

    The dictionary and the G2P model are loaded when first needed; a bad one raises SpecError.
    """

    def __init__(
        self,
        phonology: Phonology,
        tables: Mapping[str, Table],
        learning: bool = False,
        settled: Iterable[Entry] = (),
    ) -> None:
        """While `learning`, a word that cannot be pronounced has a stand-in, and is no error.

        The `settled` entries are a compiled grammar's, whose words are said just as they are there.
        """
        self.phonology, self._learning = phonology, learning
        self._tables = tables
        self._phones = {phone.name for phone in phonology.phones}
        self._exact = {entry.word: entry for entry in phonology.lexicon}
        self._any_case = {_caseless(entry.word): entry for entry in phonology.lexicon}
        self._settled = {entry.word: entry for entry in settled}
        self._looked_up: dict[str, Entry] = {}
        self._spelling = SpellingTable(phonology.spelling)
        self._speller = Speller(self._spelling, self._known, self._guess)

    def entry(self, word: str, at: Location, report: Report) -> Entry:
        """How a word that is used at `at` is said. After an error it has no pronunciations."""
        if word in self._settled:
            return self._settled[word]
        folded = self._spelling.fold(word)
        if own := self._own(word) or (folded != word and self._own(folded)):
            return Entry(word, own.pronunciations, own.origin, own.at)
        try:
            entry = self._looked_up.get(word) or self._look_up(word, folded, at)
        except UnreadableError as error:
            if self._learning:
                stand_in = Pronunciation((self.phonology.phones[0].name,))
                return Entry(word, (stand_in,), "unlearned", at)
            fix = f"give its phones: lexicon {{ {_as_written(word)} = ... }}"
            report.error(at, f"cannot pronounce '{word}': {error}", fix)
            return Entry(word, (), "guessed", at)
        if entry.origin == "guessed":
            forms = " | ".join(" ".join(each.phones) for each in entry.pronunciations)
            fix = f"keep or correct the right ones: lexicon {{ {_as_written(word)} = {forms} }}"
            report.warning(at, f"'{word}' is not in the dictionary; guessed {forms}", fix)
        return entry if entry.at is at else replace(entry, at=at)

    def with_initials(self, entry: Entry) -> Entry:
        """A known word in capitals, such as `UPS`, with its letters' names as one more form.

        An entry that the author wrote is left as it is.
        """
        is_known = entry.origin == "dictionary" or (
            entry.origin == "lexicon" and entry.at.is_shipped
        )
        if not (
            is_known and entry.word.isupper() and self._spelling.may_be_abbreviation(entry.word)
        ):
            return entry
        known = {each.phones for each in entry.pronunciations}
        spelled = [
            Pronunciation(each.phones)
            for each in self._speller.initials(self._spelling.fold(entry.word))
            if each.phones not in known and self._phones.issuperset(each.phones)
        ]
        return replace(entry, pronunciations=(*entry.pronunciations, *spelled))

    def _look_up(self, word: str, folded: str, at: Location) -> Entry:
        if found := self._in_dictionary(folded):
            entry = Entry(word, found, "dictionary", at)
        elif found := self._inflected(folded):
            entry = Entry(word, found, "inflection", at)
        else:
            entry = self._spell(word, folded, at)
        self._check_phones(entry)
        self._looked_up[word] = entry
        return entry

    def _own(self, word: str) -> Entry | None:
        return self._exact.get(word) or self._any_case.get(_caseless(word))

    def _in_dictionary(self, word: str) -> tuple[Pronunciation, ...]:
        if self.phonology.dictionary is None:
            return ()
        look_up = packaged_dictionary(self.phonology.dictionary).pronunciations
        word = word.casefold()
        with_last_stop = look_up(f"{word}.") if "." in word else ()  # `U.S` is `u.s.`
        return with_last_stop or look_up(word)

    def _known(self, word: str) -> tuple[Pronunciation, ...]:
        own = self._own(word)
        return own.pronunciations if own else self._in_dictionary(word)

    def _inflected(self, word: str) -> tuple[Pronunciation, ...]:
        """A word in capitals is more likely to be initials."""
        suffixes = () if word.isupper() else self.phonology.suffixes
        return derived(word.casefold(), suffixes, self._known)

    def _spell(self, word: str, folded: str, at: Location) -> Entry:
        readings = self._speller.read(folded)
        largest = max(each.weight for each in readings) or 1.0
        pronunciations = tuple(
            Pronunciation(each.phones, max(each.weight / largest, _LEAST_WEIGHT))
            for each in readings
        )
        guessed = any(each.guessed for each in readings)
        return Entry(word, pronunciations, "guessed" if guessed else "spelling", at)

    def _guess(self, word: str) -> tuple[Pronunciation, ...]:
        return self._g2p.guess(word.casefold()) if self._g2p else ()

    @functools.cached_property
    def _g2p(self) -> "G2PModel | None":
        name = self.phonology.guesser
        if name is None:
            return None
        if name not in self._tables:
            raise SpecError(f"the letter-to-sound table '{name}' is not among the spec's tables")
        # Imported here so that a vocabulary of known words never waits for numba.
        from compilers.phonology.g2p import model_of

        return model_of(self._tables[name], name)

    def _check_phones(self, entry: Entry) -> None:
        for pronunciation in entry.pronunciations:
            if not self._phones.issuperset(pronunciation.phones):
                unknown = set(pronunciation.phones) - self._phones
                raise UnreadableError(f"it needs the phone {min(unknown)}, which is not declared")


def _caseless(word: str) -> str:
    if word.isascii():
        return word.lower()
    return unicodedata.normalize("NFC", word.casefold().replace("\u2019", "'"))


def _as_written(word: str) -> str:
    """The word as a lexicon line would hold it."""
    plain = re.fullmatch(r"[^\W\d_]+('[^\W\d_]+)*", word)
    return word if plain else json.dumps(word, ensure_ascii=False)
