"""A home and its sentences, written out as a spec. What is served is compiled from this text."""

import functools
from collections.abc import Iterable, Sequence

from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.rules import Choice, Pattern, Word
from compilers.language.files import LIBRARY
from compilers.language.formats.hassil.document import (
    Block,
    HassilFile,
    Intent,
    ListValue,
    TextList,
    merged,
)
from compilers.language.formats.hassil.rules import SentenceRules
from compilers.language.formats.hassil.templates import ListUse
from compilers.language.writer import rule_text
from compilers.language.yaml_files import YamlScalar
from compilers.phonology.lexicon import Lexicon
from recognizer.live.home_assistant.home import Home
from recognizer.live.home_assistant.sentences import packaged_sentences
from recognizer.live.wyoming.transcript import letters
from recognizer.programs import open_program

FIRST_LINE = (
    "// Written by `recognizer serve --home-assistant`, which writes it again at each change."
)
TRIGGER_INTENT = "SentenceTrigger"

_HEAD = f"""{FIRST_LINE}
// To add to it, `use` it from a spec of your own, and give that one to `serve`.
// The built-in sentences are from the home-assistant-intents package.

use english/home-assistant
"""
_IN_THE_HOME = Location("<Home Assistant>", 1)
_LONGEST_NAME = 255
_TRIGGERS = "<sentence triggers>"  # as a file, with one on each line


def home_sentences(home: Home, custom: Sequence[HassilFile], report: Report) -> list[HassilFile]:
    """The home's triggers, and then all its other sentences, with its names in their lists."""
    sentences = merged([packaged_sentences(), *custom])
    sentences.lists |= {
        "name": _names((it.name, _context(it.domain, it.device_class)) for it in home.entities),
        "area": _names((name, {}) for name in home.areas),
        "floor": _names((name, {}) for name in home.floors),
    }
    # Home Assistant matches triggers apart, with no lists, rules or skip words.
    report.sources[_TRIGGERS] = "\n".join(home.triggers)
    lines = enumerate(home.triggers, start=1)
    said = Block(tuple(YamlScalar(text, True, Location(_TRIGGERS, n)) for n, text in lines))
    return [HassilFile(_IN_THE_HOME, {TRIGGER_INTENT: Intent((said,), _IN_THE_HOME)}), sentences]


def home_spec(sentences: Sequence[HassilFile], report: Report) -> str:
    """The spec of these sentences. Whatever cannot be heard is left out, and `report` says why."""
    rules = [
        rule_text(each.value)
        for file in sentences
        for each in _HomeRules(file, report).declarations()
    ]
    return _HEAD + "\ngrammar {\n" + "\n\n".join(rules) + "\n}\n" if rules else _HEAD


def _context(domain: str, device_class: str) -> dict[str, str]:
    return {"domain": domain} | ({"device_class": device_class} if device_class else {})


def _names(names: Iterable[tuple[str, dict[str, str]]]) -> TextList:
    values = (
        ListValue(YamlScalar(name, True, _IN_THE_HOME), name, context, is_template=False)
        for name, context in names
    )
    return TextList(tuple(values), _IN_THE_HOME)


class _HomeRules(SentenceRules):
    """Sentences whose every word can be said and then written, as Home Assistant needs."""

    def word(self, spelling: str, at: Location) -> Pattern:
        if isinstance(said := super().word(spelling, at), Word) and not _can_say(spelling):
            raise LocatedError(at, f"{spelling!r} cannot be said, so nor can its sentence")
        return said

    def wildcard(self, use: ListUse) -> Pattern:
        message = f"{{{use.name}}} takes any words, which cannot be written down"
        self.report.error(use.at, message, "make it a list of values, in custom sentences")
        return Choice((), None, use.at)

    def unfilled(self, use: ListUse) -> Pattern:
        if use.content is not None:
            return Choice((), None, use.at)
        return self.wildcard(use) if use.at.file == _TRIGGERS else super().unfilled(use)

    def entry(self, entry: ListValue, before: str, after: str) -> Pattern:
        text, at = entry.spoken.text, entry.spoken.at
        if entry.is_template:
            return super().entry(entry, before, after)
        if at == _IN_THE_HOME and len(text) > _LONGEST_NAME:
            message = f"the name {text[:40]!r}... has over {_LONGEST_NAME} characters"
            self.report.error(at, message, "give it an alias")
            return Choice((), None, at)
        words = " ".join(it if _can_say(it) else letters(it) for it in text.split()).split()
        if not (words and all(map(_can_say, words))):
            self.report.error(at, f"the name {text!r} cannot be said", "give it an alias")
            return Choice((), None, at)
        spoken = YamlScalar(" ".join(words), True, at)
        return super().entry(entry._replace(spoken=spoken), before, after)


@functools.lru_cache(maxsize=4096)
def _can_say(word: str) -> bool:
    """Any plain word can be said, if only by a guess."""
    is_plain = word.isascii() and word.isalnum()
    return is_plain or bool(_english().entry(word, _IN_THE_HOME, Report()).pronunciations)


@functools.cache
def _english() -> Lexicon:
    program = open_program(LIBRARY / "english.spec")
    return Lexicon(program.phonology, program.tables)
