"""Proposing new probabilities for a spec's own rules, or their removal.

The transcripts are aligned with every rule made optional at even odds, so that the sound alone says
where each one applied.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from compilers.diagnostics import Report
from compilers.phonology.declarations import Rule
from compilers.phonology.variants import Variant, word_variants
from recognizer.pipeline.transcripts import Transcripts
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.lines import Line, NewProbability, Removal
from recognizer.workbench.suggest.listening import Heard, Listener
from recognizer.workbench.suggest.new_rules import probability_of
from recognizer.workbench.suggest.samples import Sample, folds_of
from recognizer.workbench.suggest.validation import Bar, Proposal, Round

_BAR = Bar(fixed=2)  # the author's rule is not to be changed for one lucky recording
_LEAST_CHANCES = 3
_RARE = 0.1  # a rule that applies no more often than this may be better removed
_LEAST_CHANGE = 1.0  # in log odds


class Chance(NamedTuple):
    """A word in which the rule of that name could apply."""

    rule: str
    is_taken: bool


def find_chances(draft: Draft, samples: Iterable[Sample]) -> dict[Sample, list[Chance]]:
    """Where each rule could apply in these recordings, and whether it did."""
    rules = tuple(replace(each, probability=0.5) for each in draft.program.phonology.rules)
    phonology = replace(draft.program.phonology, rules=rules)
    transcripts = Transcripts(replace(draft.program, phonology=phonology))
    listener, aligned = Listener(draft), {}
    for sample in samples:
        if hearing := listener.align(sample, transcripts):
            aligned[sample] = hearing.words
    words = sorted(draft.entries.keys() & {word for each in aligned for word in each.words})
    found = word_variants([draft.entries[each] for each in words], phonology, Report())
    variants, pause = dict(zip(words, found, strict=True)), draft.program.pause_phones[:1]
    return {it: list(_chances(it.words, heard, variants, pause)) for it, heard in aligned.items()}


def propose_changes(draft: Draft, chances: Mapping[Sample, Sequence[Chance]]) -> list[Proposal]:
    """For each rule that the recordings disagree with, its removal and then a new probability."""
    folds, proposals = folds_of(list(chances)), []
    counts = [Counter(it for each in fold.drawn_from for it in chances[each]) for fold in folds]
    total = Counter(each for some in chances.values() for each in some)
    for rule in draft.program.phonology.rules:
        rounds = defaultdict[str, list[Round]](list)
        for fold, count in zip(folds, counts, strict=True):
            for line in _changes(rule, count):
                rounds[line.KIND].append(Round(line, fold.held_out))
        taken, skipped = (total[Chance(rule.name, each)] for each in (True, False))
        grounds = f"Heard in {taken} of the {taken + skipped} words where it could apply."
        proposals += [Proposal(it, grounds, rounds[it.KIND], _BAR) for it in _changes(rule, total)]
    return proposals


def _chances(
    words: Sequence[str],
    heard: Sequence[Heard],
    variants: Mapping[str, Sequence[Variant]],
    pause: Sequence[str],
) -> Iterator[Chance]:
    before = set(pause)
    for place, (word, own) in enumerate(zip(words, heard, strict=True)):
        after = set(pause if own.is_before_pause else heard[place + 1].phones[:1])
        possible = [
            each
            for each in variants.get(word, ())
            if before <= set(each.after or before) and after <= set(each.before or after)
        ]
        said = min((it.rules for it in possible if it.phones == own.phones), key=len, default=())
        for rule in dict.fromkeys(rule for each in possible for rule in each.rules):
            yield Chance(rule.name, rule in said)
        before = set(pause if own.is_before_pause else own.phones[-1:])


def _changes(rule: Rule, count: Counter[Chance]) -> Iterator[Line]:
    taken, skipped = (count[Chance(rule.name, each)] for each in (True, False))
    if taken + skipped < _LEAST_CHANCES:
        return
    if taken <= _RARE * (taken + skipped):
        yield Removal(rule)
    old, new = rule.probability, probability_of(taken, taken + skipped)
    if old is None or old == 1:
        is_far = skipped > 0
    else:
        is_far = old == 0 or abs(math.log(new / (1 - new) * (1 - old) / old)) >= _LEAST_CHANGE
    if is_far:
        yield NewProbability(replace(rule, probability=new))
