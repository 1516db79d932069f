"""Everything that `check` warns of."""

from collections.abc import Iterator
from typing import Literal, get_args

from msgspec import Struct

from compilers.acceptances import WarningKind, classified
from compilers.diagnostics import Location, Report
from compilers.grammar.analysis.ambiguity import Ambiguity, find_ambiguities
from compilers.grammar.meaning import Start
from compilers.language.files import LIBRARY_PREFIX
from compilers.ngrams.programs import has_ngram
from compilers.phonology.graph import idle_rules
from compilers.program import Program
from recognizer.workbench.check.accepting import Accepted, accept_line
from recognizer.workbench.check.confusion import distinct, find_clashes, place_of
from recognizer.workbench.check.expectations import failed_expectations
from recognizer.workbench.check.notation import Place, counted, meaning_text, quoted
from recognizer.workbench.check.ready_made import ready_made_phrases
from recognizer.workbench.check.sentence_graph import SentenceGraph, acceptor_of

FindingKind = Literal[WarningKind, "failed_expectation", "unused_acceptance", "incomplete"]

_MOST_ACCEPTED_AMBIGUITIES = 200


class Finding(Struct, frozen=True):
    """One thing that `check` reports: a failed expectation, a warning or a note."""

    kind: FindingKind
    at: Location | Place | None  # a Place once it is in a report
    message: str
    fix: str = ""
    examples: tuple[str, ...] = ()

    @property
    def severity(self) -> str:
        """`error`, `warning` or `note`, as the report prints it."""
        return {"failed_expectation": "error", "incomplete": "note"}.get(self.kind, "warning")

    def lines(self) -> Iterator[str]:
        """The finding as the command prints it."""
        yield f"{f'{self.at}: ' if self.at else ''}{self.severity}: {self.message}"
        yield from (f"    {example}" for example in self.examples)
        if self.fix:
            yield f"    fix: {self.fix}"


def expectations(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """An error for each `expect` line that does not hold."""
    for each, fault in failed_expectations(program):
        yield Finding("failed_expectation", each.at, fault)


def compiler_warnings(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """The compiler's own warnings, with guessed pronunciations told apart from the rest."""
    for each in program.warnings + program.accepted_warnings:
        kind, subjects = classified(each)
        if not accepted.takes(kind, subjects):
            yield Finding(kind, each.at, each.message, each.fix)


def unreachable_rules(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A warning for each grammar rule that no sentence uses."""
    for name, at in program.grammar.unreachable_rules:
        if not accepted.takes("unreachable_rule", [name]):
            message = f"no sentence uses the grammar rule '{name}'"
            yield Finding("unreachable_rule", at, message, f"use it as <{name}>, or remove it")


def empty_lists(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A note for each list that the application has yet to fill."""
    for name, entries in program.template.lists.items() if program.template else ():
        if not entries:
            accepted.partly_checked.update(get_args(WarningKind))
            message = f"<list {name}> is empty until the application fills it, so is not checked"
            yield Finding("incomplete", None, message)


def rules_that_never_fire(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A warning for each of the author's phonological rules that applies in no sentence.

    The library's rules are for every grammar, so it is no fault if one is idle in this one.
    """
    grammars = {mark.at.file for mark in program.grammar.marks if isinstance(mark, Start)}
    own = [
        rule
        for rule in program.phonology.rules
        if rule.at.file in grammars or not rule.at.file.startswith(LIBRARY_PREFIX)
    ]
    if not (own and program.pronunciations):
        return
    acceptor = acceptor_of(program)
    for rule in idle_rules(acceptor, program.pronunciations, program.phonology, Report()):
        if rule in own and not accepted.takes("idle_rule", [rule.name]):
            fix = "a context crosses a word boundary only at a #, and earlier rules apply first"
            yield Finding("idle_rule", rule.at, f"the rule '{rule.name}' fires in no sentence", fix)


def ambiguities(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A warning for each of up to `limit` sentences that have two meanings."""
    if has_ngram(program):  # which gives no meanings
        return
    sought = limit + 1 + _MOST_ACCEPTED_AMBIGUITIES * accepted.has_any("ambiguity")
    ambiguous = find_ambiguities(program.grammar, program.words, sought)
    found = [it for it in ambiguous.found if not accepted.takes("ambiguity", _subjects(it))]
    if is_cut_short := ambiguous.capped or len(ambiguous.found) == sought:
        accepted.partly_checked.add("ambiguity")
    for each in found[:limit]:
        chosen, other = (
            meaning_text(it.meaning) or "no intent" for it in (each.chosen, each.other)
        )
        message = f"{quoted(each.text)} has two meanings"
        fix = "reword one of them, or give the one that you mean the greater weight"
        examples = f"returned: {chosen}", f"also:     {other}"
        yield Finding("ambiguity", each.other.at, message, fix, examples)
    if found[limit:]:
        yield Finding("incomplete", None, "more sentences are ambiguous; a higher limit shows them")
    elif is_cut_short:
        yield Finding("incomplete", None, "the grammar is too intricate to find every ambiguity")


def _subjects(ambiguity: Ambiguity) -> list[str]:
    """An ambiguity is accepted by its sentence, or by its intents."""
    sides = ambiguity.chosen, ambiguity.other
    return [ambiguity.text, *(each.meaning.intent or "" for each in sides)]


def confusable_phrases(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A warning for each of up to `limit` pairs of phrases that sound alike.

    Those inside the ready-made values get one note between them.
    """
    graph = SentenceGraph(program)
    clashes, complete = find_clashes(graph)
    ready_made = ready_made_phrases(clashes, graph)
    pairs, built_in = (
        [it for it in distinct(some) if not accepted.takes("confusable", it.phrases)]
        for some in (
            [clash for clash in clashes if clash.phrases not in ready_made],
            [clash for clash in clashes if clash.phrases in ready_made],
        )
    )
    for pair in pairs[:limit]:
        examples = tuple(
            f"{each.text} -> {meaning_text(each.meaning)}".removesuffix(" -> ")
            for each in (pair.one, pair.other)
        )
        fix = f"reword one, or keep both with: {accept_line('confusable', pair.phrases)}"
        yield Finding("confusable", place_of(pair, program), str(pair), fix, examples)
    if more := len(pairs[limit:]):
        message = f"a higher limit shows {counted(more, 'more pair')} of phrases that sound alike"
        yield Finding("incomplete", None, message)
    if built_in:
        example = " and ".join(map(quoted, built_in[0].phrases))
        message = (
            f"the ready-made values hold {counted(len(built_in), 'pair')} of phrases that sound "
            f"alike, such as {example}; read a value back to the speaker where it matters"
        )
        yield Finding("incomplete", None, message)
    if not complete:
        accepted.partly_checked.add("confusable")
        yield Finding("incomplete", None, "the grammar is too large to find all that sounds alike")


def unused_acceptances(program: Program, limit: int, accepted: Accepted) -> Iterator[Finding]:
    """A warning for each `accept` that met no warning, or a note if one may have been missed."""
    for each in accepted.unused():
        message = f"no warning matches: {accept_line(each.kind, each.subjects)}"
        if each.kind in accepted.partly_checked:
            yield Finding("incomplete", each.at, f"in what could be checked, {message}")
        else:
            yield Finding("unused_acceptance", each.at, message, "remove it, or correct it")


CHECKS = (
    compiler_warnings,
    unreachable_rules,
    empty_lists,
    rules_that_never_fire,
    ambiguities,
    confusable_phrases,
    unused_acceptances,  # after all that can be accepted
    expectations,  # last, where a terminal leaves them in view
)
