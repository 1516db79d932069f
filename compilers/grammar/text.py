"""Finds the sentence of a grammar that typed text stands for, or where the text leaves it."""

import bisect
import functools
import heapq
import itertools
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec import Struct
from rapidfuzz.distance import Levenshtein

from compilers.diagnostics import one_of
from compilers.grammar.meaning import Grammar, Meaning, interpret, spelling
from compilers.grammar.threads import END
from compilers.graphs import NONE, RESERVED_WORDS, WILDCARD

_MOST_LISTED = 8


class TextMatch(Struct, frozen=True):
    """How far typed text follows a grammar, and what it means if it is a whole sentence.

    With no `meaning`, the text leaves the grammar at `tokens[matched]`, or stops too soon.
    """

    tokens: tuple[str, ...]  # the text split at spaces, without tokens that are only punctuation
    matched: int  # how many tokens the grammar could follow
    sentence: tuple[int, ...]  # the grammar's words for those tokens
    meaning: Meaning | None
    expected: tuple[str, ...] = ()  # the words that could have come next, sorted
    could_end: bool = False  # whether the sentence could have ended there
    respelt: str = ""  # a whole sentence as the grammar spells it, with what any wildcard took

    def why_not(self) -> str:
        """The failure in a phrase for the user."""
        options = [f"'{word}'" for word in self.expected[:_MOST_LISTED]]
        if (more := len(self.expected) - _MOST_LISTED) > 0:
            options.append(f"{more:,} other word{'s' * (more > 1)}")
        if self.could_end:
            options.append("the end of the sentence")
        if not options:
            return "the grammar has no sentences"
        wanted = one_of(options)
        if self.matched == len(self.tokens):
            return f"the text stops where the grammar expects {wanted}"
        found = self.tokens[self.matched]
        return f"word {self.matched + 1} is '{found}' where the grammar expects {wanted}"


class Paraphrase(NamedTuple):
    """Words of the grammar that the text's `tokens[first:end]` may stand for."""

    first: int
    end: int
    words: tuple[int, ...]


class _WordMatch(NamedTuple):
    """A word that the text may hold, from some piece up to the piece `end`."""

    word: int
    end: int
    edits: int  # from the author's spelling, to tell `Bill` from `bill`, and `C#` from `C`
    then: tuple[int, ...] = ()  # more words that those pieces stand for


_Place = tuple[int, int, tuple[int, ...]]  # piece of the text, node, and words that are still due
_Rank = tuple[int, int, float]  # pieces left to wildcards, edits, cost
_Backpointers = dict[_Place, tuple[_Place | None, int]]  # the place before, and the word from there


def match_text(
    grammar: Grammar, words: Sequence[str], text: str, paraphrases: Sequence[Paraphrase] = ()
) -> TextMatch:
    """Find the sentence of the grammar that `text` stands for, or where it goes astray.

    Letter case and punctuation do not matter. Wildcards absorb as little as they can.
    """
    vocabulary = _vocabulary(tuple(words))
    tokens = [token for token in text.split() if _pieces(token) or _pieces_of(token) in vocabulary]
    token_of = [index for index, token in enumerate(tokens) for _ in _pieces_of(token)]
    matches = _word_matches(tokens, token_of, vocabulary, words)
    for first, last, said in sorted(paraphrases):
        start, stop = (bisect.bisect_left(token_of, token) for token in (first, last))
        edits = len(" ".join(tokens[first:last])) + len(said)  # so that a spelling is preferred
        matches[start].append(_WordMatch(said[0], stop, edits, said[1:]))
    backpointers = _search(grammar, matches)
    if (end := (len(token_of), END, ())) in backpointers:
        sentence, steps = _sentence(backpointers, end), _path(backpointers, end)
        respelt = " ".join(
            " ".join(tokens[token_of[start] : token_of[stop - 1] + 1])
            if it == WILDCARD
            else words[it]
            for it, start, stop in steps
        )
        meaning = interpret(grammar, words, sentence)
        return TextMatch(tuple(tokens), len(tokens), sentence, meaning, respelt=respelt)

    reached = [place for place in backpointers if not place[2]]
    furthest = max(piece for piece, _, _ in reached)
    places = [place for place in reached if place[0] == furthest and place[1] != END]
    following = {word for _, node, _ in places for word in grammar.index.arcs_by_word(node)}
    return TextMatch(
        tuple(tokens),
        matched=[*token_of, len(tokens)][furthest],
        sentence=_sentence(backpointers, places[0]),
        meaning=None,
        expected=tuple(sorted(spelling(words, word) for word in following - {NONE, END})),
        could_end=END in following,
    )


def _pieces(text: str) -> tuple[str, ...]:
    """Folded and split at spaces and punctuation: `E-Bike,` is `e`, `bike`."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    kept = (" " if unicodedata.category(each)[0] in "PC" else each for each in folded)
    return tuple("".join(kept).split())


def _pieces_of(token: str) -> tuple[str, ...]:
    """A word of the grammar may be nothing but punctuation, as `&` is."""
    return _pieces(token) or (token,)


@functools.lru_cache(maxsize=2)
def _vocabulary(words: tuple[str, ...]) -> dict[tuple[str, ...], list[int]]:
    """The words by their pieces, and by those run together: `ebike` finds `e-bike`."""
    vocabulary: dict[tuple[str, ...], list[int]] = {}
    for word in range(len(RESERVED_WORDS), len(words)):
        pieces = _pieces_of(words[word])
        for key in dict.fromkeys([pieces, ("".join(pieces),)]):
            vocabulary.setdefault(key, []).append(word)
    return vocabulary


def _word_matches(
    tokens: list[str],
    token_of: list[int],
    vocabulary: dict[tuple[str, ...], list[int]],
    words: Sequence[str],
) -> list[list[_WordMatch]]:
    pieces = tuple(piece for token in tokens for piece in _pieces_of(token))
    longest = max(map(len, vocabulary), default=0)
    matches: list[list[_WordMatch]] = [[] for _ in pieces]
    for start, first in enumerate(token_of):
        for end in range(start + 1, len(pieces) + 1):
            last = token_of[end - 1]
            if last != first and end - start > longest:
                break
            key = pieces[start:end] if last != first else ("".join(pieces[start:end]),)
            for word in vocabulary.get(key, ()):
                edits = Levenshtein.distance(" ".join(tokens[first : last + 1]), words[word])
                matches[start].append(_WordMatch(word, end, edits))
    return matches


def _search(grammar: Grammar, matches: list[list[_WordMatch]]) -> _Backpointers:
    """The best way to every place that the text can reach."""
    backpointers: _Backpointers = {}
    turn = itertools.count()
    queue: list[tuple[_Rank, int, _Place, _Place | None, int]] = [
        ((0, 0, 0), 0, (0, 0, ()), None, NONE)
    ]
    while queue:
        rank, _, place, before, word = heapq.heappop(queue)
        if place in backpointers:
            continue
        backpointers[place] = before, word
        if place[1] != END:
            for word, after, extra in _steps(grammar, matches, place):
                if after not in backpointers:
                    total = rank[0] + extra[0], rank[1] + extra[1], rank[2] + extra[2]
                    heapq.heappush(queue, (total, next(turn), after, place, word))
    return backpointers


def _steps(
    grammar: Grammar, matches: list[list[_WordMatch]], place: _Place
) -> Iterator[tuple[int, _Place, _Rank]]:
    piece, node, due = place
    arcs = grammar.index.arcs_by_word(node)
    options = [_WordMatch(NONE, piece, 0, due)]
    if due:
        options.append(_WordMatch(due[0], piece, 0, due[1:]))
    else:
        options += [_WordMatch(END, piece, 0), *(matches[piece] if piece < len(matches) else ())]
    if WILDCARD in arcs and not due:
        options += [_WordMatch(WILDCARD, end, 0) for end in range(piece + 1, len(matches) + 1)]
    for word, end, edits, then in options:
        absorbed = end - piece if word == WILDCARD else 0
        for _, (_, target, cost, _) in arcs.get(word, ()):
            yield word, (end, target, then), (absorbed, edits, cost)


def _sentence(backpointers: _Backpointers, place: _Place) -> tuple[int, ...]:
    return tuple(word for word, _, _ in _path(backpointers, place))


def _path(backpointers: _Backpointers, place: _Place) -> list[tuple[int, int, int]]:
    """Each word on the way to a place, with the pieces where it starts and stops."""
    backwards = []
    while (before := backpointers[place][0]) is not None:
        if (word := backpointers[place][1]) not in (NONE, END):
            backwards.append((word, before[0], place[0]))
        place = before
    return backwards[::-1]
