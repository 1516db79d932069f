"""Pairs of paths through a sentence graph whose sounds differ by at most one.

Two cursors leave the same state and read phones side by side, each through trees of the words
that can come next. Once they may disagree: on one phone, or by one of them reading a phone alone.
A pair is found when both stand at one state again. They need not agree on where words end, so
"ice cream" meets "I scream". The work grows with the near misses, not with the pairs of words.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from compilers.grammar.analysis.parser import END_WORD
from compilers.graphs import RESERVED_WORDS
from recognizer.workbench.check.sentence_graph import (
    Sentence,
    SentenceGraph,
    StateWord,
    without_end,
)

PhoneString = tuple[str, ...]
FormsOf = Callable[[str], Iterable[PhoneString]]

_NOT_PHONES = frozenset({END_WORD, *RESERVED_WORDS})  # each is its own sound, and matches only that
_FREE_PAIRS, _PAIRS_PER_ARC = 100_000, 100


class NearPaths(NamedTuple):
    """Two ways from the state `start` to the state `end`."""

    start: int
    end: int
    words: tuple[Sentence, Sentence]
    mismatch: tuple[str | None, str | None] | None  # None if they sound the same


class _Tree:
    """The words that leave a state and begin with the same sounds. It grows as it is visited."""

    __slots__ = ("_branches", "_depth", "forms", "state")

    def __init__(self, forms: list["_Form"], depth: int, state: int | None = None) -> None:
        self.forms, self._depth = forms, depth
        self.state = state  # only a root has one
        self._branches: dict[str, list[_Landing]] | None = None

    def branches(self, root: Callable[[int, bool], "_Tree"]) -> dict[str, list["_Landing"]]:
        if self._branches is None:
            self._branches = branches = dict[str, list[_Landing]]()
            longer: dict[str, list[_Form]] = {}
            for form in self.forms:
                sounds, word, target, is_free = form
                if len(sounds) == self._depth + 1:
                    branches.setdefault(sounds[-1], []).append((root(target, is_free), word))
                else:
                    longer.setdefault(sounds[self._depth], []).append(form)
            for sound, forms in longer.items():
                branches.setdefault(sound, []).append((_Tree(forms, self._depth + 1), None))
        return self._branches


_Form = tuple[
    PhoneString, str, int, bool
]  # with the word's target, and whether the focus is behind it
_Landing = tuple[_Tree, str | None]  # where a sound leads, and the word that it ends
_Pair = tuple[_Tree, _Tree, bool | None]  # has there been a mismatch? None at a start
_Step = tuple[_Pair, str | None, str | None, str | None, str | None]  # from, 2 sounds, 2 words


class NearPathSearch:
    """The search for pairs of paths that are at most one phone apart.

    With a `focus`, only pairs whose first path takes one of those arcs, which is far quicker.
    """

    def __init__(
        self, graph: SentenceGraph, forms_of: FormsOf, focus: Collection[StateWord] | None = None
    ) -> None:
        self._graph, self._forms_of, self._focus = graph, forms_of, focus
        self._roots: dict[tuple[int, bool], _Tree] = {}
        self._steps: dict[_Pair, list[_Step]] = {}  # into each pair; the first is on a shortest way
        self._ends: list[_Pair] = []
        self._starts: Collection[int] = graph.arcs.keys()
        if focus is not None:
            self._starts = graph.leading_to(state for state, _ in focus)
        self.complete = self._explore() and graph.complete

    def found(self) -> Iterator[NearPaths]:
        """Pairs of paths: not all, which may be endless, but one through each step of any."""
        onward: dict[_Pair, tuple[_Step, _Pair] | None] = dict.fromkeys(self._ends)
        pairs = list(self._ends)
        for pair in pairs:
            for rank, step in enumerate(self._steps[pair]):
                if step[0] not in onward:
                    onward[step[0]] = step, pair
                    pairs.append(step[0])
                # A first step is also on the way to whichever step comes after it.
                if rank or onward[pair] is None:
                    path, end = self._way_to(step), pair
                    while further := onward[end]:
                        path.append(further[0])
                        end = further[1]
                    yield _near_paths(path, end)

    def _way_to(self, step: _Step) -> list[_Step]:
        backwards = [step]
        while earlier := self._steps[backwards[-1][0]]:
            backwards.append(earlier[0])
        return backwards[::-1]

    def _explore(self) -> bool:
        most = _FREE_PAIRS + _PAIRS_PER_ARC * len(self._graph.program.grammar.graph.target)
        waiting: list[_Pair] = [
            (self._root(state, self._focus is None), self._root(state, True), None)
            for state in self._graph.arcs
            if state in self._starts
        ]
        steps = self._steps
        steps.update((pair, []) for pair in waiting)
        for pair in waiting:
            for sound, ones, other_sound, others in self._moves(*pair):
                missed = pair[2] or sound != other_sound
                most -= len(ones) * len(others)
                for one, word in ones:
                    for other, other_word in others:
                        met = one.state is not None and one.state == other.state
                        if met and word == other_word and pair[0] is pair[1]:
                            continue
                        if (reached := (one, other, missed)) not in steps:
                            steps[reached] = []
                            if not met:
                                waiting.append(reached)
                            elif one is other:
                                self._ends.append(reached)
                        steps[reached].append((pair, sound, other_sound, word, other_word))
            if most < 0:
                return False
        return True

    def _moves(
        self, one: _Tree, other: _Tree, missed: bool | None
    ) -> Iterator[tuple[str | None, list[_Landing], str | None, list[_Landing]]]:
        ones, others = one.branches(self._root), other.branches(self._root)
        for sound in ones:
            if sound in others:
                yield sound, ones[sound], sound, others[sound]
        if missed:
            return
        mirrored = one is other  # then each pair would be found twice
        other_phones = [sound for sound in others if sound not in _NOT_PHONES]
        for phone in (sound for sound in ones if sound not in _NOT_PHONES):
            yield phone, ones[phone], None, [(other, None)]
            for other_phone in other_phones:
                if phone < other_phone or (phone > other_phone and not mirrored):
                    yield phone, ones[phone], other_phone, others[other_phone]
        for other_phone in () if mirrored else other_phones:
            yield None, [(one, None)], other_phone, others[other_phone]

    def _root(self, state: int, is_free: bool) -> _Tree:
        """A cursor that is not yet free takes only words that lead to the focus."""
        if (state, is_free) not in self._roots:
            forms = []
            for word, (target, _) in self._graph.arcs.get(state, {}).items():
                frees = is_free or (state, word) in (self._focus or ())
                if frees or target in self._starts:
                    sounds = [(word,)] if word in _NOT_PHONES else self._forms_of(word)
                    forms += [(each, word, target, frees) for each in sounds]
            self._roots[state, is_free] = _Tree(forms, 0, state)
        return self._roots[state, is_free]


def _near_paths(path: list[_Step], end: _Pair) -> NearPaths:
    *_, words, other_words = zip(*path, strict=True)
    start, finish = path[0][0][0].state, end[0].state
    assert start is not None
    assert finish is not None
    return NearPaths(
        start,
        finish,
        (without_end(words), without_end(other_words)),
        next(((step[1], step[2]) for step in path if step[1] != step[2]), None),
    )
