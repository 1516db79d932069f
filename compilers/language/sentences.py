"""Grammar declarations to the rules that the grammar compiler takes."""

import dataclasses
from collections.abc import Iterator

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
    Wildcard,
)
from compilers.language.declarations import Scope


def grammar_rules(scope: Scope) -> list[GrammarRule]:
    """A spec's grammar rules, with those that are whole sentences marked public.

    With no intent or public rule, the sentences are the rules that no other rule uses.
    """
    # A wildcard stands in for a rule with an error, so that the other rules are still checked.
    rules = [
        each.value or GrammarRule(each.name, Wildcard(each.at), True, None, each.at)
        for each in scope.named("grammar").values()
    ]
    if any(each.value.public for each in scope.all("grammar")):
        return rules
    used = {name for rule in rules for name in _references(rule.pattern) if name != rule.name}
    return [dataclasses.replace(rule, public=rule.name not in used) for rule in rules]


def _references(pattern: Pattern) -> Iterator[str]:
    match pattern:
        case Reference(name):
            yield name
        case Sequence(parts) | Choice(parts):
            for part in parts:
                yield from _references(part)
        case Repeat(item) | Output(item) | Slot(item) | Tag(item):
            yield from _references(item)
