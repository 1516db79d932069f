"""Keeping from the result whatever a skipped script would have changed.

A value or a slot of a rule passes by itself through the rules that refer to it. After a script that
was not run, it would arrive as if it were that script's result.
"""

from collections.abc import Collection

from compilers.grammar.formula_checks import Yields
from compilers.grammar.formulas import Apply, Constant
from compilers.grammar.rules import Computed, Pattern, Reference, Slot
from compilers.language.formats import defaults
from compilers.language.formats.patterns import with_parts
from compilers.language.formats.srgs.scripts import OUT

_NO_VALUE = Apply("number", (Constant(""),))


def without_targets(
    pattern: Pattern, targets: set[str], yields: Yields, cycle: Collection[str], is_sentence: bool
) -> Pattern:
    """A rule's pattern, which gives nothing for these targets, even from the rules that it uses.

    No formula can follow a reference within the rule's own `cycle`, so each rule there needs this.
    """
    if not targets:
        return pattern
    pattern = defaults.without_slots(pattern, targets)
    # A sentence that has slots gives no value of its own.
    has_value = not (is_sentence and yields.of(pattern).slots)

    def withheld(part: Pattern, is_in_slot: bool) -> Pattern:
        if not isinstance(part, Reference | Computed):
            is_in_slot |= isinstance(part, Slot)
            return with_parts(part, lambda each: withheld(each, is_in_slot))
        if isinstance(part, Reference) and part.rule in cycle:
            return part
        found = yields.of(part)
        if OUT in targets:
            leaks = bool(found.slots or (found.values.most and has_value))
        else:
            leaks = bool(found.values.most and has_value and not found.slots)
        if (leaks and not is_in_slot) or not targets.isdisjoint(found.slots):
            return Computed(part, _NO_VALUE, part.at)
        return part

    kept = withheld(pattern, is_in_slot=False)
    found = yields.of(kept)
    if found.values.most and not (found.slots or cycle):  # one absent value, not a list of them
        return Computed(pattern, _NO_VALUE, pattern.at)
    return kept
