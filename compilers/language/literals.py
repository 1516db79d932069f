"""Numbers, quoted text and phrases, as every source format spells them."""

import re

from compilers.diagnostics import LocatedError, Location
from compilers.grammar.rules import Choice, Pattern, Sequence, SlotValue, Word
from compilers.language import limits

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# Neither 007 nor a 20-digit code, which are text.
_PLAIN_NUMBER = re.compile(rf"-?(?:0|[1-9][0-9]{{0,{limits.DIGITS - 1}}})(\.[0-9]+)?")
_TRUTH = {"true": True, "false": False}


def unquote(quoted: str) -> str:
    """Quoted text without its quotes, and with its escapes undone."""
    return re.sub(r'\\(["“”\\])', r"\1", quoted[1:-1])


def read_number(text: str, at: Location) -> float:
    """The value of a decimal number, which must be small enough to be exact as a float."""
    if not _NUMBER.fullmatch(text):
        raise LocatedError(at, f"'{text}' is not a number", "write it like 2 or 0.5")
    if abs(number := float(text)) >= 10**limits.DIGITS:
        raise LocatedError(at, f"this number has over {limits.DIGITS} digits")
    return number


def read_weight(text: str, at: Location) -> float:
    """The value of a weight, which is a number that is not negative."""
    if (weight := read_number(text.strip(), at)) < 0:
        raise LocatedError(at, "a weight cannot be negative", "weights are relative: 3 and 1")
    return weight


def bare_value(text: str) -> SlotValue:
    """The value of unquoted text: a number, `true`, `false`, or else the text itself."""
    if number := _PLAIN_NUMBER.fullmatch(text):
        return float(text) if number[1] else int(text)
    return _TRUTH.get(text, text)


def phrase(text: str, at: Location) -> Pattern:
    """The pattern that matches the words of `text` in order."""
    words = tuple(Word(spelling, at) for spelling in text.split())
    if not words:
        raise LocatedError(at, "there is no word here to say")
    return words[0] if len(words) == 1 else Sequence(words, at)


def choice(options: list[tuple[Pattern, float | None]], at: Location) -> Pattern:
    """The pattern that matches any of these weighted options.

    An option with no weight has weight 1, and one with weight 0 is never said.
    """
    kept = [(option, weight) for option, weight in options if weight != 0]
    if not kept:
        raise LocatedError(at, "every alternative has weight 0", "give one a weight above 0")
    if len(kept) == 1:
        return kept[0][0]
    weighted = any(weight is not None for _, weight in kept)
    weights = tuple(weight or 1.0 for _, weight in kept) if weighted else None
    return Choice(tuple(option for option, _ in kept), weights, at)
