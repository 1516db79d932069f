"""Grapheme-to-phoneme (G2P) conversion by a joint-sequence model: an n-gram over graphones.

A graphone is one letter with the phones that it spells. Words are read from their end. The table
holds the n-grams as a trie in breadth-first order, with children sorted by token.
"""

import math

import msgspec
import numpy as np

from compilers.archive import Table
from compilers.diagnostics import SpecError
from compilers.jit import kernel
from compilers.phonology.declarations import Pronunciation

KIND = "letter-to-sound"
START, END, FIRST_GRAPHONE = 0, 1, 2  # tokens
COST_STEP = 1 / 16  # costs are stored as bytes

_ROOT = 0
_ARRAY_TYPES = {"token": "<u2", "children": "<u2", "cost": "|u1", "backoff_cost": "|u1"}
_BEAM_SIZE = 40
_N_BEST = 3
_LEAST_WEIGHT = 0.1  # beside the best guess


class _Fields(msgspec.Struct):
    """What a G2P table holds besides its arrays."""

    graphones: list[tuple[str, tuple[str, ...]]]


class G2PModel:
    """The G2P model in a letter-to-sound table: a spec's `guesser`. Errors call it `name`."""

    def __init__(self, table: Table, name: str) -> None:
        try:
            graphones = _read_graphones(table)
            self._trie = _link_trie(table.arrays, FIRST_GRAPHONE + len(graphones))
        except (ValueError, msgspec.ValidationError) as error:
            raise SpecError(f"{name}: not a valid letter-to-sound table: {error}") from None
        self._phones = [()] * FIRST_GRAPHONE + [phones for _, phones in graphones]
        self._tokens: dict[str, tuple[int, int]] = {}  # each letter's range of tokens
        for token, (letter, _) in enumerate(graphones, FIRST_GRAPHONE):
            self._tokens[letter] = (self._tokens.get(letter, (token,))[0], token + 1)

    def guess(self, word: str) -> tuple[Pronunciation, ...]:
        """The n-best pronunciations, the first with weight 1. Empty if a letter is unknown."""
        if not word or not self._tokens.keys() >= set(word):
            return ()
        choices = np.array([*map(self._tokens.get, reversed(word)), (END, END + 1)])
        beams = np.zeros((3, len(choices) + 1, _BEAM_SIZE), np.int64)
        paths, offered_to = (
            np.zeros((_BEAM_SIZE, len(choices)), np.int64),
            np.zeros(len(self._phones), np.int64),
        )
        alive = _beam_search(*self._trie, choices, *beams, offered_to, paths)
        paths, costs = paths[:alive], beams[1, -1, :alive]
        likelihoods: dict[tuple[str, ...], float] = {}
        for path, cost in zip(paths[:, ::-1].tolist(), (costs - costs[0]).tolist(), strict=True):
            if phones := tuple([phone for token in path for phone in self._phones[token]]):
                likelihoods[phones] = likelihoods.get(phones, 0.0) + math.exp(-cost * COST_STEP)
        ranked = sorted(likelihoods.items(), key=lambda each: -each[1])[:_N_BEST]
        return tuple(
            Pronunciation(phones, round(likelihood / ranked[0][1], 2))
            for phones, likelihood in ranked
            if likelihood >= _LEAST_WEIGHT * ranked[0][1] > 0
        )


_latest: list[tuple[Table, G2PModel]] = []


def model_of(table: Table, name: str) -> G2PModel:
    """The table's model. The latest is kept, since a list that changes needs it every time."""
    for known, model in _latest[:]:
        if known is table:
            return model
    model = G2PModel(table, name)
    _latest[:] = [(table, model)]
    return model


def _read_graphones(table: Table) -> list[tuple[str, tuple[str, ...]]]:
    if table.kind != KIND:
        raise ValueError(f"its kind is '{table.kind}'")
    graphones = msgspec.convert(table.fields, _Fields).graphones
    if graphones != sorted(graphones):
        raise ValueError("its graphones are out of order")
    return graphones


def _link_trie(arrays: dict[str, np.ndarray], tokens: int) -> tuple[np.ndarray, ...]:
    """Add each n-gram's first child and its suffix, checking all that the search relies on."""
    for name, dtype in _ARRAY_TYPES.items():
        array = arrays.get(name)
        if array is None or array.dtype.str != dtype or array.shape != (arrays["token"].size,):
            raise ValueError(f"the array '{name}' is missing, or has the wrong type or size")
    token, children = arrays["token"], arrays["children"]
    first_child = np.concatenate([[1], 1 + np.cumsum(children, dtype=np.int64)])
    nodes = np.arange(len(token))
    if first_child[-1] != len(token) or (first_child[:-1] <= nodes).any():
        raise ValueError("its n-grams do not form a tree")
    parent = np.concatenate([[-1], np.repeat(nodes, children)])
    keys = parent * tokens + token
    if children[_ROOT] != tokens or token.max() >= tokens or (np.diff(keys) <= 0).any():
        raise ValueError("its n-grams do not match its graphones")

    suffix = np.zeros(len(token), np.int64)
    start = first_child[1]
    while start < len(token):
        level = slice(start, first_child[start])
        wanted = suffix[parent[level]] * tokens + token[level]
        suffix[level] = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        if (keys[suffix[level]] != wanted).any():
            raise ValueError("an n-gram has nothing to back off to")
        start = level.stop
    return first_child, token, arrays["cost"], suffix, arrays["backoff_cost"]


@kernel(standalone=True)
def _beam_search(
    first_child: np.ndarray,
    token: np.ndarray,
    cost: np.ndarray,
    suffix: np.ndarray,
    backoff_cost: np.ndarray,
    choices: np.ndarray,
    node: np.ndarray,
    total: np.ndarray,
    backpointer: np.ndarray,
    offered_to: np.ndarray,
    paths: np.ndarray,
) -> int:
    """Put in `paths` the cheapest token sequences whose i-th token is in the range `choices[i]`.

    They come best first, and their count is returned. `node`, `total` and `backpointer` are
    filled with the beam before each step and after the last.
    """
    steps, beam_size = len(choices), node.shape[1]
    node[0, 0], alive = first_child[_ROOT] + START, 1
    for step in range(steps):
        low, high = choices[step, 0], choices[step, 1]
        for each in range(high - low):
            offered_to[each] = -1
        nodes, totals, sources = node[step + 1], total[step + 1], backpointer[step + 1]
        filled = 0
        for source in range(alive):
            history, so_far = node[step, source], total[step, source]
            while filled < beam_size or so_far < totals[-1]:
                for child in range(first_child[history], first_child[history + 1]):
                    if not low <= token[child] < high or offered_to[token[child] - low] == source:
                        continue
                    offered_to[token[child] - low] = source  # a longer n-gram hides a shorter
                    offer = so_far + cost[child]
                    if filled == beam_size and offer >= totals[-1]:
                        continue
                    filled = min(filled + 1, beam_size)
                    place = filled - 1
                    while place > 0 and totals[place - 1] > offer:
                        nodes[place], totals[place] = nodes[place - 1], totals[place - 1]
                        sources[place] = sources[place - 1]
                        place -= 1
                    nodes[place], totals[place], sources[place] = child, offer, source
                if history == _ROOT:
                    break
                history, so_far = suffix[history], so_far + backoff_cost[history]
        alive = filled

    for rank in range(alive):
        place = rank
        for step in range(steps, 0, -1):
            paths[rank, step - 1] = token[node[step, place]]
            place = backpointer[step, place]
    return alive
