"""The word lattice. Costs are negative natural logarithms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compilers.constraints import Constraint
from compilers.diagnostics import Location
from corpora.audio import Seconds


class PhoneSpan(NamedTuple):
    """One timed phone, and its acoustic cost."""

    phone: int
    start: Seconds
    end: Seconds
    cost: float


class WordEdge(NamedTuple):
    """One timed word between two nodes, before it is packed into a lattice."""

    source: int
    target: int
    word: int
    graph_cost: float
    phones: Sequence[PhoneSpan]


Reference = tuple[WordEdge, ...]  # the words and pauses of a whole recording, in order


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one scorer, feature or constraint holds against each phone of a word lattice.

    An infinite cost removes the word. Kept apart, these say why any path lost.
    """

    name: str
    at: Location
    cost: np.ndarray


@dataclass(frozen=True, eq=False)
class WordLattice:
    """An acyclic graph of timed words and pauses, whose whole paths are sentences.

    A path runs from node 0 to a final node. Edges are sorted by source and lead to higher-numbered
    nodes. The phones of edge e are `first_phone[e]:first_phone[e + 1]`, and there is at least one.
    """

    source: np.ndarray
    target: np.ndarray
    word: np.ndarray
    graph_cost: np.ndarray
    final_cost: np.ndarray  # for each node
    first_phone: np.ndarray
    phone: np.ndarray
    phone_start: np.ndarray  # seconds
    phone_end: np.ndarray
    evidence: tuple[Evidence, ...]

    @classmethod
    def from_edges(
        cls, edges: Sequence[WordEdge], final_cost: Sequence[float], scorer: str, at: Location
    ) -> "WordLattice":
        """Pack edges into a lattice. Their phones' costs are its first evidence, by `scorer`."""
        edges = sorted(edges, key=lambda edge: edge.source)
        fields = [each for edge in edges for span in edge.phones for each in span]
        spans = np.array(fields, float).reshape(-1, len(PhoneSpan._fields))
        return cls(
            source=np.array([edge.source for edge in edges], np.int64),
            target=np.array([edge.target for edge in edges], np.int64),
            word=np.array([edge.word for edge in edges], np.int64),
            graph_cost=np.array([edge.graph_cost for edge in edges], float),
            final_cost=np.array(final_cost, float),
            first_phone=np.cumsum([0, *(len(edge.phones) for edge in edges)]),
            phone=spans[:, 0].astype(np.int64),
            phone_start=spans[:, 1],
            phone_end=spans[:, 2],
            evidence=(Evidence(scorer, at, spans[:, 3]),),
        )

    def __len__(self) -> int:
        return len(self.source)

    @cached_property
    def start(self) -> np.ndarray:
        """When each edge begins."""
        return self.phone_start[self.first_phone[:-1]]

    @cached_property
    def end(self) -> np.ndarray:
        """When each edge ends."""
        return self.phone_end[self.first_phone[1:] - 1]

    @cached_property
    def phone_count(self) -> np.ndarray:
        """How many phones each edge has."""
        return np.diff(self.first_phone)

    @cached_property
    def edge_of_phone(self) -> np.ndarray:
        """The edge that each phone belongs to."""
        return np.repeat(np.arange(len(self)), self.phone_count)

    @cached_property
    def cost(self) -> np.ndarray:
        """Each edge's graph cost, plus all the evidence against its phones."""
        return self.graph_cost + sum(self.by_edge(each.cost) for each in self.evidence)

    def by_edge(self, phone_values: np.ndarray) -> np.ndarray:
        """Sum a value of each phone over each edge."""
        return np.bincount(self.edge_of_phone, phone_values, len(self))

    def phones_of(self, edge: int) -> range:
        """The indices of an edge's phones."""
        return range(self.first_phone[edge], self.first_phone[edge + 1])

    def edge(self, index: int) -> WordEdge:
        """One edge, whose phones carry the sum of the evidence against them."""
        phones = [
            PhoneSpan(
                int(self.phone[each]),
                float(self.phone_start[each]),
                float(self.phone_end[each]),
                float(sum(evidence.cost[each] for evidence in self.evidence)),
            )
            for each in self.phones_of(index)
        ]
        ends = int(self.source[index]), int(self.target[index])
        return WordEdge(*ends, int(self.word[index]), float(self.graph_cost[index]), phones)

    def with_evidence(self, *evidence: Evidence) -> "WordLattice":
        """The same lattice with more evidence against its phones."""
        return replace(self, evidence=self.evidence + evidence)

    def softened(self, objectors: Iterable[Constraint | Evidence], penalty: float) -> "WordLattice":
        """The lattice with `penalty` in place of each removal by one of the `objectors`."""
        waived = {(each.name, each.at) for each in objectors}
        evidence = tuple(
            replace(each, cost=np.where(np.isinf(each.cost), penalty, each.cost))
            if (each.name, each.at) in waived
            else each
            for each in self.evidence
        )
        return replace(self, evidence=evidence)
