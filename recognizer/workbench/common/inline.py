"""Pieces of the spec language given as arguments, with errors that point into them."""

import re
from collections.abc import Sequence
from typing import Any, Literal

from compilers.diagnostics import Location, Report, did_you_mean
from compilers.expressions import Definition
from compilers.features.check import FUNCTIONS, check_definitions
from compilers.language import usage
from compilers.language.parsing import Fragment, Syntax
from compilers.language.sound_reader import SoundReader
from compilers.program import Program

_PIECES = Syntax("spec.lark", ("expression", "positions", "context"), usage.TERMINALS, {})
_NAMED = re.compile(r"\s*([^\W\d_]\w*)\s*=")
_EXAMPLES = {
    "feature": "name one of the spec's features, or write one: low = mean(energy(100..400 Hz))",
    "parameter": "name one of the spec's parameters, or write one: low = energy(100..400 Hz)",
}

Kind = Literal["parameter", "feature"]


def named_piece(text: str, place: str, report: Report) -> tuple[str, Fragment]:
    """Split `name = piece`. A bare piece is its own name. Errors call it `place`."""
    report.sources[place] = text
    named = _NAMED.match(text)
    piece = Fragment(text, Location(place, 1)).part(named.end() if named else 0, len(text))
    return named[1] if named else " ".join(text.split()), piece


def read_piece(piece: Fragment, start: str, fix: str, report: Report) -> Any:
    """What the rule `start` of spec.lark makes of it. Raises SpecError."""
    value = _PIECES.read(SoundReader(piece), start, fix, report)
    report.raise_errors()
    return value


def with_inline(
    program: Program, kind: Kind, texts: Sequence[str]
) -> tuple[tuple[Definition, ...], list[str]]:
    """The spec's definitions and those of `texts`, and the name that each text stands for."""
    definitions = {each.name: each for each in program.definitions}
    report, names = Report(), []
    for number, text in enumerate(texts, 1):
        name, piece = named_piece(text, f"{kind} {number}", report)
        names.append(name)
        is_named = bool(_NAMED.match(text))
        if not is_named and name.isidentifier() and name not in {*definitions, *FUNCTIONS}:
            fix = did_you_mean(name, [*definitions, *FUNCTIONS], _EXAMPLES[kind])
            report.error(piece.start, f"unknown {kind} '{name}'", fix)
        elif is_named or name not in definitions:
            expression = read_piece(piece, "expression", _EXAMPLES[kind], report)
            definitions[name] = Definition(kind, name, expression, piece.start)
        elif (found := definitions[name].kind) != kind:
            fix = f"measure it, as in mean({name})" if kind == "feature" else _EXAMPLES[kind]
            report.error(piece.start, f"'{name}' is a {found}, and a {kind} is needed", fix)
    check_definitions(definitions.values(), report)
    report.raise_errors()
    return tuple(definitions.values()), names
