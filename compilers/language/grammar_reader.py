"""The grammar rules and `expect` lines of spec.lark."""

import dataclasses
import re

from lark import Token

from compilers.diagnostics import LocatedError, Location
from compilers.grammar import rules
from compilers.grammar.meaning import Meaning
from compilers.grammar.rules import Pattern, SlotValue
from compilers.language import literals
from compilers.language.declarations import Declaration
from compilers.language.foreign_words import (
    warn_of_bare_formula,
    warn_of_foreign_value,
    warn_of_foreign_word,
)
from compilers.language.formula_reader import FormulaReader, PlacedFormula
from compilers.language.line_breaks import warn_of_run_on_lines
from compilers.language.parsing import Fragment
from compilers.language.pattern_reader import Option, PatternReader
from compilers.language.sources import Sources
from compilers.language.word_lists import read_word_list
from compilers.program import Expectation

Slots = dict[str, SlotValue | list[SlotValue]]

_FILE_NAME = re.compile(r"\.\w+$")


class GrammarReader(PatternReader, FormulaReader):
    """Builds grammar rules and expectations, with a method for each rule of spec.lark."""

    def __init__(self, fragment: Fragment, sources: Sources) -> None:
        super().__init__(fragment)
        self.sources = sources

    def file(self, quoted: Token) -> str:
        """The name of the file that a quoted path in this statement refers to."""
        return self.sources.beside(self.fragment.start.file, literals.unquote(quoted))

    def grammar_rule(
        self, _: Location, role: str | None, name: Token, pattern: Pattern
    ) -> Declaration:
        """`name = pattern`, perhaps after `intent`, `public` or `private`."""
        warn_of_run_on_lines(self.fragment, self.sources.report)
        intent = str(name) if role == "intent" else None
        public, private = role in ("intent", "public"), role == "private"
        rule = rules.GrammarRule(str(name), pattern, public, intent, self.at(name), private)
        return Declaration("grammar", rule.name, rule, rule.at)

    def role(self, _: Location, keyword: Token) -> str:
        """The keyword `intent`, `public` or `private`."""
        return str(keyword)

    def option(
        self,
        at: Location,
        weight: Token | None,
        item: Pattern,
        condition: PlacedFormula | None,
        value: SlotValue | PlacedFormula | None,
    ) -> Option:
        """One alternative, with any weight, condition and value: `/3/ lounge => "living room"`."""
        pattern = item if condition is None else rules.Condition(item, *condition)
        if isinstance(value, tuple):
            pattern = rules.Computed(pattern, *value)
        elif value is not None:
            pattern = rules.Output(pattern, value, at)
            slots = {it.name for it in rules.walk(item) if isinstance(it, rules.Slot)}
            warn_of_bare_formula(str(value), slots, at, self.sources.report)
        return pattern, None if weight is None else literals.read_weight(weight[1:-1], at)

    def word(self, at: Location, spelling: Token) -> Pattern:
        """A bare word."""
        text, start = self.fragment.text, spelling.start_pos or 0
        warn_of_foreign_word(str(spelling), text, start, self.at(spelling), self.sources.report)
        return super().word(at, spelling)

    def wildcard(self, at: Location) -> Pattern:
        """`...`, which matches any speech."""
        return rules.Wildcard(at)

    def reference(self, at: Location, name: Token) -> Pattern:
        """`<rule>`, which is looked up later."""
        return rules.Reference(str(name), at)

    def number_range(
        self, at: Location, low: Token, high: Token, step: Token | None
    ) -> rules.Number:
        """`<number 1..120>` or `<number -10..35 step 0.5>`."""
        least, most = self._number(low), self._number(high)
        if least > most:
            raise LocatedError(at, f"nothing lies from {low} up to {high}", "swap the two")
        if step is None and "." in low + high:
            fix = f"write: <number {low}..{high} step 0.1>"
            raise LocatedError(at, "a range with decimals needs a step", fix)
        return rules.Number(least, most, at, 1 if step is None else self._number(step))

    def ordinal_range(self, at: Location, low: Token, high: Token, step: Token | None) -> Pattern:
        """`<ordinal 1..31>`."""
        return dataclasses.replace(self.number_range(at, low, high, step), ordinal=True)

    def open_list(self, at: Location, name: Token) -> Pattern:
        """`<list contacts>`, which the application fills."""
        if _FILE_NAME.search(name):
            raise LocatedError(at, "a file's name goes in quotes", f'write: <list "{name}">')
        return rules.OpenList(str(name), None, at)

    def constant_slot(self, at: Location, name: Token, value: SlotValue) -> Pattern:
        """`{state = on}`."""
        return rules.constant_slot(str(name), value, at)

    def word_list(self, at: Location, quoted: Token, *columns: tuple[str, str]) -> Pattern:
        """`<list "rooms.csv">`, whose file is read now."""
        found = read_word_list(self.file(quoted), dict(columns), self.at(quoted), self.sources)
        return found or rules.Wildcard(at)  # stands in after an error, so the rest is checked

    def column(self, _: Location, role: Token, heading: Token) -> tuple[str, str]:
        """A list's own heading for one role: `phrase "Full name"`."""
        return str(role), literals.unquote(heading)

    def exact_times(self, at: Location, item: Pattern, count: Token) -> Pattern:
        """A fixed count of repeats: `a{4}`."""
        return self.counted_times(at, item, count, count)

    def counted_times(
        self, at: Location, item: Pattern, least: Token, most: Token | None
    ) -> Pattern:
        """A range of repeats: `a{2,4}` or `a{2,}`."""
        if most is None:
            return rules.Repeat(item, self._whole(least), None, at)
        return rules.Repeat(item, *self._bounds(self.at(least), least, most), at)

    def slot(self, _: Location, item: Pattern, name: Token) -> Pattern:
        """`a:name`."""
        return rules.Slot(item, str(name), self.at(name))

    def value(self, at: Location, token: Token) -> SlotValue:
        """An output value: quoted text, or a bare number, truth value or word."""
        if token.type == "STRING":
            return literals.unquote(token)
        warn_of_foreign_value(str(token), at, self.sources.report)
        return literals.bare_value(str(token))

    def expect(self, at: Location, quoted: Token, outcome: Meaning | str | None) -> Declaration:
        """`expect "text"`, with any outcome."""
        text = " ".join(literals.unquote(quoted).split())
        meaning = outcome if isinstance(outcome, Meaning) else None
        return Declaration(
            "expect", text, Expectation(text, outcome != "rejected", meaning, at), at
        )

    def outcome(
        self, _: Location, first: Token | Slots, slots: Slots | None = None
    ) -> Meaning | str:
        """What follows an expectation's arrow: an intent, slots, both, or `rejected`."""
        if isinstance(first, dict):
            return Meaning(None, first, ())
        if first == "rejected" and slots is None:
            return "rejected"
        return Meaning(str(first), slots or {}, ())

    def slots(self, at: Location, *filled: tuple[str, SlotValue | list[SlotValue]]) -> Slots:
        """An expectation's slots: `(state = on, room = hall)`."""
        if len(slots := dict(filled)) < len(filled):
            raise LocatedError(at, "a slot is named twice", "list its values: digit = [1, 2]")
        return slots

    def filled_slot(self, _: Location, name: Token, value: object) -> tuple[str, object]:
        """One of those slots: `state = on`."""
        return str(name), value

    def values(self, _: Location, *values: SlotValue) -> list[SlotValue]:
        """The values of a slot that is a list: `[3, 0, 2]`."""
        return list(values)

    def _number(self, token: Token) -> int | float:
        number = literals.read_number(token.replace(",", "").replace("_", ""), self.at(token))
        return int(number) if number.is_integer() else number

    def _whole(self, token: Token) -> int:
        return int(self._number(token))

    def _bounds(self, at: Location, low: Token, high: Token) -> tuple[int, int]:
        least, most = self._whole(low), self._whole(high)
        if least > most:
            raise LocatedError(at, f"nothing lies from {low} up to {high}", "swap the two")
        return least, most
