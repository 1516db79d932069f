"""The last stage: the n-best list, how far to trust each sentence, and whether to accept one."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice, takewhile
from typing import ClassVar, NamedTuple

import numpy as np

from compilers.grammar.meaning import Mark, Meaning, best_parse, read_meaning, spelling, word_slots
from compilers.graphs import PAUSE, WILDCARD
from recognizer.lattices.paths import LatticePath, best_paths
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import POOR_FIT, Analysis, Hypothesis
from recognizer.pipeline.settings import Number
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.verification import Rivalry, Verification

_NEGLIGIBLE = 12.0  # a sentence this much worse than the best has no posterior worth counting
_N_BEST = 12  # sentences among which the posterior is divided, however many are reported
_FAINTEST_SPEECH = 20.0  # added to the evidence for speech, so that a share of none is finite

_Unverified = partial(Number, overridden_by="verifier")


class _Sentence(NamedTuple):
    """A path, and how the grammar reads it if the grammar was searched."""

    path: LatticePath
    meaning: Meaning | None
    parse: Sequence[Mark | str]


class Decide(Stage):
    """Picks the n-best sentences from the word lattice, and accepts or refuses the first.

    *Fit* is the chance that the speech is in the grammar at all, and alone decides a refusal.
    *Confidence* is the fit times the posterior of the sentences that agree with the result.

    The fit is a verifier's, if an earlier stage made one, and otherwise comes from the average
    evidence against the sentence.
    """

    SETTINGS: ClassVar = {
        "threshold": Number("A lower fit is refused as `poor fit`.", least=0, most=1),
        "alternatives": Number("How many other sentences to report.", least=0, most=1000),
        "sharpness": Number("The scale of the costs in a posterior.", default=1.0, least=0),
        "trust": _Unverified(
            "The log odds of a perfect fit; without it the fit is 1.", optional=True
        ),
        "phone_misfit": _Unverified(
            "The weight of the evidence for each phone.", default=0.0, least=0
        ),
        "speech_lost": _Unverified("The weight of its share of the speech.", default=0.0, least=0),
    }
    NEEDS = ("words",)
    USES = ("frames", "verifier")
    MAKES = ("hypotheses",)

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        wanted = 1 + int(self.settings["alternatives"])
        paths = self._n_best(analysis.words, max(wanted, _N_BEST))
        if not paths:
            analysis.hypotheses = ()
            return
        sentences = [self._sentence(analysis, path) for path in paths]
        # Whether the speech is in the grammar is one question, which its best sentence answers.
        verified = None
        if analysis.verifier:
            rivalry = self._rivalry(analysis, sentences[:_N_BEST])
            verified = analysis.verifier.verify(paths[0], word_slots(sentences[0].parse), rivalry)
        # One that is reported from further down the list does not dilute those above it.
        analysis.hypotheses = tuple(
            self._hypothesis(
                analysis, each, sentences[:_N_BEST] + [each] * (rank >= _N_BEST), verified
            )
            for rank, each in enumerate(sentences[:wanted])
        )
        if (fit := analysis.hypotheses[0].fit) < (threshold := self.settings["threshold"]):
            analysis.refuse(POOR_FIT, f"the fit, {fit:.3f}, is under {threshold:g}")

    def _hypothesis(
        self,
        analysis: Analysis,
        sentence: _Sentence,
        n_best: Sequence[_Sentence],
        verified: Verification | None,
    ) -> Hypothesis:
        """Only the best sentence's words are reported, so only they get confidences."""
        path, meaning, parse = sentence
        posteriors = self._posteriors(n_best)
        agrees = [gist(each.path, each.meaning) == gist(path, meaning) for each in n_best]
        fit = verified.fit if verified else self._fit(analysis, path.edges)
        found = Hypothesis(path, fit, fit * float(posteriors[agrees].sum()), (), meaning)
        if sentence is not n_best[0]:
            return found
        verified = verified or Verification(fit, self._word_fits(analysis, path))
        shares = _word_posteriors(analysis, path, [each.path for each in n_best], posteriors)
        return found._replace(
            word_confidence=tuple((verified.word_fit * shares).tolist()),
            word_slots=word_slots(parse),
            suspicions=verified.suspicions,
            terms=verified.terms,
        )

    def _posteriors(self, n_best: Sequence[_Sentence]) -> np.ndarray:
        costs = np.array([each.path.cost for each in n_best])
        posteriors = np.exp(self.settings["sharpness"] * (costs[0] - costs))
        return posteriors / posteriors.sum()

    def _rivalry(self, analysis: Analysis, n_best: Sequence[_Sentence]) -> Rivalry | None:
        """Homophones are no rivals: that they cannot be told apart casts no doubt on the speech."""
        (best, meaning, _), lattice = n_best[0], analysis.words
        assert lattice is not None
        if not (meaning and meaning.slots and best.words):
            return None
        sounds = _phones(lattice, best)
        is_rival = [it.meaning != meaning and _phones(lattice, it.path) != sounds for it in n_best]
        if not any(is_rival):
            return None
        rival = n_best[is_rival.index(True)].path.words
        pairs = zip(best.words[:-1], rival, strict=False)
        position = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
        text = " ".join(spelling(analysis.space.words, word) for word in rival)
        return Rivalry(1 - float(self._posteriors(n_best)[is_rival].sum()), position, text)

    def _n_best(self, lattice: WordLattice, count: int) -> list[LatticePath]:
        paths = best_paths(lattice)
        if (best := next(paths, None)) is None:
            return []
        near = takewhile(lambda path: path.cost < best.cost + _NEGLIGIBLE, paths)
        return [best, *islice(near, count - 1)]

    def _sentence(self, analysis: Analysis, path: LatticePath) -> _Sentence:
        program = self.program
        is_own = analysis.space.graph is program.phone_graph
        if parse := is_own and best_parse(program.grammar, program.words, path.words):
            return _Sentence(path, read_meaning(parse.steps), parse.steps)
        return _Sentence(path, None, [analysis.space.words[each] for each in path.words])

    def _word_fits(self, analysis: Analysis, path: LatticePath) -> np.ndarray:
        assert analysis.words is not None
        spoken = [edge for edge in path.edges if analysis.words.word[edge] != PAUSE]
        return np.array([self._fit(analysis, [edge]) for edge in spoken])

    def _fit(self, analysis: Analysis, edges: Sequence[int]) -> float:
        """Evidence mounts up with length, so the odds grow with the root of the phones spoken."""
        if "trust" not in self.settings:
            return 1.0
        phones, per_phone, speech_lost = misfit(analysis, edges)
        odds = self.settings["trust"] - self.settings["phone_misfit"] * per_phone
        odds -= self.settings["speech_lost"] * speech_lost
        return 0.5 + 0.5 * math.tanh(odds * math.sqrt(phones) / 2)


def _phones(lattice: WordLattice, path: LatticePath) -> list[int]:
    spoken = (edge for edge in path.edges if lattice.word[edge] != PAUSE)
    return lattice.phone[[each for edge in spoken for each in lattice.phones_of(edge)]].tolist()


def _word_posteriors(
    analysis: Analysis, path: LatticePath, n_best: Sequence[LatticePath], posteriors: np.ndarray
) -> np.ndarray:
    """For each word of `path`, the posterior of the sentences with that word at its midpoint."""
    lattice = analysis.words
    assert lattice is not None
    start, end = lattice.start, lattice.end
    spoken = np.array([edge for edge in path.edges if lattice.word[edge] != PAUSE], int)
    middles = (start[spoken] + end[spoken]) / 2
    agreement = np.zeros(len(spoken))
    for other, posterior in zip(n_best, posteriors, strict=True):
        edges = np.array(other.edges)
        there = edges[np.searchsorted(start[edges], middles, "right") - 1]
        agreement += posterior * (lattice.word[there] == lattice.word[spoken])
    return agreement


def gist(path: LatticePath, meaning: Meaning | None) -> object:
    """What must be right: the slots and tags if there are any, or else every word."""
    return meaning if meaning and (meaning.slots or meaning.tags) else path.words


def misfit(analysis: Analysis, path: Sequence[int]) -> tuple[int, float, float]:
    """How badly a path fits: its count of phones, and the evidence against it in two forms.

    The first is for each phone, and the second a share of the evidence that there is speech. A
    wildcard fits anything, so it counts neither for nor against.
    """
    lattice, frames = analysis.words, analysis.frames
    assert lattice is not None
    edges = [edge for edge in path if lattice.word[edge] != WILDCARD]
    against = float((lattice.cost[edges] - lattice.graph_cost[edges]).sum())
    phones = max(1, int(lattice.phone_count[edges][lattice.word[edges] != PAUSE].sum()))
    if frames is None:
        return phones, against / phones, 0.0
    times = np.array([lattice.start[edges], lattice.end[edges]])
    before, after = frames.speech.take(np.rint(times / frames.step).astype(int), mode="clip")
    speech = max(0.0, float((after - before).sum()))
    return phones, against / phones, against / (speech + _FAINTEST_SPEECH)
