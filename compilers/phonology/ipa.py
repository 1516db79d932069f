"""Phones to and from the International Phonetic Alphabet, by the table in `specs/english`."""

import functools
import re
import unicodedata
from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

_TABLE = Path(__file__).resolve().parents[2] / "specs" / "english" / "ipa.yaml"
_TIE = "[\u0361\u035c]?"  # may join any two parts of a symbol
_SEPARATORS = re.compile(r"[\s.‿-]+")


class _Table(NamedTuple):
    """The table, ready for looking up either way."""

    written: dict[str, str]  # each phone's symbol
    read: dict[str, tuple[str, ...]]  # each symbol's phones; a mark that is ignored has none
    symbol: re.Pattern[str]  # the longest that fits, or else one character


def in_ipa(phone: str) -> str:
    """A phone's symbol, or its own name if the table has none."""
    return _table().written.get(phone, phone)


def is_ipa(symbols: Iterable[str], phones: Container[str]) -> bool:
    """Whether a pronunciation has slashes, or a symbol beyond ASCII that is none of `phones`."""
    return any(each not in phones and (each[0] == "/" or not each.isascii()) for each in symbols)


def phones_of_ipa(text: str) -> tuple[str, ...]:
    """The phones of a transcription such as `/hɛloʊ/`. Raises ValueError at an unknown symbol."""
    table = _table()
    phones: list[str] = []
    for run in _SEPARATORS.split(_decomposed(text).strip("/[]")):
        for symbol in table.symbol.findall(run):
            if (found := table.read.get(re.sub(_TIE, "", symbol) or symbol)) is None:
                name = unicodedata.name(symbol, "unnamed").lower()
                raise ValueError(f"no phone is written {symbol!r} ({name}) in IPA")
            phones += found
    if not phones:
        raise ValueError("this IPA holds no sound")
    return tuple(phones)


@functools.cache
def _table() -> _Table:
    from ruamel.yaml import YAML  # slow to import, and seldom needed

    table = YAML(typ="base").load(_TABLE.read_text(encoding="utf-8"))
    listed = {symbol: phone for phone, symbols in table["phones"].items() for symbol in symbols}
    listed |= table["sequences"] | dict.fromkeys(table["ignored"], "")
    read = {_decomposed(symbol): tuple(phones.split()) for symbol, phones in listed.items()}
    longest_first = sorted(read, key=len, reverse=True)
    pattern = "|".join([*(_TIE.join(map(re.escape, each)) for each in longest_first), "."])
    written = {phone: symbols[0] for phone, symbols in table["phones"].items()}
    return _Table(written, read, re.compile(pattern))


def _decomposed(text: str) -> str:
    return unicodedata.normalize("NFD", text)
