"""Left recursion rewritten as repetition: `a = <a> x | y` is `a = y x*`.

That is Arden's rule. Rules that start with one another are first substituted in order, as in
Paull's algorithm, until each starts with itself at most.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from compilers.grammar import rules as syntax
from compilers.grammar.rules import GrammarRule, Pattern

# A substitution deepens a rule, and may double its size. Past these, the rules stay as they are.
_MOST_SUBSTITUTIONS = 50
_MOST_GROWTH = 100


class _Split(NamedTuple):
    """A pattern's phrases, by whether they start with a certain rule. None stands for no phrase."""

    others: Pattern | None
    tails: Pattern | None = None  # what follows that rule


def without_left_recursion(
    group: Sequence[str], rules: Mapping[str, GrammarRule]
) -> dict[str, GrammarRule]:
    """The rules of a `group` that call one another, with the same phrases, weights and tags.

    Recursion inside a slot or a formula, or in the middle of a rule, is left as it is.
    """
    solver = _Solver()
    most_parts = _MOST_GROWTH * sum(1 for name in group for _ in syntax.walk(rules[name].pattern))
    for name in group:
        solver.solve(name, rules[name].pattern)
        if any(islice(syntax.walk(solver.solved[name]), most_parts, None)):
            return {}
    return {name: dataclasses.replace(rules[name], pattern=solver.solved[name]) for name in group}


class _Solver:
    """Rewrites rules one at a time, so that none starts with itself or with an earlier one."""

    def __init__(self) -> None:
        self.solved: dict[str, Pattern] = {}
        self._substitutions = 0

    def solve(self, name: str, pattern: Pattern) -> None:
        others, tails = self._split(pattern, name)
        if others and tails:
            at = pattern.at
            pattern = syntax.Sequence((others, syntax.Repeat(tails, 0, None, at)), at)
        self.solved[name] = pattern

    def _split(self, pattern: Pattern, name: str) -> _Split:
        match pattern:
            case syntax.Reference(rule) if rule == name:
                return _Split(None, syntax.Sequence((), pattern.at))
            case syntax.Reference(rule) if (
                rule in self.solved and self._substitutions < _MOST_SUBSTITUTIONS
            ):
                self._substitutions += 1
                if (split := self._split(self.solved[rule], name)).tails:
                    return split
            case syntax.Sequence((first, *rest), at):
                parts = self._split(first, name)
                return _Split(*(it and syntax.Sequence((it, *rest), at) for it in parts))
            case syntax.Choice(options) if options:
                sides = zip(*(self._split(option, name) for option in options), strict=True)
                return _Split(*(_among(pattern, side) for side in sides))
            case syntax.Repeat(item, 0, 1, at):
                others, tails = self._split(item, name)
                optional = syntax.Repeat(others, 0, 1, at) if others else syntax.Sequence((), at)
                return _Split(optional, tails)
            case syntax.Tag(item, text, at):
                return _Split(*(it and syntax.Tag(it, text, at) for it in self._split(item, name)))
        return _Split(pattern)


def _among(choice: syntax.Choice, options: Sequence[Pattern | None]) -> Pattern | None:
    """Weights are relative, so a missing option keeps its place, and matches nothing."""
    if not any(options):
        return None
    void = syntax.Choice((), None, choice.at)
    return dataclasses.replace(choice, options=tuple(each or void for each in options))
