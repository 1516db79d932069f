"""The edits inside one grammar rule, down to one alternative or one row of a list."""

import dataclasses
import difflib
from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from compilers.diagnostics import Location
from compilers.grammar import rules as syntax
from compilers.grammar.rules import GrammarRule, Pattern
from compilers.language.writer import formula_text, pattern_text
from recognizer.workbench.diff.content import content, fields
from recognizer.workbench.diff.patches import (
    ChangeKind,
    Edit,
    Patch,
    first_moved,
    fixed,
    merged,
    names_in,
    switch,
)

_LONGEST_DETAIL = 60

_WithFormula = syntax.Computed | syntax.Condition


class _Option(NamedTuple):
    """One alternative of a choice."""

    pattern: Pattern
    weight: float


_Options = dict[Hashable, _Option]  # by content


class RuleEdits:
    """The edits between two versions of a grammar rule. Called with some, it applies them."""

    def __init__(self, old: GrammarRule, new: GrammarRule) -> None:
        self.edits: list[Edit] = []
        self._name = new.name
        self._head = fixed(new)
        if (old.public, old.intent) != (new.public, new.intent):
            edit = self._edit("changed", old.at, new.at, f"{_role(old)} to {_role(new)}")
            self._head = switch(edit, old, new)
        self._pattern = self._patch(old.pattern, new.pattern)

    def __call__(self, chosen: Collection[Edit]) -> GrammarRule:
        return dataclasses.replace(self._head(chosen), pattern=self._pattern(chosen))

    def _edit(
        self,
        change: ChangeKind,
        old: Location | None,
        new: Location | None,
        detail: str,
        uses: Any = (),
    ) -> Edit:
        self.edits.append(Edit("grammar", self._name, change, old, new, detail, names_in(uses)))
        return self.edits[-1]

    def _replacement(
        self, old: tuple[Pattern, ...], new: tuple[Pattern, ...], gap: Location | None = None
    ) -> Edit:
        """`gap` is the place in the new rule, if nothing new marks it."""
        change: ChangeKind = "changed" if old and new else "added" if new else "removed"
        detail = " to ".join(_excerpt(items) for items in (old, new) if items)
        old_at, new_at = (items[0].at if items else None for items in (old, new))
        return self._edit(change, old_at, new_at or gap, detail, new)

    def _patch(self, old: Pattern, new: Pattern) -> Patch[Pattern]:
        if content(old) == content(new):
            return fixed(new)
        if isinstance(old, syntax.Choice) or isinstance(new, syntax.Choice):
            return self._choice(old, new)
        if _same_wrapper(old, new):
            inner = self._patch(fields(old)["item"], fields(new)["item"])
            wrapper: Any = new
            return lambda chosen: dataclasses.replace(wrapper, item=inner(chosen))
        if (
            isinstance(old, _WithFormula)
            and isinstance(new, _WithFormula)
            and type(old) is type(new)
        ):
            return self._formula(old, new)
        is_sequence = isinstance(old, syntax.Sequence) or isinstance(new, syntax.Sequence)
        if is_sequence and not (_is_phrase(old) and _is_phrase(new)):
            return self._sequence(_items(old), _items(new), new.at)
        return switch(self._replacement((old,), (new,)), old, new)

    def _formula(self, old: _WithFormula, new: _WithFormula) -> Patch[Pattern]:
        """One edit, with any change to the item, since a formula needs the slots that it reads."""
        if content(old.item) == content(new.item):
            detail = f"`{formula_text(old.formula)}` to `{formula_text(new.formula)}`"
            return switch(self._edit("changed", old.at, new.at, detail), old, new)
        return switch(self._replacement((old,), (new,)), old, new)

    def _sequence(
        self, old: tuple[Pattern, ...], new: tuple[Pattern, ...], at: Location
    ) -> Patch[Pattern]:
        contents = ([content(item) for item in items] for items in (old, new))
        matcher = difflib.SequenceMatcher(None, *contents, autojunk=False)  # type: ignore[call-overload]
        parts: list[Patch[Pattern]] = []
        for _, start, end, new_start, new_end in matcher.get_opcodes():
            before, after = old[start:end], new[new_start:new_end]
            if len(before) == len(after):
                parts += map(self._patch, before, after)
            else:
                edit = self._replacement(
                    before, after, new[min(new_start, len(new) - 1)].at if new else at
                )
                parts.append(switch(edit, syntax.Sequence(before, at), syntax.Sequence(after, at)))
        return lambda chosen: syntax.Sequence(
            tuple(item for part in parts for item in _items(part(chosen))), at
        )

    def _choice(self, old_choice: Pattern, new_choice: Pattern) -> Patch[Pattern]:
        old, new = _options(old_choice), _options(new_choice)
        rewritten = _rewritten(old, new)
        old = {rewritten.get(key, key): option for key, option in old.items()}
        parts = {key: self._option(old.get(key), new.get(key)) for key in old | new}
        order = fixed(merged(list(new), list(old)))
        if (moved := first_moved(list(old), list(new))) is not None:
            edit = self._edit("reordered", None, new[moved].pattern.at, "the alternatives")
            order = switch(edit, merged(list(old), list(new)), order(()))

        def patch(chosen: Collection[Edit]) -> Pattern:
            options = [option for key in order(chosen) if (option := parts[key](chosen))]
            patterns, weights = (tuple(it[field] for it in options) for field in (0, 1))
            return syntax.Choice(patterns, weights, new_choice.at)  # type: ignore[arg-type]

        return patch

    def _option(self, old: _Option | None, new: _Option | None) -> Patch[_Option | None]:
        if old is None or new is None:
            before, after = ((it.pattern,) if it else () for it in (old, new))
            return switch(self._replacement(before, after), old, new)
        pattern, weight = self._patch(old.pattern, new.pattern), fixed(new.weight)
        if old.weight != new.weight:
            detail = (
                f"the weight of {_excerpt((new.pattern,))} from {old.weight:g} to {new.weight:g}"
            )
            edit = self._edit("changed", old.pattern.at, new.pattern.at, detail)
            weight = switch(edit, old.weight, new.weight)
        return lambda chosen: _Option(pattern(chosen), weight(chosen))


def _options(pattern: Pattern) -> _Options:
    if not isinstance(pattern, syntax.Choice):
        return {content(pattern): _Option(pattern, 1.0)}
    weights = pattern.weights or (1.0,) * len(pattern.options)
    return {content(it): _Option(it, w) for it, w in zip(pattern.options, weights, strict=True)}


def _rewritten(old: _Options, new: _Options) -> dict[Hashable, Hashable]:
    """What became of old options: those with the same words, or that took their places."""
    gone, come = (
        [key for key in one if key not in other] for one, other in ((old, new), (new, old))
    )
    by_words = {content(_unvalued(new[key].pattern)): key for key in come}
    pairs = {}
    for key in gone:
        if (partner := by_words.pop(content(_unvalued(old[key].pattern)), None)) is not None:
            pairs[key] = partner
    old_keys = [pairs.get(key, key) for key in old]
    old_gaps, new_gaps = _gaps(old_keys, new), _gaps(list(new), set(old_keys))
    for anchor, keys in old_gaps.items():
        if len(keys) == len(new_gaps.get(anchor, ())):
            pairs.update(zip(keys, new_gaps[anchor], strict=True))
    return pairs


def _gaps(keys: list[Hashable], others: Collection[Hashable]) -> dict[Hashable, list[Hashable]]:
    """The runs of keys that `others` lacks, by the shared key before each."""
    gaps: dict[Hashable, list[Hashable]] = {}
    anchor = None
    for key in keys:
        if key in others:
            anchor = key
        else:
            gaps.setdefault(anchor, []).append(key)
    return gaps


def _unvalued(pattern: Pattern) -> Pattern:
    is_valued = isinstance(pattern, syntax.Output | syntax.Tag | _WithFormula)
    return _unvalued(fields(pattern)["item"]) if is_valued else pattern


def _same_wrapper(old: Pattern, new: Pattern) -> bool:
    outsides = ((type(it), content(fields(it) | {"item": None})) for it in (old, new))
    return "item" in fields(old) and len(set(outsides)) == 1


def _items(pattern: Pattern) -> tuple[Pattern, ...]:
    return pattern.items if isinstance(pattern, syntax.Sequence) else (pattern,)


def _is_phrase(pattern: Pattern) -> bool:
    return all(isinstance(item, syntax.Word) for item in _items(pattern))


def _role(rule: GrammarRule) -> str:
    return "an intent" if rule.intent else "a public rule" if rule.public else "a plain rule"


def _excerpt(items: tuple[Pattern, ...]) -> str:
    text = pattern_text(items[0], False) if len(items) == 1 else " ".join(map(pattern_text, items))
    return f"`{text[:_LONGEST_DETAIL]}{'...' * (len(text) > _LONGEST_DETAIL)}`"
