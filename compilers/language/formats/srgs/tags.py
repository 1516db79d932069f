"""A rule's tags, turned into slots and output values.

`out.size = "large"` is a constant slot, and `out.to = rules.city` is a slot around the reference
before it. The rule's own value, `out`, is first treated as one more slot.
"""

from compilers.diagnostics import Report
from compilers.grammar.formula_checks import Yields
from compilers.grammar.formulas import Variable
from compilers.grammar.rules import (
    Computed,
    Output,
    Pattern,
    Reference,
    Sequence,
    Slot,
    Tag,
    constant_slot,
    references,
    walk,
)
from compilers.language.formats import defaults
from compilers.language.formats.patterns import items_of, sequence, with_parts
from compilers.language.formats.srgs import scripts
from compilers.language.formats.srgs.scripts import LATEST, OUT, RuleValue

_MOST_SHOWN = 40
_FIX = 'scripts are not run; a tag may be: value, out = 3, out.a = "text" or out.a = rules.name'


def with_assignments(pattern: Pattern, tag_format: str, report: Report) -> Pattern:
    """A rule's pattern with a slot for each assignment. A script is skipped, with a warning."""
    assigner = _Assigner(tag_format, report)
    assigned = assigner.assign(pattern)
    # What a skipped script would have changed is left unset, which is better than wrong.
    return defaults.keeping_last(defaults.without_slots(assigned, assigner.unknown))


def with_outputs(pattern: Pattern) -> Pattern:
    """The pattern with each constant for `out` as the output value of the sequence around it.

    A referenced rule's value needs nothing, since it passes to the slot around it by itself.
    """
    holders = [item for item in items_of(pattern) if any(map(_is_out, walk(item)))]
    last = holders[-1] if holders else None
    if isinstance(last, Slot) and _is_out(last) and isinstance(last.item, Output):
        return Output(defaults.without_slots(pattern, {OUT}), last.item.value, last.at)
    pattern = with_parts(pattern, with_outputs)
    return pattern.item if isinstance(pattern, Slot) and _is_out(pattern) else pattern


def with_exact_outputs(pattern: Pattern, yields: Yields) -> Pattern:
    """As `with_outputs`, but `out = rules.city` shuts out the rule's other words and values."""
    if any(_is_out(part) and not defaults.is_constant(part) for part in walk(pattern)):
        slots = yields.of(pattern).slots
        if slots.keys() == {OUT} and slots[OUT].least == slots[OUT].most == 1:
            return Computed(pattern, Variable(OUT), pattern.at)
    return with_outputs(pattern)


def _is_out(pattern: Pattern) -> bool:
    return isinstance(pattern, Slot) and pattern.name == OUT


class _Assigner:
    """Replaces the tags of one rule, and notes the targets of those that it cannot."""

    def __init__(self, tag_format: str, report: Report) -> None:
        self.unknown: set[str] = set()
        self._format, self._report = tag_format, report

    def assign(self, pattern: Pattern) -> Pattern:
        if not isinstance(pattern, Sequence | Tag):
            return with_parts(pattern, self.assign)
        items: list[Pattern] = []
        for item in items_of(pattern):
            if not isinstance(item, Tag):
                items.append(self.assign(item))
            elif item.text:
                items = self._after(items, item)
        return sequence(items, pattern.at)

    def _after(self, items: list[Pattern], tag: Tag) -> list[Pattern]:
        """The items of a sequence so far, once the tag that follows them has had its effect."""
        if (value := scripts.literal(tag.text, self._format)) is not None:
            return [*items, tag, constant_slot(OUT, value, tag.at)]
        if (assignments := scripts.assignments(tag.text, self._format)) is None:
            return self._skipped(items, tag)
        changed = list(items)
        for target, source in assignments:
            if not isinstance(source, RuleValue):
                changed.append(constant_slot(target, source, tag.at))
            elif (place := _last_holder(changed, source)) is None:
                return self._skipped(items, tag, ": its rule is not before it in the same item")
            elif _is_taken(changed[place], source):
                return self._skipped(items, tag, ": that rule's value has a slot already")
            else:
                changed[place] = _in_slot(changed[place], source, target)
        return changed

    def _skipped(self, items: list[Pattern], tag: Tag, why: str = "") -> list[Pattern]:
        text = " ".join(tag.text.split())
        shown = text[:_MOST_SHOWN] + "..." * (len(text) > _MOST_SHOWN)
        self.unknown |= (targets := scripts.targets(tag.text))
        if OUT in targets and any(map(references, items)):
            why += ", so any value of a rule before it is passed on as it is"
        self._report.warning(tag.at, f"the tag '{shown}' is skipped{why}", _FIX)
        return [*items, tag]


def _holds(pattern: Pattern, source: RuleValue) -> bool:
    """The rule `city` of another file is called `places.city`."""
    return any(source.rule in (LATEST, it.rpartition(".")[2]) for it in references(pattern))


def _last_holder(items: list[Pattern], source: RuleValue) -> int | None:
    return next((n for n in reversed(range(len(items))) if _holds(items[n], source)), None)


def _is_taken(pattern: Pattern, source: RuleValue) -> bool:
    """Whether one more slot would lie inside another, which would then get words and no value."""
    slots = (it for it in walk(_in_slot(pattern, source, "")) if isinstance(it, Slot))
    return any(isinstance(slot.item, Slot) for slot in slots)


def _in_slot(pattern: Pattern, source: RuleValue, name: str) -> Pattern:
    """The pattern with a slot around the last reference to `source` on each of its paths."""
    if not _holds(pattern, source):
        return pattern
    match pattern:
        case Reference(_, at):
            return Slot(pattern, name, at)
        case Sequence(items, at):
            last = _last_holder(list(items), source)
            return Sequence(
                tuple(
                    _in_slot(it, source, name) if n == last else it for n, it in enumerate(items)
                ),
                at,
            )
    return with_parts(pattern, lambda part: _in_slot(part, source, name))
