"""A transcript as the aligner reads it: pronounced words, and the marks among them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from compilers.diagnostics import Location, Report
from compilers.phonology.declarations import Entry
from compilers.phonology.lexicon import Lexicon
from compilers.phonology.spelling_table import SpellingTable
from corpora.errors import CorpusError
from corpora.transcripts import split_at_tags, split_words

# `ANN:` or `Dr. Lee:` may name the speaker, but `Warning:` is said. The audio decides.
_LABEL = re.compile(r"((?<!\S)[A-Z][\w.'-]{0,30}(?: [A-Z\d][\w.'-]{0,30}){0,2} ?:(?!\d))")


@dataclass(frozen=True)
class Transcript:
    """The words to align. A word's *place* is its index among them."""

    entries: Sequence[Entry]
    tags: Mapping[int, str]  # such as `<unk>`, by the place of the word that follows
    optional: frozenset[int]  # the places of words that may be a speaker's label
    splice: int | None = None  # in an excerpt, the place before which a passage is left out

    def __len__(self) -> int:
        return len(self.entries)

    @cached_property
    def words(self) -> list[str]:
        """The words as they are written."""
        return [entry.word for entry in self.entries]

    @property
    def guessed(self) -> dict[str, list[str]]:
        """The pronunciations that were guessed, by word."""
        return {
            entry.word: [" ".join(each.phones) for each in entry.pronunciations]
            for entry in self.entries
            if entry.origin == "guessed"
        }

    def excerpt(self, places: Sequence[int]) -> "Transcript":
        """The words at these places, which are one unbroken run or two."""
        gaps = [*places, places[-1] + 1 if places else len(self)]
        return Transcript(
            [self.entries[place] for place in places],
            {new: self.tags[old] for new, old in enumerate(gaps) if old in self.tags},
            frozenset(new for new, old in enumerate(places) if old in self.optional),
            next((new for new in range(1, len(places)) if gaps[new] > gaps[new - 1] + 1), None),
        )


class TranscriptReader:
    """Reads the transcripts of any number of recordings, by one lexicon."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon, self._spelling = lexicon, SpellingTable(lexicon.phonology.spelling)

    def read(self, text: str, name: str) -> Transcript:
        """A word that cannot be pronounced is a CorpusError about `name`. A mere symbol is not."""
        entries: list[Entry] = []
        tags: dict[int, str] = {}
        optional, known = set(), {}
        for index, part in enumerate(split_at_tags(text)):
            if index % 2:
                tags[len(entries)] = f"{tags.get(len(entries), '')} {part}".lstrip()
                continue
            for word, is_optional in self._words(part):
                if word not in known:
                    known[word] = self._entry(word, name, len(entries))
                if entry := known[word]:
                    optional |= {len(entries)} if is_optional else set()
                    entries.append(entry)
        return Transcript(entries, tags, frozenset(optional))

    def _words(self, text: str) -> Iterator[tuple[str, bool]]:
        """Each, and whether it is in a label. Two that are read as one are one: `$5 million`."""
        for index, part in enumerate(_LABEL.split(text)):
            words: list[str] = []
            for word in split_words(part):
                if words and self._spelling.readings(f"{words[-1]} {word}".lower()):
                    word = f"{words.pop()} {word}"
                words.append(word)
            yield from ((word, bool(index % 2)) for word in words)

    def _entry(self, word: str, name: str, place: int) -> Entry | None:
        report = Report()
        entry = self._lexicon.entry(word, Location(name, 1), report)
        if report.errors and any(map(str.isalnum, word)):
            error = report.errors[0]
            raise CorpusError(f"{name}: word {place + 1}: {error.message}; {error.fix}")
        return None if report.errors else entry
