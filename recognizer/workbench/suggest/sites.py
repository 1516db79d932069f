"""The places where a rule could apply in some speech, and what was said at each."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from compilers.phonology.declarations import Phonology
from recognizer.workbench.suggest.listening import Heard, Phones
from recognizer.workbench.suggest.samples import Sample

GAP = ""  # in place of a phone: the focus of an insertion, or the output of a deletion

_UNLIKE = 1.5  # the cost of a substitution between phones that share no class; a gap costs 1


class Neighbour(NamedTuple):
    """The phone on one side of a site."""

    phone: str
    is_across: bool  # a word boundary lies between


class Site(NamedTuple):
    """An expected phone, or a gap beside one, and the phone that was `said` there."""

    focus: str
    left: Neighbour
    right: Neighbour
    said: str
    word: str
    sample: Sample


class SiteFinder:
    """Pairs expected phones with those that were heard, preferring pairs that share classes."""

    def __init__(self, phonology: Phonology) -> None:
        self._pause = phonology.pause.phones[0] if phonology.pause else GAP
        self._classes = {
            phone.name: {each.name for each in phonology.classes if phone.name in each.phones}
            for phone in phonology.phones
        }

    def sites(
        self, sample: Sample, expected: Sequence[Phones], heard: Sequence[Heard]
    ) -> Iterator[Site]:
        """Those of a recording, but for words that are too unlike their entries for any rule."""
        before = self._pause
        for place, (word, own, found) in enumerate(zip(sample.words, expected, heard, strict=True)):
            after = self._pause if found.is_before_pause else expected[place + 1][0]
            pairs = self._paired(own, found.phones)
            if sum(one != other for one, other in pairs) <= len(own) // 2 + 1:
                yield from (Site(*it, word, sample) for it in _in_word(pairs, before, after))
            before = self._pause if found.is_before_pause else own[-1]

    def _paired(self, expected: Phones, heard: Phones) -> tuple[tuple[str, str], ...]:
        """The alignment of least edit distance."""

        @cache
        def best(i: int, j: int) -> tuple[float, tuple[tuple[str, str], ...]]:
            steps = []
            if i < len(expected) and j < len(heard):
                pair = expected[i], heard[j]
                steps.append((self._distance(*pair), pair, best(i + 1, j + 1)))
            if i < len(expected):
                steps.append((1, (expected[i], GAP), best(i + 1, j)))
            if j < len(heard):
                steps.append((1, (GAP, heard[j]), best(i, j + 1)))
            paths = ((cost + rest, (pair, *pairs)) for cost, pair, (rest, pairs) in steps)
            return min(paths, default=(0, ()))

        return best(0, 0)[1]

    def _distance(self, one: str, other: str) -> float:
        ones, others = self._classes[one] | {one}, self._classes[other] | {other}
        return _UNLIKE * len(ones ^ others) / len(ones | others)


def _in_word(
    pairs: Sequence[tuple[str, str]], before: str, after: str
) -> Iterator[tuple[str, Neighbour, Neighbour, str]]:
    """Each gap and phone of a word in turn, with its neighbours and what was said."""
    said, inserted = [], [GAP]
    for focus, phone in pairs:
        if focus == GAP:
            inserted[-1] = phone
        else:
            said.append(phone)
            inserted.append(GAP)
    own = [Neighbour(focus, False) for focus, _ in pairs if focus != GAP]
    around = [Neighbour(before, True), *own, Neighbour(after, True)]
    for place, phone in enumerate(inserted):
        yield GAP, around[place], around[place + 1], phone
    for place, phone in enumerate(said):
        yield own[place].phone, around[place], around[place + 2], phone
