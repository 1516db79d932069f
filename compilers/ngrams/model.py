"""A back-off n-gram model, as an ARPA file holds it. Logarithms are to base 10."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

Ngram = tuple[str, ...]

BEGIN, END = "<s>", "</s>"
NEVER = -math.inf

DEFAULT_ORDER = 2
HIGHEST_ORDER = 9
MOST_NGRAMS = 500_000
MOST_BYTES = 64 * 2**20  # of a model's text, unpacked


class NgramError(ValueError):
    """A model or its text cannot be used. The caller knows the file."""

    def __init__(self, message: str, fix: str = "", line: int | None = None) -> None:
        super().__init__(message)
        self.fix, self.line = fix, line


@dataclass(frozen=True)
class NgramModel:
    """A back-off language model: its listed n-grams, and their histories' back-off weights."""

    order: int
    listed: dict[Ngram, float]  # the log probability of its last word, after the others
    back_off: dict[Ngram, float]  # the log weight of a history; 0 if it is absent

    def log_probability(self, history: Sequence[str], word: str) -> float:
        """log10 P(word | history), backing off as far as it must."""
        ngram, weight = (*history, word)[-self.order :], 0.0
        while ngram and ngram not in self.listed:
            weight += self.back_off.get(ngram[:-1], 0.0)
            ngram = ngram[1:]
        return weight + self.listed.get(ngram, NEVER)


def is_arpa_name(file: str) -> bool:
    """Whether a file is named as an ARPA model, packed or not."""
    return file.lower().removesuffix(".gz").endswith((".arpa", ".lm"))
