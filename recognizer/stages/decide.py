"""The last stage: the best sentences, how far to trust each, and whether to accept the first."""

import math
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import ClassVar

import numpy as np

from compilers.grammar.meaning import Meaning, interpret
from compilers.graphs import PAUSE, WILDCARD
from compilers.stages import Setting, SettingType
from recognizer.lattices.paths import Path, best_paths
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import POOR_FIT, Analysis, Hypothesis
from recognizer.pipeline.stage import Stage

_NEGLIGIBLE = 12.0  # a sentence this much worse than the best has no share worth counting
_RIVALS = 12  # sentences among which the shares are divided, however few are reported
_FAINTEST_SPEECH = (
    20.0  # added to the evidence for speech, so that a share of almost none is finite
)


class Decide(Stage):
    """*Fit* is the chance that the speech is in the grammar at all, and alone decides a refusal.
    *Confidence* is the fit times the share of the lattice that agrees with the result.

    So a long number with one doubtful digit is accepted, with a low confidence.
    """

    SETTINGS: ClassVar = {
        "threshold": Setting(SettingType.NUMBER, least=0, most=1),
        "alternatives": Setting(SettingType.NUMBER, least=0, most=1000),
        "sharpness": Setting(SettingType.NUMBER, required=False, least=0),
        "trust": Setting(SettingType.NUMBER, required=False),
        "phone_misfit": Setting(SettingType.NUMBER, required=False, least=0),
        "speech_lost": Setting(SettingType.NUMBER, required=False, least=0),
    }
    NEEDS = ("words",)
    MAKES = ("hypotheses",)

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        wanted = 1 + int(self.settings["alternatives"])
        paths = self._rivals(analysis.words, max(wanted, _RIVALS))
        if not paths:
            return
        costs = np.array([path.cost for path in paths])
        shares = np.exp(self.settings.get("sharpness", 1) * (costs[0] - costs))
        shares /= shares.sum()
        meanings = [self._meaning(analysis, path) for path in paths]
        gists = list(map(gist, paths, meanings))
        fits = [self._fit(analysis, path.edges) for path in paths[:wanted]]
        analysis.hypotheses = tuple(
            Hypothesis(
                path,
                fit,
                fit * float(shares[[each == own for each in gists]].sum()),
                self._word_confidence(analysis, path, paths, shares),
                meaning,
            )
            for fit, path, own, meaning in zip(fits, paths, gists, meanings, strict=False)
        )
        if fits[0] < (threshold := self.settings["threshold"]):
            analysis.refuse(POOR_FIT, f"the fit, {fits[0]:.3f}, is under {threshold:g}")

    def _rivals(self, lattice: WordLattice, count: int) -> list[Path]:
        paths = best_paths(lattice)
        if (best := next(paths, None)) is None:
            return []
        near = takewhile(lambda path: path.cost < best.cost + _NEGLIGIBLE, paths)
        return [best, *islice(near, count - 1)]

    def _meaning(self, analysis: Analysis, path: Path) -> Meaning | None:
        if analysis.space.graph is not self.program.phone_graph:
            return None
        return interpret(self.program.grammar, self.program.words, path.words)

    def _fit(self, analysis: Analysis, edges: Sequence[int]) -> float:
        """Evidence mounts up with length, so the odds grow with the root of the phones spoken."""
        if "trust" not in self.settings:
            return 1.0
        phones, per_phone, speech_lost = misfit(analysis, edges)
        odds = self.settings["trust"] - self.settings.get("phone_misfit", 0) * per_phone
        odds -= self.settings.get("speech_lost", 0) * speech_lost
        return 0.5 + 0.5 * math.tanh(odds * math.sqrt(phones) / 2)

    def _word_confidence(
        self, analysis: Analysis, path: Path, rivals: Sequence[Path], shares: np.ndarray
    ) -> tuple[float, ...]:
        """A rival agrees with a word if it has the same word at that word's midpoint."""
        lattice = analysis.words
        assert lattice is not None
        start, end = lattice.start, lattice.end
        spoken = np.array([edge for edge in path.edges if lattice.word[edge] != PAUSE], int)
        middles = (start[spoken] + end[spoken]) / 2
        agreement = np.zeros(len(spoken))
        for rival, share in zip(rivals, shares, strict=True):
            edges = np.array(rival.edges)
            there = edges[np.searchsorted(start[edges], middles, "right") - 1]
            agreement += share * (lattice.word[there] == lattice.word[spoken])
        return tuple(
            self._fit(analysis, [edge]) * float(share)
            for edge, share in zip(spoken, agreement, strict=True)
        )


def gist(path: Path, meaning: Meaning | None) -> object:
    """What must be right: the slots and tags if there are any, or else every word."""
    return meaning if meaning and (meaning.slots or meaning.tags) else path.words


def misfit(analysis: Analysis, path: Sequence[int]) -> tuple[int, float, float]:
    """The phones spoken, and the evidence against the path: for each phone, and as a share of the
    evidence that there is speech. A wildcard fits anything, so it counts neither for nor against.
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
