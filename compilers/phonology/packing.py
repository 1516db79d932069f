"""The last step to a phone graph: fill in the pauses and wildcards, and number the nodes."""

from collections.abc import Iterator, Sequence

import numpy as np

from compilers.graphs import NONE, PhoneGraph, row_offsets
from compilers.phonology.composition import Composed
from compilers.phonology.declarations import Phonology
from compilers.phonology.patterns import PAUSE_SOUND, WILDCARD_SOUND, Alphabet

_Arcs = Sequence[np.ndarray]  # source, target, phone, word, cost


def phone_arcs(composed: Composed, phonology: Phonology, hesitations: bool) -> list[np.ndarray]:
    """The columns of a phone graph's arcs. With `hesitations`, any pause may begin with one."""
    parts = list(_filled(composed, phonology))
    if hesitations:
        parts += _hesitations(composed, phonology)
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def packed(arcs: list[np.ndarray], final_cost: np.ndarray) -> PhoneGraph:
    """The graph of these columns, which are changed in place so that no copy is held."""
    nodes = _node_order(*arcs[:3])
    number = np.zeros(nodes.max() + 1, np.int32)
    number[nodes] = np.arange(len(nodes))
    arcs[0], arcs[1] = number[arcs[0]], number[arcs[1]]
    finals = np.full(len(nodes), np.inf, np.float32)
    ends = np.flatnonzero(final_cost < np.inf)
    finals[number[ends]] = final_cost[ends]

    order = np.lexsort((arcs[3], arcs[2], arcs[0].astype(np.int64) << 32 | arcs[1]))
    is_first = np.arange(len(order)) == 0
    for index in range(4):
        arcs[index] = column = arcs[index][order]
        is_first[1:] |= column[1:] != column[:-1]
    # Of arcs that differ only in cost, the cheapest is kept.
    cost = np.minimum.reduceat(arcs.pop()[order], np.flatnonzero(is_first))
    for index in range(4):
        arcs[index] = arcs[index][is_first]
    source, target, phone, word = arcs
    return PhoneGraph(row_offsets(source, len(nodes)), target, phone, word, cost, finals)


def _filled(composed: Composed, phonology: Phonology) -> Iterator[_Arcs]:
    """Put phones in the place of pauses and wildcards."""
    alphabet = Alphabet(phonology.phones, phonology.pause)
    source, target, symbol, word, cost = composed[:5]
    plain = (symbol != PAUSE_SOUND) & (symbol != WILDCARD_SOUND)
    yield source[plain], target[plain], symbol[plain].clip(NONE), word[plain], cost[plain]
    for sound, filler in ((PAUSE_SOUND, phonology.pause), (WILDCARD_SOUND, phonology.wildcard)):
        if filler and len(arcs := np.flatnonzero(symbol == sound)):
            for phone in alphabet.encode(filler.phones):
                yield _sounding(source[arcs], target[arcs], phone, cost[arcs] + filler.cost)
            if sound == WILDCARD_SOUND:  # any speech goes on, and has pauses of its own
                silences = phonology.pause.phones if phonology.pause else ()
                for phone in alphabet.encode((*filler.phones, *silences)):
                    yield _sounding(target[arcs], target[arcs], phone, filler.cost)


def _hesitations(composed: Composed, phonology: Phonology) -> Iterator[_Arcs]:
    """Beside each pause, the hesitations and then that pause.

    The silence is required, so that the words after a pause need no new contexts, and so that a
    hesitation cannot take the first sounds of a word.
    """
    alphabet, pause = Alphabet(phonology.phones, phonology.pause), phonology.pause
    forms = [(alphabet.encode(form), it.cost) for it in phonology.hesitations for form in it.forms]
    if pause is None:
        return
    pauses = np.flatnonzero(composed.symbol == PAUSE_SOUND)
    ends, end_of = np.unique(composed.target[pauses], return_inverse=True)
    # Before the end of each pause, a node for each string of phones that may be yet to come.
    rests = sorted({phones[n + 1 :] for phones, _ in forms for n in range(len(phones))})
    new_nodes = len(composed.final_cost) + np.arange(len(rests) * len(ends))
    before = dict(zip(rests, new_nodes.reshape(len(rests), len(ends)), strict=True))
    for rest, nodes in before.items():
        if rest:
            yield _sounding(nodes, before[rest[1:]], rest[0], 0.0)
        else:
            yield from (
                _sounding(nodes, ends, n, pause.cost) for n in alphabet.encode(pause.phones)
            )
    source, due = composed.source[pauses], composed.cost[pauses]
    for phones, cost in forms:
        yield _sounding(source, before[phones[1:]][end_of], phones[0], due + cost)


def _sounding(
    source: np.ndarray, target: np.ndarray, phone: int, cost: np.ndarray | float
) -> _Arcs:
    labels = (np.full(len(source), each, np.int32) for each in (source, target, phone, NONE))
    return [*labels, np.full(len(source), cost, np.float32)]


def _node_order(source: np.ndarray, target: np.ndarray, phone: np.ndarray) -> np.ndarray:
    """The nodes in use: the start first, and every arc that has no phone leading forward."""
    depth = np.full(target.max(initial=0) + 1, -1, np.int32)
    depth[0] = depth[target] = level = 0
    silent = np.flatnonzero(phone == NONE)
    while len(silent):
        level += 1
        depth[target[silent]] = level
        silent = silent[depth[source[silent]] == level]
    return np.argsort(depth, kind="stable")[np.count_nonzero(depth < 0) :]
