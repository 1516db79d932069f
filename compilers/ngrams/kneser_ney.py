"""Interpolated Kneser-Ney estimation, with Chen and Goodman's three discounts for each order."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from compilers.ngrams.model import BEGIN, END, MOST_NGRAMS, NEVER, Ngram, NgramError, NgramModel

Discounts = tuple[float, float, float]  # of a count of one, of two, and of more

# For a text too small or too regular to estimate them from. Any discounts give a distribution.
_FALLBACK: Discounts = (0.5, 1.0, 1.5)


def estimate(sentences: Iterable[Sequence[str]], order: int) -> NgramModel:
    """A modified Kneser-Ney model of the sentences.

    The vocabulary is closed: the sentences' words, any of which may follow any other.
    """
    levels = _counts(sentences, order)
    if not levels[0]:
        raise NgramError("there are no words to learn from", "write one sentence on each line")
    probability: dict[Ngram, float] = {(): 1 / len(levels[0])}
    back_off: dict[Ngram, float] = {}
    for counts in levels:
        discount = discounts(counts.values())
        total: Counter[Ngram] = Counter()
        freed: defaultdict[Ngram, float] = defaultdict(float)
        for ngram, count in counts.items():
            total[ngram[:-1]] += count
            freed[ngram[:-1]] += discount[min(count, 3) - 1]
        for ngram, count in counts.items():
            history, kept = ngram[:-1], count - discount[min(count, 3) - 1]
            probability[ngram] = (kept + freed[history] * probability[ngram[1:]]) / total[history]
        back_off |= {each: math.log10(freed[each] / total[each]) for each in total if each}
    listed = {ngram: math.log10(value) for ngram, value in probability.items() if ngram}
    return NgramModel(order, {(BEGIN,): NEVER} | listed, back_off)


def discounts(counts: Iterable[int]) -> Discounts:
    """Chen and Goodman's discounts for one order, from how many n-grams have each count."""
    seen = Counter(counts)
    if not all(seen[times] for times in (1, 2, 3, 4)):
        return _FALLBACK
    scale = seen[1] / (seen[1] + 2 * seen[2])
    one, two, more = (k - (k + 1) * scale * seen[k + 1] / seen[k] for k in (1, 2, 3))
    return (one, two, more) if min(one, two, more) > 0 else _FALLBACK


def _counts(sentences: Iterable[Sequence[str]], order: int) -> list[Counter[Ngram]]:
    """For each length from 1. A shorter n-gram counts the different words that precede it.

    Nothing precedes the beginning of a sentence, so n-grams that start there keep their counts.
    """
    levels: list[Counter[Ngram]] = [Counter() for _ in range(order)]
    for sentence in filter(None, sentences):
        padded = (BEGIN, *sentence, END)
        for stop in range(2, len(padded) + 1):
            ngram = padded[max(0, stop - order) : stop]
            level = levels[len(ngram) - 1]
            level[ngram] += 1
            if len(level) > MOST_NGRAMS:
                raise _too_many()
    for length in range(order - 1, 0, -1):
        levels[length - 1].update(ngram[1:] for ngram in levels[length])
        if sum(map(len, levels)) >= MOST_NGRAMS:
            raise _too_many()
    return levels


def _too_many() -> NgramError:
    return NgramError(
        f"the text has over {MOST_NGRAMS:,} n-grams", "use a lower order or less text"
    )
