"""Proposing new phonological rules, for changes that recur across words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from compilers.diagnostics import Location
from compilers.grammar.meaning import WILDCARD_TEXT
from compilers.phonology.declarations import Position, Rule
from recognizer.workbench.check.notation import listed
from recognizer.workbench.suggest.drafts import Draft
from recognizer.workbench.suggest.lines import NewRule
from recognizer.workbench.suggest.listening import Listener
from recognizer.workbench.suggest.rule_induction import Pattern, RuleInducer
from recognizer.workbench.suggest.samples import Sample, folds_of
from recognizer.workbench.suggest.sites import GAP, Site, SiteFinder
from recognizer.workbench.suggest.validation import Bar, Proposal, Round

_EDIT_COST = 3.0
_LEAST_WORDS = 2  # what happens in one word only is a pronunciation
_OFTEN_FAILING = 0.1  # the share of recordings; under it, a spec is taken to fit on the whole
_REGULAR = 0.3  # the rate of a change that is how these speakers talk, and no slip
_MOST_TRIED = 12  # a rule that helps is tried on most recordings and near misses, which is slow
_EXAMPLES = 4


class Candidate(NamedTuple):
    """A pattern, where it was heard, out of how many chances, and what it may be tested on."""

    pattern: Pattern
    cases: Sequence[Site]
    chances: int
    held_out: Sequence[Sample]
    bar: Bar


def find_sites(draft: Draft, samples: Iterable[Sample]) -> dict[Sample, list[Site]]:
    """What was said in place of each phone that the draft expects."""
    listener, finder, sites = Listener(draft), SiteFinder(draft.program.phonology), {}
    for sample in samples:
        expected = [each._replace(edit_cost=_EDIT_COST) for each in listener.expected(sample)]
        if heard := listener.listen(sample.command, expected):
            pairs = zip(expected, heard.words, strict=True)
            found = finder.sites(
                sample, [own.phones or it.phones for own, it in pairs], heard.words
            )
            sites[sample] = [each for each in found if each.word != WILDCARD_TEXT]
    return sites


def find_candidates(draft: Draft, sites: Mapping[Sample, Sequence[Site]]) -> list[Candidate]:
    """The patterns that some fold found unaided and heard again, the best supported first."""
    inducer, score = RuleInducer(draft.program.phonology), Counter[Pattern]()
    held_out = defaultdict[Pattern, list[Sample]](list)
    for fold in folds_of(list(sites)):
        drawn = [each for sample in fold.drawn_from for each in sites[sample]]
        for pattern, ratio in inducer.patterns(drawn).items():
            score[pattern] += round(ratio)
            held_out[pattern] += fold.held_out
    everything, candidates = [each for some in sites.values() for each in some], []
    fits = sum(map(draft.fails, sites)) < _OFTEN_FAILING * len(sites)
    for pattern, _ in score.most_common():
        chances = list(filter(pattern.covers, everything))
        cases = [each for each in chances if each.said == pattern.output != each.focus]
        heard_in = {each.sample for each in cases}.intersection(held_out[pattern])
        if len({each.word for each in cases}) >= _LEAST_WORDS and heard_in:
            bar = _bar(fits, len(cases) / len(chances), len(heard_in))
            candidates.append(Candidate(pattern, cases, len(chances), held_out[pattern], bar))
    return candidates[:_MOST_TRIED]


def propose_rule(candidate: Candidate, draft: Draft) -> Proposal:
    """The candidate as a rule, under a name that the draft has not used."""
    pattern, cases, chances, held_out, bar = candidate
    taken = {each.name for each in draft.program.phonology.rules}
    name = next(each for each in _names(pattern, draft) if each not in taken)
    line = NewRule(_rule(name, pattern, probability_of(len(cases), chances)))
    words = [word for word, _ in Counter(each.word for each in cases).most_common()]
    grounds = f"Heard in {len(cases)} of {chances} places: {listed(words, _EXAMPLES)}."
    rounds = [Round(line, tuple(held_out))]
    return Proposal(line, grounds, rounds, bar, heard_in={each.sample for each in cases})


def probability_of(cases: int, chances: int) -> float:
    """A rule's rate to one digit, and never 0 or 1, since other speakers will differ."""
    return min(max(round(cases / chances, 1), 0.1), 0.9)


def _bar(fits: bool, rate: float, recordings: int) -> Bar:
    """An accent is many small changes, each of little help. A spec that `fits` needs none."""
    if not fits:
        return Bar(fixed=1, surer=2)
    return Bar(fixed=2, surer=max(4, recordings // 4)) if rate >= _REGULAR else Bar(fixed=2)


def _rule(name: str, pattern: Pattern, probability: float) -> Rule:
    focus = () if pattern.focus == (GAP,) else (Position(pattern.focus),)
    output = () if pattern.output == GAP else (pattern.output,)
    return Rule(name, focus, output, pattern.context, probability, Location("suggested", 1))


def _names(pattern: Pattern, draft: Draft) -> Iterator[str]:
    """Such as `th_to_s`, `l_deletion` or `ah_insertion`, and then the same with numbers."""
    classes = (it.name for it in draft.program.phonology.classes if it.phones == pattern.focus)
    focus = next(classes) if pattern.focus[1:] else pattern.focus[0]
    if focus == GAP:
        name = f"{pattern.output}_insertion"
    else:
        name = f"{focus}_deletion" if pattern.output == GAP else f"{focus}_to_{pattern.output}"
    yield name.lower()
    yield from (f"{name.lower()}_{number}" for number in count(2))
