"""Proposing pronunciations, which owe nothing to the spelling.

Each recording of a word gives candidates, by phone recognition with the rest of its transcript held
in place. Those that best fit all the recordings are chosen.
"""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from compilers.phonology.declarations import Entry, Pronunciation
from recognizer.stages.lexicon_learning import cheapest_cover
from recognizer.workbench.check.notation import counted
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.lines import Pronunciations
from recognizer.workbench.suggest.listening import Expected, Heard, Hearing, Listener, Phones
from recognizer.workbench.suggest.near_misses import impostors
from recognizer.workbench.suggest.samples import Sample, folds_of
from recognizer.workbench.suggest.validation import Bar, Proposal, Round

Phrase = tuple[str, ...]
Form = tuple[Phones, ...]  # of each word of a phrase

_LEAST_RECORDINGS = 3
_MOST_RECORDINGS = 8  # that are listened to; every candidate is tried on each
_LEAST_FAILING = 0.3  # the share of a word's recordings
_POOR_WORD = 4.0  # the misfit of a word that may be said in another way
_WRONG_PHONE = 2.5  # the mean misfit of the phones of a word that is not there at all
_LONGEST_PHRASE = 3
_PHONE_COSTS = (2.0, 5.0)  # in the phone loop, where each gives a candidate
_EDIT_COST = 6.0
_MOST_FORMS = 3
_LEAST_SAVING = 2.0  # of a further form, in misfit for each recording


def suspect_words(draft: Draft, samples: Sequence[Sample]) -> list[str]:
    """The words that are to blame for several of their recordings' failures, the worst first."""
    listener, blame = Listener(draft), defaultdict[str, list[float]](list)
    for sample in filter(draft.fails, samples):
        hearing = listener.align(sample)
        if hearing is None:  # a word may be far longer than what was said for it
            for word in set(sample.words):
                blame[word].append(math.inf)
            continue
        worst = max(each.misfit for each in hearing.words)
        for word, heard in zip(sample.words, hearing.words, strict=True):
            if heard.misfit >= max(_POOR_WORD, worst / 2):
                blame[word].append(heard.misfit / len(heard.phones))
    said = Counter(word for each in samples for word in set(each.words))
    suspects = [
        word
        for word, misfits in blame.items()
        if word in draft.entries
        and said[word] >= _LEAST_RECORDINGS
        and len(misfits) >= max(2, _LEAST_FAILING * said[word])
    ]
    return sorted(suspects, key=lambda it: (-statistics.median(blame[it]), it))


def propose_pronunciation(word: str, draft: Draft, samples: Sequence[Sample]) -> Proposal | None:
    """A line for `word`, and for any unknown words that it is always heard beside."""
    spoken = [each for each in samples if word in each.words]
    if sum(map(draft.fails, spoken)) < _LEAST_FAILING * len(spoken):
        return None
    learner = _Learner((word,), draft, spoken)
    while len(learner.phrase) < _LONGEST_PHRASE and (longer := learner.longer_phrase()):
        learner = _Learner(longer, draft, spoken)
    if not (line := learner.line(learner.samples)):
        return None
    drawn = ((learner.line(each.drawn_from), each.held_out) for each in folds_of(learner.samples))
    rounds = [Round(found, held_out) for found, held_out in drawn if found]
    recordings, failing = counted(len(learner.samples), "recording"), learner.failing
    grounds = (
        f'Learned from {recordings} of "{" ".join(learner.phrase)}", of which {failing} failed.'
    )
    # Any new form of a word that is often right will fix one recording by luck.
    bar = Bar(fixed=max(failing // 3, 1 if failing == len(learner.samples) else 2))
    aimed = impostors(line.entries, samples, draft.program)
    return Proposal(line, grounds, rounds, bar, near_misses=aimed)


class _Learner:
    """Learns how one phrase is said, from any part of its recordings."""

    def __init__(self, phrase: Phrase, draft: Draft, samples: Iterable[Sample]) -> None:
        self.phrase, self._draft, self._listener = phrase, draft, Listener(draft)
        self._place = {it: at for it in samples if (at := _find(phrase, it.words)) is not None}
        self.samples = list(self._place)
        self.failing = sum(map(draft.fails, self.samples))
        self._old = tuple(draft.entries[each].pronunciations[0].phones for each in phrase)
        self._listen, self._expected = cache(self._listen_anew), cache(self._listener.expected)

    def longer_phrase(self) -> Phrase | None:
        """The phrase with a neighbour that does not fit either, in most of their recordings."""
        fits = defaultdict[Phrase, list[float]](list)
        for sample in self._listened_to(self.samples):
            hearing = self._listen(sample, ((),) * len(self.phrase), _PHONE_COSTS[0])
            first, stop = self._place[sample], self._place[sample] + len(self.phrase)
            for beside in (it for it in (first - 1, stop) if 0 <= it < len(sample.words)):
                longer = sample.words[min(first, beside) : max(stop, beside + 1)]
                heard = hearing.words[beside] if hearing else None
                fits[longer].append(heard.misfit / len(heard.phones) if heard else math.inf)
        for longer, misfits in fits.items():
            is_learnable = len(self._draft.entries.keys() & longer) == len(longer)  # and no repeats
            is_common = len(misfits) >= _LEAST_RECORDINGS
            if is_learnable and is_common and statistics.median(misfits) > _WRONG_PHONE:
                return longer
        return None

    def line(self, samples: Sequence[Sample]) -> Pronunciations | None:
        """The entries that these recordings give, or None if they hold nothing new."""
        heard = self._listened_to(samples)
        loop = ((),) * len(self.phrase)
        forms = self._forms((each, loop, cost) for each in heard for cost in _PHONE_COSTS)
        forms += self._forms((each, self._old, _EDIT_COST) for each in heard)
        # One recording's form, as amended by another, keeps what the two agree on.
        best = self._chosen(forms, heard)
        forms += self._forms((each, form, _EDIT_COST) for each in heard for form in best)
        if not (best := self._chosen(forms, heard)):
            return None
        best[1:] = (_divided_like(best[0], each) for each in best[1:])
        is_known = not all(map(self._draft.fails, samples))
        entries = [
            _entry(self._draft.entries[word], [form[place] for form in best], is_known)
            for place, word in enumerate(self.phrase)
        ]
        new = [
            it for it in entries if it.pronunciations != self._draft.entries[it.word].pronunciations
        ]
        return Pronunciations(tuple(new)) if new else None

    def _listened_to(self, samples: Sequence[Sample]) -> list[Sample]:
        """A few of them, the failing ones first. Folds then share most of their searches."""
        ranked = sorted(self.samples, key=self._draft.fails, reverse=True)
        return [each for each in ranked if each in samples][:_MOST_RECORDINGS]

    def _forms(self, searches: Iterable[tuple[Sample, Form, float]]) -> list[Form]:
        forms = []
        for sample, form, cost in searches:
            if hearing := self._listen(sample, form, cost):
                own = hearing.words[self._place[sample] :][: len(self.phrase)]
                forms.append(self._form_of(own))
        return forms

    def _form_of(self, words: Sequence[Heard]) -> Form:
        """Only a pause shows where one unknown word ends and the next begins."""
        form = tuple(each.phones for each in words)
        is_divided = all(each.is_before_pause for each in words[:-1])
        return form if is_divided else _divided_like(self._old, form)

    def _chosen(self, forms: Sequence[Form], samples: Sequence[Sample]) -> list[Form]:
        forms = list(dict.fromkeys(forms))
        hearings = [[self._listen(each, form, math.inf) for each in samples] for form in forms]
        cost = np.array([[it.misfit if it else math.inf for it in row] for row in hearings])
        return [forms[it] for it in cheapest_cover(cost, _MOST_FORMS, _LEAST_SAVING * len(samples))]

    def _listen_anew(self, sample: Sample, form: Form, edit_cost: float) -> Hearing | None:
        words, first = list(self._expected(sample)), self._place[sample]
        # A wrong pronunciation is aligned badly, so its neighbours may hold some of its sounds.
        nearby = words[max(0, first - 1) : first + len(form) + 1]
        alphabet = tuple(sorted({phone for each in nearby for phone in each.alphabet}))
        words[first : first + len(form)] = (Expected(each, edit_cost, alphabet) for each in form)
        return self._listener.listen(sample.command, words)


def _find(phrase: Phrase, words: Phrase) -> int | None:
    return next((it for it in range(len(words)) if words[it : it + len(phrase)] == phrase), None)


def _divided_like(model: Form, form: Form) -> Form:
    """The phones of `form`, divided among its words so that each is most like that of `model`."""
    phones = [phone for word in form for phone in word]
    divisions = (
        tuple(tuple(phones[first:stop]) for first, stop in pairwise((0, *cuts, len(phones))))
        for cuts in combinations(range(1, len(phones)), len(form) - 1)
    )
    return min(divisions, key=lambda it: sum(map(Levenshtein.normalized_distance, it, model)))


def _entry(old: Entry, forms: Sequence[Phones], is_known: bool) -> Entry:
    """An entry replaces the old forms, so it repeats them, but for guesses that never fit."""
    kept = old.pronunciations if is_known or old.origin != "guessed" else ()
    known = {each.phones for each in kept}
    new = (Pronunciation(each) for each in dict.fromkeys(forms) if each not in known)
    return Entry(old.word, (*kept, *new), "lexicon", old.at)
