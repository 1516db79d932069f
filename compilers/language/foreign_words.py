"""Bare words and values that are syntax in another language, and would be taken as text here."""

import re
from collections.abc import Collection

from compilers.diagnostics import Location, Report

_RANGE = re.compile(r"(-?\w+)\.\.(-?\w+)")
_CHARACTER_CLASS = re.compile(r"\[(\d-\d|[a-z]-[a-z]|[A-Z]-[A-Z])\]")
_VARIABLE = re.compile(r"\$([^\W\d][\w.-]*)")
_COMMENT = re.compile(r"#(?:[^\W\d]|#|[ \t]+\w)")
_CLOCK_TIME = re.compile(r"\d+:\d\d\b")
_OPERATOR = re.compile(r"[-/%]")


def warn_of_foreign_word(word: str, source: str, start: int, at: Location, report: Report) -> None:
    """Warn if a bare word, at `start` in the source, seems not meant to be said."""
    if time := _CLOCK_TIME.match(source, start):
        message = f"'{time[0]}' is read as the word '{word}' in a slot, and not as a time"
        report.warning(at, message, f'quote it: "{time[0]}"')
    in_brackets = _CHARACTER_CLASS.match(source, start - 1)
    if in_brackets or _RANGE.fullmatch(word):
        low, high = word.split("-" if in_brackets else "..")
        is_numeric = (low + high).replace("-", "").isdecimal()
        fix = f"write <number {low}..{high}>" if is_numeric else "list each one, with | between"
        kind = "a range"
    elif variable := _VARIABLE.fullmatch(word):
        kind, fix = "a rule", f"write <{variable[1]}>"
    elif _COMMENT.match(source, start):
        kind, fix = "a comment", "a comment starts with //"
    else:
        return
    message = f"'{word}' is read as a word to say, and not as {kind}"
    report.warning(at, message, f'{fix}; or if it is to be said, quote it: "{word}"')


def warn_of_foreign_value(value: str, at: Location, report: Report) -> None:
    """Warn if a bare value is a truth value as Python or a spreadsheet writes it."""
    if value != value.lower() and value.lower() in ("true", "false"):
        fix = f'write {value.lower()}; or for the text, "{value}"'
        report.warning(at, f"the value '{value}' is text, and not true or false", fix)


def warn_of_bare_formula(value: str, slots: Collection[str], at: Location, report: Report) -> None:
    """Warn if an output value names a slot of its own alternative, but has no brackets."""
    if any(part in slots for part in (value, *_OPERATOR.split(value))):
        message = f"this value is the word '{value}', and not what that slot holds"
        report.warning(at, message, f"for the slot, write: => ({value})")
