"""The text of one spec to its statements, with the lists and lexicons that it names."""

import re
from collections.abc import Iterator
from typing import get_args

from lark import Token

from compilers.acceptances import Acceptance, WarningKind
from compilers.diagnostics import LocatedError, Location, did_you_mean
from compilers.expressions import Argument, Definition, Expression, Name
from compilers.language import literals, usage
from compilers.language.declarations import (
    Declaration,
    DictionaryFile,
    Kind,
    Removal,
    Statement,
    TableFile,
    Use,
    word_declaration,
)
from compilers.language.layout import Piece, split_statements
from compilers.language.lexicon_files import read_lexicon, read_numerals, read_spelling
from compilers.language.ngram_reader import NgramReader
from compilers.language.sound_reader import SoundReader
from compilers.language.sources import Sources
from compilers.language.spec_syntax import SPEC
from compilers.wake import Phrase

_BLOCK_STARTS = {"grammar": "grammar_rule", "lexicon": "lexicon_entry"}
_WARNING_KINDS: dict[str, WarningKind] = {kind: kind for kind in get_args(WarningKind)}
_KINDS: dict[str, Kind] = {kind: kind for kind in get_args(Kind)} | {
    "allophone": "phone",
    "intent": "grammar",
    "phones": "phone",
}


def read_spec(text: str, file: str, sources: Sources) -> Iterator[Statement]:
    """The statements of one spec. One with an error still declares its name, with no value."""
    for piece in split_statements(text, file, sources.report):
        read = _read_piece(piece, sources)
        if read is None:
            yield from _names_declared(piece)
        else:
            yield from read if isinstance(read, list) else [read]


def _read_piece(piece: Piece, sources: Sources) -> Statement | list[Statement] | None:
    block, fragment = piece
    reader, report = _SpecReader(fragment, sources), sources.report
    if block:
        return SPEC.read(reader, _BLOCK_STARTS[block], usage.of_entry(block, fragment.text), report)
    keyword = re.split(r"(?<=.)\W", fragment.text, maxsplit=1)[0]
    if keyword in usage.STATEMENTS:
        return SPEC.read(reader, "statement", usage.STATEMENTS[keyword], report)
    if keyword.startswith("#"):
        fix = "a comment starts with //"
    elif keyword == "intent" or re.match(r"\S+\s*=", fragment.text):
        fix = "put it inside grammar { ... } or lexicon { ... }"
    else:
        fix = did_you_mean(keyword, usage.STATEMENTS, f"use one of: {' '.join(usage.STATEMENTS)}")
    report.error(fragment.start, f"no statement starts with '{keyword[:40]}'", fix)
    return None


def _names_declared(piece: Piece) -> list[Declaration]:
    """What a statement with an error was meant to declare."""
    at, head = piece.fragment.start, piece.fragment.text.partition("=")[0]
    words = head.split() or [""]
    if piece.block == "lexicon":
        return [word_declaration(words[0], None, at)]
    if piece.block == "grammar":
        has_role = words[0] in ("intent", "public", "private") and len(words) > 1
        return [Declaration("grammar", words[has_role].strip("<>:"), None, at)]
    if words[0] == "phones":
        return [Declaration("phone", name, None, at) for name in re.findall(r"\w+", head)[1:]]
    if words[0] in ("pause", "wildcard", "ngram", "wake"):
        return [Declaration(_KINDS[words[0]], "", None, at)]
    if words[0] in _KINDS and words[0] != "accept" and len(words) > 1:
        return [Declaration(_KINDS[words[0]], words[1], None, at)]
    return []


class _SpecReader(NgramReader, SoundReader):
    """The reader of all of spec.lark, which adds the statements that the others lack."""

    def use(self, _: Location, target: Token) -> Use:
        shipped = target.type != "STRING"
        return Use(str(target) if shipped else self.file(target), shipped, self.at(target))

    def remove(self, at: Location, keyword: Token, token: Token | None) -> Removal:
        if keyword not in _KINDS:
            fix = did_you_mean(keyword, _KINDS, f"use one of: {' '.join(_KINDS)}")
            raise LocatedError(self.at(keyword), f"there is no such thing as a '{keyword}'", fix)
        kind = _KINDS[keyword]
        if token is None:
            return Removal(kind, "", at)
        name = " ".join(literals.unquote(token).split()) if token.type == "STRING" else str(token)
        return Removal(kind, name.casefold() if kind == "word" else name, self.at(token))

    def dictionary(self, _: Location, source: Token) -> Statement:
        at = self.at(source)
        if source.type == "STRING":
            return DictionaryFile(self.file(source), at)
        return Declaration("dictionary", "", Name(str(source), at), at)

    def guesser(self, at: Location, table: Name) -> Declaration:
        return Declaration("guesser", "", table, at)

    def spelling(self, _: Location, quoted: Token) -> Declaration:
        at = self.at(quoted)
        return Declaration("spelling", "", read_spelling(self.file(quoted), at, self.sources), at)

    def numerals(self, _: Location, quoted: Token) -> Declaration:
        at = self.at(quoted)
        return Declaration("numerals", "", read_numerals(self.file(quoted), at, self.sources), at)

    def lexicon_file(self, _: Location, quoted: Token) -> list[Declaration]:
        return read_lexicon(self.file(quoted), self.at(quoted), self.sources)

    def wake(self, at: Location, *phrases: Phrase) -> Declaration:
        return Declaration("wake", "", tuple(dict.fromkeys(phrases)), at)

    def wake_phrase(self, at: Location, *parts: Token) -> Phrase:
        texts = (literals.unquote(each) if each.type == "STRING" else each for each in parts)
        if not (words := tuple(" ".join(texts).split())):
            raise LocatedError(at, "this wake phrase has no words", usage.STATEMENTS["wake"])
        return words

    def accept(self, at: Location, name: Token, *groups: Phrase | None) -> list[Declaration]:
        if name not in _WARNING_KINDS:
            fix = did_you_mean(name, _WARNING_KINDS, f"use one of: {' '.join(_WARNING_KINDS)}")
            raise LocatedError(self.at(name), f"no kind of warning is called '{name}'", fix)
        kind, is_inherited = _WARNING_KINDS[name], at.is_shipped and at.file != self.sources.root
        accepted = (Acceptance(kind, subjects or (), at, is_inherited) for subjects in groups)
        return [Declaration("accept", " ".join([kind, *it.subjects]), it, at) for it in accepted]

    def subjects(self, at: Location, *parts: Token) -> Phrase:
        texts = (literals.unquote(each) if each.type == "STRING" else each for each in parts)
        if not all(subjects := tuple(" ".join(text.split()) for text in texts)):
            raise LocatedError(at, "these quotes hold nothing", usage.STATEMENTS["accept"])
        return subjects

    def definition(
        self, _: Location, kind: Token, name: Name, _equals: Token, expression: Expression
    ) -> Declaration:
        definition = Definition(kind.value, name.name, expression, name.at)
        return Declaration(kind.value, name.name, definition, name.at)

    def table(self, _: Location, name: Name, quoted: Token) -> Declaration:
        return Declaration("table", name.name, TableFile(self.file(quoted)), self.at(quoted))

    def stage(
        self, _: Location, name: Name, kind: Name, arguments: tuple[Argument, ...] | None
    ) -> list[Declaration]:
        declared: dict[str, Declaration] = {}
        for each in arguments or ():
            if each.label is None:
                raise LocatedError(each.at, "this setting has no name", usage.STATEMENTS["stage"])
            if each.label in declared:
                raise LocatedError(each.at, f"'{each.label}' is set twice", "remove one")
            declared[each.label] = self.setting(
                each.at, name, Name(each.label, each.at), each.value
            )
        return [Declaration("stage", name.name, kind, name.at), *declared.values()]

    def setting(self, at: Location, stage: Name, setting: Name, value: Expression) -> Declaration:
        return Declaration("setting", f"{stage.name}.{setting.name}", value, at)

    def pipeline(self, at: Location, *stages: Name) -> Declaration:
        return Declaration("pipeline", "", stages, at)
