"""Refusing a long list that is repeated too often, before any time goes into writing it out.

Each further copy of a repeated pattern adds the same arcs to the graph of pronunciations. So a
trial with one copy, and one with two, give the size of any number.
"""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from compilers.diagnostics import Report, SpecError
from compilers.grammar import rules as syntax
from compilers.grammar.acceptor import sentence_acceptor
from compilers.grammar.build import build_grammar
from compilers.grammar.checks import MOST_ARCS as MOST_WORD_ARCS
from compilers.grammar.checks import SIZE_FIX
from compilers.grammar.rules import GrammarRule, Pattern
from compilers.phonology.graph import MOST_ARCS, arcs_needed
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.patterns import TooComplexError

# With fewer, a trial would cost much of a compile, or could not come near the limit.
_LEAST_COPIES, _LEAST_WORDS = 10, 50_000


def refuse_huge_repeats(
    rules: Sequence[GrammarRule],
    numerals: Mapping[str, Any] | None,
    lexicon: Lexicon,
    report: Report,
) -> None:
    """Raise SpecError, at its rule, if a repeat would take the phone graph past its limit."""
    by_name = {rule.name: rule for rule in rules}
    for rule, repeat, copies in _many_copies(by_name):
        inside = syntax.reached(repeat.item, by_name)
        words = copies * sum(isinstance(part, syntax.Word) for part in inside)
        # Copies of a loop merge, and the grammar's own check is quicker for more words than these.
        if any(map(_is_loop, inside)) or not _LEAST_WORDS <= words <= MOST_WORD_ARCS:
            continue
        one, two = (_trial(repeat, count, rules, numerals, lexicon) for count in (1, 2))
        if two > one and (arcs := one + (copies - 1) * (two - one)) > MOST_ARCS:
            message = (
                f"the rule '{rule.name}' is too large: {copies:,} copies of what it repeats need "
                f"about {arcs:,} arcs of pronunciations, and the limit is {MOST_ARCS:,}"
            )
            report.error(rule.at, message, SIZE_FIX)
            report.raise_errors()


def _many_copies(
    rules: Mapping[str, GrammarRule],
) -> Iterator[tuple[GrammarRule, syntax.Repeat, int]]:
    """Each repeat in a sentence that, with the repeats around it, makes many copies."""
    waiting = [(rule, rule.pattern, 1) for rule in rules.values() if rule.public]
    seen = set()
    while waiting:
        rule, pattern, copies = waiting.pop()
        match pattern:
            case syntax.Reference(name) if name in rules and (name, copies > 1) not in seen:
                seen.add((name, copies > 1))
                waiting.append((rules[name], rules[name].pattern, copies))
            case syntax.Repeat(_, least, most) if (count := least if most is None else most) > 1:
                if (copies := copies * count) >= _LEAST_COPIES:
                    yield rule, pattern, copies
        parts = syntax.parts(pattern)
        waiting += [(rule, part, copies) for part in parts if not isinstance(part, syntax.Word)]


def _is_loop(pattern: Pattern) -> bool:
    return isinstance(pattern, syntax.Repeat) and pattern.most is None


def _trial(
    repeat: syntax.Repeat,
    copies: int,
    rules: Sequence[GrammarRule],
    numerals: Mapping[str, Any] | None,
    lexicon: Lexicon,
) -> int:
    """The arcs that so many copies need. 0 after a fault, which the real compile will report."""
    pattern = dataclasses.replace(repeat, least=copies, most=copies)
    parts = [dataclasses.replace(rule, public=False, private=True) for rule in rules]
    sentence, report = GrammarRule("", pattern, True, None, repeat.at), Report()
    with contextlib.suppress(SpecError, TooComplexError):
        _, uses, grammar = build_grammar([*parts, sentence], numerals, report)
        report.raise_errors()
        entries = [lexicon.entry(word, at, report) for word, at in uses.items()]
        return arcs_needed(sentence_acceptor(grammar), entries, lexicon.phonology)
    return 0
