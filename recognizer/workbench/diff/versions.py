"""One side of a diff, wherever it comes from."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from compilers.archive import has_magic
from compilers.compile import build_program, pronounced_grammar
from compilers.diagnostics import Location, Report, SpecError, failure
from compilers.grammar.templates import template_of
from compilers.language import files
from compilers.language.declarations import Declaration, Scope
from compilers.language.loader import load_spec
from compilers.language.sentences import grammar_rules
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from compilers.program_file import unpack_program
from recognizer.api import Recognizer, SpecSource, pipeline_of
from recognizer.pipeline.runner import Pipeline
from recognizer.programs import is_compiled_file, open_program
from recognizer.stages.registry import KINDS
from recognizer.workbench.check.notation import Place, place
from recognizer.workbench.diff.revisions import Revision, find_in_git

_LARGE_SOURCE = 20_000  # characters, beyond which the graph of phones is most of a compile


class SpecText(NamedTuple):
    """A version's declarations, with the text of the files that they came from."""

    declarations: tuple[Declaration, ...]
    texts: dict[str, str]  # by Location.file
    root: str
    report: Report


class Version:
    """A spec, a compiled file or `REV:path`. Nothing is compiled until it is asked for."""

    def __init__(self, spec: SpecSource) -> None:
        self.name = "a recognizer" if isinstance(spec, Recognizer) else os.fspath(spec)
        self._revision: Revision | None = None
        self._path: Path | None = None  # None if there is no source
        self._compiled: Program | None = None
        if isinstance(spec, Recognizer):
            self._compiled = pipeline_of(spec).program
        elif not os.path.lexists(spec) and (found := find_in_git(self.name)):
            self._open_revision(*found)
        elif is_compiled_file(path := files.find_spec(spec)):
            self._compiled = open_program(path)
        else:
            self._path = path

    def _open_revision(self, revision: Revision, path: Path) -> None:
        if has_magic(content := revision.read(path)):
            self._compiled = unpack_program(content, self.name, KINDS)
        else:
            self._revision, self._path = revision, path

    @cached_property
    def source(self) -> SpecText | None:
        """Its declarations and source text, or None for a compiled file."""
        if self._path is None:
            return None
        report, read = Report(), self._revision.read if self._revision else files.read_file
        with self._errors_placed():
            loaded = load_spec(self._path, report, read)
        return SpecText(loaded.declarations, report.sources, loaded.root, report)

    @cached_property
    def unnamed_places(self) -> dict[str, Location]:
        """By kind, where it declares each thing that a spec has only one of, if it has source."""
        declarations = self.source.declarations if self.source else ()
        return {each.kind: each.at for each in declarations if not each.name}

    @cached_property
    def pipeline(self) -> Pipeline:
        """The version, compiled and ready to recognize."""
        if self._path and not self._revision:
            program = open_program(self._path)
        else:
            program = self._compiled or self._build()
        with self._errors_placed():
            return Pipeline(program, KINDS)

    def meaning(self) -> Program:
        """A program to compare but not to run: a large grammar's `phone_graph` is left empty."""
        if self._compiled:
            return self._compiled
        assert self.source is not None
        texts, declarations = self.source.texts, self.source.declarations
        size = sum(len(texts[name]) for name in texts if not name.startswith(files.LIBRARY_PREFIX))
        others = [each for each in declarations if each.kind != "grammar"]
        if size < _LARGE_SOURCE or len(others) == len(declarations):
            return self._build()
        program = self._build(others)
        with self._errors_placed():
            return _with_grammar(program, Scope(declarations, self.source.report))

    def place(self, at: Location) -> Place:
        """A location for a report, as `REV:path` if the file came from a revision."""
        if self._path and (revision := self._revision):
            path = files.path_of(at.file, self._path)
            if revision.covers(path):
                return Place(
                    f"{revision.name}:{path.relative_to(revision.top).as_posix()}", at.line
                )
        return place(at, self._path)

    def _build(self, declarations: Sequence[Declaration] | None = None) -> Program:
        assert self.source is not None
        everything, _, root, report = self.source
        with self._errors_placed():
            return build_program(declarations or everything, KINDS, report, root=root)

    @contextlib.contextmanager
    def _errors_placed(self) -> Iterator[None]:
        try:
            yield
        except SpecError as error:
            if not error.diagnostics:
                raise
            placed = [
                replace(each, at=replace(each.at, file=self.place(each.at).file))
                for each in error.diagnostics
            ]
            raise failure(placed) from None


def _with_grammar(program: Program, scope: Scope) -> Program:
    rules, table, report = grammar_rules(scope), scope.only("numerals"), scope.report
    numerals, lexicon = table.value if table else None, Lexicon(program.phonology, program.tables)
    words, grammar, entries = pronounced_grammar(rules, numerals, lexicon, report)
    return replace(
        program,
        words=words,
        grammar=grammar,
        pronunciations=entries,
        warnings=tuple(report.warnings),
        accepted_warnings=(),
        template=template_of(rules, numerals),
    ).accepting(program.acceptances)
