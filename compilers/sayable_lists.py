"""The entries of a list that cannot be said as they are written.

A list often comes from an address book or a music library, so no one entry may stop a compile.
Marks are silent, other scripts are transliterated, and an entry with nothing to say is left out.
None of this touches a word that the spec can pronounce, in whatever script.
"""

import dataclasses
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from compilers.diagnostics import Location, Report, more_like_it
from compilers.grammar import rules as syntax
from compilers.grammar.rules import GrammarRule, Pattern
from compilers.phonology.declarations import Entry
from compilers.phonology.lexicon import Lexicon

_MOST_WARNINGS = 10  # of each kind, for each list


class SayableRules(NamedTuple):
    """A grammar's rules with their lists mended, and how to say the words that were respelt."""

    rules: Sequence[GrammarRule]
    entries: dict[str, Entry]


def with_sayable_lists(
    rules: Sequence[GrammarRule], lexicon: Lexicon, report: Report
) -> SayableRules:
    """Mend the rules' lists, whose words are those that come from another file than their rule."""
    odd = {
        part.spelling: part.at
        for rule in reversed(rules)
        for part in reversed(list(syntax.walk(rule.pattern)))
        if isinstance(part, syntax.Word) and _is_odd(part.spelling) and part.at.file != rule.at.file
    }
    unsayable = {word: at for word, at in odd.items() if not _entry(word, at, lexicon)}
    if not unsayable:
        return SayableRules(rules, {})
    mender = _Mender(unsayable, lexicon)
    mended = [dataclasses.replace(it, pattern=mender.mend(it.pattern, it.at.file)) for it in rules]
    _warn(mender.transliterated, "correct it in the spec: lexicon { WORD = PHONES }", report)
    _warn(mender.left_out, "give a phrase that can be said, with this one as its value", report)
    return SayableRules(mended, mender.entries)


class _Mender:
    """Rewrites the entries that hold unsayable words, and notes what it did to each."""

    def __init__(self, unsayable: dict[str, Location], lexicon: Lexicon) -> None:
        self.entries: dict[str, Entry] = {}
        self.transliterated: list[tuple[Location, str]] = []
        self.left_out: list[tuple[Location, str]] = []
        self._silent = {word for word in unsayable if not any(map(str.isalnum, word))}
        self._hopeless: set[str] = set()
        for word in unsayable.keys() - self._silent:
            at, letters = unsayable[word], _in_latin_letters(word)
            if entry := _entry(letters, at, lexicon):
                self.entries[word] = replace(entry, word=word, origin="guessed", at=at)
                if any(each.isalpha() and not each.isascii() for each in word):
                    self.transliterated.append((at, f"'{word}' is said as '{letters}'"))
            else:
                self._hopeless.add(word)

    def mend(self, pattern: Pattern, own_file: str) -> Pattern:
        if pattern.at.file != own_file and (words := _words_of_entry(pattern)):
            return self._mend_entry(pattern, words)
        match pattern:
            case syntax.Choice(options):
                mended = tuple(self.mend(each, own_file) for each in options)
                return dataclasses.replace(pattern, options=mended)
            case syntax.Sequence(items):
                return syntax.Sequence(tuple(self.mend(it, own_file) for it in items), pattern.at)
            case syntax.OpenList(_, entries) if entries:
                return dataclasses.replace(pattern, entries=self.mend(entries, own_file))
        if isinstance(pattern, syntax.Wrapper):
            return dataclasses.replace(pattern, item=self.mend(pattern.item, own_file))
        return pattern

    def _mend_entry(self, entry: Pattern, words: list[syntax.Word]) -> Pattern:
        written = " ".join(word.spelling for word in words)
        said = [word for word in words if word.spelling not in self._silent]
        if not said or any(word.spelling in self._hopeless for word in said):
            self.left_out.append((entry.at, f"{written!r} cannot be said, and is left out"))
            return syntax.Choice((), None, entry.at)
        if len(said) == len(words):
            return entry
        value = entry.value if isinstance(entry, syntax.Output) else written
        return syntax.Output(syntax.Sequence(tuple(said), entry.at), value, entry.at)


def _is_odd(word: str) -> bool:
    return not (word.isascii() and word.isalnum())


def _entry(word: str, at: Location, lexicon: Lexicon) -> Entry | None:
    entry = lexicon.entry(word, at, Report())
    return entry if entry.pronunciations else None


def _words_of_entry(pattern: Pattern) -> list[syntax.Word]:
    """The words of a phrase that may have a value. Any other pattern has none."""
    phrase = pattern.item if isinstance(pattern, syntax.Output) else pattern
    items = phrase.items if isinstance(phrase, syntax.Sequence) else (phrase,)
    words = [item for item in items if isinstance(item, syntax.Word)]
    return words if len(words) == len(items) else []


def _in_latin_letters(word: str) -> str:
    """The word transliterated, with a space for each symbol in it."""
    from anyascii import anyascii

    spelling = (" " if unicodedata.category(each)[0] in "SC" else each for each in word)
    return " ".join(anyascii("".join(spelling)).split())


def _warn(found: list[tuple[Location, str]], fix: str, report: Report) -> None:
    for file in dict.fromkeys(at.file for at, _ in found):
        own = sorted({each for each in found if each[0].file == file})
        for number, (at, message) in enumerate(own[:_MOST_WARNINGS], 1):
            rest = own[number:] if number == _MOST_WARNINGS else []
            report.warning(at, message + more_like_it([place for place, _ in rest]), fix)
