"""Look things up in a spec's spelling table. `specs/english/spelling.yaml` explains its keys."""

import re
import unicodedata
from collections.abc import Mapping

_APOSTROPHES = dict.fromkeys(map(ord, "\u2018\u2019\u02bb\u02bc\u2032\u00b4`"), "'")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_FRACTION_SLASH = "\u2044"
_ANY_NUMBER = "{n}"
_NUMBER = re.compile(r"[1-9][0-9]*(?:,[0-9]{3})*(?:\.[0-9]+)?")


class SpellingTable:
    """A language's readings of symbols, letters and numerals, and its rules for abbreviations."""

    def __init__(self, table: Mapping[str, tuple[str, ...]]) -> None:
        self._table = table
        self.vowels = frozenset(table.get("vowel letters", ()))
        self.endings = sorted({key.split()[1] for key in table if re.match(r"ending \S", key)})
        self._numerals = [
            (key, re.compile(_numeral_pattern(key)))
            for key in sorted(table, key=lambda key: (sum(map(str.isupper, key)), key))
            if re.search("[A-Z]", key) and not key.startswith("ending ")
        ]

    def fold(self, word: str) -> str:
        """Drop accents, and give apostrophes, dashes and odd letters their plain forms."""
        return word if word.isascii() else "".join(map(self._fold_character, word))

    def _fold_character(self, character: str) -> str:
        if character in self._table:
            return character
        plain = unicodedata.normalize("NFKD", character.translate(_APOSTROPHES | _DASHES))
        if _FRACTION_SLASH in plain:  # kept apart from a whole number before it
            return " " + plain.replace(_FRACTION_SLASH, "/")
        marks = ("Mn", "Cf")
        return "".join(self._respell(c) for c in plain if unicodedata.category(c) not in marks)

    def _respell(self, letter: str) -> str:
        plain = "".join(self._table.get(f"respell {letter.lower()}", ())[:1]) or letter
        return plain.upper() if letter.isupper() else plain

    def literal(self, text: str) -> tuple[str, ...]:
        """The readings of the key that is exactly this lower-case text."""
        return () if " " in text else self._table.get(text, ())

    def readings(self, text: str) -> tuple[str, ...]:
        """The readings of the key that fits best, with the digits filled in."""
        if found := self.literal(text):
            return found
        for key, pattern in self._numerals if re.search("[0-9]", text) else ():
            if pattern.fullmatch(text):
                digits = {ord(a): b for a, b in zip(key, text, strict=True) if a.isupper()}
                return tuple(r if is_phones(r) else r.translate(digits) for r in self._table[key])
        if number := _NUMBER.search(text):
            readings = self._table.get(text.replace(number[0], _ANY_NUMBER, 1), ())
            return tuple(each.replace(_ANY_NUMBER, number[0]) for each in readings)
        return ()

    def ending(self, letters: str, last_phone: str) -> tuple[str, ...]:
        """The readings of an ending such as `'s`, after a stem that ends in `last_phone`."""
        prefix = f"ending {letters} after "
        for key in sorted(key for key in self._table if key.startswith(prefix)):
            if last_phone in key.removeprefix(prefix).split():
                return self._table[key]
        return self._table.get(f"ending {letters}", ())

    def may_be_abbreviation(self, letters: str) -> bool:
        """Whether these letters are few enough, for their case, to be said one by one."""
        case = "capitals" if letters.isupper() else "small letters"
        limits = self._table.get(f"longest abbreviation in {case}", ())
        fits = any(limit.isdecimal() and len(letters) <= float(limit) for limit in limits)
        return fits and letters.isalpha() and not letters.istitle()


def is_phones(reading: str) -> bool:
    """Whether a reading is written as /PHONES/, and not as words."""
    return reading.startswith("/") and reading.endswith("/")


def _numeral_pattern(key: str) -> str:
    """A capital is any digit, but a key that starts with one does not fit a leading zero."""
    digits = re.sub("[A-Z]", "[0-9]", re.escape(key))
    return f"(?!0[0-9]){digits}" if key[0].isupper() else digits
