"""From a template's characters to a pattern of whole words.

A run of parts is cut wherever a word must end. Parts that stay joined, as in `light[s]`, are
multiplied out, one group at a time, until only text is left.
"""

import itertools
import re
from collections.abc import Callable, Hashable, Iterator
from typing import Protocol

from compilers.diagnostics import LocatedError, Location
from compilers.grammar.rules import Pattern, Word
from compilers.language.formats import limits, patterns
from compilers.language.formats.hassil.templates import (
    LETTER,
    NOTHING,
    Group,
    ListUse,
    Part,
    Run,
    Text,
    edge,
)
from compilers.language.limits import NESTING

# What hassil drops from around the words of its input. The stop of `a.m.` is part of the word.
_PUNCTUATION = "。,，?¿？؟!¡！;；:：…—–―"  # noqa: RUF001
_INITIALS = re.compile(r"(?:\w\.){2,}")
_SPACES = re.compile(r"(\s+)")


class Names(Protocol):
    """What gives the patterns of the things that a template names."""

    def rule(self, group: Group, body: Callable[[], Pattern]) -> Pattern:
        """The pattern of an expansion rule that holds no list."""

    def slot(self, use: ListUse, before: str, after: str) -> Pattern:
        """The pattern of a list, with any letters that are joined to its values."""

    def word(self, spelling: str, at: Location) -> Pattern:
        """The pattern of a word."""


class Budget:
    """A bound on the work of writing templates out, which may be exponential in their length."""

    def __init__(self) -> None:
        self._in_all = self._in_sentence = 0

    @property
    def is_spent(self) -> bool:
        """Whether no more sentences can be written out."""
        return self._in_all > limits.PARTS_IN_ALL

    def start_sentence(self) -> None:
        """Count a new sentence's parts from here."""
        self._in_sentence = 0

    def spend(self, parts: int, at: Location) -> None:
        """Count these parts. Raises LocatedError past either limit."""
        self._in_all += parts
        self._in_sentence += parts
        if self._in_sentence > limits.PARTS_IN_A_SENTENCE or self.is_spent:
            fix = "use fewer permutations, and put spaces between groups"
            raise LocatedError(at, "there is too much here to write out as words", fix)


class WordCutter:
    """Turns runs of parts into patterns."""

    def __init__(self, names: Names, budget: Budget) -> None:
        self._names, self._budget = names, budget

    def pattern(self, run: Run, at: Location, depth: int = 0) -> Pattern:
        """The pattern of a run that starts and ends between words. Raises LocatedError."""
        if depth > NESTING:
            raise LocatedError(at, f"this nests more than {NESTING} deep, once written out")
        self._budget.spend(len(run) + 1, at)
        return patterns.sequence([self._joined(each, at, depth) for each in _pieces(run)], at)

    def _joined(self, piece: Run, at: Location, depth: int) -> Pattern:
        """The pattern of parts that may have no space between them."""
        place = next((n for n, part in enumerate(piece) if isinstance(part, Group)), None)
        if place is None:
            return self._plain(piece, at)
        group = piece[place]
        assert isinstance(group, Group)

        def multiplied() -> Pattern:
            runs = ((*piece[:place], *option, *piece[place + 1 :]) for option in group.options)
            options = [self.pattern(run, group.at, depth + 1) for run in runs]
            return patterns.choice(_distinct(options), group.at)

        is_whole_rule = group.name and len(piece) == 1 and not group.has_lists
        return self._names.rule(group, multiplied) if is_whole_rule else multiplied()

    def _plain(self, piece: Run, at: Location) -> Pattern:
        """One word, or lists with any letters before and after each."""
        letters, uses = [""], []
        for part in piece:
            if isinstance(part, ListUse):
                uses.append(part)
                letters.append("")
            elif isinstance(part, Text):
                letters[-1] += part.text
        letters = [_bare(each) for each in letters]
        if not uses:
            return patterns.sequence([self._names.word(it, at) for it in letters if it], at)
        befores = [letters[0]] + [""] * (len(uses) - 1)
        return patterns.sequence(map(self._names.slot, uses, befores, letters[1:]), at)


def _pieces(run: Run) -> Iterator[Run]:
    """The run without its spaces, cut at each place that cannot be inside a word."""
    parts: list[Part] = []
    for part in run:
        if isinstance(part, Text):
            parts += [Text(each, part.at) for each in _SPACES.split(part.text) if each]
        else:
            parts.append(part)
    ends_in_letter = _letter_at_edge(parts, "last")
    starts_with_letter = _letter_at_edge(parts[::-1], "first")[::-1]
    cuts = [
        n for n in range(1, len(parts)) if not (ends_in_letter[n - 1] and starts_with_letter[n])
    ]
    for start, end in itertools.pairwise([0, *cuts, len(parts)]):
        piece = parts[start:end]
        if piece and not (isinstance(piece[0], Text) and piece[0].text.isspace()):
            yield tuple(piece)


def _letter_at_edge(parts: list[Part], side: str) -> list[bool]:
    """For each part, whether it and those before it may have a letter outermost on its `side`."""
    found = [False]
    for part in parts:
        own = edge([part], side)
        found.append(LETTER in own or (NOTHING in own and found[-1]))
    return found[1:]


def _bare(word: str) -> str:
    word = word.strip(_PUNCTUATION)
    return word if _INITIALS.fullmatch(word) else word.rstrip(_PUNCTUATION + ".")


def _distinct(options: list[Pattern]) -> list[Pattern]:
    """The first of each set of options that differ only in hyphens: `( |-)hour` is just `hour`."""

    def unhyphenated(pattern: Pattern) -> Pattern:
        if isinstance(pattern, Word):
            return Word(pattern.spelling.strip("-"), pattern.at)
        return patterns.with_parts(pattern, unhyphenated)

    kept: dict[Hashable, Pattern] = {}
    for option in options:
        kept.setdefault(patterns.content(unhyphenated(option)), option)
    return list(kept.values())
