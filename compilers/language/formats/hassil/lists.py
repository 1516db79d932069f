"""The patterns of ranges and wildcards, and the values of a list that a context allows."""

from typing import NamedTuple

from compilers.diagnostics import Location
from compilers.grammar.formulas import Apply, Constant, Variable
from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.grammar.rules import (
    Computed,
    Condition,
    Number,
    Pattern,
    Slot,
    Wildcard,
    constant_slot,
)
from compilers.language.formats.hassil.document import (
    Block,
    ContextTest,
    ListValue,
    RangeList,
    TextList,
)
from compilers.language.formats.patterns import choice


def range_pattern(numbers: RangeList, at: Location, is_computed: bool) -> Pattern:
    """A range's numbers. One that `is_computed` is known as a number even if no slot holds it."""
    low, high, step, parts, multiplier = numbers
    ranges = [Number(low, high, at, step)]
    if parts > 1 and step == 1:
        ranges = [Number(low, (high * parts + parts - 1) / parts, at, 1 / parts)]
    elif parts > 1:
        for part in range(1, parts):
            least, most = ((whole * parts + part) / parts for whole in (low, high))
            ranges.append(Number(least, most, at, step))
    if multiplier == 1 and not is_computed:
        return choice(ranges, at)
    product = Apply("*", (Variable("n"), Constant(multiplier)))
    return Computed(Slot(choice(ranges, at), "n", at), product, at)


def some_words(at: Location) -> Pattern:
    """A wildcard that, like hassil's and unlike a spec's, cannot match silence."""
    is_filled = Apply(">", (Apply("count", (Variable("words"),)), Constant(0)))
    said = Condition(Slot(Wildcard(at), "words", at), is_filled, at)
    return Computed(said, Constant(WILDCARD_TEXT), at)


class ContextFilter(NamedTuple):
    """A block's `requires_context` and `excludes_context`, as far as they bear on one list."""

    required: tuple[ContextTest, ...]
    excluded: tuple[ContextTest, ...]

    @classmethod
    def of(cls, block: Block, content: TextList) -> "ContextFilter":
        """A key that none of the list's values has is the application's to supply."""
        keys = {key for value in content.values for key in value.context}
        both = block.required, block.excluded
        return cls(*(tuple(test for test in tests if test.key in keys) for tests in both))

    @property
    def title(self) -> str:
        """The values that it requires, for the name of a rule."""
        return "-".join(str(value) for test in self.required for value in test.values)

    def passes(self, value: ListValue) -> bool:
        """Whether this value may be said in the block's sentences."""
        has = value.context.get
        is_wanted = all(has(test.key) in test.values for test in self.required if test.values)
        return is_wanted and not any(has(test.key) in test.values for test in self.excluded)

    def copies(self, value: ListValue) -> list[Pattern]:
        """The constant slots that take on parts of this value's context."""
        return [
            constant_slot(test.slot, value.context[test.key], value.spoken.at)
            for test in self.required
            if test.slot and test.key in value.context
        ]
