"""Training the G2P model: align letters with phones, then count and prune graphone n-grams."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from compilers.archive import Table
from compilers.diagnostics import SpecError
from compilers.phonology.declarations import Entry
from compilers.phonology.g2p import COST_STEP, END, FIRST_GRAPHONE, KIND, START
from compilers.phonology.g2p_alignment import align_letters


@dataclass
class _Level:
    """The n-grams of one length, sorted by history and then token."""

    history: np.ndarray  # the n-gram without its last token, in the level below
    suffix: np.ndarray  # the n-gram without its first token, in the level below
    token: np.ndarray
    count: np.ndarray


def train_g2p(
    entries: Iterable[Entry], order: int = 7, most_ngrams: int = 330_000, least_uses: int = 3
) -> Table:
    """A letter-to-sound table, from the entries that are made of letters and apostrophes.

    A graphone with under `least_uses` is taken for a misalignment, and its words are left out.
    """
    examples = sorted(
        {
            (entry.word.casefold(), pronunciation.phones)
            for entry in entries
            if entry.word.replace("'", "").isalpha()
            for pronunciation in entry.pronunciations
        }
    )
    aligned = align_letters(examples) if examples else []
    uses = Counter(graphone for word in aligned for graphone in word)
    aligned = [word for word in aligned if all(uses[each] >= least_uses for each in word)]
    if not aligned:
        raise SpecError("too few dictionary words to learn letter-to-sound from")
    graphones = sorted({graphone for word in aligned for graphone in word})
    token_of = {graphone: token for token, graphone in enumerate(graphones, FIRST_GRAPHONE)}
    tokens = [t for word in aligned for t in (START, *map(token_of.get, reversed(word)), END)]

    levels = _count_ngrams(np.array(tokens), order)
    probabilities, gains = _smooth(levels)
    kept = _prune(levels, gains, most_ngrams)
    fields = {"graphones": [[letter, list(phones)] for letter, phones in graphones]}
    return Table(KIND, fields, _trie(levels, probabilities, kept))


def _count_ngrams(tokens: np.ndarray, order: int) -> list[_Level]:
    vocabulary = tokens.max() + 1
    ends = np.arange(len(tokens))  # where an n-gram of the current length ends
    shorter = np.zeros(len(tokens), np.int64)  # the last level's n-gram that ends at each place
    levels: list[_Level] = []
    while len(levels) < order and len(ends):
        keys = shorter[ends - 1] * vocabulary + tokens[ends]
        unique, first, index, count = np.unique(keys, True, True, True)
        levels.append(
            _Level(unique // vocabulary, shorter[ends[first]], unique % vocabulary, count)
        )
        shorter[ends] = index
        ends = ends[tokens[ends] != END] + 1
    return levels


def _smooth(levels: list[_Level]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Modified Kneser-Ney probabilities, and what each n-gram gains over backing off."""
    probabilities, gains = [], []
    below = np.array([1 / len(levels[0].token)])
    for level, above in zip(levels, [*levels[1:], None], strict=True):
        count = level.count
        if above is not None:
            contexts = np.bincount(above.suffix, minlength=len(count))
            count = np.where(contexts > 0, contexts, count)  # nothing comes before START
        discount = _discounts(count)
        total = np.bincount(level.history, count)[level.history]
        backed_off = np.bincount(level.history, discount)[level.history] * below[level.suffix]
        below = (count - discount + backed_off) / total
        probabilities.append(below)
        gains.append(level.count * np.log(below * total / backed_off))
    return probabilities, gains


def _discounts(count: np.ndarray) -> np.ndarray:
    """Chen and Goodman's estimates for n-grams seen once, twice and more often."""
    n = np.bincount(count, minlength=5)[1:5] + 1.0
    times = np.arange(1, 4)
    estimates = times - (times + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:-1]
    return np.clip(estimates, 0.1, times - 0.05)[np.minimum(count, 3) - 1]


def _prune(levels: list[_Level], gains: list[np.ndarray], most: int) -> list[np.ndarray]:
    """Choose the n-grams that gain most, with every history and suffix that they need."""
    worth = [gain.copy() for gain in gains]
    for n in range(len(levels) - 1, 0, -1):
        np.maximum.at(worth[n - 1], levels[n].history, worth[n])
        np.maximum.at(worth[n - 1], levels[n].suffix, worth[n])
    worth[0][:] = np.inf
    ranked = np.sort(np.concatenate(worth))[::-1]
    floor = ranked[max(most, len(worth[0]))] if len(ranked) > max(most, len(worth[0])) else -np.inf
    return [each > floor for each in worth]


def _trie(
    levels: list[_Level], probabilities: list[np.ndarray], kept: list[np.ndarray]
) -> dict[str, np.ndarray]:
    """The root and then the kept n-grams, breadth first, as `g2p` reads them."""
    token, probability = [np.zeros(1)], [np.ones(1)]
    children, backoff = [], []
    below, kept_below = np.zeros(1), np.ones(1, bool)
    for level, here, keep in zip(levels, probabilities, kept, strict=True):
        history, size = level.history[keep], len(below)
        left_here = 1 - np.bincount(history, here[keep], size)
        left_below = 1 - np.bincount(history, below[level.suffix[keep]], size)
        backoff.append((left_here.clip(1e-9) / left_below.clip(1e-9))[kept_below])
        children.append(np.bincount(history, minlength=size)[kept_below])
        token.append(level.token[keep])
        probability.append(here[keep])
        below, kept_below = here, keep
    children.append(np.zeros(kept_below.sum(), np.int64))
    backoff.append(np.ones(kept_below.sum()))
    return {
        "token": np.concatenate(token).astype(np.uint16),
        "children": np.concatenate(children).astype(np.uint16),
        "cost": _quantized_cost(np.concatenate(probability)),
        "backoff_cost": _quantized_cost(np.concatenate(backoff)),
    }


def _quantized_cost(probability: np.ndarray) -> np.ndarray:
    return np.rint(-np.log(probability) / COST_STEP).clip(0, 255).astype(np.uint8)
