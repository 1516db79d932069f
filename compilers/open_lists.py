"""Filling a compiled program's open lists, `<list contacts>`, with an application's entries."""

import math
import numbers
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import replace

from compilers.compile import grammar_language
from compilers.diagnostics import Report, SpecError, did_you_mean
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import GivenEntry
from compilers.grammar.rules import SlotValue
from compilers.grammar.templates import entry_place, filled_rules, is_entry_place
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program

Entries = Mapping[str, SlotValue | None] | Iterable[str]


@collector_paused()
def with_lists(program: Program, lists: Mapping[str, Entries]) -> Program:
    """`program` with these entries in place of those that the lists had.

    Raises SpecError for a list that it lacks, and TypeError for entries of the wrong type.
    """
    template = program.template
    for name in lists:
        if template is None or name not in template.lists:
            raise SpecError(_no_such_list(name, template.lists if template else ()))
    if template is None:
        return program
    report, lexicon = Report(), Lexicon(program.phonology, program.tables)
    given = {name: tuple(_checked_entries(name, each, report)) for name, each in lists.items()}
    template = replace(template, lists=template.lists | given)
    language = grammar_language(filled_rules(template), template.numerals, lexicon, report)
    report.raise_errors()
    replaced = {entry_place(name, 1).file for name in lists}
    earlier = program.warnings + program.accepted_warnings
    warnings = [each for each in earlier if each.at.file not in replaced]
    warnings += sorted(
        (it for it in report.warnings if is_entry_place(it.at)), key=lambda it: it.at
    )
    filled = replace(program, **language._asdict(), template=template, accepted_warnings=())
    return replace(filled, warnings=tuple(dict.fromkeys(warnings))).accepting(program.acceptances)


def _no_such_list(name: str, known: Iterable[str]) -> str:
    fix = f"write <list {name}> in the spec, with no quotes and no file, and compile it again"
    if known := list(known):
        fix = did_you_mean(name, known, f"its lists are: {', '.join(known)}")
    return f"the recognizer has no list '{name}' to fill; {fix}"


def _checked_entries(name: str, entries: Entries, report: Report) -> Iterator[GivenEntry]:
    """The entries as a compiled file can hold them. An empty phrase gets a warning."""
    if isinstance(entries, str | bytes) or not isinstance(entries, Iterable):
        raise TypeError(f"the list '{name}' must be a list of phrases, or a dict of their values")

    pairs = entries.items() if isinstance(entries, Mapping) else ((it, None) for it in entries)
    for number, (phrase, value) in enumerate(pairs, start=1):
        if not isinstance(phrase, str):
            raise TypeError(f"a phrase of the list '{name}' must be a str, not {phrase!r}")
        if not (written := " ".join(_printable(phrase).split())):
            report.warning(entry_place(name, number), f"{phrase!r} has no words, and is left out")
        yield written, _checked(value, name)


def _printable(phrase: str) -> str:
    """Composed as a spec's text is, without control and invisible characters."""
    composed = unicodedata.normalize("NFC", phrase)
    if composed.isprintable():
        return composed
    return "".join(each for each in composed if each.isprintable() or each.isspace())


def _checked(value: object, name: str) -> SlotValue | None:
    """A value that a compiled file can hold. numpy's numbers become Python's."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    kinds = "a str, a finite number, a bool or None"
    raise TypeError(f"a value of the list '{name}' must be {kinds}, not {value!r}")
