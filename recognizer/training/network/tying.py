"""Tying diphone states into units, by decision trees that ask about classes of neighbours."""

import heapq
from collections.abc import Sequence

import numpy as np

from recognizer.decoders.diphone_graph import TAIL, UnitInventory

_VARIANCE_FLOOR = 1e-2


def mean_and_variance(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gaussians from `moments`, whose last axis holds a count, sums, and sums of squares."""
    mean, square = np.split(moments[..., 1:] / np.maximum(moments[..., :1], 1), 2, axis=-1)
    return mean, np.maximum(square - mean**2, _VARIANCE_FLOOR)


def tie(
    moments: np.ndarray, classes: Sequence[Sequence[int]], silence: int, units: int, fewest: int
) -> UnitInventory:
    """Split each phone's three states by context, most useful split first, up to `units`.

    `moments` is (phone before, phone, state, moment). Contexts that training never saw follow
    their classes. Silence is a single unit whatever surrounds it.
    """
    size = len(moments)
    everything = np.ones(size, bool)
    questions = np.array([np.isin(np.arange(size), each) for each in [*classes, *range(size)]])
    leaves: list[tuple[float, int, int, int, np.ndarray, np.ndarray]] = []

    def add(phone: int, state: int, contexts: np.ndarray) -> None:
        gain, yes = _best_split(_of(moments, phone, state), contexts, questions, fewest)
        heapq.heappush(leaves, (-gain, phone, state, int(contexts.argmax()), contexts, yes))

    for phone in set(range(size)) - {silence}:
        for state in range(3):
            add(phone, state, everything)
    while len(leaves) + 1 < units and leaves[0][0] < 0:
        _, phone, state, _, contexts, yes = heapq.heappop(leaves)
        add(phone, state, yes)
        add(phone, state, contexts & ~yes)

    table = np.zeros((size, size, 3), np.int32)
    for unit, leaf in enumerate(sorted(leaves, key=lambda leaf: leaf[1:4]), start=1):
        _of(table, leaf[1], leaf[2])[leaf[4]] = unit
    return UnitInventory(table, silence)


def _of(table: np.ndarray, phone: int, state: int) -> np.ndarray:
    """One state of one phone in each context: the next phone for a tail, else the one before."""
    return table[phone, :, state] if state == TAIL else table[:, phone, state]


def _best_split(
    moments: np.ndarray, contexts: np.ndarray, questions: np.ndarray, fewest: int
) -> tuple[float, np.ndarray]:
    whole = contexts @ moments
    yes = (questions & contexts) @ moments
    gain = _log_likelihood(yes) + _log_likelihood(whole - yes) - _log_likelihood(whole)
    gain[np.minimum(yes[:, 0], whole[0] - yes[:, 0]) < fewest] = 0
    return float(gain.max()), questions[gain.argmax()] & contexts


def _log_likelihood(moments: np.ndarray) -> np.ndarray:
    return -0.5 * moments[..., 0] * np.log(mean_and_variance(moments)[1]).sum(axis=-1)
