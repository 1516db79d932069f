"""Formulas that compare a slot with a text that it can never hold, which is likely misspelt."""

from collections.abc import Iterator, Mapping

from compilers.diagnostics import Report, did_you_mean
from compilers.grammar import rules as syntax
from compilers.grammar.formulas import Apply, Constant, Formula, Variable
from compilers.grammar.rules import GrammarRule

_OF_UNKNOWN_TEXT = syntax.Computed | syntax.OpenList | syntax.Wildcard


def warn_of_impossible_texts(
    pattern: syntax.Computed | syntax.Condition, rules: Mapping[str, GrammarRule], report: Report
) -> None:
    """Warn if the formula tests for a text that is neither a value nor words of the pattern."""
    if not (compared := list(_compared(pattern.formula))):
        return
    inside = syntax.reached(pattern.item, rules)
    if any(isinstance(part, _OF_UNKNOWN_TEXT) for part in inside):
        return
    words = {part.spelling for part in inside if isinstance(part, syntax.Word)}
    values = {str(part.value) for part in inside if isinstance(part, syntax.Output)}
    for slot, text in compared:
        if text not in values and not words.issuperset(text.split()):
            fix = did_you_mean(text, words | values, "compare it with one of its words or values")
            report.warning(pattern.at, f"the slot '{slot}' never holds '{text}'", fix)


def _compared(formula: Formula) -> Iterator[tuple[str, str]]:
    """Each slot that a formula tests against a text, with that text."""
    match formula:
        case Apply("==" | "!=", (Variable(slot), Constant(str(text)))) | Apply(
            "==" | "!=", (Constant(str(text)), Variable(slot))
        ):
            yield slot, text
        case Apply(_, operands):
            yield from (found for operand in operands for found in _compared(operand))
