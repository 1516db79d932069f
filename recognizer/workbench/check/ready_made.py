"""The sound-alike pairs inside the ready-made values, which an author cannot reword."""

from collections.abc import Sequence

from compilers.diagnostics import LIBRARY_PREFIX
from compilers.grammar.meaning import Compute, word_slots
from recognizer.workbench.check.confusion import Clash
from recognizer.workbench.check.sentence_graph import Sentence, SentenceGraph

_VALUES = f"{LIBRARY_PREFIX}english/values.spec"


def ready_made_phrases(clashes: Sequence[Clash], graph: SentenceGraph) -> set[frozenset[Sentence]]:
    """The pairs of phrases that clash nowhere but inside a ready-made value.

    A compiled grammar has no rules, so such a value is known as one that is computed from words
    that are all a shipped spec's.
    """
    entries = graph.program.pronunciations
    if not any(each.at.file == _VALUES for each in entries):
        return set()
    shipped = {each.word for each in entries if each.at.is_shipped}

    def is_inside(clash: Clash) -> bool:
        one, other = clash.pair.one.meaning, clash.pair.other.meaning
        if (one.intent, one.tags, one.slots.keys()) != (
            other.intent,
            other.tags,
            other.slots.keys(),
        ):
            return False
        changed = {name for name, value in one.slots.items() if value != other.slots[name]}
        for sentence in clash.sentences:
            steps = graph.steps(sentence)
            computed = {step.slot for step in steps if isinstance(step, Compute)}
            slots = zip(sentence, word_slots(steps), strict=True)
            if not (
                changed <= computed and shipped >= {it for it, slot in slots if slot in changed}
            ):
                return False
        return bool(changed)

    return {it.phrases for it in clashes} - {it.phrases for it in clashes if not is_inside(it)}
