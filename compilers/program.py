"""A compiled spec: all that the engine needs, as data."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from compilers.acceptances import Acceptance, classified
from compilers.archive import Table
from compilers.constraints import Constraint, FeatureConstraint
from compilers.diagnostics import Diagnostic, Location
from compilers.expressions import Definition
from compilers.grammar.meaning import Grammar, Meaning, Template
from compilers.graphs import PhoneGraph
from compilers.phonology.declarations import Entry, Phonology
from compilers.productions import Production
from compilers.stages import StageDeclaration
from compilers.wake import Wake


class Expectation(Struct, frozen=True):
    """A sentence that the spec says must be accepted, or rejected.

    `expect "text"`, with `-> intent(slots)` if `meaning`, or `-> rejected` if not `accepted`.
    """

    text: str
    accepted: bool
    meaning: Meaning | None
    at: Location


class TableDeclaration(Struct, frozen=True):
    """A table's name and its file, which is named as in a `Location`."""

    name: str
    file: str
    at: Location


class Program(Struct, frozen=True):
    """A compiled spec: its grammar, phonology, decoding graph, stages and tables."""

    words: tuple[str, ...]  # RESERVED_WORDS, then the grammar's words as their author spelled them
    grammar: Grammar
    phonology: Phonology
    pronunciations: tuple[Entry, ...]  # one for each of the grammar's words, before the rules
    phone_graph: PhoneGraph
    constraints: tuple[Constraint, ...]
    definitions: tuple[Definition, ...]
    pipeline: tuple[StageDeclaration, ...]
    table_declarations: tuple[TableDeclaration, ...]
    tables: dict[str, Table]
    expectations: tuple[Expectation, ...]
    warnings: tuple[Diagnostic, ...]
    productions: tuple[Production, ...] = ()  # in the order in which they apply
    template: Template | None = None  # if the grammar has lists for the application to fill
    wake: Wake | None = None
    acceptances: tuple[Acceptance, ...] = ()
    accepted_warnings: tuple[Diagnostic, ...] = ()  # which are not among `warnings`

    def accepting(self, acceptances: Iterable[Acceptance]) -> "Program":
        """The program with these `accept` lines, and the warnings that they cover set aside."""
        lines, shown, accepted = tuple(acceptances), list[Diagnostic](), list[Diagnostic]()
        for warning in self.warnings + self.accepted_warnings:
            is_accepted = any(each.covers(*classified(warning)) for each in lines)
            (accepted if is_accepted else shown).append(warning)
        return replace(
            self, acceptances=lines, warnings=tuple(shown), accepted_warnings=tuple(accepted)
        )

    @property
    def phone_names(self) -> tuple[str, ...]:
        """The spec's phones, in the order in which graphs and lattices number them."""
        return tuple(phone.name for phone in self.phonology.phones)

    @property
    def pause_phones(self) -> tuple[str, ...]:
        """The phones that fill a pause. A spec may have none."""
        return self.phonology.pause.phones if self.phonology.pause else ()

    def first_stage(self, kind: str) -> StageDeclaration | None:
        """The pipeline's first stage of that kind, if it has one."""
        return next((stage for stage in self.pipeline if stage.kind == kind), None)

    @property
    def measured(self) -> tuple[Definition, ...]:
        """The definitions, and the conditions of constraints and production rules."""
        return self.definitions + conditions(self.constraints, self.productions)


def conditions(
    constraints: tuple[Constraint, ...], productions: tuple[Production, ...]
) -> tuple[Definition, ...]:
    """The `where` clauses of constraints and production rules."""
    return (
        *(each.condition for each in constraints if isinstance(each, FeatureConstraint)),
        *(each.condition for each in productions if each.condition),
    )
