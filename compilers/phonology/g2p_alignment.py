"""Letter-to-phone alignment for G2P training, by expectation maximization."""

from collections.abc import Sequence

import numpy as np

from compilers.jit import kernel

Graphone = tuple[str, tuple[str, ...]]  # a letter and the phones that it spells

_ITERATIONS = 8
_PAIR_PRIOR = 0.01  # at first a letter is unlikely to spell two phones


def align_letters(examples: Sequence[tuple[str, tuple[str, ...]]]) -> list[list[Graphone]]:
    """Each (word, phones) as graphones, in which a letter spells none, one or two phones.

    A word with over two phones to a letter is left out.
    """
    examples = [(word, phones) for word, phones in examples if len(phones) <= 2 * len(word)]
    if not examples:
        return []
    letters, first_letter = _encode([word for word, _ in examples])
    phones, first_phone = _encode([phones for _, phones in examples])
    corpus = (letters, first_letter, phones, first_phone)

    # chance[letter, first phone, second phone], where phone 0 is no phone
    probability = np.ones((letters.max() + 1, phones.max() + 1, phones.max() + 1))
    probability[:, :, 1:] = _PAIR_PRIOR
    for _ in range(_ITERATIONS):
        counts = _expected_counts(*corpus, probability) + 1e-6
        probability = counts / counts.sum(axis=(1, 2), keepdims=True)

    ends = _best_ends(*corpus, -np.log(probability)).tolist()
    aligned = []
    for (word, sounds), first in zip(examples, first_letter.tolist(), strict=False):
        cuts = [0, *ends[first : first + len(word)]]
        aligned.append([(letter, sounds[cuts[i] : cuts[i + 1]]) for i, letter in enumerate(word)])
    return aligned


def _encode(sequences: Sequence[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
    """All symbols, numbered from 1, and where each sequence starts."""
    flat = [symbol for sequence in sequences for symbol in sequence]
    number = {symbol: i for i, symbol in enumerate(sorted(set(flat)), start=1)}
    return np.array([number[symbol] for symbol in flat]), np.cumsum([0, *map(len, sequences)])


@kernel
def _graphone(letter: int, phones: np.ndarray, start: int, size: int) -> tuple[int, int, int]:
    return letter, phones[start] if size > 0 else 0, phones[start + 1] if size > 1 else 0


@kernel
def _expected_counts(
    letters: np.ndarray,
    first_letter: np.ndarray,
    phones: np.ndarray,
    first_phone: np.ndarray,
    probability: np.ndarray,
) -> np.ndarray:
    """The E step: each graphone's posterior count over the corpus, by forward-backward."""
    counts = np.zeros(probability.shape)
    for example in range(len(first_letter) - 1):
        word = letters[first_letter[example] : first_letter[example + 1]]
        sounds = phones[first_phone[example] : first_phone[example + 1]]
        n, m = len(word), len(sounds)
        forward, backward = np.zeros((n + 1, m + 1)), np.zeros((n + 1, m + 1))
        forward[0, 0] = 1.0
        for i in range(n):
            for j in range(m + 1):
                for size in range(min(2, m - j) + 1):
                    step = probability[_graphone(word[i], sounds, j, size)]
                    forward[i + 1, j + size] += forward[i, j] * step
        if forward[n, m] < 1e-250:
            continue
        backward[n, m] = 1.0 / forward[n, m]
        for i in range(n - 1, -1, -1):
            for j in range(m + 1):
                for size in range(min(2, m - j) + 1):
                    graphone = _graphone(word[i], sounds, j, size)
                    rest = probability[graphone] * backward[i + 1, j + size]
                    backward[i, j] += rest
                    counts[graphone] += forward[i, j] * rest
    return counts


@kernel
def _best_ends(
    letters: np.ndarray,
    first_letter: np.ndarray,
    phones: np.ndarray,
    first_phone: np.ndarray,
    cost: np.ndarray,
) -> np.ndarray:
    """Viterbi alignment: for each letter, how many of its word's phones are spelled by then."""
    ends = np.zeros(len(letters), np.int64)
    for example in range(len(first_letter) - 1):
        word = letters[first_letter[example] : first_letter[example + 1]]
        sounds = phones[first_phone[example] : first_phone[example + 1]]
        n, m = len(word), len(sounds)
        best, backpointer = np.full((n + 1, m + 1), np.inf), np.zeros((n + 1, m + 1), np.int64)
        best[0, 0] = 0.0
        for i in range(n):
            for j in range(m + 1):
                for size in range(min(2, m - j) + 1):
                    total = best[i, j] + cost[_graphone(word[i], sounds, j, size)]
                    # The margin settles ties, as in a doubled letter, the same way every time.
                    if total < best[i + 1, j + size] - 1e-9:
                        best[i + 1, j + size], backpointer[i + 1, j + size] = total, j
        for i in range(n, 0, -1):
            ends[first_letter[example] + i - 1] = m
            m = backpointer[i, m]
    return ends
