"""Utterance verification: was each word really said, and was anything else said between them?

An average over the sentence lets eleven right words hide one wrong one. So, as in Chen's
verification, each word must pass by itself, and as in Chang's near-miss modeling, the test is
learned from the wrong words that a search really comes up with.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from compilers.graphs import PAUSE, WILDCARD
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.paths import LatticePath
from recognizer.models.word_verifier import ALONE, IN_SENTENCE, NOISE, WordVerifier
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Features, Number, TableName, Words
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.verification import Rivalry, Verification
from recognizer.stages.rescore.phone_evidence import (
    SentenceEvidence,
    measurement_count,
    sentence_evidence,
)
from recognizer.stages.rescore.suspicions import Suspect

_SUREST = 30.0  # log odds
_STRETCH = 6  # phones, about as many as a wrong word spoils
_MISFIT_SCALE = 10.0  # a misfit counts in proportion up to about this, and then by its logarithm
# Log odds. Any short word is a little like "um", and to take "don't" for it is the worst of faults.
_AGAINST_HESITATION = 2.5
_FOR_FUNCTION_WORD = 2.0
_FOR_GAP = 0.5
_BROKEN_PAUSE = 1.5  # the weight of the speech in a gap that breaks a constraint; a word's is 1
_EXCUSABLE = 4.0  # of a phone's penalties; any more comes straight off the log odds
_CONTRADICTED = 4.0  # the misfit at which it does so in full
_LEAST_SHARE = 0.4  # a long number always has some rival, and that must not count without end
_WORD = 0.6  # seconds, about
_UNSTRESSED = 0.2  # seconds: a minor word that lasts longer was said on purpose


class Calibration(NamedTuple):
    """The settings that turn a sentence's scores into the log odds that it was said."""

    leniency: float
    weight: float
    misfit_weight: float
    rival_weight: float


class VerifyWords(Stage):
    """Asks of each word whether it was really said, and of each gap whether something else was."""

    SETTINGS: ClassVar = {
        "model": TableName("Its table, which serves any network and any vocabulary."),
        "features": Features("Further measurements of each phone.", default=()),
        "minor_words": Words("Words that may be slurred or left out, such as `the`.", default=()),
        "function_words": Words("Words that are often reduced, such as `with`.", default=()),
        "leniency": Number("Added to the log odds that a sentence was really said.", default=0.0),
        "weight": Number("Scales the log odds that its network gives.", default=1.0, least=0),
        "misfit_weight": Number("The weight of the worst stretch's misfit.", default=0.0, least=0),
        "rival_weight": Number("The weight of other values for a slot.", default=0.0, least=0),
        "stream_noise": Number("Added in a stream to the log odds of a mere noise.", default=0.0),
    }
    NEEDS = ("words", "frames")
    MAKES = ("verifier",)
    TRAINED = True  # by `training.verifier`

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self.network = self.model("model", WordVerifier.from_table)
        count = measurement_count(program, self.network.phones, self.settings["features"])
        if count != self.network.inputs:
            raise self.unusable("model", "it was fitted to other features")
        self.calibration = Calibration(*(self.settings[name] for name in Calibration._fields))
        self.minor_words, self.function_words = (
            frozenset(word.casefold() for word in self.settings[name])
            for name in ("minor_words", "function_words")
        )

    def run(self, analysis: Analysis) -> None:
        # A copy, which later stages leave as it is, and which holds no verifier of its own.
        analysis.verifier = _LatticeVerifier(self, replace(analysis))


@dataclass(frozen=True, eq=False)
class _LatticeVerifier:
    """A `Verifier` for the sentences of one lattice. Region 2n + 1 of a sentence is its word n."""

    stage: VerifyWords
    analysis: Analysis

    def verify(
        self, path: LatticePath, slots: Sequence[str | None], rivalry: Rivalry | None = None
    ) -> Verification:
        stage, lattice, calibration = self.stage, self.analysis.words, self.stage.calibration
        assert lattice is not None
        known, features = stage.network.phones, stage.settings["features"]
        evidence = sentence_evidence(self.analysis, path.edges, stage.program, known, features)
        log_odds = stage.network.log_odds(evidence.measurements, evidence.regions)
        is_word = lattice.word[evidence.edges] != PAUSE
        log_odds[1::2][~is_word, :NOISE] += _AGAINST_HESITATION
        is_checked, is_reduced = self._roles(evidence, is_word, slots)
        alone, against = log_odds[:, ALONE], log_odds[:, IN_SENTENCE].clip(-_SUREST, _SUREST)
        against = np.where(is_checked, against - _FOR_FUNCTION_WORD * is_reduced, -_SUREST)

        in_word, size = np.arange(len(against)) % 2 == 1, evidence.regions.phone_counts
        is_broken = evidence.regions.sums(evidence.penalty > 0) > size / 2
        weight = is_checked * np.where(in_word, 1, _BROKEN_PAUSE * is_broken)
        misfit = (evidence.misfit + evidence.penalty) * np.repeat(weight, size)
        terms = (
            1.0,
            -math.log(np.exp(against).mean() * self._chances(path)),  # any region may be at fault
            -math.asinh(np.convolve(misfit, np.ones(_STRETCH)).max() / _MISFIT_SCALE),
            math.log(max(rivalry.share, _LEAST_SHARE)) if rivalry else 0.0,
        )

        # The calibration allows for accents, which cannot add speech or take a word away. But a
        # word that is alone, and squeezed, has only been cut tight.
        is_strict = is_checked & (~in_word | is_broken & (len(evidence.edges) > 1))
        is_strict[1::2] |= ~is_word
        limit = np.where(is_strict, _FOR_GAP * ~in_word - alone, np.inf)
        noise = log_odds[is_checked & in_word, NOISE].mean() if weight[1::2].any() else -_SUREST
        noise += stage.settings["stream_noise"] * self.analysis.sound.is_unprompted
        excess = (evidence.penalty - _EXCUSABLE).clip(min=0)
        excess *= (evidence.misfit / _CONTRADICTED).clip(0, 1)
        inexcusable = evidence.regions.sums(excess) * is_checked
        whole = np.dot(calibration, terms) - inexcusable.max()
        fit = float(_chance(min(whole, -noise, limit.min())))

        # Each region's own odds are the sentence's, had it been the only one in doubt.
        own_misfit = np.arcsinh(evidence.regions.sums(misfit) / _MISFIT_SCALE)
        odds = calibration.leniency + calibration.weight * (math.log(len(against)) - against)
        odds = np.minimum(odds - calibration.misfit_weight * own_misfit - inexcusable, limit)
        region_fit = np.where(is_checked, np.maximum(_chance(odds), fit), 1)
        suspect = Suspect(evidence, lattice, stage.program, known, is_word)
        is_contested = calibration.rival_weight * terms[3] < -1
        suspicions = suspect.suspicions(region_fit, odds, rivalry if is_contested else None)
        return Verification(fit, region_fit[1::2][is_word], suspicions, terms)

    def _chances(self, path: LatticePath) -> float:
        """How many tries the search had at a match. Speech that runs into a word gives it more."""
        lattice, edges = self.analysis.words, np.array(path.edges)
        assert lattice is not None
        if WILDCARD not in path.words:
            return 1.0
        is_real = np.pad(lattice.word[edges] > WILDCARD, 1)
        runs_in = (lattice.word[edges] == WILDCARD) & (is_real[:-2] | is_real[2:])
        return 1 + float((lattice.end - lattice.start)[edges[runs_in]].sum()) / _WORD

    def _roles(
        self, evidence: SentenceEvidence, is_word: np.ndarray, slots: Sequence[str | None]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Which regions count, and which are function words that may be reduced.

        All count but wildcards, the gaps beside them, and slurred minor words. A word in a slot or
        at the end carries meaning, whatever it is.
        """
        lattice, vocabulary = self.analysis.words, self.analysis.space.words
        assert lattice is not None
        is_checked = np.ones(2 * len(evidence.edges) + 1, bool)
        is_reduced = ~is_checked
        for number, slot in zip(np.flatnonzero(is_word).tolist(), slots, strict=True):
            edge, region = evidence.edges[number], 2 * number + 1
            word = vocabulary[lattice.word[edge]].casefold()
            if lattice.word[edge] == WILDCARD:
                is_checked[region - 1 : region + 2] = False
            elif slot is None and number < len(evidence.edges) - 1:
                is_short = lattice.end[edge] - lattice.start[edge] <= _UNSTRESSED
                is_checked[region] = not (is_short and word in self.stage.minor_words)
                is_reduced[region] = word in self.stage.function_words
        return is_checked, is_reduced


def _chance(log_odds: float | np.ndarray) -> np.ndarray:
    return np.exp(-np.logaddexp(0, -log_odds))
