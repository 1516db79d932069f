"""Lexical access with no order inside a word: each is a one-state model of its units."""

from collections import defaultdict
from collections.abc import Sequence
from typing import ClassVar

import msgspec
import numpy as np

from compilers.archive import Table
from compilers.graphs import NONE, PAUSE, PhoneGraph, pack_graph
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.errors import CorpusError
from corpora.transcripts import normalise
from recognizer.decoders.word_arcs import word_arcs
from recognizer.lattices.labels import by_phone
from recognizer.models.tables import checked_fields
from recognizer.pipeline.analysis import SearchSpace
from recognizer.pipeline.examples import Example
from recognizer.pipeline.settings import Number, TableName
from recognizer.stages.lexicon_learning import single_words
from recognizer.stages.search.lexical_access import LexicalAccess

_KIND = "unit statistics"
_Counts = dict[str, dict[str, float]]  # word -> phone -> how often


class _Fields(msgspec.Struct):
    """The stored fields of the table."""

    counts: _Counts


class UnitStatistics(LexicalAccess):
    """Searches as `lexical_access` does, with a one-state HMM in place of each word."""

    SETTINGS: ClassVar = {
        **LexicalAccess.SETTINGS,
        "statistics": TableName("The table of counts."),
        "unseen": Number("Added to every count.", least=1e-9),
        "weight": Number("Scales the costs of the counts.", least=0),
    }

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._counts = self.model("statistics", _read)

    def phone_graph(self, space: SearchSpace) -> PhoneGraph:
        """Each word between two nodes becomes a node of its own, with a loop for every phone."""
        arcs, endings = word_arcs(space.graph)
        loops = [(node, *arc, cost) for node in arcs for arc, cost in arcs[node].items()]
        number = {node: len(loops) + n if n else 0 for n, node in enumerate(arcs)}
        rows = []
        for loop, (source, word, target, cost) in enumerate(loops, 1):
            for phone, own in self._phone_costs(word, space):
                rows.append((number[source], loop, phone, NONE, cost + own))
                rows += [(loop, loop, phone, NONE, own)] * (word != PAUSE)
            rows.append((loop, number[target], NONE, word, 0.0))
        final_cost = np.full(len(loops) + len(arcs), np.inf, np.float32)
        final_cost[[number[node] for node in endings]] = list(endings.values())
        return pack_graph(PhoneGraph, sorted(rows), final_cost)

    def _phone_costs(self, word: int, space: SearchSpace) -> list[tuple[int, float]]:
        """A word that was never counted, or a wildcard, has every phone alike."""
        if word == PAUSE:
            return [(phone, 0.0) for phone in np.flatnonzero(self._is_pause).tolist()]
        own = self._counts.get(normalise(space.words[word]), {})
        counts = np.array([own.get(phone.name, 0.0) for phone in self.program.phonology.phones])
        counts += self.settings["unseen"]
        return list(enumerate(-self.settings["weight"] * np.log(counts / counts.sum())))

    @classmethod
    def fit(
        cls, declaration: StageDeclaration, program: Program, examples: Sequence[Example]
    ) -> dict[str, Table]:
        """Counts the best phone of each segment, but for pauses at the ends of the recording."""
        counts: _Counts = defaultdict(lambda: defaultdict(float))
        for word, labelled in single_words(examples):
            segments = by_phone(labelled, program.phonology)
            is_outer = (segments.start == 0) | (segments.end == len(segments.times) - 1)
            for phone, at_end in zip(segments.cost.argmin(axis=1), is_outer, strict=True):
                if not (at_end and segments.labels[phone] in program.pause_phones):
                    counts[word][segments.labels[phone]] += 1
        if not counts:
            raise CorpusError("units are counted in recordings of one word; there are none")
        table = Table(_KIND, {"counts": {word: dict(own) for word, own in counts.items()}}, {})
        return super().fit(declaration, program, examples) | {"statistics": table}


def _read(table: Table) -> _Counts:
    counts = checked_fields(table, _KIND, _Fields).counts
    if not all(0 <= count < np.inf for own in counts.values() for count in own.values()):
        raise ValueError("it holds an impossible count")
    return counts
