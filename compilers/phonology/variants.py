"""How words are said after the rules, with the rules and the neighbours behind each form."""

import functools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from compilers.diagnostics import Report
from compilers.phonology.conditions import Conditions
from compilers.phonology.declarations import Entry, Phonology, Pronunciation, Rule
from compilers.phonology.patterns import BOUNDARY, PAUSE_SOUND, Alphabet, TooComplexError
from compilers.phonology.rules import compile_rules
from compilers.phonology.transducers import MOST_OUTPUT, State, chain, read

# (output so far, state, rules fired) -> the sounds before the word that can lead there
_Paths = dict[tuple[tuple[int, ...], State, int], frozenset[int]]


class Variant(Struct, frozen=True):
    """A form that `rules` make from `source`.

    `after` holds the phones that may end the word before, and `before` those that may start the
    next, as the lexicon has them. None means any. The pause phones stand also for the two ends of
    the utterance. A rule with a long context may ask for more than this one phone.
    """

    phones: tuple[str, ...]
    source: Pronunciation
    rules: tuple[Rule, ...]
    after: tuple[str, ...] | None
    before: tuple[str, ...] | None


def word_variants(
    entries: Sequence[Entry], phonology: Phonology, report: Report
) -> list[tuple[Variant, ...]]:
    """Each entry's forms among any other words. Ask for many at once: they share the work."""
    found: list[tuple[Variant, ...]] = []
    finder = None
    for entry in entries:
        try:
            finder = finder or _Finder(entries, phonology, report)
            found.append(tuple(v for each in entry.pronunciations for v in finder.variants(each)))
        except TooComplexError:
            report.warning(entry.at, f"the rules give '{entry.word}' too many forms to list")
            found.append(())
            if finder is None:
                return found * len(entries)
    return found


class _Finder:
    """Runs the rules over one pronunciation at a time, among all its possible neighbours."""

    def __init__(self, entries: Sequence[Entry], phonology: Phonology, report: Report) -> None:
        self._rules = phonology.rules
        self._alphabet = alphabet = Alphabet(phonology.phones, phonology.pause)
        self._conditions = Conditions(entries, alphabet)
        self._phones = alphabet.encode(n for n in alphabet.names if n not in alphabet.pause_phones)
        self._next_sounds: dict[State, frozenset[int]] = {}
        start = chain([self._conditions, compile_rules(phonology, report)]).start
        self._word_start: _Paths = {
            ((), state, 0): frozenset(sounds) for state, sounds in self._word_starts(start).items()
        }
        self._begun: dict[int, _Paths] = {}  # by a word's first symbol

    def variants(self, source: Pronunciation) -> Iterator[Variant]:
        first, *rest = self._conditions.symbols(source)
        if first not in self._begun:
            self._begun[first] = _advance(self._word_start, first)
        paths = functools.reduce(_advance, (*rest, BOUNDARY), self._begun[first])
        neighbours: dict[tuple[int, tuple[int, ...]], tuple[set[int], set[int]]] = {}
        for (output, end, fired), last_sounds in paths.items():
            if next_sounds := self._sounds_after(end):
                after, before = neighbours.setdefault((fired, output[:-1]), (set(), set()))
                after |= last_sounds
                before |= next_sounds
        for (fired, output), (after, before) in sorted(neighbours.items()):
            phones = tuple(self._alphabet.names[symbol] for symbol in output)
            rules = tuple(rule for number, rule in enumerate(self._rules) if fired >> number & 1)
            yield Variant(phones, source, rules, self._names(after), self._names(before))

    def _word_starts(self, start: State) -> dict[State, set[int]]:
        """Every state in which a word can begin, with the sounds that can have come just before."""
        last_sounds = defaultdict(set, {start: {PAUSE_SOUND}})
        for state, between_words in self._reachable([(start, True)]):
            for sound in (*self._phones, PAUSE_SOUND) if between_words else self._phones:
                for move in read(state, (sound, BOUNDARY)):
                    last_sounds[move.state].add(sound)
        return last_sounds

    def _sounds_after(self, state: State) -> frozenset[int]:
        """The sounds with which a sentence can go on from the end of a word, and be finished."""
        if state not in self._next_sounds:
            self._next_sounds[state] = frozenset(
                sound
                for sound in (*self._phones, PAUSE_SOUND)
                if any(
                    between_words and end.final_cost() < math.inf
                    for end, between_words in self._reachable(_step(state, sound))
                )
            )
        return self._next_sounds[state]

    def _reachable(self, places: Iterable[tuple[State, bool]]) -> Iterator[tuple[State, bool]]:
        """Breadth first over all sentences. A place is a state and whether it is between words."""
        waiting = deque(places)
        seen = set(waiting)
        while waiting:
            state, between_words = waiting.popleft()
            yield state, between_words
            for symbol in (PAUSE_SOUND if between_words else BOUNDARY, *self._phones):
                for place in _step(state, symbol):
                    if place not in seen:
                        seen.add(place)
                        waiting.append(place)

    def _names(self, sounds: set[int]) -> tuple[str, ...] | None:
        if len(sounds) > len(self._phones):
            return None
        phones = tuple(self._alphabet.names[phone] for phone in self._phones if phone in sounds)
        return phones + (self._alphabet.pause_phones if PAUSE_SOUND in sounds else ())


def _advance(paths: _Paths, symbol: int) -> _Paths:
    advanced: _Paths = {}
    for (output, state, fired), sounds in paths.items():
        for move in state[symbol]:
            key = output + move.output, move.state, fired | move.fired
            advanced[key] = advanced.get(key, sounds) | sounds
    if len(advanced) > MOST_OUTPUT:
        raise TooComplexError
    return advanced


def _step(state: State, symbol: int) -> list[tuple[State, bool]]:
    moves = read(state, (symbol, BOUNDARY)) if symbol == PAUSE_SOUND else state[symbol]
    return [(move.state, symbol in (PAUSE_SOUND, BOUNDARY)) for move in moves]
