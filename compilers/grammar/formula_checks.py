"""Type checking of formulas: what each slot can hold, and whether a formula can use that."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from compilers.diagnostics import LocatedError, Location, did_you_mean, one_of
from compilers.grammar import formulas
from compilers.grammar import rules as syntax
from compilers.grammar.formulas import NUMBER, TEXT, TRUTH, Apply, Constant, Formula, Kind, Variable
from compilers.grammar.rules import GrammarRule, Pattern

_MANY = 2


class Filling(NamedTuple):
    """The values that a slot may get: their kinds, and how many, counting up to `_MANY`."""

    kinds: frozenset[Kind] = frozenset()
    least: int = 0
    most: int = 0


class Yield(NamedTuple):
    """What the phrases of a pattern may give to the slots inside it, and to the one around it."""

    slots: Mapping[str, Filling] = {}
    values: Filling = Filling()  # for the slot around it
    # For each kind of phrase that it has: whether it has words, and whether it gives a value.
    phrases: frozenset[tuple[bool, bool]] = frozenset()


_NOTHING = Yield()
_SILENCE = Yield(phrases=frozenset({(False, False)}))
_WORDS = Yield(phrases=frozenset({(True, False)}))


class Yields:
    """Finds what patterns yield. `groups` are the rules that call one another, callees first."""

    def __init__(self, groups: Iterable[Sequence[GrammarRule]], recursive: set[str]) -> None:
        self._of_rule: dict[str, Yield] = {}
        for group in groups:
            # Recursive rules start from nothing, and grow until they settle.
            while True:
                found = {rule.name: self.of(rule.pattern) for rule in group}
                is_settled = found.items() <= self._of_rule.items()
                self._of_rule |= found
                if is_settled or recursive.isdisjoint(found):
                    break

    def of(self, pattern: Pattern) -> Yield:
        """What a pattern yields, once the rules that it refers to have been taken."""
        match pattern:
            case syntax.Reference(name):
                return self._of_rule.get(name, _NOTHING)
            case syntax.Sequence(items):
                return _one_after_another([self.of(each) for each in items])
            case syntax.Choice(options):
                return _any_of([self.of(each) for each in options])
            case syntax.Repeat(item, least, most):
                counts = range(min(least, _MANY), min(_MANY if most is None else most, _MANY) + 1)
                once = self.of(item)
                return _any_of([_one_after_another([once] * count) for count in counts])
            case syntax.Wildcard():
                return _any_of([_WORDS, _SILENCE])
            case syntax.Number():
                return _valued(_WORDS, [NUMBER])
            case syntax.Output(item, value):
                return _valued(self.of(item), [formulas.kind_of(value)])
            case syntax.Computed(item, formula):
                inside = self.of(item)
                return _valued(inside._replace(slots={}), _kinds(formula, inside.slots))
            case syntax.Slot(item, name):
                return _in_slot(self.of(item), name)
            case syntax.Tag(item) | syntax.Condition(item):
                return self.of(item)
            case syntax.OpenList(_, entries):
                # Until it is filled it may hold anything, and so it has values of no kind.
                return _valued(_WORDS, []) if entries is None else self.of(entries)
        return _WORDS


def _valued(inside: Yield, kinds: Iterable[Kind]) -> Yield:
    phrases = frozenset((has_words, True) for has_words, _ in inside.phrases)
    return Yield(inside.slots, Filling(frozenset(kinds), 1, 1), phrases)


def _in_slot(inside: Yield, name: str) -> Yield:
    takes_words = (True, False) in inside.phrases
    filling = Filling(
        inside.values.kinds | ({TEXT} if takes_words else set()),
        int((False, False) not in inside.phrases),
        max(inside.values.most, 1),
    )
    phrases = frozenset((has_words, False) for has_words, _ in inside.phrases)
    return Yield({**inside.slots, name: filling}, Filling(), phrases)


def _one_after_another(parts: Sequence[Yield]) -> Yield:
    phrases = _SILENCE.phrases
    for part in parts:
        phrases = frozenset((a or c, b or d) for a, b in phrases for c, d in part.phrases)

    def added(fillings: Sequence[Filling]) -> Filling:
        least, most = sum(it.least for it in fillings), sum(it.most for it in fillings)
        return Filling(_all_kinds(fillings), min(least, _MANY), min(most, _MANY))

    slots = {name: added(fillings) for name, fillings in _by_slot(parts).items()}
    return Yield(slots, added([each.values for each in parts]), phrases)


def _any_of(options: Sequence[Yield]) -> Yield:
    # A formula may name the slots of an option that matches nothing, such as an empty list.
    possible = [each for each in options if each.phrases] or options
    if not possible:
        return _NOTHING

    def either(fillings: Sequence[Filling]) -> Filling:
        least, most = min(it.least for it in fillings), max(it.most for it in fillings)
        return Filling(_all_kinds(fillings), least, most)

    slots = {name: Filling() for each in options for name in each.slots}
    slots |= {name: either(fillings) for name, fillings in _by_slot(possible).items()}
    phrases = frozenset().union(*(each.phrases for each in possible))
    return Yield(slots, either([each.values for each in possible]), phrases)


def _by_slot(parts: Sequence[Yield]) -> dict[str, list[Filling]]:
    names = {name for each in parts for name in each.slots}
    return {name: [each.slots.get(name, Filling()) for each in parts] for name in names}


def _all_kinds(fillings: Iterable[Filling]) -> frozenset[Kind]:
    return frozenset().union(*(each.kinds for each in fillings))


def _kinds(formula: Formula, slots: Mapping[str, Filling]) -> frozenset[Kind]:
    match formula:
        case Constant(value):
            return frozenset([formulas.kind_of(value)])
        case Variable(slot):
            return slots.get(slot, Filling()).kinds
    if gives := formulas.SIGNATURES[formula.function].gives:
        return frozenset([gives])
    return frozenset().union(*(_kinds(each, slots) for each in formula.operands[-2:]))


def check_formula(
    pattern: syntax.Computed | syntax.Condition, slots: Mapping[str, Filling]
) -> None:
    """Raise LocatedError unless the formula has a value, whichever phrase fills these `slots`."""
    is_condition = isinstance(pattern, syntax.Condition)
    _check(pattern.formula, slots, pattern.at, may_be_unfilled=is_condition)
    if is_condition and (wrong := _kinds(pattern.formula, slots) - {TRUTH}):
        message = f"a condition must be true or false, but this is {min(wrong)}"
        raise LocatedError(pattern.at, message, "compare it with something: {where day <= 30}")


def _check(
    formula: Formula,
    slots: Mapping[str, Filling],
    at: Location,
    may_be_unfilled: bool = False,
    may_be_many: bool = False,
) -> None:
    if isinstance(formula, Variable):
        _check_variable(formula.slot, slots, at, may_be_unfilled, may_be_many)
    if not isinstance(formula, Apply):
        return
    name, operands = formula.function, formula.operands
    function = formulas.SIGNATURES[name]
    for place, operand in enumerate(operands):
        allowed = function.takes[0 if function.gathers else place]
        is_test = allowed == (TRUTH,) or (name == "or" and (place == 0 or may_be_unfilled))
        _check(operand, slots, at, is_test or function.gathers, function.gathers)
        if wrong := _kinds(operand, slots).difference(allowed):
            what = f"'{operand.slot}' may be" if isinstance(operand, Variable) else "it is given"
            message = f"'{name}' needs {one_of(list(allowed))}, but {what} {min(wrong)}"
            fix = "give each alternative a value, as in one => 1; to join text, use join(a, b)"
            raise LocatedError(at, message, fix if TEXT in wrong else "")
    if name in ("/", "%") and operands[1] == Constant(0):
        raise LocatedError(at, "this divides by zero")
    compared = operands if name in formulas.COMPARISONS else ()
    if len(kinds := sorted({kind for each in compared for kind in _kinds(each, slots)})) > 1:
        raise LocatedError(at, f"'{name}' may have to compare {kinds[0]} with {kinds[1]}")


def _check_variable(
    name: str, slots: Mapping[str, Filling], at: Location, may_be_unfilled: bool, may_be_many: bool
) -> None:
    if name not in slots:
        fix = did_you_mean(name, slots, f'name a part, as in <rule>:{name}, or write "{name}"')
        raise LocatedError(at, f"this alternative has no slot '{name}'", fix)
    if slots[name].most > 1 and not may_be_many:
        fix = f"combine them with sum({name}), join({name}) or count({name})"
        raise LocatedError(at, f"the slot '{name}' may have several values", fix)
    if slots[name].least == 0 and not may_be_unfilled:
        default = '""' if TEXT in slots[name].kinds else "0"
        fix = f"say what stands in for it: ({name} or {default})"
        raise LocatedError(at, f"the slot '{name}' may be left unfilled", fix)
