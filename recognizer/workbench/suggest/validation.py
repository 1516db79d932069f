"""The test that every line must pass, on recordings that it was not drawn from."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from msgspec import Struct

from compilers.diagnostics import SpecError
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.lines import Line
from recognizer.workbench.suggest.near_misses import NearMiss
from recognizer.workbench.suggest.samples import Sample

_CLEAR_RISE, _LEAST_RISE = 0.05, 0.01  # in fit
# Among hundreds of near misses some lie at the threshold, and any line at all would let one in.
_NEAR_MISSES_FOR_ONE = 100
_FIXES_FOR_ONE = 10
_GAINS_FOR_ONE = 2


class Round(NamedTuple):
    """A line as one fold drew it, and the recordings that the fold held out."""

    line: Line
    held_out: tuple[Sample, ...]


class Bar(NamedTuple):
    """What a line must gain to help: either of these counts, less the recordings that it harms."""

    fixed: int
    surer: float = math.inf


@dataclass(frozen=True, eq=False)
class Proposal:
    """A line that is worth testing, and the `grounds` for it in words."""

    line: Line
    grounds: str
    rounds: Sequence[Round]
    bar: Bar
    heard_in: Collection[Sample] = ()  # where it should gain; by default, those that fail
    near_misses: Sequence[NearMiss] = ()  # aimed at this line, besides those of every recording


class Effect(Struct, frozen=True):
    """What a line did to the recordings that were held out, on top of the lines before it."""

    held_out: int
    fixed: int
    broken: int
    surer: int  # the right sentence has a clearly higher fit
    less_sure: int

    def clears(self, bar: Bar) -> bool:
        """Whether that is help enough."""
        gain = self.fixed - self.broken
        return gain >= bar.fixed or (gain >= 0 and self.surer - self.less_sure >= bar.surer)


class Passed(NamedTuple):
    """A proposal that helped, the near misses that it was tried on, and how many it let in."""

    proposal: Proposal
    effect: Effect
    near_misses: int
    let_in: int


def validated(
    proposal: Proposal, draft: Draft, samples: Sequence[Sample], kept: Sequence[Passed]
) -> tuple[Draft, Passed] | None:
    """`draft`, which has the lines `kept`, with the proposed one too; or None if that fails.

    The cheapest tests come first, since most lines do.
    """
    tests = [(line, each) for line, part in proposal.rounds for each in part]
    heard_in = proposal.heard_in or set(filter(draft.fails, samples))
    hopes = [(line, each) for line, each in tests if each in heard_in]
    if len(hopes) < min(proposal.bar):
        return None
    try:
        drafts = {it: draft.with_line(it) for it in {proposal.line, *(line for line, _ in tests)}}
    except SpecError:  # such as a graph that has grown too large
        return None
    for some in (hopes, tests):
        effect = _effect(draft, [(drafts[line], each) for line, each in some])
        if not effect.clears(proposal.bar):
            return None
    final = drafts[proposal.line]
    if sum(map(final.fails, samples)) > sum(map(draft.fails, samples)):
        return None
    unwanted: list[Sample | NearMiss] = [each for each in samples if each.should_refuse]
    unwanted += (*proposal.near_misses, *final.near_misses)
    allowed = _allowance(effect, len(unwanted), kept)
    let_in = len(list(islice(_let_in(draft, final, unwanted), allowed + 1)))
    return (final, Passed(proposal, effect, len(unwanted), let_in)) if let_in <= allowed else None


def _effect(old: Draft, tests: Sequence[tuple[Draft, Sample]]) -> Effect:
    pairs = [(old.verdict(each), new.verdict(each)) for new, each in tests]
    fits = [(one.fit * one.is_wanted, other.fit * other.is_wanted) for one, other in pairs]
    return Effect(
        held_out=len(pairs),
        fixed=sum(after.is_right > before.is_right for before, after in pairs),
        broken=sum(after.is_right < before.is_right for before, after in pairs),
        surer=sum(_is_surer(after, before) for before, after in fits),
        less_sure=sum(_is_surer(before, after) for before, after in fits),
    )


def _is_surer(fit: float, than: float) -> bool:
    """Near 1 there is no room for the whole rise, so to halve the doubt is enough."""
    return fit - than >= max(_LEAST_RISE, min(_CLEAR_RISE, (1 - than) / 2))


def _allowance(effect: Effect, near_misses: int, kept: Sequence[Passed]) -> int:
    """How many near misses a line may let in: few for its gain, of what the others have left."""
    fixed = sum(each.fixed - each.broken for each in (effect, *(it.effect for it in kept)))
    shared = near_misses // _NEAR_MISSES_FOR_ONE + fixed // _FIXES_FOR_ONE
    gain = max(effect.fixed - effect.broken, effect.surer - effect.less_sure)
    return max(0, min(shared - sum(each.let_in for each in kept), gain // _GAINS_FOR_ONE))


def _let_in(
    old: Draft, new: Draft, unwanted: Sequence[Sample | NearMiss]
) -> Iterator[Sample | NearMiss]:
    """Those that `old` refuses and `new` accepts. The nearest to acceptance are tried first."""
    refused = (each for each in unwanted if not old.fails(each))
    return filter(new.fails, sorted(refused, key=lambda each: -old.verdict(each).fit))
