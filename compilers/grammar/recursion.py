"""Why a rule that refers to itself cannot be compiled, or matches nothing."""

import re
from collections.abc import Mapping

from compilers.diagnostics import Report
from compilers.grammar import rules as syntax
from compilers.grammar.rules import GrammarRule, Pattern


def is_endless(rule: GrammarRule) -> bool:
    """Whether every phrase of a rule would have to hold the rule itself."""
    return _always_holds(rule.pattern, rule.name)


def _always_holds(pattern: Pattern, name: str) -> bool:
    inside = (_always_holds(part, name) for part in syntax.parts(pattern))
    match pattern:
        case syntax.Reference(rule):
            return rule == name
        case syntax.Choice(options):
            return bool(options) and all(inside)
        case syntax.Repeat(_, 0):
            return False
    return any(inside)


def endless_fault(
    rule: GrammarRule, rules: Mapping[str, GrammarRule], report: Report
) -> tuple[str, str]:
    """The cause and the fix for an endless rule. It was most likely meant to use a namesake."""
    name = new_name = rule.name
    while new_name in rules:
        new_name += "_command" if rule.public else "_phrase"
    line, column = report.line_at(rule.at), rule.at.column - 1
    renamed = line[:column] + re.sub(re.escape(name), lambda _: new_name, line[column:], count=1)
    shown = f": {renamed.strip()}" if renamed != line else ""
    return (
        f"the rule '{name}' matches nothing: its <{name}> is this very rule, so it never ends",
        f"add an alternative with no <{name}>; or if you meant an earlier rule of that name, "
        f"which this one replaces, rename this one{shown}",
    )


def warn_of_bare_self_references(rule: GrammarRule, report: Report) -> None:
    """`room = <room> | attic` looks as if it added to an earlier rule, but replaces it."""
    for option in rule.pattern.options if isinstance(rule.pattern, syntax.Choice) else ():
        if isinstance(option, syntax.Reference) and option.rule == rule.name:
            message = f"this <{rule.name}> adds nothing: it is this very rule, not an earlier one"
            fix = "a rule replaces any earlier one of its name, so write out all its alternatives"
            report.warning(option.at, message, fix)
