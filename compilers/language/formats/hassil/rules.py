"""hassil sentences as declarations.

Each intent is one rule, with every sentence as an alternative. An expansion rule keeps its name,
and a list `{color}` is the rule `list.color`. A sentence's context chooses among a list's values,
so a rule that holds a list is written out in each sentence, and a list may give several rules.
"""

import unicodedata
from collections.abc import Callable, Hashable, Iterator, Mapping

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.grammar import rules as syntax
from compilers.grammar.rules import Pattern, Slot
from compilers.language.declarations import Declaration
from compilers.language.formats import patterns
from compilers.language.formats.defaults import with_default
from compilers.language.formats.hassil.document import (
    Block,
    HassilFile,
    ListValue,
    RangeList,
    TextList,
    WildcardList,
)
from compilers.language.formats.hassil.lists import ContextFilter, range_pattern, some_words
from compilers.language.formats.hassil.templates import Group, ListUse, Run, Templates, Text
from compilers.language.formats.hassil.words import Budget, WordCutter
from compilers.language.writer import name_text
from compilers.language.yaml_files import YamlScalar

HOME_LISTS = ("name", "area", "floor")  # which Home Assistant supplies, so that no file has them

_SPOKEN_PUNCTUATION = "%&@#"


class SentenceRules:
    """Writes out the intents of a hassil file, with the rules and lists that they use."""

    def __init__(self, file: HassilFile, report: Report) -> None:
        self.report = report
        self._file, self._budget = file, Budget()
        self._cutter = WordCutter(self, self._budget)
        self._templates = self._shared = Templates(file.rules, file.lists)
        self._block = Block(())
        self._helpers: dict[str, Declaration] = {}
        self._names: dict[Hashable, str] = {}  # by the name that was wanted, and the content
        self._written: dict[Hashable, Pattern] = {}

    def declarations(self) -> list[Declaration]:
        """The intents, and then the rules that they use. A faulty sentence is left out."""
        intents = []
        for name, (blocks, at) in self._file.intents.items():
            errors = self.report.error_count
            said = patterns.choice([it for block in blocks for it in self._sentences(block)], at)
            if self.report.error_count > errors:
                intents.append(Declaration("grammar", name, None, at))
            elif not patterns.is_void(said):
                intents.append(patterns.declared(name, self._with_skips(said, at), at, name))
        return [*intents, *self._used_by(intents)]

    def word(self, spelling: str, at: Location) -> Pattern:
        """A word. Punctuation that stands alone is silent, unless it is read out, as `%` is."""
        is_spoken = any(
            unicodedata.category(it)[0] != "P" or it in _SPOKEN_PUNCTUATION for it in spelling
        )
        return syntax.Word(spelling, at) if is_spoken else syntax.Sequence((), at)

    def wildcard(self, use: ListUse) -> Pattern:
        """A list that matches any words."""
        return some_words(use.at)

    def unfilled(self, use: ListUse) -> Pattern:
        """A list with no values, which is the application's to fill."""
        if use.content is None:
            if use.name not in HOME_LISTS:
                fix = did_you_mean(use.name, self._templates.lists, "add it to 'lists'")
                raise LocatedError(use.at, f"there is no list '{use.name}'", fix)
            if ("unfilled", use.name) not in self._written:
                fix = "add it to 'lists', fill it by with_lists, or use serve --home-assistant"
                self.report.warning(use.at, f"the list '{use.name}' has no values yet", fix)
        empty = syntax.OpenList(use.name, None, use.at)
        self._written["unfilled", use.name] = empty
        return empty

    def rule(self, group: Group, body: Callable[[], Pattern]) -> Pattern:
        """A reference to an expansion rule that holds no list."""
        if group not in self._written:
            self._written[group] = self._helper(group.name or "", body(), group.at)
        return self._written[group]

    def slot(self, use: ListUse, before: str, after: str) -> Pattern:
        """A list in its slot, with any letters that are joined to its values."""
        name, slot, content, at = use
        if isinstance(content, RangeList):
            said = range_pattern(content, at, is_computed=slot is None)
        elif isinstance(content, WildcardList):
            said = self.wildcard(use)
        elif content is None or not content.values:
            said = self.unfilled(use)
        else:
            context = ContextFilter.of(self._block, content)
            key = self._templates, name, context, before, after
            if key not in self._written:
                self._written[key] = self._text_list(name, content, context, before, after)
            said = self._written[key]
        return said if slot is None or patterns.is_void(said) else Slot(said, slot, at)

    def entry(self, entry: ListValue, before: str, after: str) -> Pattern:
        """One value of a list."""
        text, at = entry.spoken.text, entry.spoken.at
        run: Run = self._templates.parse(entry.spoken) if entry.is_template else (Text(text, at),)
        if Group((run,), at).has_lists:
            raise LocatedError(
                at, "a list's value cannot hold another list", "use an expansion rule"
            )
        said = self._cutter.pattern((Text(before, at), *run, Text(after, at)), at)
        words = [
            it.spelling if isinstance(it, syntax.Word) else "|" for it in patterns.items_of(said)
        ]
        if entry.value in (None, " ".join(words)) or patterns.is_void(said) or not words:
            return said
        return syntax.Output(said, entry.value, at)

    def _sentences(self, block: Block) -> Iterator[Pattern]:
        self._block, self._templates = block, self._shared
        if block.rules or block.lists:
            file = self._file
            self._templates = Templates(
                {**file.rules, **block.rules}, {**file.lists, **block.lists}
            )
        for template in block.sentences:
            if self._budget.is_spent:
                return
            with self.report.catching():
                self._budget.start_sentence()
                said = self._cutter.pattern(self._templates.parse(template), template.at)
                if patterns.items_of(said) and not patterns.is_void(said):
                    yield _with_fixed_slots(said, block.slots, template.at)

    def _with_skips(self, said: Pattern, at: Location) -> Pattern:
        """hassil skips such words anywhere, but people say them before or after a command."""
        if not (words := self._file.skip_words):
            return said
        if "skip_words" not in self._written:
            phrases = [self._phrase(each) for each in words]
            spoken = patterns.choice(filter(patterns.items_of, phrases), words[0].at)
            self._written["skip_words"] = self._helper("skip_words", spoken, words[0].at)
        if patterns.is_void(skip := self._written["skip_words"]):
            return said
        return patterns.sequence(
            [syntax.Repeat(skip, 0, 2, at), said, syntax.Repeat(skip, 0, 1, at)], at
        )

    def _phrase(self, text: YamlScalar) -> Pattern:
        return WordCutter(self, Budget()).pattern((Text(text.text, text.at),), text.at)

    def _text_list(
        self, name: str, content: TextList, context: ContextFilter, before: str, after: str
    ) -> Pattern:
        options = []
        for value in filter(context.passes, content.values):
            if patterns.items_of(said := self.entry(value, before, after)):
                options.append(patterns.sequence([said, *context.copies(value)], said.at))
        distinct = {patterns.content(each): each for each in options}.values()
        wanted = ".".join(filter(None, ["list", name, context.title]))
        return self._helper(wanted, patterns.choice(distinct, content.at), content.at)

    def _helper(self, wanted: str, pattern: Pattern, at: Location) -> Pattern:
        """A reference to a rule with this pattern, whose name is as near as can be to `wanted`."""
        if patterns.is_void(pattern) or not patterns.items_of(pattern):
            return pattern
        key = wanted, patterns.content(pattern)
        if key not in self._names:
            name = stem = name_text(wanted)
            count = 1
            while name in self._helpers or name in self._file.intents:
                name = f"{stem}.{(count := count + 1)}"
            self._names[key], self._helpers[name] = name, patterns.declared(name, pattern, at)
        return syntax.Reference(self._names[key], at)

    def _used_by(self, intents: list[Declaration]) -> list[Declaration]:
        """A rule is declared after those that it uses, so one pass backwards finds them all."""
        used: set[str] = set()
        for each in [*intents, *reversed(self._helpers.values())]:
            if each.value and (each.value.public or each.name in used):
                used |= syntax.references(each.value.pattern)
        return [each for name, each in self._helpers.items() if name in used]


def _with_fixed_slots(
    said: Pattern, slots: Mapping[str, tuple[syntax.SlotValue, ...]], at: Location
) -> Pattern:
    for name, values in slots.items():
        constants = [
            Slot(syntax.Output(syntax.Sequence((), at), it, at), name, at) for it in values
        ]
        if len(constants) == 1:
            said = with_default(said, constants[0])
        else:
            said = patterns.sequence([said, *constants], at)
    return said
