"""Phonological rules that describe where a sound is said in place of others.

For each output, every focus and pair of contexts is scored by the likelihood ratio of "the change
has one rate inside and another outside" to "it has one rate", less a cost for each condition. The
best rule's sites are set aside and the search is repeated, as in learning a decision list.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from compilers.phonology.declarations import Context, Phonology, Position
from recognizer.workbench.suggest.sites import GAP, Neighbour, Site

_LEAST_CASES = 3
_LEAST_RATE = 0.02
_LEAST_CLASS_RATE = 0.3  # any class holds a few cases, and a rule about it would loosen every word
_LEAST_SCORE = 2.5  # in log likelihood, as are the costs
_CONDITION_COST = 5.0  # about the logarithm of the number of conditions to choose from
_WIDTH_COST = 1e-3  # for each phone: of classes that fit the cases equally, the smallest wins
_BOUNDARY = Position(boundary=True)

_Side = tuple[Position, ...]  # one side of a context, from the focus outwards


class Pattern(NamedTuple):
    """A rule without its name and probability."""

    focus: tuple[str, ...]  # (GAP,) for an insertion
    output: str
    left: _Side
    right: _Side

    @property
    def context(self) -> Context:
        """Both sides, in reading order."""
        return Context(self.left[::-1], self.right)

    def covers(self, site: Site) -> bool:
        """Whether the rule could apply there."""
        is_in_context = _admits(self.left, site.left) and _admits(self.right, site.right)
        return site.focus in self.focus and is_in_context


class _Options(NamedTuple):
    """The choices for one part of a rule: their costs, and the values of a site that each takes."""

    choices: list
    cost: np.ndarray
    takes: np.ndarray  # (choices, values)


class RuleInducer:
    """Finds rules in the terms of a spec's own phones and classes."""

    def __init__(self, phonology: Phonology) -> None:
        phones = [each.name for each in phonology.phones]
        sets = [(each,) for each in phones] + [each.phones for each in phonology.classes]
        sets = list(dict.fromkeys(sets))
        neighbours = [Neighbour(it, across) for it in (GAP, *phones) for across in (False, True)]
        self._neighbours = {each: number for number, each in enumerate(neighbours)}
        self._phones = {each: number for number, each in enumerate((GAP, *phones))}
        foci = [(GAP,), *sets]
        self._foci = _Options(
            foci,
            np.array([_CONDITION_COST * (len(it) > 1) + _WIDTH_COST * len(it) for it in foci]),
            np.array([[phone in each for phone in self._phones] for each in foci], float),
        )
        leads: list[_Side] = [(), (_BOUNDARY,), (Position(boundary=True, optional=True),)]
        sides = [*leads[:2], *((*lead, Position(each)) for lead in leads for each in sets)]
        self._sides = _Options(
            sides,
            np.array([_side_cost(each) for each in sides]),
            np.array([[_admits(side, each) for each in neighbours] for side in sides], float),
        )

    def patterns(self, sites: Sequence[Site]) -> dict[Pattern, float]:
        """The rules that these sites support, each with its score."""
        found: dict[Pattern, float] = {}
        for is_gap in (False, True):
            own = [each for each in sites if (each.focus == GAP) == is_gap]
            places = np.array([self._place(each) for each in own], int).reshape(-1, 3)
            said = np.array([each.said for each in own])
            changes = Counter(each.said for each in own if each.said != each.focus)
            for output in (each for each, count in changes.items() if count >= _LEAST_CASES):
                is_other = places[:, 0] != self._phones[output]
                found |= dict(self._decision_list(places[is_other], said[is_other], output))
        return found

    def _place(self, site: Site) -> tuple[int, int, int]:
        return self._phones[site.focus], self._neighbours[site.left], self._neighbours[site.right]

    def _decision_list(
        self, places: np.ndarray, said: np.ndarray, output: str
    ) -> Iterator[tuple[Pattern, float]]:
        parts = self._foci, self._sides, self._sides
        is_case = said == output
        while is_case.sum() >= _LEAST_CASES:
            usable = [_usable(it, places[is_case, n]) for n, it in enumerate(parts)]
            if not len(usable[0]):
                return
            takes = [it.takes[rows] for it, rows in zip(parts, usable, strict=True)]
            cases, chances = _counts(places[is_case], takes), _counts(places, takes)
            score = _likelihood_ratio(cases, chances, is_case.sum(), len(is_case))
            is_class = self._foci.takes[usable[0]].sum(axis=1) > 1
            score[is_class[:, None, None] & (cases < _LEAST_CLASS_RATE * chances)] = -np.inf
            score -= sum(np.ix_(*(it.cost[rows] for it, rows in zip(parts, usable, strict=True))))
            best = np.unravel_index(score.argmax(), score.shape)
            if score[best] < _LEAST_SCORE:
                return
            focus, left, right = (parts[n].choices[usable[n][best[n]]] for n in range(3))
            yield Pattern(focus, output, left, right), float(score[best])
            is_left = ~np.all([takes[n][best[n], places[:, n]] for n in range(3)], axis=0)
            places, is_case = places[is_left], is_case[is_left]


def _admits(side: _Side, neighbour: Neighbour) -> bool:
    if not side:
        return True
    nearest, furthest = side[0], side[-1]
    is_placed = nearest.optional or nearest.boundary == neighbour.is_across
    return is_placed and (furthest.boundary or neighbour.phone in furthest.phones)


def _side_cost(side: _Side) -> float:
    """A boundary alone is the plainest condition, and a phone beyond one the least plain."""
    if not side:
        return 0.0
    return _CONDITION_COST * (1 + (len(side) - 1) / 2) + _WIDTH_COST * len(side[-1].phones)


def _usable(options: _Options, values: np.ndarray) -> np.ndarray:
    """The choices that take enough of these cases."""
    return np.flatnonzero(options.takes[:, values].sum(axis=1) >= _LEAST_CASES)


def _counts(places: np.ndarray, takes: Sequence[np.ndarray]) -> np.ndarray:
    """How many of the places each focus, left side and right side take together."""
    counts = np.zeros([each.shape[1] for each in takes])
    np.add.at(counts, tuple(places.T), 1)
    for each in takes:
        counts = np.tensordot(counts, each, (0, 1))
    return counts


def _likelihood_ratio(
    cases: np.ndarray, chances: np.ndarray, all_cases: int, all_chances: int
) -> np.ndarray:
    """Its logarithm, or minus infinity for a rule with too few cases or too low a rate."""
    least_rate = max(_LEAST_RATE, all_cases / all_chances)
    is_enough = (cases >= _LEAST_CASES) & (cases >= least_rate * chances)
    inside, total = cases[is_enough], chances[is_enough]
    ratio = np.full(cases.shape, -np.inf)
    ratio[is_enough] = _binomial(inside, total) + _binomial(all_cases - inside, all_chances - total)
    return ratio - _binomial(all_cases, all_chances)


def _binomial(cases: np.ndarray | int, chances: np.ndarray | int) -> np.ndarray:
    """The log likelihood of so many cases, at their own rate."""
    others = chances - cases
    return xlogy(cases, cases) + xlogy(others, others) - xlogy(chances, chances)
