"""The strings that rules read, and patterns matched against them one symbol at a time.

A sentence is its words' phones with a BOUNDARY after each word. Before and after it lie as many
pauses as a context cares to look at.
"""

from collections.abc import Iterable, Sequence

from compilers.phonology.declarations import Filler, Phone, Position

# Symbols from 0 up are phones. A whole pause or wildcard is one symbol, which no rule rewrites.
BOUNDARY, PAUSE_SOUND, WILDCARD_SOUND = -1, -2, -3
FILLERS = frozenset({PAUSE_SOUND, WILDCARD_SOUND})
FIRST_GUARD = -4  # and downward: silent symbols that ask for a pronunciation's context
EPSILON = -(2**30)  # on an arc that holds no symbol

Shape = tuple[frozenset[int], ...]  # the symbols allowed at each place
SymbolPattern = frozenset[Shape]  # matches where any of its shapes does

MOST_SHAPES = 1000


class TooComplexError(Exception):
    """Carrying on would take too much time or memory."""


class Alphabet:
    """The symbol table of the rules: a number for each phone."""

    def __init__(self, phones: Sequence[Phone], pause: Filler | None) -> None:
        self.names = [phone.name for phone in phones]
        self.symbol = {name: index for index, name in enumerate(self.names)}
        self.pause_phones = pause.phones if pause else ()
        self.sounds = frozenset(self.symbol.values()) | FILLERS

    def encode(self, phones: Iterable[str]) -> tuple[int, ...]:
        """The symbols of these phones."""
        return tuple([self.symbol[phone] for phone in phones])

    def shapes(self, positions: Sequence[Position]) -> list[Shape]:
        """Every way to fill the positions. In a shape each place is a boundary or else sounds."""
        shapes: list[Shape] = [()]
        for position in positions:
            choices = self._choices(position)
            shapes = list(dict.fromkeys(shape + choice for shape in shapes for choice in choices))
            if len(shapes) > MOST_SHAPES:
                raise TooComplexError
        return shapes

    def pattern(self, positions: Sequence[Position]) -> SymbolPattern:
        """The pattern that matches these positions in order."""
        return frozenset(self.shapes(positions))

    def _choices(self, position: Position) -> list[Shape]:
        sounds = frozenset(self.encode(position.phones))
        if any(phone in self.pause_phones for phone in position.phones):
            sounds |= {PAUSE_SOUND}
        choices: list[Shape] = [(sounds,)] if sounds else []
        if position.boundary:
            choices.append((frozenset({BOUNDARY}),))
        if position.optional:
            choices.append(())
        return choices


def is_matched(pattern: SymbolPattern) -> bool:
    """Whether nothing is left to match, in at least one of the pattern's shapes."""
    return () in pattern


def remainder(pattern: SymbolPattern, symbol: int) -> SymbolPattern:
    """What is left to match after `symbol`: its Brzozowski derivative. Empty after a failure."""
    return frozenset([shape[1:] for shape in pattern if shape and symbol in shape[0]])


def look_behind(pattern: SymbolPattern, begun: SymbolPattern, symbol: int) -> SymbolPattern:
    """Carry the `begun` matches over `symbol`, and begin another."""
    return remainder(begun, symbol) | pattern


def begun_at_start(pattern: SymbolPattern) -> SymbolPattern:
    """The matches of a left context that the pauses before a sentence have already begun."""
    begun = pattern
    for symbol in _pauses(pattern):
        begun = look_behind(pattern, begun, symbol)
    return begun


def matches_at_end(pattern: SymbolPattern) -> bool:
    """Whether the pauses after a sentence complete the pattern."""
    return any(
        all(symbol in place for symbol, place in zip(_pauses(pattern), shape, strict=False))
        for shape in pattern
    )


def _pauses(pattern: SymbolPattern) -> tuple[int, ...]:
    return (PAUSE_SOUND, BOUNDARY) * max(map(len, pattern), default=0)
