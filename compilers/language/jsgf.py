"""A JSGF grammar and its imports as declarations, with every rule name resolved.

The first file's rules keep their names and its public ones become intents. An imported file's
rules are called `grammar.rule`, and are sentences only where the first file refers to them.
"""

import dataclasses
import functools
from collections.abc import Iterator
from pathlib import PurePosixPath

from compilers.diagnostics import Location, did_you_mean
from compilers.grammar.rules import (
    Choice,
    GrammarRule,
    Output,
    Pattern,
    Reference,
    Repeat,
    Sequence,
    Slot,
    Tag,
)
from compilers.language.declarations import Declaration
from compilers.language.jsgf_reader import HEADER, JsgfFile, read_jsgf
from compilers.language.sources import Sources

_SUFFIXES = (".gram", ".jsgf", ".jsg")


def is_jsgf(file: str, text: str) -> bool:
    """Whether a file is a JSGF grammar, by its extension or its header."""
    return file.casefold().endswith(_SUFFIXES) or HEADER.match(text) is not None


def jsgf_declarations(text: str, file: str, sources: Sources) -> list[Declaration]:
    """The grammar rules of a JSGF file and of all that it imports."""
    root = read_jsgf(text, file, sources.report)
    if file == sources.root and not root.unreadable and not any(rule.public for rule in root.rules):
        fix = "write 'public' before each rule that is a whole sentence"
        sources.report.error(Location(file, 1), "this grammar has no public rule", fix)
    return list(_Linker(root, sources).declarations())


class _Grammar:
    """One file, and the names that its rules have in the compiled spec."""

    def __init__(self, parsed: JsgfFile, prefix: str) -> None:
        self.parsed = parsed
        self.prefix = prefix
        self.name = parsed.name or PurePosixPath(parsed.file).stem
        unreadable = {each.name for each in parsed.unreadable}
        self.defined = {rule.name for rule in parsed.rules} | unreadable
        self.public = {rule.name for rule in parsed.rules if rule.public} | unreadable
        self.imported: dict[str, set[str]] = {}  # simple name -> full names
        self.known: dict[str, _Grammar | None] = {self.name: self, _simple(self.name): self}

    def respelled(self, name: str) -> str:
        """A name in the wrong letter case means the one rule that it can."""
        alike = self._spellings.get(name.casefold(), set())
        return min(alike) if len(alike) == 1 else name

    @functools.cached_property
    def _spellings(self) -> dict[str, set[str]]:
        """First asked for once the imports are in."""
        spellings: dict[str, set[str]] = {}
        for name in (*self.defined, *self.imported, "NULL", "VOID"):
            spellings.setdefault(name.casefold(), set()).add(name)
        return spellings


class _Linker:
    """Loads the imported grammars, and gives each reference the full name of its rule."""

    def __init__(self, root: JsgfFile, sources: Sources) -> None:
        self._sources = sources
        self._report = sources.report
        self._grammars = [_Grammar(root, "")]
        self._failed: dict[str, Location] = {}  # names whose error is already reported

    def declarations(self) -> Iterator[Declaration]:
        for grammar in self._grammars:  # grows as imports are found, which may form cycles
            for imported in grammar.parsed.imports:
                self._import(imported, grammar)
            for each in grammar.parsed.unreadable:
                yield Declaration("grammar", grammar.prefix + each.name, None, each.at)
            for rule in grammar.parsed.rules:
                name, public = grammar.prefix + rule.name, rule.public and not grammar.prefix
                pattern = self._link(rule.pattern, grammar)
                linked = GrammarRule(name, pattern, public, name if public else None, rule.at)
                yield Declaration("grammar", name, linked, rule.at)
        yield from (Declaration("grammar", name, None, at) for name, at in self._failed.items())

    def _import(self, imported: Reference, into: _Grammar) -> None:
        grammar_name, _, rule = imported.rule.rpartition(".")
        if not grammar_name:
            fix = f"import <{rule}.*>; or import <{rule}.rule>;"
            self._report.error(imported.at, "an import names a grammar and its rule", fix)
            return
        source = self._find(grammar_name, imported.at, into)
        if source is not None and rule == "*":
            found = {name: source.prefix + name for name in source.public}
        else:
            found = {rule: self._public_rule(source, rule, imported.at)}
        for name, full_name in found.items():
            into.imported.setdefault(name, set()).add(full_name)

    def _find(self, name: str, at: Location, user: _Grammar) -> _Grammar | None:
        if name not in user.known:
            user.known[name] = self._load(name, at, user)
            user.known.setdefault(_simple(name), user.known[name])
        return user.known[name]

    def _load(self, name: str, at: Location, user: _Grammar) -> _Grammar | None:
        path, package_root = name.replace(".", "/"), "../" * user.name.count(".")
        candidates = [
            self._sources.beside(user.parsed.file, stem + suffix)
            for stem in (path, name, _simple(name), package_root + path)
            for suffix in _SUFFIXES
        ]
        file = next(filter(self._sources.exists, candidates), None)
        if file is None:
            self._report.error(
                at, f"cannot find the grammar '{name}'", f"save it as {candidates[0]}"
            )
            return None
        if loaded := [each for each in self._grammars if each.parsed.file == file]:
            return loaded[0]
        text = self._sources.text(file, at)
        if text is None:
            return None
        parsed, prefix = read_jsgf(text, file, self._report), f"{name}."
        if any(each.prefix == prefix for each in self._grammars):
            prefix = f"{file}."
        self._grammars.append(_Grammar(parsed, prefix))
        return self._grammars[-1]

    def _public_rule(self, source: _Grammar | None, rule: str, at: Location) -> str:
        if source is not None and rule in source.public:
            return source.prefix + rule
        if source is not None and rule in source.defined:
            fix = f"write 'public' before it in {source.parsed.file}"
            self._report.error(at, f"<{rule}> is private to '{source.name}'", fix)
        elif source is not None:
            fix = did_you_mean(rule, source.public, f"define it in {source.parsed.file}")
            self._report.error(at, f"the grammar '{source.name}' has no rule <{rule}>", fix)
        return self._stand_in(rule, at)

    def _stand_in(self, rule: str, at: Location) -> str:
        self._failed.setdefault(f"<{rule}>", at)
        return f"<{rule}>"

    def _link(self, pattern: Pattern, grammar: _Grammar) -> Pattern:
        match pattern:
            case Reference():
                return self._resolve(pattern, grammar)
            case Sequence(items):
                return Sequence(tuple(self._link(each, grammar) for each in items), pattern.at)
            case Choice(options, weights, at):
                return Choice(tuple(self._link(each, grammar) for each in options), weights, at)
            case Repeat() | Output() | Slot() | Tag():
                return dataclasses.replace(pattern, item=self._link(pattern.item, grammar))
        return pattern

    def _resolve(self, reference: Reference, grammar: _Grammar) -> Pattern:
        name, at = grammar.respelled(reference.rule), reference.at
        if name == "NULL":
            return Sequence((), at)
        if name == "VOID":
            return Choice((), None, at)
        return Reference(self._full_name(name, at, grammar), at)

    def _full_name(self, name: str, at: Location, grammar: _Grammar) -> str:
        if name in grammar.defined:
            return grammar.prefix + name
        qualifier, _, rule = name.rpartition(".")
        if qualifier:
            source = self._find(qualifier, at, grammar)
            return (
                grammar.prefix + rule if source is grammar else self._public_rule(source, rule, at)
            )
        meanings = sorted(grammar.imported.get(name, ()))
        if len(meanings) > 1:
            fix = f"write <{meanings[0]}> or <{meanings[1]}>"
            self._report.error(at, f"<{name}> is imported from more than one grammar", fix)
        if not meanings and "*" in grammar.imported:  # a whole grammar failed to load
            return self._stand_in(name, at)
        return meanings[0] if meanings else grammar.prefix + name


def _simple(grammar_name: str) -> str:
    return grammar_name.rpartition(".")[2]
