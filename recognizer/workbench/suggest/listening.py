"""Phone recognition around a known transcript: what was really said for each word.

A free phone loop gets a quarter of all phones wrong. So the search here starts from the expected
phones, and pays for each one that it changes, drops or adds.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, ArcRow, PhoneGraph, pack_graph
from corpora.audio import Seconds
from recognizer.pipeline.alignment import best_alignment, force_align
from recognizer.pipeline.analysis import NetworkFrames, SearchSpace, Sound
from recognizer.pipeline.transcripts import Transcripts
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.samples import Sample

Phones = tuple[str, ...]

_BEAM = 40.0
_BEST_PATH_ONLY = {"lattice_beam": 0.0}
_PLAUSIBLE = 0.1  # the posterior that a phone must reach in some frame to be tried there
_MARGIN: Seconds = 0.03
_WILDCARD_COST = 2.0


class Expected(NamedTuple):
    """A word's phones, the cost of each edit to them, and the phones that an edit may write.

    With no phones of its own, it is a loop of the `alphabet`.
    """

    phones: Phones
    edit_cost: float = math.inf
    alphabet: Phones = ()


class Heard(NamedTuple):
    """The phones that were found for a word."""

    phones: Phones
    misfit: float  # their acoustic cost, above that of the best string of any phones
    is_before_pause: bool
    plausible: Phones  # any that may have been said there, or in a pause beside it


class Hearing(NamedTuple):
    """The words of a recording, and the acoustic cost of all of it."""

    words: tuple[Heard, ...]
    misfit: float


class Listener:
    """Runs a draft's pipeline as far as its search, and reads the phones of the best path."""

    def __init__(self, draft: Draft) -> None:
        self._draft, program, stages = draft, draft.program, draft.pipeline.stages
        place = next(place for place, each in enumerate(stages) if "words" in each.MAKES)
        search = stages[place]
        changes = {name: it for name, it in _BEST_PATH_ONLY.items() if name in search.settings}
        narrow = search.once(tuple(changes.items()), lambda: search.with_settings(changes))
        self._stages, self._names = [*stages[:place], narrow], program.phone_names
        self._number = {name: number for number, name in enumerate(self._names)}
        self._pauses = [self._number[each] for each in program.pause_phones]
        self._sounds = tuple(
            each.name
            for each in program.phonology.phones
            if each.name == each.unit and each.name not in program.pause_phones
        )

    def align(self, sample: Sample, transcripts: Transcripts | None = None) -> Hearing | None:
        """A recording's words as the draft says them, or `transcripts`. None if they cannot fit."""
        space = (transcripts or self._draft.transcripts).choices([[sample.words]])
        return self._search(sample.command, space)

    def expected(self, sample: Sample) -> list[Expected]:
        """Each word of a recording in the form that fits best, or else in its first."""
        if hearing := self.align(sample):
            return [Expected(each.phones, alphabet=each.plausible) for each in hearing.words]
        entries = map(self._draft.entries.get, sample.words)  # a wildcard has none
        return [
            Expected(it.pronunciations[0].phones, alphabet=self._sounds)
            if it
            else Expected((), _WILDCARD_COST, self._sounds)
            for it in entries
        ]

    def listen(self, sound: Sound, words: Sequence[Expected]) -> Hearing | None:
        """The phones of these words in turn, with a pause allowed around each."""
        arcs, node = self._pause_arcs(0), 2
        for number, word in enumerate(words, len(RESERVED_WORDS)):
            end = node + max(1, len(word.phones)) + 1
            arcs += self._word_arcs(word, range(node, end))
            arcs.append((end - 1, end, NONE, number, 0.0))
            if len(word.phones) > 1:  # the last phone dropped
                arcs.append((end - 2, end, NONE, number, word.edit_cost))
            arcs += self._pause_arcs(end)
            node = end + 2
        final_cost = np.where(np.arange(node + 1) == node, 0, np.inf)
        graph = pack_graph(PhoneGraph, [arc for arc in arcs if arc[-1] < math.inf], final_cost)
        names = (" ".join(each.phones) for each in words)
        return self._search(sound, SearchSpace((*RESERVED_WORDS, *names), graph))

    def _search(self, sound: Sound, space: SearchSpace) -> Hearing | None:
        analysis = force_align(self._stages, sound, space, beam=_BEAM)
        if analysis is None or analysis.words is None:
            return None
        edges = best_alignment(analysis.words)
        spoken = [each for each in edges if each.word != PAUSE]
        ends = [0.0, *(each.phones[-1].end for each in spoken)]
        starts = [*(each.phones[0].start for each in spoken), sound.audio.duration]
        words = (
            Heard(
                tuple(self._names[each.phone] for each in edge.phones),
                sum(each.cost for each in edge.phones),
                edge is spoken[-1] or starts[place + 1] > ends[place + 1],
                self._plausible(analysis.frames, ends[place], starts[place + 1]),
            )
            for place, edge in enumerate(spoken)
        )
        return Hearing(tuple(words), sum(each.cost for edge in edges for each in edge.phones))

    def _plausible(self, frames: NetworkFrames | None, start: Seconds, end: Seconds) -> Phones:
        """The phones that the network hears there. A search costs the square of their number."""
        if frames is None:
            return self._sounds
        first, stop = (max(0, round(it / frames.step)) for it in (start - _MARGIN, end + _MARGIN))
        peaks = frames.posteriors[first:stop].max(axis=0, initial=0)
        found = {frames.phones[each] for each in np.flatnonzero(peaks >= _PLAUSIBLE)}
        return tuple(each for each in self._sounds if each in found)

    def _pause_arcs(self, node: int) -> list[ArcRow]:
        """The ways from `node` to `node + 2`: straight there, or by a pause."""
        arcs: list[ArcRow] = [(node, node + 1, each, NONE, 0.0) for each in self._pauses]
        return [*arcs, (node + 1, node + 2, NONE, PAUSE, 0.0), (node, node + 2, NONE, NONE, 0.0)]

    def _word_arcs(self, word: Expected, nodes: range) -> list[ArcRow]:
        """The expected phones along `nodes`, and their substitutions, insertions and deletions."""
        own, others = ([self._number[each] for each in it] for it in (word.phones, word.alphabet))
        cost = word.edit_cost
        return [
            *((it, it + 1, phone, NONE, 0.0) for it, phone in zip(nodes, own, strict=False)),
            *((it, it + 1, phone, NONE, cost) for it in nodes[:-1] for phone in others),
            *((it, it, phone, NONE, cost) for it in nodes for phone in others),
            *((it, it + 2, phone, NONE, cost) for it, phone in zip(nodes, own[1:], strict=False)),
        ]
