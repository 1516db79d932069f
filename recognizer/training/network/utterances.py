"""Training utterances, and their forced alignment by the engine's frame search."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, RESERVED_WORDS, PhoneGraph, pack_graph
from recognizer.decoders.diphone_graph import UnitInventory, expand
from recognizer.decoders.frame_search import align_states

Variants = Sequence[Sequence[int]]  # the ways to say one word, in trained phones

_BEAM = 150.0
_A_WORD = len(RESERVED_WORDS)


@dataclass(frozen=True, eq=False)
class Utterance:
    """A training recording, the pronunciations of its words, and how often it is drawn."""

    samples: np.ndarray
    words: Sequence[Variants]
    weight: float


class StateAlignment(NamedTuple):
    """Model-labelled phones, from silence to silence."""

    phones: np.ndarray
    state_start: np.ndarray  # (phones, 3): the frames at which its head, middle and tail begin
    frames: int
    words: np.ndarray  # (words, 2): each word's first phone and the one after its last
    misfit: float  # cost a frame above that of the best unit in every frame

    def state_lengths(self) -> np.ndarray:
        """(phones, 3), in frames."""
        return np.diff(self.state_start.ravel(), append=self.frames).reshape(-1, 3)


def in_context(phones: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Look each phone's head, middle and tail up in a (phone before, phone, state) table."""
    # The phones begin and end with silence, so wrapping around gives the right neighbours.
    diphones = table[np.roll(phones, 1), phones]
    return np.roll(diphones.ravel(), -1).reshape(-1, 3)


def align(
    utterance: Utterance, costs: np.ndarray, inventory: UnitInventory
) -> StateAlignment | None:
    """The Viterbi alignment of its states, given each frame's costs. None if no path fits."""
    phone_graph = _transcript_graph(utterance.words, inventory.silence)
    graph = expand(phone_graph, np.arange(len(inventory.units)), inventory)
    path = align_states(graph, costs, _BEAM)
    if path is None:
        return None
    phones = np.concatenate([[NONE], graph.phone[path.arcs]])
    phones[phones == NONE] = inventory.silence
    starts = np.concatenate([[0, 0], path.state_start.ravel(), [len(costs)]]).reshape(-1, 3)
    spans = 1 + np.column_stack([np.append(0, path.word_end[:-1]), path.word_end])
    misfit = (path.cost - costs.min(axis=1).sum()) / len(costs)
    return StateAlignment(phones, starts, len(costs), spans[path.words != PAUSE], float(misfit))


def evenly_aligned(utterance: Utterance, loud: np.ndarray, silence: int) -> StateAlignment:
    """A flat start: the states share the span of the `loud` frames equally."""
    spoken = [phone for variants in utterance.words for phone in variants[0]]
    first, last = np.flatnonzero(loud)[[0, -1]]
    starts = np.linspace(first, last, 3 * len(spoken) + 1).astype(int)
    state_start = np.concatenate([[0, 0, 0], starts, [last, last]]).reshape(-1, 3)
    phones = np.array([silence, *spoken, silence])
    return StateAlignment(phones, state_start, len(loud), np.empty((0, 2), int), 0.0)


def _transcript_graph(words: Sequence[Variants], silence: int) -> PhoneGraph:
    """Dictionary forms with optional pauses between them.

    Rules are left out on purpose: the units should learn each dictionary phone as it is really
    said, so that they serve a spec with any rules or none.
    """
    arcs: list[tuple[int, int, int, int]] = []
    node = 0
    for index, variants in enumerate(words):
        if index:
            arcs += [(node, node + 1, silence, NONE), (node + 1, node + 2, NONE, PAUSE)]
            arcs.append((node, node + 2, NONE, NONE))
            node += 2
        start, end = node, node + sum(map(len, variants)) + 1
        for phones in variants:
            sources = [start, *range(node + 1, node + len(phones))]
            for source, phone in zip(sources, phones, strict=True):
                node += 1
                arcs.append((source, node, phone, NONE))
            arcs.append((node, end, NONE, _A_WORD))
        node = end
    return pack_graph(PhoneGraph, [(*arc, 0.0) for arc in sorted(arcs)], [np.inf] * node + [0])
