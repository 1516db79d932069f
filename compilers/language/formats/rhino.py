"""A Picovoice Rhino context as declarations.

Each intent is a rule. A macro `@polite` is the rule `macro.polite`, and a slot type `$room` is
`slot.room`. The built-in slot types are rules of a shipped spec.
"""

import functools
from collections.abc import Callable, Collection, Iterator

from lark import Token

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.grammar.rules import Pattern, Reference, Slot, references
from compilers.language import literals
from compilers.language.declarations import Declaration, Statement, Use
from compilers.language.formats import patterns
from compilers.language.formats.yaml_shapes import Field, elements, fields, record, text_of
from compilers.language.parsing import Fragment, Syntax
from compilers.language.pattern_reader import PatternReader
from compilers.language.yaml_files import YamlNode

BUILT_IN_SPEC = "english/rhino"
BUILT_IN = (
    "pv.Alphabetic",
    "pv.Alphanumeric",
    "pv.Percent",
    "pv.SingleDigitInteger",
    "pv.SingleDigitOrdinal",
    "pv.TwoDigitInteger",
    "pv.TwoDigitOrdinal",
)

_RHINO = Syntax(
    "rhino.lark",
    ("expression",),
    {"WORD": "a word", "MACRO": "a @macro", "SLOT": "a $type:name"},
    {"$": "a slot has a type and a name: $room:where", "|": "put commas between alternatives"},
)
_USAGE = "[one, other] words (optional) @macro $type:name"


def rhino_statements(context: YamlNode, report: Report) -> list[Statement]:
    """The grammar rules of the mapping under a file's `context` key."""
    sections = record(context, "a Rhino context", required=("expressions",))
    intents, slots, macros = (
        fields(sections.get(key), f"the {key}") for key in ("expressions", "slots", "macros")
    )

    def expression(node: YamlNode) -> Pattern | None:
        written = text_of(node, "an expression")
        reader = _ExpressionReader(Fragment(written.text, written.at), slots, macros)
        return _RHINO.read(reader, "expression", _USAGE, report)

    if not intents:
        raise LocatedError(context.at, "this context has no intents", "add some to 'expressions'")
    rule = functools.partial(_rule, report=report)
    declarations = [
        *(rule(name, each, expression, intent=name) for name, each in intents.items()),
        *(rule(f"macro.{name}", each, expression) for name, each in macros.items()),
        *(rule(f"slot.{name}", each, _slot_phrase) for name, each in slots.items()),
    ]
    used = {name for it in declarations if it.value for name in references(it.value.pattern)}
    if used.isdisjoint(BUILT_IN):
        return [*declarations]
    return [Use(BUILT_IN_SPEC, True, context.at), *declarations]


def _rule(
    name: str,
    field: Field,
    read: Callable[[YamlNode], Pattern | None],
    report: Report,
    intent: str | None = None,
) -> Declaration:
    def options() -> Iterator[Pattern | None]:
        for node in elements(field.node):
            option = None
            with report.catching():
                option = read(node)
            yield option

    found = list(options())
    if None in found:
        return Declaration("grammar", name, None, field.at)
    return patterns.declared(name, patterns.choice(filter(None, found), field.at), field.at, intent)


def _slot_phrase(node: YamlNode) -> Pattern:
    written = text_of(node, "a phrase")
    return literals.phrase(written.text, written.at)


class _ExpressionReader(PatternReader):
    """Builds an expression's pattern, with a method for each rule of rhino.lark."""

    def __init__(self, fragment: Fragment, slots: Collection[str], macros: Collection[str]) -> None:
        super().__init__(fragment)
        self._slots, self._macros = slots, macros

    def expression(self, at: Location, *items: Pattern) -> Pattern:
        return patterns.sequence(items, at)

    def alternatives(self, at: Location, *options: Pattern) -> Pattern:
        return patterns.choice(options, at)

    def macro(self, at: Location, token: Token) -> Pattern:
        if (name := token[1:]) not in self._macros:
            fix = did_you_mean(name, self._macros, "add it to 'macros'")
            raise LocatedError(at, f"there is no macro '{name}'", fix)
        return Reference(f"macro.{name}", at)

    def slot(self, at: Location, token: Token) -> Pattern:
        kind, _, name = token[1:].partition(":")
        if kind not in self._slots and kind not in BUILT_IN:
            fix = did_you_mean(kind, [*self._slots, *BUILT_IN], "add it to 'slots'")
            raise LocatedError(at, f"there is no slot type '{kind}'", fix)
        return Slot(Reference(f"slot.{kind}" if kind in self._slots else kind, at), name, at)
