"""The classes, rules, constraints, features, settings, tables and so on that changed."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from compilers.features.check import resolve_definitions
from compilers.features.nodes import Node
from compilers.phonology.declarations import Phonology
from compilers.program import Program
from recognizer.workbench.check.notation import Place
from recognizer.workbench.diff.facts import ORDER_OF, Fact, facts_of
from recognizer.workbench.diff.patches import first_moved
from recognizer.workbench.diff.rule_equivalence import rule_content, same_effect
from recognizer.workbench.diff.versions import Version

# Nothing outside the spec sees these names, so the same meaning under a new one is no change.
_RENAMEABLE = frozenset(
    {"class", "rule", "constraint", "production", "parameter", "feature", "table"}
)

_Pair = tuple[Fact | None, Fact | None]


class Changed(Struct, frozen=True):
    """A declaration that differs, as its old and new text.

    `old` is None for what was added, and `new` for what was removed.

    If the two are equal, the change is in something that it uses, such as a class.
    """

    kind: str
    name: str
    old: str | None
    new: str | None
    at: Place | None
    shipped: bool = False  # written in a shipped spec, in each version that has it


class Declarations:
    """The comparison of all that two programs declare outside their grammars."""

    def __init__(self, old: Program, new: Program) -> None:
        self._old, self._new = old, new
        self.phonology = _with_all_phones(old.phonology, new.phonology)

    @cached_property
    def same_rules(self) -> bool:
        """Whether the two lists of phonological rules are proved to do the same."""
        return same_effect(self._old.phonology.rules, self._new.phonology.rules, self.phonology)

    def changes(self, old: Version, new: Version) -> tuple[list[Changed], list[Changed]]:
        """The declarations that differ: those that change the meaning, and those that do not."""
        differences, harmless = list[Changed](), list[Changed]()
        for before, after in _unmatched(facts_of(self._old), facts_of(self._new)):
            fact, version = (after, new) if after else (before, old)
            assert fact is not None
            if fact.kind.startswith(ORDER_OF) and not _is_reordered(before, after):
                continue  # what came and went has facts of its own
            if before and after and self._is_spoken(fact):
                continue  # it shows among the pronunciations
            at = version.place(fact.at) if fact.at else None
            texts = before and before.text, after and after.text
            shipped = _is_shipped((before, after), (old, new))
            change = Changed(fact.kind, fact.name, *texts, at, shipped)
            if not self._is_harmless(before, after):
                differences.append(change)
            elif not self._is_spoken(fact):
                harmless.append(change)
        differences += self._rule_order()
        return sorted(differences, key=_rank), sorted(harmless, key=_rank)

    def _is_spoken(self, fact: Fact) -> bool:
        return fact.kind == "word" and fact.key in self._vocabulary

    def _is_harmless(self, before: Fact | None, after: Fact | None) -> bool:
        fact = after or before
        assert fact is not None
        match fact.kind:
            case "rule":
                return self.same_rules
            case "word":
                return bool(self._vocabulary)
            case "class":  # whatever uses it has its phones, and is compared by them
                return not (before and after)
            case "parameter" | "feature" if not (before and after):
                return fact.meaning in _measurements(self._old if after else self._new)
        return False

    @cached_property
    def _vocabulary(self) -> set[str]:
        return {it.word.casefold() for it in self._old.pronunciations + self._new.pronunciations}

    def _rule_order(self) -> Iterator[Changed]:
        if self.same_rules:
            return
        old, new = self._old.phonology.rules, self._new.phonology.rules
        common = {*map(rule_content, old)} & {*map(rule_content, new)}
        names = {rule.name for rule in old} & {rule.name for rule in new}
        # An edited rule has a place in the order too, so both orders are of the new rules.
        known = {rule_content(rule): rule for rule in new if rule_content(rule) in common}
        named = {rule.name: rule for rule in new if rule.name in names}
        before = [it for rule in old if (it := known.get(rule_content(rule), named.get(rule.name)))]
        after = [rule for rule in new if rule in before]
        if not same_effect(before, after, self.phonology):
            moved = [pair for pair in zip(before, after, strict=False) if pair[0] != pair[1]]
            texts = (", ".join(pair[side].name for pair in moved) for side in (0, 1))
            if moved:
                yield Changed(f"{ORDER_OF} rules", "", next(texts), next(texts), None)


def _is_shipped(facts: _Pair, versions: tuple[Version, Version]) -> bool:
    """A compiled file does not say where some things, such as its pipeline, were written."""
    places = [fact.at for fact in facts if fact and fact.at]
    if not places:
        kind = next(filter(None, facts)).kind
        places = [at for each in versions if (at := each.unnamed_places.get(kind))]
    return bool(places) and all(at.is_shipped for at in places)


def _rank(change: Changed) -> tuple[bool, bool, bool]:
    """The author's changes come first. Among a shipped spec's, those that bear on every result."""
    is_minor = change.shipped and change.kind not in ("pipeline", "table", "setting")
    return change.shipped, change.kind == "spelling", is_minor


def _is_reordered(before: Fact | None, after: Fact | None) -> bool:
    old, new = (
        it.meaning if it and isinstance(it.meaning, tuple) else () for it in (before, after)
    )
    return first_moved(old, new) is not None


def _with_all_phones(old: Phonology, new: Phonology) -> Phonology:
    known = {phone.name for phone in new.phones}
    return replace(new, phones=new.phones + tuple(it for it in old.phones if it.name not in known))


def _measurements(program: Program) -> set[str]:
    """Every part of every definition. To give one of them a name changes nothing."""
    waiting: list[Node] = list(resolve_definitions(program.measured).values())
    seen = set()
    while waiting:
        if (node := waiting.pop()).fingerprint not in seen:
            seen.add(node.fingerprint)
            waiting += node.inputs
    return seen


def _unmatched(old: list[Fact], new: list[Fact]) -> list[_Pair]:
    def identity(fact: Fact) -> Hashable:
        return fact.kind, fact.key or fact.name

    def renamed(fact: Fact) -> Hashable:
        return (fact.kind, fact.meaning) if fact.kind in _RENAMEABLE else id(fact)

    _, old, new = _paired(old, new, lambda fact: (identity(fact), fact.meaning))
    _, old, new = _paired(old, new, renamed)
    changed, removed, added = _paired(old, new, identity)
    pairs: list[_Pair] = [*changed, *((it, None) for it in removed), *((None, it) for it in added)]
    kinds = list(dict.fromkeys(fact.kind for fact in new + old))
    return sorted(pairs, key=lambda pair: kinds.index(next(filter(None, pair)).kind))


def _paired(
    old: list[Fact], new: list[Fact], key: Callable[[Fact], Hashable]
) -> tuple[list[tuple[Fact, Fact]], list[Fact], list[Fact]]:
    """The pairs with equal keys, and what is left of each list."""
    waiting: dict[Hashable, list[Fact]] = {}
    for fact in old:
        waiting.setdefault(key(fact), []).append(fact)
    pairs, rest = [], []
    for fact in new:
        if same := waiting.get(key(fact)):
            pairs.append((same.pop(0), fact))
        else:
            rest.append(fact)
    return pairs, [fact for same in waiting.values() for fact in same], rest
