"""The sentences that one grammar has and the other lacks, or reads differently."""

from msgspec import Struct

from compilers.grammar.analysis.difference import SentenceChange, compare_grammars
from compilers.grammar.analysis.examples import ExampleSentence, example
from compilers.grammar.meaning import Meaning
from compilers.graphs import RESERVED_WORDS
from compilers.ngrams.programs import has_ngram
from recognizer.workbench.check.sentence_graph import SentenceGraph

_SEARCHED_PER_SHOWN = 20


class Sentences(Struct, frozen=True):
    """The sentences and words that a grammar gained and lost, and the sentences that changed."""

    gained: tuple[ExampleSentence, ...]
    lost: tuple[ExampleSentence, ...]
    changed_meanings: tuple[SentenceChange, ...]
    changed_weights: tuple[SentenceChange, ...]
    words_gained: tuple[str, ...]
    words_lost: tuple[str, ...]
    more: tuple[str, ...]  # the fields above that list only some of their kind
    incomplete: tuple[str, ...]  # and those whose search was cut short


def compare_sentences(old: SentenceGraph, new: SentenceGraph, limit: int) -> Sentences:
    """Up to `limit` sentences of each kind, and more where those hide a new or vanished word."""
    before, after = old.program, new.program
    languages = (before.grammar, before.words), (after.grammar, after.words)
    found = compare_grammars(*languages, limit + 1)
    meanings = found.changed_meanings
    if meanings[limit:]:
        meanings += compare_grammars(*languages, _SEARCHED_PER_SHOWN * limit).changed_meanings
    meanings = _one_for_each_change(meanings)[:limit]
    words_gained, words_lost = _words_only_in(new, old), _words_only_in(old, new)
    capped = [name.replace("costs", "weights") for name in found.capped]
    if has_ngram(before) and has_ngram(after):  # whose words settle all but their weights
        capped = [name for name in capped if name == "changed_weights"]
    more = {
        "gained": len(found.gained) > limit or bool(words_gained and "gained" in found.capped),
        "lost": len(found.lost) > limit or bool(words_lost and "lost" in found.capped),
        "changed_meanings": not all(each in meanings for each in found.changed_meanings),
        "changed_weights": len(found.changed_costs) > limit,
    }
    return Sentences(
        _with_every_word(found.gained[:limit], words_gained, new, limit),
        _with_every_word(found.lost[:limit], words_lost, old, limit),
        meanings,
        found.changed_costs[:limit],
        words_gained,
        words_lost,
        more=tuple(name for name, is_so in more.items() if is_so),
        incomplete=tuple(capped),
    )


def _one_for_each_change(changes: tuple[SentenceChange, ...]) -> tuple[SentenceChange, ...]:
    """One edited value changes every sentence that holds it, and all in the same way."""

    def parts(meaning: Meaning) -> set[object]:
        return {meaning.intent, meaning.tags, *map(repr, meaning.slots.items())}

    first: dict[frozenset[object], SentenceChange] = {}
    for each in changes:
        first.setdefault(frozenset(parts(each.old.meaning) ^ parts(each.new.meaning)), each)
    return tuple(first.values())


def _words_only_in(one: SentenceGraph, other: SentenceGraph) -> tuple[str, ...]:
    words = one.program.words[len(RESERVED_WORDS) :]
    return tuple(word for word in words if word not in other.numbers)


def _with_every_word(
    shortest: tuple[ExampleSentence, ...], words: tuple[str, ...], graph: SentenceGraph, limit: int
) -> tuple[ExampleSentence, ...]:
    """The shortest sentences may all come from one edit, and hide a word that another added."""
    shown = {word for each in shortest for word in each.text.split()}
    hidden = [word for word in words if word not in shown]
    extra: list[ExampleSentence] = []
    for word, sentence in sorted(graph.shortest_with(hidden).items()) if hidden else ():
        if word not in shown and len(extra) < limit:
            extra.append(example(graph.program.grammar, graph.program.words, sentence))
            shown.update(sentence)
    return (*shortest, *sorted(extra, key=lambda each: len(each.text.split())))
