"""The patterns that spec.lark and jsgf.lark have in common."""

from lark import Token

from compilers.diagnostics import Location
from compilers.grammar import rules
from compilers.grammar.rules import Pattern
from compilers.language import literals
from compilers.language.parsing import Reader

Option = tuple[Pattern, float | None]  # an alternative and its weight


class PatternReader(Reader):
    """Builds the patterns of a grammar, with a method for each rule that both languages have."""

    def choice(self, at: Location, *options: Option) -> Pattern:
        """Alternatives: `a | b`."""
        return literals.choice(list(options), at)

    def sequence(self, at: Location, *items: Pattern) -> Pattern:
        """One after another: `a b`."""
        return rules.Sequence(items, at)

    def word(self, at: Location, spelling: Token) -> Pattern:
        """A bare word."""
        return rules.Word(str(spelling), at)

    def phrase(self, at: Location, quoted: Token) -> Pattern:
        """Words in quotes: `"New York"`."""
        return literals.phrase(literals.unquote(quoted), at)

    def maybe(self, at: Location, item: Pattern) -> Pattern:
        """An optional part: `[a]`."""
        return rules.Repeat(item, 0, 1, at)

    def any_times(self, at: Location, item: Pattern) -> Pattern:
        """The Kleene star: `a*`."""
        return rules.Repeat(item, 0, None, at)

    def some_times(self, at: Location, item: Pattern) -> Pattern:
        """At least once: `a+`."""
        return rules.Repeat(item, 1, None, at)
