"""A program as a list of facts that two versions can compare.

Every field of `Program` and `Phonology` gives facts. One that has no reader here is compared by its
content, so a new kind of statement shows up in a diff from the day that it is added.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from msgspec import structs

from compilers.constraints import ContextConstraint, DurationConstraint, FeatureConstraint
from compilers.diagnostics import Location
from compilers.features.check import resolve_definitions
from compilers.grammar.templates import Template, filled_rules, rules_around
from compilers.language.writer import pattern_text
from compilers.phonology.declarations import Entry, Filler, Hesitation, Suffix
from compilers.program import Program
from compilers.stages import WRITTEN_UNITS, SettingType, SettingValue
from compilers.wake import Wake
from recognizer.stages.registry import KINDS
from recognizer.workbench.check.notation import Notation, expression_text, quoted
from recognizer.workbench.diff.content import content, fields

# Compared elsewhere, made from the rest, or no part of what the recognizer does.
_NOT_FACTS = frozenset(
    {"words", "grammar", "pronunciations", "phone_graph", "phonology", "table_declarations"}
    | {"expectations", "warnings", "acceptances", "accepted_warnings"}
)
_LONGEST_TEXT = 300
ORDER_OF = "order of"


class Fact(NamedTuple):
    """One thing that a program declares, in a form to compare and a form to show."""

    kind: str
    name: str
    meaning: Hashable  # with names replaced by what they stand for
    text: str
    at: Location | None = None
    key: Hashable = None  # what pairs it across versions, if not its name


def facts_of(program: Program) -> list[Fact]:
    """All that a program declares outside its grammar."""
    reader = _Reader(program)
    values = structs.asdict(program.phonology) | structs.asdict(program)
    return [
        fact
        for name, value in values.items()
        if name not in _NOT_FACTS
        for fact in reader.read(name, value)
    ]


def entry_content(entry: Entry) -> Hashable:
    """A key for a lexicon entry, in which neither the order nor the scale of its forms counts."""
    largest = max((each.weight for each in entry.pronunciations), default=1.0)
    return frozenset(
        (each.phones, content(each.context), round(each.weight / largest, 6))
        for each in entry.pronunciations
    )


class _Reader:
    """Turns each field of a program into facts."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._notation = Notation(program.phonology)
        nodes = resolve_definitions(program.measured)
        self._fingerprints = {name: node.fingerprint for name, node in nodes.items()}
        self._members = {it.name: frozenset(it.phones) for it in program.phonology.classes}
        self._readers: dict[str, Callable[[Any], Iterator[Fact]]] = {
            "phones": self._phones,
            "classes": self._classes,
            "lexicon": self._lexicon,
            "rules": self._rules,
            "spell_rules": self._spell_rules,
            "guesser": self._guesser,
            "spelling": self._spelling,
            "constraints": self._constraints,
            "productions": self._productions,
            "definitions": self._definitions,
            "pipeline": self._pipeline,
            "tables": self._tables,
            "template": self._open_lists,
            "wake": self._wake,
        }

    def read(self, field: str, value: Any) -> Iterator[Fact]:
        if field in self._readers:
            return self._readers[field](value)
        return self._anything(field.replace("_", " "), value)

    def _anything(self, kind: str, value: Any) -> Iterator[Fact]:
        """Named items are compared one by one, and their order may matter."""
        items = value if isinstance(value, tuple) else ()
        if items and all("name" in fields(item) for item in items):
            yield from (self._fact(type(it).__name__.lower(), it.name, it) for it in items)
            names = [item.name for item in items]
            yield Fact(f"{ORDER_OF} {kind}", "", tuple(names), ", ".join(names))
        elif value is not None and content(value) not in ((), frozenset()):
            yield self._fact(kind, "", value)

    def _fact(self, kind: str, name: str, value: Any) -> Fact:
        parts = fields(value)
        unnamed = structs.replace(value, name="") if "name" in parts else value
        meaning = content(unnamed, self._fingerprints)
        return Fact(kind, name, meaning, self._text(value)[:_LONGEST_TEXT], parts.get("at"))

    def _text(self, value: Any) -> str:
        notation = self._notation
        if isinstance(value, Filler):
            return f"{' | '.join(notation.sounds(value.phones))} cost {value.cost:g}"
        if isinstance(value, Hesitation):
            return f"{' | '.join(map(' '.join, value.forms))} cost {value.cost:g}"
        if isinstance(value, Suffix):
            return self._suffix_text(value)
        if not isinstance(value, DurationConstraint | ContextConstraint | FeatureConstraint):
            return notation.anything(value)
        sounds = " | ".join(notation.sounds(value.phones))
        context = notation.context(value.context)
        if isinstance(value, FeatureConstraint):
            text = f"{sounds}{context} where {notation.anything(value.condition)}"
        elif isinstance(value, DurationConstraint):
            longest = "" if value.longest is None else f"{1000 * value.longest:g} ms"
            text = f"duration {sounds} {1000 * value.shortest:g} ms..{longest}{context}"
        else:
            text = f"{'only' if value.required else 'never'} {sounds}{context}"
        return text if value.penalty is None else f"{text} penalty {value.penalty:g}"

    def _suffix_text(self, suffix: Suffix) -> str:
        endings = (
            it.letters + f" for {it.replaces}" * bool(it.replaces) + " doubled" * it.doubles
            for it in suffix.endings
        )
        sounds = (
            " ".join(it.phones)
            + (f" after ({' | '.join(self._notation.sounds(it.after))})" if it.after else "")
            for it in suffix.sounds
        )
        return f"{' | '.join(endings)} -> {' | '.join(sounds)}"

    def _phones(self, phones: Any) -> Iterator[Fact]:
        for name, unit, at in map(structs.astuple, phones):
            yield Fact("phone", name, unit, f"scored by {unit}", at)

    def _classes(self, classes: Any) -> Iterator[Fact]:
        for each in classes:
            yield Fact("class", each.name, frozenset(each.phones), " ".join(each.phones), each.at)

    def _lexicon(self, entries: Any) -> Iterator[Fact]:
        for entry in entries:
            text = " | ".join(map(self._notation.pronunciation, entry.pronunciations))
            yield Fact(
                "word", entry.word, entry_content(entry), text, entry.at, entry.word.casefold()
            )

    def _rules(self, rules: Any) -> Iterator[Fact]:
        for rule in rules:
            yield self._fact("rule", rule.name, rule)._replace(text=self._notation.rule(rule))

    def _spell_rules(self, rules: Any) -> Iterator[Fact]:
        for rule in rules:
            yield self._fact("spell", rule.name, rule)._replace(text=quoted(rule.text))
        if names := tuple(rule.name for rule in rules):
            yield Fact(f"{ORDER_OF} spell rules", "", names, ", ".join(names))

    def _guesser(self, table: str | None) -> Iterator[Fact]:
        if table is not None:
            yield Fact("guesser", "", self._program.tables[table].digest, table)

    def _spelling(self, spelling: Any) -> Iterator[Fact]:
        for written, readings in spelling.items():
            yield Fact("spelling", quoted(written), readings, " | ".join(readings))

    def _constraints(self, constraints: Any) -> Iterator[Fact]:
        return (self._fact("constraint", each.name, each) for each in constraints)

    def _productions(self, rules: Any) -> Iterator[Fact]:
        """Their order follows from their labels. A label may be a detector's name or a class's."""
        outputs = {rule.output for rule in rules}
        for rule in rules:
            left, right = (" | ".join(side) for side in (rule.left, rule.right))
            context = f" / {left} _ {right}".replace("  ", " ").rstrip() if left or right else ""
            text = f"{expression_text(rule.focus)} -> {rule.output}{context}"
            labels = tuple(
                word if word in outputs else self._fingerprints.get(word, word)
                for word in re.findall(r"\w+|\S", text)
            )
            condition = content(rule.condition, self._fingerprints)
            meaning = labels, self._members.get(rule.output), condition
            where = f" where {self._notation.anything(rule.condition)}" if rule.condition else ""
            yield Fact("production", rule.name, meaning, text + where, rule.at)

    def _definitions(self, definitions: Any) -> Iterator[Fact]:
        for kind, name, expression, at in map(structs.astuple, definitions):
            yield Fact(kind, name, self._fingerprints[name], expression_text(expression), at)

    def _tables(self, tables: Any) -> Iterator[Fact]:
        for each in self._program.table_declarations:
            if (table := tables.get(each.name)) is not None:
                text = f"{quoted(each.file)} ({table.kind}, {table.digest.hex()[:8]})"
                yield Fact("table", each.name, table.digest, text, each.at)

    def _open_lists(self, template: Template | None) -> Iterator[Fact]:
        """An empty list is in no sentence, so the rules around it are compared as written."""
        if template is None:
            return
        empty = {name for name, entries in template.lists.items() if not entries}
        for rule in rules_around(empty, filled_rules(template)):
            meaning = content((rule.pattern, rule.public, rule.intent))
            yield Fact(
                "grammar rule", rule.name, meaning, pattern_text(rule.pattern, False), rule.at
            )

    def _wake(self, wake: Wake | None) -> Iterator[Fact]:
        if wake is not None:
            meaning = frozenset(wake.phrases), frozenset(map(entry_content, wake.pronunciations))
            yield Fact("wake phrase", "", meaning, " | ".join(map(" ".join, wake.phrases)), wake.at)

    def _pipeline(self, stages: Any) -> Iterator[Fact]:
        """A stage is known by its kind and its rank among those, so its name does not count."""
        text = ", ".join(f"{stage.name} ({stage.kind})" for stage in stages)
        yield Fact("pipeline", "", tuple(stage.kind for stage in stages), text)
        ranks: Counter[str] = Counter()
        for stage in stages:
            ranks[stage.kind] += 1
            for name, value in stage.settings.items():
                meaning, text = self._setting(value, KINDS[stage.kind].SETTINGS[name].type)
                key = stage.kind, ranks[stage.kind], name
                yield Fact(
                    "setting", f"{stage.name}.{name}", meaning, text, stage.setting_at[name], key
                )

    def _setting(self, value: SettingValue, kind: SettingType) -> tuple[Hashable, str]:
        match value:
            case str() if kind is SettingType.TABLE and value in self._program.tables:
                return self._program.tables[value].digest, value
            case tuple() if kind is SettingType.PHONES:
                return frozenset(value), " | ".join(self._notation.sounds(value))
            case tuple() if kind is SettingType.LABELS:
                return value, f"[{', '.join(value)}]"
            case tuple() if kind in (SettingType.PARAMETERS, SettingType.FEATURES):
                return tuple(map(self._fingerprints.get, value)), f"[{', '.join(value)}]"
            case float() if kind in WRITTEN_UNITS:
                unit, scale = WRITTEN_UNITS[kind]
                return value, f"{value * scale:.12g} {unit}".rstrip()
        return content(value), self._notation.anything(value)
