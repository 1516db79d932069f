"""Grammar declarations to the rules that the grammar compiler takes."""

import dataclasses

from compilers.grammar.rules import GrammarRule, Wildcard, references
from compilers.language.declarations import Scope


def grammar_rules(scope: Scope) -> list[GrammarRule]:
    """A spec's grammar rules, with those that are whole sentences marked public.

    With no intent or public rule, the sentences are the rules that no other rule uses,
    unless they are private.
    """
    # A wildcard stands in for a rule with an error, so that the other rules are still checked.
    rules = [
        each.value or GrammarRule(each.name, Wildcard(each.at), True, None, each.at)
        for each in scope.named("grammar").values()
    ]
    if any(each.value.public for each in scope.all("grammar")):
        return rules
    used = {name for rule in rules for name in references(rule.pattern) - {rule.name}}
    return [dataclasses.replace(it, public=not (it.private or it.name in used)) for it in rules]
