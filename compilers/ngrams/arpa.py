"""The ARPA text format, as SRILM, KenLM, IRSTLM and the CMU tools write it."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from compilers.ngrams.model import (
    BEGIN,
    END,
    HIGHEST_ORDER,
    MOST_NGRAMS,
    NEVER,
    Ngram,
    NgramError,
    NgramModel,
)

_DATA = re.compile(r"^[^\S\n]*\\data\\[^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_COUNT = re.compile(r"ngram\s+([0-9]{1,3})\s*=\s*([0-9]{1,18})", re.IGNORECASE)
_LINE = re.compile(r"\S.*")
_FIELD = re.compile(r"[^ \t]+")
_NUMBER_AFTER_SPACE = re.compile(r"\s([-\u2212]\d+|[-\u2212]?\d*[.,]\d+|0)\s*$")
_ZERO = -99  # how the format writes the logarithm of 0
_ROUNDING = 0.001  # some tools write a certain word as a little over 0

_Lines = Iterator[tuple[int, str]]


class Arpa(NamedTuple):
    """A model that was read from an ARPA file, with what is needed to warn about it."""

    model: NgramModel
    first_line: dict[str, int]  # of each word
    miscounts: list[NgramError]  # a header that disagrees with its section does no harm


def is_arpa(text: str) -> bool:
    """Whether the text has the line that opens an ARPA model."""
    return _DATA.search(text) is not None


def read_arpa(text: str, highest_order: int = HIGHEST_ORDER) -> Arpa:
    """Parse a model, up to n-grams of `highest_order`. Raises NgramError at the first fault."""
    reader = _Reader(text)
    declared = reader.header()
    order = min(len(declared), highest_order)
    if sum(declared[:order]) > MOST_NGRAMS:
        raise _too_many(reader.number)
    for length, count in enumerate(declared[:order], 1):
        reader.section(length, count)
    reader.expect("\\end\\" if order == len(declared) else f"\\{order + 1}-grams:")
    back_off = {ngram: weight for ngram, weight in reader.back_off.items() if len(ngram) < order}
    return Arpa(NgramModel(order, reader.listed, back_off), reader.first_line, reader.miscounts)


def write_arpa(model: NgramModel) -> str:
    """A model as ARPA text, with its n-grams sorted."""
    sections: list[list[str]] = [[] for _ in range(model.order)]
    for ngram in sorted(model.listed):
        fields = [_written(model.listed[ngram]), " ".join(ngram)]
        if ngram in model.back_off:
            fields.append(_written(model.back_off[ngram]))
        sections[len(ngram) - 1].append("\t".join(fields))
    lines = ["\\data\\", *(f"ngram {n}={len(each)}" for n, each in enumerate(sections, 1))]
    for length, section in enumerate(sections, 1):
        lines += ["", f"\\{length}-grams:", *section]
    return "\n".join([*lines, "", "\\end\\", ""])


def _written(logarithm: float) -> str:
    return f"{max(logarithm, _ZERO):.6g}"


class _Reader:
    """A cursor over a model's lines that are not blank. `line` is line `number` of the file."""

    def __init__(self, text: str) -> None:
        self.listed: dict[Ngram, float] = {}
        self.back_off: dict[Ngram, float] = {}
        self.first_line: dict[str, int] = {}
        self.miscounts: list[NgramError] = []
        if not (data := _DATA.search(text)):
            raise NgramError("this is not an ARPA model: it has no line '\\data\\'", line=1)
        self.number, self.line = text.count("\n", 0, data.end()) + 1, ""
        self._written = ""  # `line`, with any odd spaces at its end
        self._lines = _lines(text, data.end(), self.number)

    def header(self) -> list[int]:
        """The number of n-grams of each length."""
        counts: list[int] = []
        while (found := _COUNT.fullmatch(self._advance())) and int(found[1]) == len(counts) + 1:
            counts.append(int(found[2]))
            if len(counts) > HIGHEST_ORDER:
                raise self._error(f"the model's order is over {HIGHEST_ORDER}")
        if not counts or not self.line.startswith("\\"):
            raise self._unexpected(f"ngram {len(counts) + 1}=COUNT")
        return counts

    def section(self, length: int, declared: int) -> None:
        if not declared and self.line.lower() != f"\\{length}-grams:":
            return
        self.expect(f"\\{length}-grams:")
        heading, before = self.number, len(self.listed)
        while not self._advance().startswith("\\"):
            self._entry(length)
        if (found := len(self.listed) - before) != declared:
            message = f"the header counts {declared:,} {length}-grams, but there are {found:,}"
            self.miscounts.append(NgramError(message, f"write: ngram {length}={found}", heading))

    def expect(self, heading: str) -> None:
        if self.line.lower() != heading:
            raise self._unexpected(heading)

    def _advance(self) -> str:
        self.number, self._written = next(self._lines, (self.number, ""))
        self.line = self._written.rstrip()
        if not self.line:
            raise self._error("the model ends before '\\end\\'", "it was cut short; copy it again")
        return self.line

    def _entry(self, length: int) -> None:
        probability, *rest = self._fields(length)
        if len(rest) - length not in (0, 1):
            words = "a word" if length == 1 else f"{length} words"
            raise self._error(f"expected a log probability, {words}, and perhaps a back-off weight")
        ngram = tuple(map(_token, rest[:length]))
        if ngram in self.listed:
            raise self._error(f"'{' '.join(ngram)[:80]}' is listed twice", "remove one")
        if len(self.listed) >= MOST_NGRAMS:
            raise _too_many(self.number)
        self.listed[ngram] = min(self._logarithm(probability, "log probability", _ROUNDING), 0.0)
        if rest[length:]:
            self.back_off[ngram] = self._logarithm(rest[length], "back-off weight", -_ZERO)
        for word in ngram:
            self.first_line.setdefault(word, self.number)

    def _fields(self, length: int) -> list[str]:
        """Tools split at spaces and tabs alone, so a word may hold a no-break space, or be one.

        Text that was pasted from a page may have them between its fields instead.
        """
        if not self._written.isascii() and len(fields := _FIELD.findall(self._written)) > length:
            if length > 1:
                are_words = all(_token(each) in self.first_line for each in fields[1 : length + 1])
            else:
                are_words = not _NUMBER_AFTER_SPACE.search(fields[1])
            if are_words and fields[0].split() == fields[:1]:
                return fields
        return self.line.split(maxsplit=length + 2)

    def _logarithm(self, field: str, name: str, most: float) -> float:
        try:
            value = float(field.replace(",", ".").replace("\u2212", "-"))
        except ValueError:
            value = math.nan
        if not value <= most:
            fix = f"write a logarithm to base 10, at most {most:.0f}"
            raise self._error(f"'{field[:40]}' is not a {name}", fix)
        return value if value > _ZERO else NEVER

    def _unexpected(self, wanted: str) -> NgramError:
        return self._error(f"expected '{wanted}', found '{self.line[:40]}'")

    def _error(self, message: str, fix: str = "") -> NgramError:
        return NgramError(message, fix, self.number)


def _lines(text: str, start: int, number: int) -> _Lines:
    """Lazily, so that a huge model is refused at its header."""
    for found in _LINE.finditer(text, start):
        number += text.count("\n", start, found.start())
        start = found.end()
        yield number, found[0]


def _token(word: str) -> str:
    return word.lower() if word in (BEGIN.upper(), END.upper()) else word


def _too_many(line: int) -> NgramError:
    fix = "prune it, or give a lower `order` to read only its shorter n-grams"
    return NgramError(f"the model has over {MOST_NGRAMS:,} n-grams", fix, line)
