"""A spec, or a grammar in another format, to a `Program`, in two steps.

`load_spec` reads files into declarations, and `build_program` makes a `Program` of declarations
without reading anything, so they can be compared, swapped or dropped in between. Both record
problems in one `Report`. `compile_spec` and `compile_text` run the two.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from compilers.archive import Table
from compilers.diagnostics import Location, Report, SpecError, failure
from compilers.expressions import Definition
from compilers.features.check import check_definitions
from compilers.grammar.acceptor import sentence_acceptor
from compilers.grammar.build import build_grammar
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import Grammar, largest_rule_place
from compilers.grammar.rules import GrammarRule, Word, walk
from compilers.grammar.templates import template_of
from compilers.graphs import PhoneGraph
from compilers.language import files
from compilers.language.allophones import warn_of_unheard_allophones
from compilers.language.declarations import Declaration, Scope
from compilers.language.loader import load_spec
from compilers.language.pipeline import build_pipeline
from compilers.language.productions import build_productions
from compilers.language.sentences import grammar_rules
from compilers.language.sounds import Sounds
from compilers.language.unread import warn_of_unread
from compilers.ngrams.build import Language, build_ngram
from compilers.phonology.declarations import Entry, Phonology
from compilers.phonology.graph import build_phone_graph
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.lexicon_tables import is_lexicon_name
from compilers.program import Program, TableDeclaration, conditions
from compilers.repeat_sizes import refuse_huge_repeats
from compilers.sayable_lists import with_sayable_lists
from compilers.stages import StageSignatures
from compilers.wake import build_wake

TEXT_NAME = "<text>"  # what errors call a spec that has no file


def compile_spec(
    path: str | os.PathLike[str],
    signatures: StageSignatures,
    *,
    read: files.Read = files.read_file,
    require_tables: bool = True,
) -> Program:
    """Compile the spec or grammar at `path`.

    Raises SpecError with every error. Without `require_tables`, absent tables are left out.
    """
    return compile_with_files(path, signatures, read=read, require_tables=require_tables)[0]


def compile_text(
    text: str,
    signatures: StageSignatures,
    *,
    folder: str | os.PathLike[str] = ".",
    declarations: Sequence[Declaration] = (),
) -> Program:
    """Compile a spec or a grammar that is held in memory. Its paths start at `folder`.

    Any `declarations` come after the text's own, and replace those of the same kind and name.
    """
    spec = Path(folder) / TEXT_NAME
    path = files.path_of(TEXT_NAME, spec)

    def read(wanted: Path) -> bytes:
        return text.encode(errors="surrogatepass") if wanted == path else files.read_file(wanted)

    return compile_with_files(spec, signatures, read=read, declarations=declarations)[0]


def compile_with_files(
    path: str | os.PathLike[str],
    signatures: StageSignatures,
    *,
    read: files.Read = files.read_file,
    require_tables: bool = True,
    declarations: Sequence[Declaration] = (),
) -> tuple[Program, files.FileHashes]:
    """Compile a spec, and list the files read: it holds while `files.unchanged` says so."""
    spec, report = Path(path), Report()
    try:
        loaded = load_spec(spec, report, read)
        everything = (*loaded.declarations, *declarations)
        program = build_program(
            everything, signatures, report, root=loaded.root, require_tables=require_tables
        )
    except SpecError as error:
        if not error.diagnostics:
            raise
        raise failure(files.with_paths(error.diagnostics, spec)) from None
    return program, loaded.files


@collector_paused()
def build_program(
    declarations: Sequence[Declaration],
    signatures: StageSignatures,
    report: Report,
    *,
    root: str = "spec",
    require_tables: bool = True,
) -> Program:
    """Build a program from declarations, reading no file.

    Raises SpecError if `report` holds or gains an error. One with no place is put in `root`.
    """
    scope = Scope(declarations, report)
    _require_phones(scope, root)
    sounds = Sounds(scope)
    phonology, constraints = sounds.phonology(), sounds.constraints()
    productions = build_productions(scope)
    definitions = _definitions(scope, conditions(constraints, productions))
    pipeline = build_pipeline(scope, sounds, signatures)
    tables = _tables(scope, require_tables)

    learns = any(is_lexicon_name(each.value.file) for each in scope.all("table"))
    # If the lexicon's file is missing, that is the one error worth reporting.
    lexicon = Lexicon(
        phonology, tables, learning=learns and bool(report.errors or not require_tables)
    )
    rules, table = grammar_rules(scope), scope.only("numerals")
    numerals = table.value if table else None
    if scope.named("ngram"):
        language = _ngram(scope, lexicon)
    else:
        language = grammar_language(rules, numerals, lexicon, report)
    phrases = scope.only("wake")
    wake = build_wake(phrases.value, phrases.at, lexicon, report) if phrases else None
    report.raise_errors()
    warn_of_unread(scope, pipeline, signatures, conditions(constraints, productions))
    warn_of_unheard_allophones(phonology, constraints, pipeline, signatures, report)

    return Program(
        **language._asdict(),
        phonology=phonology,
        constraints=constraints,
        definitions=definitions,
        pipeline=pipeline,
        table_declarations=tuple(
            TableDeclaration(each.name, each.value.file, each.at) for each in scope.all("table")
        ),
        tables=tables,
        expectations=tuple(each.value for each in scope.all("expect")),
        warnings=tuple(sorted(report.warnings, key=lambda each: each.at)),
        productions=productions,
        template=template_of(rules, numerals),
        wake=wake,
    ).accepting(each.value for each in scope.all("accept"))


def grammar_language(
    rules: Sequence[GrammarRule],
    numerals: Mapping[str, Any] | None,
    lexicon: Lexicon,
    report: Report,
) -> Language:
    """All that a program has of these rules. Raises SpecError if they cannot be said."""
    refuse_huge_repeats(rules, numerals, lexicon, report)
    words, grammar, entries = pronounced_grammar(rules, numerals, lexicon, report)
    phone_graph = grammar_phone_graph(grammar, entries, lexicon.phonology, report)
    return Language(words, grammar, entries, phone_graph)


def pronounced_grammar(
    rules: Sequence[GrammarRule],
    numerals: Mapping[str, Any] | None,
    lexicon: Lexicon,
    report: Report,
) -> tuple[tuple[str, ...], Grammar, tuple[Entry, ...]]:
    """The vocabulary, the grammar and each word's entry. Raises SpecError after any error."""
    rules, respelt = with_sayable_lists(rules, lexicon, report)
    words, first_uses, grammar = build_grammar(rules, numerals, report)
    entries = tuple(
        [respelt.get(word) or lexicon.entry(word, at, report) for word, at in first_uses.items()]
    )
    report.raise_errors()
    if _has_small_letters(rules):
        entries = tuple(map(lexicon.with_initials, entries))
    return words, grammar, entries


def _has_small_letters(rules: Sequence[GrammarRule]) -> bool:
    """In a grammar that its author wrote all in capitals, they are no sign of initials."""
    parts = (part for rule in rules if not rule.private for part in walk(rule.pattern))
    return any(isinstance(it, Word) and it.spelling != it.spelling.upper() for it in parts)


def grammar_phone_graph(
    grammar: Grammar, entries: Sequence[Entry], phonology: Phonology, report: Report
) -> PhoneGraph:
    """The decoding graph of a grammar's sentences, in which any pause may hold a hesitation."""
    acceptor, at = sentence_acceptor(grammar), largest_rule_place(grammar)
    return build_phone_graph(acceptor, entries, phonology, report, hesitations=True, at=at)


def _ngram(scope: Scope, lexicon: Lexicon) -> Language:
    declared, report = scope.named("ngram")[""], scope.report
    if rule := next(iter(scope.named("grammar").values()), None):
        message = f"an n-gram takes the place of a grammar, but there is one at {rule.at}"
        report.error(declared.at, message, "keep one of the two")
    if declared.value is None:
        report.raise_errors()
    return build_ngram(declared.value, declared.at, lexicon, report)


def _require_phones(scope: Scope, root: str) -> None:
    """Without phones every other line would be an error too."""
    if scope.named("phone"):
        return
    if not scope.report.errors:
        scope.report.error(
            Location(root, 1), "this spec has no phones", "start it with: use english"
        )
    scope.report.raise_errors()


def _definitions(scope: Scope, unnamed: tuple[Definition, ...]) -> tuple[Definition, ...]:
    declared = [*scope.named("parameter").values(), *scope.named("feature").values()]
    definitions = tuple(each.value for each in declared if each.value is not None)
    unreadable = [f"'{each.name}'" for each in declared if each.value is None]
    found = Report()
    check_definitions(definitions + unnamed, found)
    for each in found.diagnostics:
        if not any(name in each.message for name in unreadable):
            add = scope.report.error if each.severity == "error" else scope.report.warning
            add(each.at, each.message, each.fix)
    return definitions


def _tables(scope: Scope, required: bool) -> dict[str, Table]:
    tables = {}
    for each in scope.all("table"):
        if each.value.table is not None:
            tables[each.name] = each.value.table
        elif required:
            fix = "correct the path, or make the table with: recognizer train SPEC CORPUS"
            scope.report.error(each.at, f"there is no file '{each.value.file}'", fix)
    return tables
