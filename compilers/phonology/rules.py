"""Phonological rules as transducers.

A rule scans left to right and takes the longest focus at each place. Both contexts are read from
the rule's input, so it never feeds itself. Output phones replace the focus's phones one for one,
the last taking any that are left over, and word boundaries stay where they are. A match that
would leave a word with no phones is no match. Pauses and wildcards are never rewritten.
"""

import functools
import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from compilers.diagnostics import Report
from compilers.phonology.declarations import Filler, Phone, Phonology, Rule
from compilers.phonology.patterns import (
    BOUNDARY,
    FILLERS,
    MOST_SHAPES,
    Alphabet,
    Shape,
    SymbolPattern,
    TooComplexError,
    begun_at_start,
    is_matched,
    look_behind,
)
from compilers.phonology.transducers import (
    Lookahead,
    Move,
    Transducer,
    advance_lookaheads,
    chain,
    require,
    settle_lookaheads,
)


class _Word(Enum):
    """What has been written of the current word."""

    NOTHING = 0
    PHONES = 1
    FILLER = 2


class _Edit(NamedTuple):
    """What becomes of one symbol: `phones` are written, and then the symbol if it is `kept`."""

    phones: tuple[int, ...]
    kept: bool


_KEEP = _Edit((), kept=True)


class _Choice(NamedTuple):
    """One thing that the rule may do from here on, and what must follow for it to be right."""

    edits: tuple[_Edit, ...]
    lookaheads: tuple[Lookahead, ...] = ()
    cost: float = 0.0


class _Key(NamedTuple):
    """The state of a rule's transducer."""

    begun: SymbolPattern  # matches of the left context
    edits: tuple[_Edit, ...]  # for the rest of a focus that is being rewritten
    lookaheads: tuple[Lookahead, ...]
    word: _Word


class _RuleTransducer(Transducer):
    """One rewrite rule, as a weighted transducer."""

    def __init__(self, rule: Rule, number: int, alphabet: Alphabet) -> None:
        self._bit = 1 << number
        self._left = alphabet.pattern(rule.context.left)
        self._choices = {
            word: list(_choices(rule, alphabet, word)) for word in (_Word.NOTHING, _Word.PHONES)
        }
        super().__init__(_Key(begun_at_start(self._left), (), (), _Word.NOTHING))

    def moves(self, key: _Key, symbol: int) -> list[Move]:
        choices = [_Choice(key.edits)]
        in_filler = symbol in FILLERS or key.word is _Word.FILLER
        if is_matched(key.begun) and not key.edits and not in_filler:
            choices = self._choices[key.word]
        begun = look_behind(self._left, key.begun, symbol)
        moves = []
        for edits, new_lookaheads, cost in choices:
            lookaheads, settled = advance_lookaheads(key.lookaheads + new_lookaheads, symbol)
            if cost + settled < math.inf:
                phones, kept = edits[0] if edits else _KEEP
                output = (*phones, symbol) if kept else phones
                state = self.state(
                    _Key(begun, edits[1:], lookaheads, _word_after(key.word, output))
                )
                moves.append(Move(output, state, cost + settled, self._bit if edits else 0))
        return moves

    def final_cost(self, key: _Key) -> float:
        return settle_lookaheads(key.lookaheads)


def compile_rules(phonology: Phonology, report: Report) -> Transducer:
    """All the rules in order, as one transducer. A faulty rule is reported and left out."""
    transducer, faults = _compile(phonology.phones, phonology.rules, phonology.pause)
    for rule, fault, fix in faults:
        report.error(rule.at, f"the rule '{rule.name}' {fault}", fix)
    return transducer


# Kept between calls, since aligning a corpus asks for the same moves in every sentence.
@functools.lru_cache(maxsize=4)
def _compile(
    phones: tuple[Phone, ...], rules: tuple[Rule, ...], pause: Filler | None
) -> tuple[Transducer, list[tuple[Rule, str, str]]]:
    alphabet = Alphabet(phones, pause)
    transducers: list[Transducer] = []
    faults = []
    for number, rule in enumerate(rules):
        try:
            if rule.focus and not all(map(_lies_between_phones, alphabet.shapes(rule.focus))):
                fix = "move the '#' or the optional part into the context, after '/'"
                faults.append((rule, "must rewrite something that starts and ends in a phone", fix))
            else:
                transducers.append(_RuleTransducer(rule, number, alphabet))
        except TooComplexError:
            faults.append((rule, "has too many optional parts", "split it into simpler rules"))
    return chain(transducers), faults


def _lies_between_phones(focus: Shape) -> bool:
    return bool(focus) and BOUNDARY not in focus[0] | focus[-1]


def _choices(rule: Rule, alphabet: Alphabet, word: _Word) -> Iterator[_Choice]:
    """Rewrite each form of the focus where no longer one matches, or else leave it alone."""
    apply_cost, skip_cost = _costs(rule.probability)
    output, right = alphabet.encode(rule.output), alphabet.pattern(rule.context.right)
    longer: SymbolPattern = frozenset()
    for focus in sorted(alphabet.shapes(rule.focus), key=len, reverse=True):
        edits = _edits(focus, output)
        after = _keeping_words_audible(right, edits, word, alphabet) if focus else right
        match = frozenset(tuple(place - FILLERS for place in focus) + shape for shape in after)
        if len(longer) + len(match) > MOST_SHAPES:
            raise TooComplexError
        yield _Choice(edits, (require(match), Lookahead(longer, math.inf, 0.0)), apply_cost)
        longer |= match
    yield _Choice((), (Lookahead(longer, skip_cost, 0.0),) if skip_cost else ())


def _costs(probability: float | None) -> tuple[float, float]:
    """To apply and to skip. The likelier is free."""
    p = 1.0 if probability is None else probability
    apply, skip = (math.log(max(p, 1 - p) / q) if q > 0 else math.inf for q in (p, 1 - p))
    return apply, skip


def _edits(focus: Shape, output: tuple[int, ...]) -> tuple[_Edit, ...]:
    if not focus:
        return (_Edit(output, kept=True),)
    edits = []
    for place in focus[:-1]:
        if BOUNDARY in place:
            edits.append(_KEEP)
        else:
            edits.append(_Edit(output[:1], kept=False))
            output = output[1:]
    return (*edits, _Edit(output, kept=False))


def _keeping_words_audible(
    right: SymbolPattern, edits: tuple[_Edit, ...], word: _Word, alphabet: Alphabet
) -> SymbolPattern:
    """Narrow the right context to the cases in which every word keeps a phone."""
    silent = word is _Word.NOTHING
    for phones, is_boundary in edits:
        if is_boundary and silent:
            return frozenset()
        silent = is_boundary or (silent and not phones)
    if not silent:
        return right
    shapes = (shape or (alphabet.sounds,) for shape in right)
    return frozenset(shape for shape in shapes if BOUNDARY not in shape[0])


def _word_after(word: _Word, output: tuple[int, ...]) -> _Word:
    if not output:
        return word
    if output[-1] == BOUNDARY:
        return _Word.NOTHING
    return _Word.FILLER if output[-1] in FILLERS else _Word.PHONES
