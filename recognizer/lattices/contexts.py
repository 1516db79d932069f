"""Matching a phonetic context around a phone of a word lattice."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compilers.phonology.declarations import Context, Phonology, Position
from recognizer.lattices.words import WordLattice

_WORD_BOUNDARY, _UTTERANCE_EDGE = -1, -2


class ContextMatch(NamedTuple):
    """Whether a context holds on some paths through a phone, and whether on all."""

    possible: bool
    certain: bool


class _Place(NamedTuple):
    """A phone by its index, or a word boundary or the utterance's edge at a node."""

    phone: int
    node: int = 0


class ContextMatcher:
    """Matches phonetic contexts in a word lattice, looking only along the `live` edges."""

    def __init__(self, lattice: WordLattice, live: np.ndarray, phonology: Phonology) -> None:
        self._lattice, self._live, self._phones = lattice, live, phonology.phones
        self._pause = phonology.pause.phones if phonology.pause else ()

    def match(self, phone: int, context: Context) -> ContextMatch:
        """Whether the context holds on both sides of one phone of the lattice."""
        left = self._beyond(_Place(phone), context.left[::-1], -1)
        if not (left.possible or left.certain):
            return left
        right = self._beyond(_Place(phone), context.right, 1)
        return ContextMatch(left.possible and right.possible, left.certain and right.certain)

    def _beyond(self, place: _Place, positions: Sequence[Position], direction: int) -> ContextMatch:
        if all(position.optional for position in positions):
            return ContextMatch(True, True)
        outcomes = [
            self._at(neighbour, positions, direction)
            for neighbour in self._neighbours(place, direction)
        ]
        return ContextMatch(
            any(each.possible for each in outcomes), all(each.certain for each in outcomes)
        )

    def _at(self, place: _Place, positions: Sequence[Position], direction: int) -> ContextMatch:
        outcomes = []
        for index, position in enumerate(positions):
            if self._fits(place, position):
                outcomes.append(self._beyond(place, positions[index + 1 :], direction))
            if not position.optional:
                break
        return ContextMatch(
            any(each.possible for each in outcomes), any(each.certain for each in outcomes)
        )

    def _fits(self, place: _Place, position: Position) -> bool:
        if place.phone == _WORD_BOUNDARY:
            return position.boundary
        if place.phone == _UTTERANCE_EDGE:
            return any(name in position.phones for name in self._pause)
        return self._phones[self._lattice.phone[place.phone]].name in position.phones

    def _neighbours(self, place: _Place, direction: int) -> Iterator[_Place]:
        lattice = self._lattice
        if place.phone == _UTTERANCE_EDGE:
            yield _Place(_WORD_BOUNDARY, place.node)
        elif place.phone == _WORD_BOUNDARY:
            near_ends = lattice.source if direction > 0 else lattice.target
            for edge in np.flatnonzero(self._live & (near_ends == place.node)).tolist():
                yield _Place(lattice.phones_of(edge)[0 if direction > 0 else -1])
            if np.isfinite(lattice.final_cost[place.node]) if direction > 0 else place.node == 0:
                yield _Place(_UTTERANCE_EDGE, place.node)
        else:
            edge = lattice.edge_of_phone[place.phone]
            if place.phone + direction in lattice.phones_of(edge):
                yield _Place(place.phone + direction)
            else:
                ends = lattice.target if direction > 0 else lattice.source
                yield _Place(_WORD_BOUNDARY, ends[edge])
