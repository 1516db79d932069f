"""The forms that words gain and lose, after the rules, among their neighbours in the grammar."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from compilers.diagnostics import Report
from compilers.graphs import NONE, RESERVED_WORDS, WordGraph
from compilers.ngrams.programs import has_phone_ngram
from compilers.phonology.composition import ComposedArc
from compilers.phonology.declarations import Entry, Phonology, Rule
from compilers.phonology.graph import MOST_ARCS, apply_rules
from compilers.phonology.patterns import EPSILON, TooComplexError
from compilers.program import Program
from recognizer.workbench.check.notation import Notation, Place
from recognizer.workbench.check.sentence_graph import acceptor_of
from recognizer.workbench.diff.declarations import Declarations
from recognizer.workbench.diff.facts import entry_content
from recognizer.workbench.diff.rule_equivalence import rule_content
from recognizer.workbench.diff.versions import Version

_Forms = dict[tuple[str, ...], set[int]]  # phones -> the sets of rules that make them, as bits


class Origin(Struct, frozen=True):
    """What is behind a form: a named rule, or the source of the word's entry, such as `lexicon`."""

    kind: str
    name: str | None
    at: Place | None


class FormChange(Struct, frozen=True):
    """A pronunciation that a word gained or lost, or that changed.

    If `changed`, the form stays, and `old` and `new` give its weight and conditions.
    """

    word: str
    change: Literal["gained", "lost", "changed"]
    old: str | None
    new: str | None
    because: tuple[Origin, ...]


class _Side(NamedTuple):
    """One word in one version, with its forms after that version's rules."""

    version: Version
    entry: Entry
    forms: _Forms
    edited_rules: dict[int, Rule]  # those that the other side lacks, by their bits
    rules: Sequence[Rule]


def compare_pronunciations(
    versions: tuple[Version, Version], old: Program, new: Program, declarations: Declarations
) -> list[FormChange] | None:
    """The changed forms of the words that both grammars have. None if they are too many to list.

    Both sides are tried in the new grammar, so that a new neighbour is no new pronunciation.
    """
    earlier = {entry.word: entry for entry in old.pronunciations}
    entries = [earlier.get(each.word, each) for each in new.pronunciations], new.pronunciations
    if has_phone_ngram(new) or (declarations.same_rules and not any(map(_differ, *entries))):
        return []
    acceptor, rules = acceptor_of(new), (old.phonology.rules, new.phonology.rules)
    try:
        forms = [
            _spoken_forms(
                acceptor, entries[side], replace(declarations.phonology, rules=rules[side])
            )
            for side in (0, 1)
        ]
    except TooComplexError:
        return None
    edited = _edited(*rules), _edited(*rules[::-1])
    notations = Notation(old.phonology), Notation(new.phonology)
    changes: list[FormChange] = []
    for number, entry in enumerate(new.pronunciations):
        if entry.word in earlier:
            before, after = (
                _Side(versions[it], entries[it][number], forms[it][number], edited[it], rules[it])
                for it in (0, 1)
            )
            changes += _gained_and_lost(before, after)
            changes += _reweighted(before, after, notations)
    return changes


def _differ(old: Entry, new: Entry) -> bool:
    return old.pronunciations != new.pronunciations and entry_content(old) != entry_content(new)


def _edited(rules: Sequence[Rule], others: Sequence[Rule]) -> dict[int, Rule]:
    known = set(map(rule_content, others))
    return {1 << bit: rule for bit, rule in enumerate(rules) if rule_content(rule) not in known}


def _gained_and_lost(old: _Side, new: _Side) -> Iterator[FormChange]:
    for phones in sorted(old.forms.keys() - new.forms.keys()):
        because = _because(old.forms[phones], old, new, newer=new)
        yield FormChange(new.entry.word, "lost", " ".join(phones), None, because)
    for phones in sorted(new.forms.keys() - old.forms.keys()):
        because = _because(new.forms[phones], new, old, newer=new)
        yield FormChange(new.entry.word, "gained", None, " ".join(phones), because)


def _because(ways: set[int], side: _Side, other: _Side, newer: _Side) -> tuple[Origin, ...]:
    """Why `side` has a form that `other` lacks: what makes it there, or unmakes it here."""
    fired = min(ways, key=lambda bits: (bits.bit_count(), bits))
    making = [rule for bit, rule in enumerate(side.rules) if fired >> bit & 1]
    if edited := [rule for bit, rule in side.edited_rules.items() if fired & bit]:
        return _origins(edited, side)
    if _differ(side.entry, other.entry):
        # An entry that was deleted is the edit, not the dictionary that shows through again.
        written = (it for it in (newer, side, other) if it.entry.origin == "lexicon")
        return (_entry_origin(next(written, newer)), *_origins(making, side))
    elsewhere = {bits for ways in other.forms.values() for bits in ways}
    unmaking = [r for bit, r in other.edited_rules.items() if any(bit & it for it in elsewhere)]
    return _origins(unmaking, other) or _origins(making, side)


def _origins(rules: list[Rule], side: _Side) -> tuple[Origin, ...]:
    return tuple(Origin("rule", rule.name, side.version.place(rule.at)) for rule in rules)


def _entry_origin(side: _Side) -> Origin:
    entry = side.entry
    return Origin(
        entry.origin, None, side.version.place(entry.at) if entry.origin == "lexicon" else None
    )


def _reweighted(
    old: _Side, new: _Side, notations: tuple[Notation, Notation]
) -> Iterator[FormChange]:
    """Changes to an entry that leave the same forms, at other costs or among other neighbours."""
    if not _differ(old.entry, new.entry):
        return
    texts: list[dict[tuple[str, ...], set[str]]] = [{}, {}]
    for found, side, notation in zip(texts, (old, new), notations, strict=True):
        largest = max(each.weight for each in side.entry.pronunciations)
        for each in side.entry.pronunciations:
            text = notation.pronunciation(replace(each, weight=each.weight / largest))
            found.setdefault(each.phones, set()).add(text)
    for phones in sorted(texts[0] | texts[1]):
        before, after = (" | ".join(sorted(found.get(phones, ()))) for found in texts)
        if before != after and ((before and after) or old.forms.keys() == new.forms.keys()):
            because = (_entry_origin(new if new.entry.origin == "lexicon" else old),)
            yield FormChange(new.entry.word, "changed", before or None, after or None, because)


def _spoken_forms(
    acceptor: WordGraph, entries: Sequence[Entry], phonology: Phonology
) -> list[_Forms]:
    """For each entry, read off the graph that the rules make of the grammar."""
    composed = apply_rules(acceptor, entries, phonology, Report())
    leaving: dict[int, list[ComposedArc]] = {}
    arcs = list(composed.arcs())
    for arc in arcs:
        leaving.setdefault(arc.source, []).append(arc)

    forms: list[_Forms] = [{} for _ in entries]
    starts = {0} | {arc.target for arc in arcs if arc.word != NONE}
    waiting: list[tuple[int, tuple[int, ...], int]] = [(node, (), 0) for node in starts]
    seen = set(waiting)
    while waiting:
        node, said, fired = waiting.pop()
        for arc in leaving.get(node, ()):
            if arc.word >= len(RESERVED_WORDS):
                phones = tuple([phonology.phones[symbol].name for symbol in said])
                forms[arc.word - len(RESERVED_WORDS)].setdefault(phones, set()).add(
                    fired | arc.fired
                )
            elif arc.word == NONE:
                longer = said if arc.symbol == EPSILON else (*said, arc.symbol)
                if (place := (arc.target, longer, fired | arc.fired)) not in seen:
                    seen.add(place)
                    waiting.append(place)
        if len(seen) > MOST_ARCS:
            raise TooComplexError
    return forms
