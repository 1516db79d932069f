"""Finding the place in a transcript again, after a passage of any length that is not spoken.

The search follows the transcript no further, and takes what is said as a string of free phones.
That string is looked up, approximately, in the phones of all the words that remain.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from compilers.program import Program
from recognizer.workbench.align.transcript import Transcript
from recognizer.workbench.align.window_search import Stretch

_FEWEST_PHONES = 10  # any fewer could be found anywhere
_MOST_PHONES = 64  # that rapidfuzz matches in one pass over the text
_LEAST_SIMILARITY = 55  # of 100. It only saves a search, which has the last word


class Anchor(NamedTuple):
    """Roughly where an unspoken passage starts, and where the speech takes the transcript up."""

    left_at: int
    resumes_at: int


class AnchorFinder:
    """Looks for speech in one transcript, whose phones it keeps as a letter each."""

    def __init__(self, transcript: Transcript, program: Program) -> None:
        self._transcript = transcript
        speech = (name for name in program.phone_names if name not in program.pause_phones)
        self._letters = {name: chr(number) for number, name in enumerate(speech)}

    def unexplained(self, stretches: Sequence[Stretch]) -> int:
        """How many phones of speech belong to no word."""
        return sum(len(self._heard(each)) for each in stretches if each.place is None)

    def find(self, stretches: Sequence[Stretch], place: int) -> Anchor | None:
        """For a window that starts at `place`, and ends in speech that fits few of its words."""
        sounds = list(map(self._heard, stretches))
        signs = [1 if each.place is None else -1 for each in stretches]
        surplus = np.cumsum([0, *(sign * len(it) for sign, it in zip(signs, sounds, strict=True))])
        lost = int(surplus.argmin())  # the stretch from which free phones most outnumber the words'
        if surplus[-1] - surplus[lost] < _FEWEST_PHONES:
            return None
        kept = (each.place + 1 for each in stretches[:lost] if each.place is not None)
        left_at, (text, starts) = max(kept, default=place), self._phones
        heard, rest = "".join(sounds[lost:])[:_MOST_PHONES], text[starts[left_at] :]
        match = fuzz.partial_ratio_alignment(heard, rest, score_cutoff=_LEAST_SIMILARITY)
        if match is None:
            return None
        return Anchor(left_at, int(starts.searchsorted(starts[left_at] + match.dest_start)))

    @cached_property
    def _phones(self) -> tuple[str, np.ndarray]:
        """The transcript's phones, and where each word starts among them."""
        words = [self._spelled(each.pronunciations[0].phones) for each in self._transcript.entries]
        return "".join(words), np.cumsum([0, *map(len, words)])

    def _heard(self, stretch: Stretch) -> str:
        return self._spelled([each.phone for each in stretch.word.phones])

    def _spelled(self, phones: Sequence[str]) -> str:
        return "".join(self._letters.get(phone, "") for phone in phones)
