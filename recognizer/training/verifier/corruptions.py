"""Grammars that just miss what was said: a word swapped, dropped or added, or all of them wrong."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from compilers.diagnostics import Location, Report
from compilers.phonology.lexicon import Lexicon
from recognizer.pipeline.transcripts import Choice

_NEAR = 0.3  # the chance that a choice holds a word that sounds like the one it replaces
_NEAREST = 12
_MOST_ALTERNATIVES = 12
_SHORT_WORDS, _SHORTEST = 25, 600  # that many, drawn from that many


class Corrupter:
    """Makes sentences of choices, as a grammar has them, none of which is quite the transcript.

    The search takes the alternative that fits best, so the wrong words are as near as in use.
    """

    def __init__(
        self,
        words: Iterable[str],
        lexicon: Lexicon,
        minor_words: Collection[str],
        random: np.random.Generator,
    ) -> None:
        """Wrong words are drawn from `words`. No minor word is swapped or dropped alone."""
        self._minor, self._random, counts = minor_words, random, Counter(words)
        self._sounds: dict[str, list[tuple[str, ...]]] = {}
        for word in counts:
            entry = lexicon.entry(word, Location("transcript", 1), Report())
            self._sounds[word] = [each.phones for each in entry.pronunciations]
        self._pool = [word for word in counts if self._sounds[word] and word not in minor_words]
        letters = {each.name: chr(256 + n) for n, each in enumerate(lexicon.phonology.phones)}
        self._spelled = {
            it: "".join(map(letters.__getitem__, self._sounds[it][0])) for it in self._pool
        }
        self._short = np.array(
            sorted(self._pool, key=lambda it: len(self._spelled[it]))[:_SHORTEST]
        )
        weights = np.cumsum(np.sqrt([counts[word] for word in self._pool]))
        self._shares = weights / weights[-1:]

    @property
    def has_enough_words(self) -> bool:
        """Whether there are wrong words to offer."""
        return len(self._pool) > 2

    def corrupted(self, said: Sequence[str]) -> list[Choice]:
        """A sentence with one fault, or now and then with nothing right."""
        random, right = self._random, [[(word,)] for word in said]
        major = [place for place, word in enumerate(said) if word not in self._minor]
        kind = random.choice(["swap", "drop", "add", "unrelated"], p=[0.5, 0.2, 0.23, 0.07])
        if kind == "unrelated" or not major:
            return self.unrelated(int(random.integers(1, len(said) + 2)), said)
        if kind == "add" and (len(said) > 1 or random.random() < 0.3):
            place = random.choice(
                [0, len(said), int(random.integers(len(said) + 1))], p=[0.35, 0.4, 0.25]
            )
            added = self.unrelated(1 + (random.random() < 0.2))
            return [*right[:place], *added, *right[place:]]
        is_at_an_end = kind == "drop" and random.random() < 0.4
        first = int(random.choice([major[0], major[-1]] if is_at_an_end else major))
        stop = first + 1 + (random.random() < 0.15)
        if kind == "drop" and (first > major[0] or stop <= major[-1]):
            return [*right[:first], *right[stop:]]
        return [*right[:first], self._alternatives(said[first:stop]), *right[stop:]]

    def unrelated(self, length: int, said: Sequence[str] = ()) -> list[Choice]:
        """A sentence of that many choices, with none of the words that were `said`."""
        return [self._alternatives(said) for _ in range(length)]

    def short_words(self) -> Choice:
        """Many words of a syllable or so, among which a noise finds one that it resembles."""
        return [(str(each),) for each in self._random.choice(self._short, _SHORT_WORDS)]

    def _alternatives(self, replaced: Sequence[str]) -> Choice:
        random, found = self._random, list[tuple[str, ...]]()
        if replaced and replaced[0] in self._spelled and random.random() < _NEAR:
            near = process.extract(
                self._spelled[replaced[0]],
                self._spelled,
                scorer=Levenshtein.normalized_distance,
                limit=_NEAREST,
            )
            found.append((near[random.integers(len(near))][2],))
        for _ in range(random.integers(1, _MOST_ALTERNATIVES + 1)):
            drawn = np.searchsorted(self._shares, random.random(1 + (random.random() < 0.1)))
            found.append(tuple(self._pool[each] for each in drawn))
        sounds = {each for word in replaced for each in self._sounds.get(word, ())}
        wrong = [it for it in found if all(sounds.isdisjoint(self._sounds[word]) for word in it)]
        return wrong or found[-1:]
