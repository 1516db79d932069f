"""The kinds of line that can be suggested: each one's text, and what it does to a program."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from msgspec.structs import replace

from compilers.compile import grammar_phone_graph
from compilers.diagnostics import Report
from compilers.phonology.declarations import Entry, Rule
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from compilers.wake import build_wake
from recognizer.workbench.check.notation import Notation, word_text


class Line(ABC):
    """One statement for a spec that uses another."""

    KIND: ClassVar[str]  # as the JSON names it

    @property
    @abstractmethod
    def declares(self) -> set[tuple[str, str]]:
        """The kind and name of all that it declares or removes, which no other line may."""

    @abstractmethod
    def text(self, notation: Notation) -> str:
        """The statement, as a spec writes it."""

    @abstractmethod
    def applied(self, program: Program) -> Program:
        """`program` as it would be compiled with this line. Raises SpecError if it could not be."""

    def bears_on(self, entries: Iterable[Entry], program: Program) -> bool:
        """Whether it may change how any of these words is said or judged."""
        return True


@dataclass(frozen=True)
class _AboutRule(Line):
    rule: Rule

    @property
    def declares(self) -> set[tuple[str, str]]:
        return {("rule", self.rule.name)}

    def bears_on(self, entries: Iterable[Entry], program: Program) -> bool:
        if not self.rule.focus:
            return True
        phones = {phone for each in entries for it in each.pronunciations for phone in it.phones}
        for earlier in program.phonology.rules:
            if not earlier.focus or phones.intersection(earlier.focus[0].phones):
                phones.update(earlier.output)
        return bool(phones.intersection(self.rule.focus[0].phones))

    def text(self, notation: Notation) -> str:
        return f"rule {self.rule.name} = {notation.rule(self.rule)}"


class NewRule(_AboutRule):
    """A phonological rule that applies after the spec's own."""

    KIND = "rule"

    def applied(self, program: Program) -> Program:
        return _with_rules(program, [*program.phonology.rules, self.rule])


class NewProbability(_AboutRule):
    """One of the spec's rules again, with another probability."""

    KIND = "probability"

    def applied(self, program: Program) -> Program:
        rules = [self.rule if it.name == self.rule.name else it for it in program.phonology.rules]
        return _with_rules(program, rules)


class Removal(_AboutRule):
    """The removal of one of the spec's rules."""

    KIND = "removal"

    def text(self, notation: Notation) -> str:
        return f"remove rule {self.rule.name}"

    def applied(self, program: Program) -> Program:
        rules = [each for each in program.phonology.rules if each.name != self.rule.name]
        return _with_rules(program, rules)


@dataclass(frozen=True)
class Pronunciations(Line):
    """Lexicon entries for a word, or for the words of a phrase that were learned together."""

    KIND = "pronunciation"

    entries: tuple[Entry, ...]

    @property
    def declares(self) -> set[tuple[str, str]]:
        return {("word", each.word.casefold()) for each in self.entries}

    def text(self, notation: Notation) -> str:
        entries = (
            f"{word_text(it.word)} = {' | '.join(map(notation.pronunciation, it.pronunciations))}"
            for it in self.entries
        )
        return f"lexicon {{ {'; '.join(entries)} }}"

    def applied(self, program: Program) -> Program:
        new = {each.word.casefold(): each for each in self.entries}
        others = [each for each in program.phonology.lexicon if each.word.casefold() not in new]
        phonology = replace(program.phonology, lexicon=(*others, *self.entries))
        entries = tuple(
            replace(new.get(each.word.casefold(), each), word=each.word)
            for each in program.pronunciations
        )
        return _with_new_graphs(replace(program, phonology=phonology, pronunciations=entries))


@dataclass(frozen=True)
class Threshold(Line):
    """The fit under which the stage of that name refuses a sentence."""

    KIND = "threshold"

    stage: str
    value: float

    @property
    def declares(self) -> set[tuple[str, str]]:
        return {("setting", f"{self.stage}.threshold")}

    def text(self, notation: Notation) -> str:
        return f"set {self.stage}.threshold = {self.value:g}"

    def applied(self, program: Program) -> Program:
        stages = tuple(
            replace(each, settings=each.settings | {"threshold": self.value})
            if each.name == self.stage
            else each
            for each in program.pipeline
        )
        return replace(program, pipeline=stages)


def _with_rules(program: Program, rules: Sequence[Rule]) -> Program:
    phonology = replace(program.phonology, rules=tuple(rules))
    return _with_new_graphs(replace(program, phonology=phonology))


def _with_new_graphs(program: Program) -> Program:
    phonology, wake, report = program.phonology, program.wake, Report()
    graph = grammar_phone_graph(program.grammar, program.pronunciations, phonology, report)
    report.raise_errors()
    if wake:
        wake = build_wake(wake.phrases, wake.at, Lexicon(phonology, program.tables), report)
    return replace(program, phone_graph=graph, wake=wake)
