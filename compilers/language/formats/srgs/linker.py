"""An SRGS grammar and the local files that it refers to, as declarations.

The first file's rules keep their names. Its root rule is an intent, or with no root, each of its
public rules is. The rule `city` of another file `places.grxml` is called `places.city`.
"""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from urllib.parse import unquote

from compilers.diagnostics import LocatedError, Location, Report, did_you_mean
from compilers.grammar.formula_checks import Yields
from compilers.grammar.rules import Pattern, Reference, Slot, Wildcard
from compilers.language.declarations import INTENT_PREFIX, Declaration
from compilers.language.formats.patterns import declared, with_parts
from compilers.language.formats.srgs import abnf_reader
from compilers.language.formats.srgs.grammar import SrgsFile
from compilers.language.formats.srgs.meanings import TaggedRule, interpreted
from compilers.language.sources import Sources

VALUE_SLOT = "value"  # holds a sentence's own value, if it has that and no other slot

_XML_START = re.compile(r"\s*<(?:\?xml\b|!--|!DOCTYPE\b|(?:\w+:)?grammar(?:\s+\w|>\s*<))")
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]+:|[/\\]{2}", re.IGNORECASE)
_LOCAL_FILE = re.compile(r"\Afile:(?://(?=[/.])|(?!//))", re.IGNORECASE)


def is_srgs(text: str) -> bool:
    """Whether a text starts as ABNF or as XML."""
    return bool(abnf_reader.HEADER.match(text) or _XML_START.match(text))


def srgs_declarations(text: str, file: str, sources: Sources) -> list[Declaration]:
    """The grammar rules of an SRGS file and of all that it refers to."""
    first = _read(text, file, sources.report)
    rules = {each.rule.name: each for each in _Linker(first, sources).rules()}
    declarations = [Declaration("grammar", it.name, None, it.at) for it in first.unreadable]
    sentences = _sentences(first, is_needed=file == sources.root)
    patterns, yields = interpreted(rules, sentences, sources.report)
    for name, (rule, _) in rules.items():
        if name in sentences:
            declarations += _intent(name, patterns[name], rule.at, yields, sources.report)
        else:
            declarations.append(declared(name, patterns[name], rule.at))
    if not declarations:  # so that the one error is not followed by others
        declarations.append(Declaration("grammar", file, None, Location(file, 1)))
    return declarations


def _read(text: str, file: str, report: Report) -> SrgsFile:
    if abnf_reader.HEADER.match(text):
        return abnf_reader.read_abnf(text, file, report)
    from compilers.language.formats.srgs.xml_reader import read_xml  # SAX is slow to import

    return read_xml(text, file, report)


def _sentences(grammar: SrgsFile, is_needed: bool) -> set[str]:
    defined = {it.name for it in grammar.rules} | {it.name for it in grammar.unreadable}
    public = {rule.name for rule in grammar.rules if rule.public}
    if root := grammar.root:
        if root.name not in defined:
            fix = did_you_mean(root.name, defined, "define it")
            grammar.report.error(root.at, f"the root rule '{root.name}' is not defined", fix)
        return {root.name}
    if not (public or grammar.is_broken or grammar.unreadable) and (is_needed or not defined):
        message = "this grammar has no root rule and no public one"
        grammar.report.error(Location(grammar.file, 1), message, "name a rule as its root")
    return public


def _intent(
    name: str, pattern: Pattern, at: Location, yields: Yields, report: Report
) -> list[Declaration]:
    found = yields.of(pattern)
    fillings = found.slots or {VALUE_SLOT: found.values}
    for slot in (slot for slot, filling in fillings.items() if filling.most > 1):
        message = f"'{slot}' may be set more than once, so it is a list of all its values"
        report.warning(at, message, "SRGS keeps only the last")
    if found.slots or not found.values.most:
        return [declared(name, pattern, at, intent=name)]
    valued = Slot(Reference(name, at), VALUE_SLOT, at)
    return [declared(name, pattern, at), declared(INTENT_PREFIX + name, valued, at, intent=name)]


class _Linker:
    """Loads the files that are referred to, and gives each reference the full name of its rule."""

    def __init__(self, first: SrgsFile, sources: Sources) -> None:
        self._sources = sources
        self._grammars = [first]
        self._by_file: dict[str, SrgsFile | None] = {first.file: first}
        self._prefixes = {first.file: ""}
        self._public: dict[str, dict[str, bool]] = {}  # by file, for each of its rules

    def rules(self) -> Iterator[TaggedRule]:
        for grammar in self._grammars:  # grows as references are followed, which may form cycles
            places: dict[str, Location] = {}
            for rule in grammar.rules:
                if (first := places.setdefault(rule.name, rule.at)) != rule.at:
                    message = f"the rule '{rule.name}' is defined already, on line {first.line}"
                    grammar.report.error(rule.at, message, "join the two as alternatives")
                name = self._prefixes[grammar.file] + rule.name
                linked = dataclasses.replace(
                    rule, name=name, pattern=self._link(rule.pattern, grammar)
                )
                yield TaggedRule(linked, grammar.tag_format)

    def _link(self, pattern: Pattern, grammar: SrgsFile) -> Pattern:
        if not isinstance(pattern, Reference):
            return with_parts(pattern, lambda part: self._link(part, grammar))
        with grammar.report.catching():
            if name := self._full_name(pattern, grammar):
                return Reference(name, pattern.at)
        return Wildcard(pattern.at)  # stands in after an error, so that the rest is checked

    def _full_name(self, reference: Reference, user: SrgsFile) -> str | None:
        """None if the fault is one that has been reported."""
        (uri, _, name), at = reference.rule.partition("#"), reference.at
        source = self._load(_path(uri, at), at, user) if uri else user
        if source is None:
            return None
        root, public = source.root.name if source.root else "", self._rules_of(source)
        name = name or root
        if name in public and (public[name] or name == root or source is user):
            return self._prefixes[source.file] + name
        if name in public:
            fix = f"make its scope public in {source.file}"
            raise LocatedError(at, f"the rule '{name}' is private to its file", fix)
        if source.is_broken or any(each.name == name for each in source.unreadable):
            return None
        if not name:
            raise LocatedError(at, f"'{source.file}' has no root rule", f"name one: {uri}#rule")
        fix = did_you_mean(name, public, f"define it in {source.file}")
        raise LocatedError(at, f"the rule '{name}' is not defined", fix)

    def _rules_of(self, grammar: SrgsFile) -> dict[str, bool]:
        if grammar.file not in self._public:
            self._public[grammar.file] = {rule.name: rule.public for rule in grammar.rules}
        return self._public[grammar.file]

    def _load(self, path: str, at: Location, user: SrgsFile) -> SrgsFile | None:
        file = self._sources.beside(user.file, path)
        if file not in self._by_file:
            self._by_file[file] = None
            if (text := self._sources.text(file, at)) is None:
                return None
            if not is_srgs(text):
                raise LocatedError(at, f"'{file}' is not an SRGS grammar")
            prefix = f"{PurePosixPath(file).stem}."
            self._prefixes[file] = f"{file}." if prefix in self._prefixes.values() else prefix
            self._grammars.append(_read(text, file, user.report))
            self._by_file[file] = self._grammars[-1]
        return self._by_file[file]


def _path(uri: str, at: Location) -> str:
    path = unquote(_LOCAL_FILE.sub("", uri))
    if path.casefold().startswith("builtin:"):
        fix = "write the rule out, or write a spec: `use english/values` has dates, digits and more"
        raise LocatedError(at, f"'{uri}' is a grammar that is built into a VoiceXML platform", fix)
    if _SCHEME.match(path) or not path.isprintable():
        fix = "save that grammar beside this one, and refer to it by its file name"
        raise LocatedError(at, f"'{uri}' is not a local file, and nothing is fetched", fix)
    return path
