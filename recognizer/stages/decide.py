"""The last stage: the n-best list, how far to trust each sentence, and whether to accept one."""

import math
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import ClassVar

import numpy as np

from compilers.grammar.meaning import Meaning, interpret
from compilers.graphs import PAUSE, WILDCARD
from recognizer.lattices.paths import LatticePath, best_paths
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import POOR_FIT, Analysis, Hypothesis
from recognizer.pipeline.settings import Number
from recognizer.pipeline.stage import Stage

_NEGLIGIBLE = 12.0  # a sentence this much worse than the best has no posterior worth counting
_N_BEST = 12  # sentences among which the posterior is divided, however many are reported
_FAINTEST_SPEECH = 20.0  # added to the evidence for speech, so that a share of none is finite

_Sentence = tuple[LatticePath, Meaning | None]


class Decide(Stage):
    """Picks the n-best sentences from the word lattice, and accepts or refuses the first.

    *Fit* is the chance that the speech is in the grammar at all, and alone decides a refusal.
    *Confidence* is the fit times the posterior of the sentences that agree with the result. So a
    long number with one doubtful digit is accepted, with a low confidence.
    """

    SETTINGS: ClassVar = {
        "threshold": Number("A lower fit is refused as `poor fit`.", least=0, most=1),
        "alternatives": Number("How many other sentences to report.", least=0, most=1000),
        "sharpness": Number("The scale of the costs in a posterior.", default=1.0, least=0),
        "trust": Number("The log odds of a perfect fit; without it the fit is 1.", optional=True),
        "phone_misfit": Number("The weight of the evidence for each phone.", default=0.0, least=0),
        "speech_lost": Number("The weight of its share of the speech.", default=0.0, least=0),
    }
    NEEDS = ("words",)
    USES = ("frames",)
    MAKES = ("hypotheses",)

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        wanted = 1 + int(self.settings["alternatives"])
        paths = self._n_best(analysis.words, max(wanted, _N_BEST))
        sentences = [(path, self._meaning(analysis, path)) for path in paths]
        # One that is reported from further down the list does not dilute those above it.
        analysis.hypotheses = tuple(
            self._hypothesis(analysis, each, sentences[:_N_BEST] + [each] * (rank >= _N_BEST))
            for rank, each in enumerate(sentences[:wanted])
        )
        threshold = self.settings["threshold"]
        if paths and (fit := analysis.hypotheses[0].fit) < threshold:
            analysis.refuse(POOR_FIT, f"the fit, {fit:.3f}, is under {threshold:g}")

    def _hypothesis(
        self, analysis: Analysis, sentence: _Sentence, n_best: Sequence[_Sentence]
    ) -> Hypothesis:
        path, meaning = sentence
        paths = [each for each, _ in n_best]
        costs = np.array([each.cost for each in paths])
        posteriors = np.exp(self.settings["sharpness"] * (costs[0] - costs))
        posteriors /= posteriors.sum()
        agrees = [gist(*each) == gist(path, meaning) for each in n_best]
        fit = self._fit(analysis, path.edges)
        word_confidence = self._word_confidence(analysis, path, paths, posteriors)
        confidence = fit * float(posteriors[agrees].sum())
        return Hypothesis(path, fit, confidence, word_confidence, meaning)

    def _n_best(self, lattice: WordLattice, count: int) -> list[LatticePath]:
        paths = best_paths(lattice)
        if (best := next(paths, None)) is None:
            return []
        near = takewhile(lambda path: path.cost < best.cost + _NEGLIGIBLE, paths)
        return [best, *islice(near, count - 1)]

    def _meaning(self, analysis: Analysis, path: LatticePath) -> Meaning | None:
        if analysis.space.graph is not self.program.phone_graph:
            return None
        return interpret(self.program.grammar, self.program.words, path.words)

    def _fit(self, analysis: Analysis, edges: Sequence[int]) -> float:
        """Evidence mounts up with length, so the odds grow with the root of the phones spoken."""
        if "trust" not in self.settings:
            return 1.0
        phones, per_phone, speech_lost = misfit(analysis, edges)
        odds = self.settings["trust"] - self.settings["phone_misfit"] * per_phone
        odds -= self.settings["speech_lost"] * speech_lost
        return 0.5 + 0.5 * math.tanh(odds * math.sqrt(phones) / 2)

    def _word_confidence(
        self,
        analysis: Analysis,
        path: LatticePath,
        n_best: Sequence[LatticePath],
        posteriors: np.ndarray,
    ) -> tuple[float, ...]:
        """Each word's fit, times the posterior of the sentences with that word at its midpoint."""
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
        return tuple(
            self._fit(analysis, [edge]) * float(share)
            for edge, share in zip(spoken, agreement, strict=True)
        )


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
