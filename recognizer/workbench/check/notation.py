"""Compiled things written out again as a spec would write them."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from msgspec import Struct, structs, to_builtins

from compilers import expressions
from compilers.diagnostics import Location
from compilers.grammar.meaning import Meaning
from compilers.language import files
from compilers.phonology.declarations import Context, Phonology, Position, Pronunciation, Rule


def meaning_text(meaning: Meaning) -> str:
    """A meaning as an `expect` line writes it.

    Equal only for equal meanings: unlike `==`, it tells 1 from 1.0 and from true.
    """
    slots = ", ".join(f"{name} = {quoted(meaning.slots[name])}" for name in sorted(meaning.slots))
    call = (meaning.intent or "") + (f"({slots})" if slots else "")
    return " ".join(filter(None, [call, *(f"{{{tag}}}" for tag in meaning.tags)]))


def quoted(value: object) -> str:
    """A value as a spec writes it: text in double quotes, and `true` in lower case."""
    return json.dumps(value, ensure_ascii=False)


def string_text(text: str) -> str:
    """Text in the quotes of a spec, which reads it back exactly. It must be on one line."""
    return '"' + re.sub(r'["“”\\]', r"\\\g<0>", text) + '"'


def word_text(word: str) -> str:
    """A word as a lexicon entry names it: in quotes, unless it is plain letters."""
    return word if re.fullmatch(r"[^\W\d_]+('[^\W\d_]+)*", word) else string_text(word)


def counted(count: int, noun: str) -> str:
    """A count with its noun: `1 warning`, `2 warnings`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], most: int) -> str:
    """Up to `most` items with commas between them, and a count of the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


class Place(Struct, frozen=True):
    """A file and a line, as a report shows them."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def place(at: Location, spec: Path | None) -> Place:
    """A location for a report, with a path that opens from here if the source `spec` is known."""
    if spec is None:
        return Place(at.file, at.line)
    in_library = at.file.startswith(files.LIBRARY_PREFIX)
    path = files.path_of(at.file, spec) if in_library else spec.parent / at.file
    inside = path.is_relative_to(Path.cwd())
    return Place(os.path.normpath(path.relative_to(Path.cwd()) if inside else path), at.line)


def as_json_data(report: object) -> dict[str, Any]:
    """Structs as dictionaries and tuples as lists: what parsing the JSON would give."""
    return json.loads(json.dumps(to_builtins(report)))


def expression_text(expression: expressions.Expression, nested: bool = False) -> str:
    """An expression as a spec writes it. A `nested` operation gets brackets."""
    match expression:
        case expressions.Quantity(value, unit):
            return f"{value:.12g}{' ' * (unit not in ('', '%'))}{unit}"
        case expressions.Range(low, high):
            return f"{low.value:.12g}..{expression_text(high)}"
        case expressions.Name(name):
            return name
        case expressions.Text(text):
            return quoted(text)
        case expressions.Items(items):
            return f"[{', '.join(map(expression_text, items))}]"
        case expressions.Call(function, arguments):
            each = (f"{it.label or ''} {expression_text(it.value)}".lstrip() for it in arguments)
            return f"{function}({', '.join(each)})"
    operator, operands = expression.operator, expression.operands
    parts = [expression_text(operand, nested=True) for operand in operands]
    text = f" {operator} ".join(parts) if parts[1:] else f"{operator} {parts[0]}"
    return f"({text})" if nested else text


class Notation:
    """Writes compiled rules and contexts as text, finding class names for their sets of phones."""

    def __init__(self, phonology: Phonology) -> None:
        self._classes = sorted(phonology.classes, key=lambda each: -len(each.phones))

    def sounds(self, phones: Iterable[str]) -> list[str]:
        """Few classes and phones that cover exactly these."""
        wanted = list(phones)
        left, names = set(wanted), []
        for each in self._classes:
            if len(left.intersection(each.phones)) > 2 and set(each.phones) <= set(wanted):
                names.append(each.name)
                left.difference_update(each.phones)
        return names + [phone for phone in wanted if phone in left]

    def position(self, position: Position) -> str:
        """One place in a rule: `T`, `(vowel | R)` or `[#]`."""
        members = self.sounds(position.phones) + ["#"] * position.boundary
        text = " | ".join(members)
        return f"[{text}]" if position.optional else f"({text})" if members[1:] else text

    def context(self, context: Context) -> str:
        """A context with the slash and the space before it, or nothing for an empty one."""
        sides = [*map(self.position, context.left), "_", *map(self.position, context.right)]
        return f" / {' '.join(sides)}" if sides[1:] else ""

    def rule(self, rule: Rule) -> str:
        """A phonological rule, without its name."""
        focus = " ".join(map(self.position, rule.focus)) or "0"
        chance = "" if rule.probability is None else f" optional {rule.probability:g}"
        return f"{focus} -> {' '.join(rule.output) or '0'}{self.context(rule.context)}{chance}"

    def pronunciation(self, form: Pronunciation) -> str:
        """A variant's phones, with any context and weight."""
        weight = "" if form.weight == 1 else f" weight {form.weight:.3g}"
        return f"{' '.join(form.phones)}{self.context(form.context)}{weight}"

    def anything(self, value: Any) -> str:
        """Any value as text. One that has no notation here is given as its fields, one by one."""
        match value:
            case Location() | None:
                return ""
            case _ if isinstance(value, expressions.Expression):
                return expression_text(value)
            case expressions.Definition():
                return expression_text(value.expression)
            case Position():
                return self.position(value)
            case Context():
                return self.context(value).removeprefix(" / ")
            case Struct():
                fields = structs.asdict(value).items()
                parts = ((name, self.anything(each)) for name, each in fields if name != "name")
                return ", ".join(f"{name} {text}" for name, text in parts if text)
            case tuple() | list():
                return f"[{'; '.join(map(self.anything, value))}]" if value else ""
            case dict():
                return self.anything([f"{key}: {self.anything(value[key])}" for key in value])
        return f"{value:g}" if isinstance(value, float) else str(value)
