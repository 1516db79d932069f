"""A rule's tags, turned into slots and output values.

`out.size = "large"` is a constant slot, and `out.to = rules.city` is a slot around the reference
before it. Arithmetic is a computed value around the references that it reads. The rule's own value,
`out`, is first treated as one more slot.
"""

from collections.abc import Collection

from compilers.diagnostics import LocatedError, Location, Report
from compilers.grammar.formula_checks import Yields, check_formula
from compilers.grammar.formulas import Formula, Variable, evaluate, variables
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
from compilers.language.formats.srgs.arithmetic import LATEST
from compilers.language.formats.srgs.scripts import OUT, RuleValue

_MOST_SHOWN = 40
_FIX = (
    'scripts are not run; a tag may be: value, out.a = "text", out.a = rules.b or out = rules.b * 2'
)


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


class Assigner:
    """Replaces the tags of a rule, or a `cycle` of them, and notes the targets of any it cannot."""

    def __init__(self, yields: Yields, cycle: Collection[str], report: Report) -> None:
        self.unknown: set[str] = set()
        self._yields, self._cycle, self._report = yields, cycle, report

    def assign(self, pattern: Pattern, tag_format: str) -> Pattern:
        """The pattern with a slot for each assignment. A script is skipped, with a warning."""
        if not isinstance(pattern, Sequence | Tag):
            return with_parts(pattern, lambda part: self.assign(part, tag_format))
        items: list[Pattern] = []
        for item in items_of(pattern):
            if not isinstance(item, Tag):
                items.append(self.assign(item, tag_format))
            elif item.text:
                try:
                    items = self._after(items, item, tag_format)
                except _SkippedError as error:
                    self._skip(item, str(error))
                    items.append(item)
        return sequence(items, pattern.at)

    def _after(self, items: list[Pattern], tag: Tag, tag_format: str) -> list[Pattern]:
        """The items of a sequence so far, once the tag that follows them has had its effect."""
        if (value := scripts.literal(tag.text, tag_format)) is not None:
            return [*items, tag, constant_slot(OUT, value, tag.at)]
        if (assignments := scripts.assignments(tag.text, tag_format)) is None:
            raise _SkippedError
        changed = list(items)
        for target, source in assignments:
            if isinstance(source, RuleValue):
                _put_in_slot(changed, source, target)
            elif isinstance(source, Formula):
                changed = self._computing(changed, source, target, tag.at)
            else:
                changed.append(constant_slot(target, source, tag.at))
        return changed

    def _computing(
        self, items: list[Pattern], formula: Formula, target: str, at: Location
    ) -> list[Pattern]:
        """The items, with a slot for the formula's value around those that it reads."""
        if not (names := variables(formula)):
            if (value := evaluate(formula, {})) is None:
                raise _SkippedError("it gives no number")
            return [*items, constant_slot(target, value, at)]
        changed = list(items)
        places = [_put_in_slot(changed, RuleValue(name), name) for name in sorted(names)]
        start, end = min(places), max(places) + 1
        computed = Computed(sequence(changed[start:end], at), formula, at)
        if not references(computed).isdisjoint(self._cycle):
            raise _SkippedError("it computes with a rule that leads back to this one")
        if self._yields.of(sequence(items[start:end], at)).slots:
            raise _SkippedError("it computes with a part that has slots")
        try:
            check_formula(computed, self._yields.of(computed.item).slots)
        except LocatedError:
            raise _SkippedError("it needs just one number from each rule, every time") from None
        return [*items[:start], Slot(computed, target, at), *items[end:]]

    def _skip(self, tag: Tag, why: str) -> None:
        text = " ".join(tag.text.split())
        shown = text[:_MOST_SHOWN] + "..." * (len(text) > _MOST_SHOWN)
        self.unknown |= (targets := scripts.targets(tag.text))
        outcome = ", so its rule has no value" * (OUT in targets) + f": {why}" * bool(why)
        self._report.warning(tag.at, f"the tag '{shown}' is skipped{outcome}", _FIX)


class _SkippedError(Exception):
    """A tag cannot be carried out, for any reason given."""


def _put_in_slot(items: list[Pattern], source: RuleValue, name: str) -> int:
    """Put a slot around the last reference to `source`, and give the place of its item."""
    if (place := _last_holder(items, source)) is None:
        raise _SkippedError("its rule is not before it in the same item")
    if _is_taken(items[place], source):
        raise _SkippedError("that rule's value has a slot already")
    items[place] = _in_slot(items[place], source, name)
    return place


def _holds(pattern: Pattern, source: RuleValue) -> bool:
    """The rule `city` of another file is called `places.city`."""
    return any(source.rule in (LATEST, it.rpartition(".")[2]) for it in references(pattern))


def _last_holder(items: list[Pattern], source: RuleValue) -> int | None:
    return next((n for n in reversed(range(len(items))) if _holds(items[n], source)), None)


def _is_taken(pattern: Pattern, source: RuleValue) -> bool:
    """Whether one more slot would lie inside another, which would then get words and no value.

    Inside a computed value, it would be lost.
    """
    if any(isinstance(it, Computed) and _holds(it, source) for it in walk(pattern)):
        return True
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
