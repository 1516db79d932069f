"""The first half of a compile: files to declarations, after `use`, override and `remove`."""

import dataclasses
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from compilers.archive import Table, has_magic
from compilers.diagnostics import LocatedError, Location, Report, SpecError, did_you_mean
from compilers.grammar.collector import collector_paused
from compilers.language import csv_files, files, limits
from compilers.language.declarations import (
    INTENT_PREFIX,
    Declaration,
    DictionaryFile,
    Key,
    Removal,
    Statement,
    TableFile,
    Use,
    word_declaration,
)
from compilers.language.formats.detection import foreign_statements
from compilers.language.formats.hassil.document import HassilFile, merged
from compilers.language.formats.hassil.rules import SentenceRules
from compilers.language.lexicon_files import read_lexicon
from compilers.language.migrations import migrated
from compilers.language.number_tables import read_number_table
from compilers.language.own_names import with_own_names
from compilers.language.removals import still_needed
from compilers.language.sources import Sources
from compilers.language.spec_reader import read_spec
from compilers.phonology.dictionary import parse_dictionary
from compilers.phonology.lexicon_tables import is_lexicon_name, lexicon_table

_IMPLIED_BY_OTHER_FORMATS = "english"


class LoadedSpec(NamedTuple):
    declarations: tuple[Declaration, ...]  # no two share a key; an override keeps the first place
    files: files.FileHashes  # every file that was read or looked for
    root: str  # the root spec's name in a Location


@collector_paused()
def load_spec(path: Path, report: Report, read: files.Read = files.read_file) -> LoadedSpec:
    """Problems go to `report`, which `build_program` raises along with its own."""
    sources = Sources(path, read, report)
    importer = _Importer(sources)
    statements = migrated(with_own_names(importer.root()), sources, importer.unless_in_use)
    statements = list(_with_learned_words(statements, sources))
    declarations = _override(_with_dictionaries(statements, sources), sources)
    loaded = tuple(_with_table(each, sources) for each in declarations)
    return LoadedSpec(loaded, sources.hashes, sources.root)


class _Importer:
    """Replaces each `use` by the statements of its file. A file used again adds nothing."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._report = sources.report
        self._open: list[str] = []
        self._seen: set[str] = set()
        self._hassil: list[HassilFile] = []

    def root(self) -> list[Statement]:
        """hassil files share their lists and rules, so all are read where the first is used."""
        statements: list[Statement] = []
        place = 0
        for each in self._statements(self._sources.root, Location(self._sources.root, 1)):
            statements.append(each)
            place += not self._hassil
        if self._hassil:
            statements[place:place] = _hassil_rules(merged(self._hassil), self._report)
        return statements

    def unless_in_use(self, file: str, at: Location) -> Iterator[Statement]:
        """The statements of `file`, as if it were used at `at`."""
        if file not in self._seen:
            yield from self._statements(file, at)

    def _statements(self, file: str, at: Location) -> Iterator[Statement]:
        self._seen.add(file)
        if has_magic(self._sources.content(file, at) or b""):
            self._report.error(at, f"'{file}' is compiled, not source text", "name its spec")
            return
        text = self._sources.text(file, at)
        if text is None:
            return
        self._open.append(file)
        for statement in self._read(text, file):
            yield from self._use(statement) if isinstance(statement, Use) else [statement]
        self._open.pop()

    def _read(self, text: str, file: str) -> Iterator[Statement]:
        if (foreign := foreign_statements(text, file, self._sources)) is None:
            yield from read_spec(text, file, self._sources)
            return
        if file == self._sources.root:
            yield Use(_IMPLIED_BY_OTHER_FORMATS, True, Location(file, 1))
        for each in foreign:
            if isinstance(each, HassilFile):
                self._hassil.append(each)
            else:
                yield each

    def _use(self, use: Use) -> Iterator[Statement]:
        file = self._shipped(use) if use.shipped else use.target
        if file in self._open:
            cycle = " -> ".join([*self._open[self._open.index(file) :], file])
            fix = "move what they share to a file that both use"
            self._report.error(use.at, f"these specs use each other in a cycle: {cycle}", fix)
        elif len(self._open) >= limits.USE_DEPTH:
            self._report.error(use.at, f"specs use one another more than {limits.USE_DEPTH} deep")
        elif file is not None:
            yield from self.unless_in_use(file, use.at)

    def _shipped(self, use: Use) -> str | None:
        shipped = files.shipped_specs()
        path = shipped.get(use.target, files.LIBRARY / f"{use.target}.spec")
        file = files.LIBRARY_PREFIX + path.relative_to(files.LIBRARY).as_posix()
        if self._sources.exists(file):
            return file
        fix = f'for a file of your own, write: use "{use.target}.spec"'
        if not self._sources.exists(self._sources.beside(use.at.file, f"{use.target}.spec")):
            fix = did_you_mean(use.target, shipped, fix)
            if (files.LIBRARY / "english" / f"{use.target}.spec").is_file():
                fix = f"write: use english/{use.target}"
        self._report.error(use.at, f"no shipped spec is called '{use.target}'", fix)
        return None


def _hassil_rules(file: HassilFile, report: Report) -> list[Declaration]:
    declarations = SentenceRules(file, report).declarations()
    if not (declarations or report.error_count):
        report.error(file.at, "these hassil files hold no sentence", "add some to 'intents'")
    return declarations


def _with_learned_words(statements: list[Statement], sources: Sources) -> Iterator[Statement]:
    """A table that is a lexicon brings its entries first, so that any written one replaces them."""
    tables = {
        each.name: each
        for each in statements
        if isinstance(each, Declaration | Removal) and each.kind == "table"
    }
    for each in tables.values():
        named = each.value if isinstance(each, Declaration) else None
        if named and is_lexicon_name(named.file) and sources.exists(named.file):
            try:
                yield from read_lexicon(named.file, each.at, sources)
            except LocatedError as error:
                sources.report.error(*error.details)
    yield from statements


def _with_dictionaries(
    statements: list[Statement], sources: Sources
) -> Iterator[Declaration | Removal]:
    phones = [
        each.name for each in statements if isinstance(each, Declaration) and each.kind == "phone"
    ]
    for each in statements:
        if isinstance(each, Declaration | Removal):
            yield each
        elif isinstance(each, DictionaryFile) and phones:
            text = sources.text(each.file, each.at) or ""
            for entry in parse_dictionary(text, each.file, phones, sources.report):
                yield word_declaration(entry.word, entry, entry.at)


def _override(statements: Iterable[Declaration | Removal], sources: Sources) -> list[Declaration]:
    current: dict[Key, Declaration] = {}
    removals: dict[Key, Removal] = {}
    for each in statements:
        if each.kind == "stage" and ("stage", each.name) in current:
            _drop_settings(each.name, current)
        if isinstance(each, Removal):
            _remove(each, current, sources.report)
            removals[each.kind, each.name] = each
            continue
        each = _beside_private_rule(each, current)
        if earlier := current.get(each.key):
            _warn_if_accidental(earlier, each, sources)
        current[each.key] = each
    return [*current.values(), *still_needed(removals.values(), current, sources.report)]


def _beside_private_rule(later: Declaration, current: dict[Key, Declaration]) -> Declaration:
    """A sentence does not replace a library's rule of its name, so `intent date` can use <date>."""
    earlier = current.get(later.key) if later.kind == "grammar" else None
    if earlier and earlier.value and earlier.value.private and later.value and later.value.public:
        name = INTENT_PREFIX + later.name
        return replace(later, name=name, value=dataclasses.replace(later.value, name=name))
    return later


def _drop_settings(stage: str, current: dict[Key, Declaration]) -> None:
    for kind, name in list(current):
        if kind == "setting" and name.startswith(f"{stage}."):
            del current[kind, name]


def _remove(removal: Removal, current: dict[Key, Declaration], report: Report) -> None:
    intent = current.pop((removal.kind, INTENT_PREFIX + removal.name), None)
    if intent is None and current.pop((removal.kind, removal.name), None) is None:
        known = [name for kind, name in current if kind == removal.kind]
        fix = did_you_mean(removal.name, known, "a removal comes after what it removes")
        if known == [""]:
            fix = f"write just: remove {removal.kind}"
        report.error(removal.at, f"there is no {_title(removal)} to remove", fix)


def _warn_if_accidental(earlier: Declaration, later: Declaration, sources: Sources) -> None:
    """To override a used file is the point of `use`. To lose one's own line is usually a slip."""
    own = earlier.at.file in (later.at.file, sources.root)
    if own and later.kind != "setting" and earlier.content() != later.content():
        fix = "remove one of the two"
        if later.kind in ("grammar", "word"):
            fix = "to keep both, join them with |"
        sources.report.warning(later.at, f"this replaces the {_title(later)} at {earlier.at}", fix)


def _title(statement: Declaration | Removal) -> str:
    kind = "grammar rule" if statement.kind == "grammar" else statement.kind
    return f"{kind} '{statement.name}'" if statement.name else kind


def _with_table(declaration: Declaration, sources: Sources) -> Declaration:
    """Tables are large, so only those that nothing overrides are read."""
    named = declaration.value
    if not isinstance(named, TableFile) or not sources.exists(named.file):
        return declaration
    if is_lexicon_name(named.file):  # its entries are declarations already
        return replace(declaration, value=TableFile(named.file, lexicon_table({})))
    read = read_number_table if named.file.lower().endswith(csv_files.SUFFIXES) else _trained_table
    if (table := read(named.file, declaration.at, sources)) is None:
        return replace(declaration, value=None)
    return replace(declaration, value=TableFile(named.file, table, sources.hashes[named.file]))


def _trained_table(file: str, at: Location, sources: Sources) -> Table | None:
    if (content := sources.content(file, at)) is None:
        return None
    try:
        return sources.table(file, content)
    except SpecError as error:
        sources.report.error(at, str(error), "delete it and run: recognizer train")
        return None
