"""Phrases that sound alike in the new version and did not in the old.

The search starts only from what changed, so one new name in a long list costs little.
"""

from collections.abc import Collection

from compilers.grammar.analysis.parser import START
from compilers.program import Program
from recognizer.workbench.check.confusion import Confusable, distinct, find_clashes
from recognizer.workbench.check.sentence_graph import SentenceGraph, StateWord


def newly_confusable(
    old: SentenceGraph, new: SentenceGraph, same_rules: bool
) -> tuple[list[Confusable], bool]:
    """The new confusable pairs, the most alike first, and whether the search was complete."""
    focus = None
    if same_rules and _units(old.program).items() <= _units(new.program).items():
        focus = _changed_arcs(old, new) | _arcs_with(_said_differently(old, new), new)
    clashes, complete = find_clashes(new, focus) if focus is None or focus else ([], True)
    if not clashes:
        return [], complete
    words = {word for clash in clashes for phrase in clash.phrases for word in phrase}
    earlier, known = find_clashes(old, None if focus is None else _arcs_with(words, old))
    # Phrases that were one phone apart and now sound the same are news too.
    were = {(clash.phrases, clash.stake, clash.distance == 0) for clash in earlier}
    were |= {(phrases, stake, False) for phrases, stake, _ in were}
    news = [it for it in clashes if (it.phrases, it.stake, it.distance == 0) not in were]
    return distinct(news), complete and known


def _units(program: Program) -> dict[str, str]:
    return {phone.name: phone.unit for phone in program.phonology.phones}


def _said_differently(old: SentenceGraph, new: SentenceGraph) -> set[str]:
    before = {entry.word: entry.pronunciations for entry in old.program.pronunciations}
    return {
        it.word for it in new.program.pronunciations if before.get(it.word) != it.pronunciations
    }


def _arcs_with(words: Collection[str], graph: SentenceGraph) -> set[StateWord]:
    return {(state, word) for state, arcs in graph.arcs.items() for word in arcs if word in words}


def _changed_arcs(old: SentenceGraph, new: SentenceGraph) -> set[StateWord]:
    """The arcs of `new` where it departs from `old`, and all arcs that only those lead to."""
    changed = set()
    pairs = [(START, START)]
    seen = set(pairs)
    for old_state, state in pairs:
        old_arcs = old.arcs.get(old_state, {})
        for word, transition in new.arcs.get(state, {}).items():
            earlier = old_arcs.get(word)
            if earlier is None or old.marks(earlier) != new.marks(transition):
                changed.add((state, word))
            elif (pair := (earlier[0], transition[0])) not in seen:
                seen.add(pair)
                pairs.append(pair)
    shared = {state for _, state in pairs}
    return changed | {(it, word) for it in new.arcs.keys() - shared for word in new.arcs[it]}
