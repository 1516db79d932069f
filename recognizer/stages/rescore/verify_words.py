"""Utterance verification: was each word really said, and was anything else said between them?

An average over the sentence lets eleven right words hide one wrong one. So, as in Chen's
verification, each word must pass by itself, and as in Chang's near-miss modeling, the test is
learned from the wrong words that a search really comes up with.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from compilers.graphs import PAUSE, WILDCARD
from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.lattices.paths import LatticePath
from recognizer.lattices.words import WordLattice
from recognizer.models.word_verifier import ALONE, IN_SENTENCE, WordVerifier
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Features, Number, TableName, Words
from recognizer.pipeline.stage import Stage
from recognizer.pipeline.verification import DoubtKind, Suspicion, Verification
from recognizer.stages.rescore.phone_evidence import (
    PhoneEvidence,
    SentenceLayout,
    layout_of,
    measurement_count,
    penalties,
    phone_evidence,
)

_SUREST = 30.0  # log odds
_MISFIT_SCALE = 10.0  # a misfit counts in proportion up to about this, and then by its logarithm
# Log odds. Any short word is a little like "um", and to take "don't" for it is the worst of faults.
_AGAINST_HESITATION = 2.5
_STRICT_ALLOWANCE = 0.5  # log odds
_SQUEEZED = 0.04  # seconds a phone: little more than the least that a search must give one
_UNSTRESSED = 0.2  # seconds: a minor word that lasts longer was said on purpose


class Calibration(NamedTuple):
    """The settings that turn a sentence's scores into the log odds that it was said.

    The network is fitted to speech that the acoustic model has met. On new speakers it trusts the
    worst word too much, and all the words together too little.
    """

    leniency: float
    weight: float
    misfit_weight: float


class VerifyWords(Stage):
    """Asks of each word whether it was really said, and of each gap whether something else was."""

    SETTINGS: ClassVar = {
        "model": TableName("Its table, which serves any network and any vocabulary."),
        "features": Features("Further measurements of each phone.", default=()),
        "minor_words": Words("Words that may be slurred or left out, such as `the`.", default=()),
        "leniency": Number("Added to the log odds that a sentence was really said.", default=0.0),
        "weight": Number("Scales the log odds that its network gives.", default=1.0, least=0),
        "misfit_weight": Number("The weight of all the words' misfit.", default=0.0, least=0),
    }
    NEEDS = ("words", "frames")
    MAKES = ("verifier",)
    TRAINED = True  # by `training.verifier`

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self._model = self.model("model", WordVerifier.from_table)
        count = measurement_count(program, self._model.phones, self.settings["features"])
        if count != len(self._model.weights["encoder"]):
            raise self.unusable("model", "it was fitted to other features")
        self._minor_words = frozenset(word.casefold() for word in self.settings["minor_words"])

    def run(self, analysis: Analysis) -> None:
        model, settings = self._model, self.settings
        analysis.verifier = _LatticeVerifier(
            self.program,
            model,
            analysis.space.words,
            phone_evidence(analysis, self.program, model.phones, settings["features"]),
            self._minor_words,
            Calibration(*(settings[name] for name in Calibration._fields)),
        )


@dataclass(frozen=True, eq=False)
class _LatticeVerifier:
    """A `Verifier` for the sentences of one lattice. Region 2n + 1 of a sentence is its word n."""

    program: Program
    model: WordVerifier
    vocabulary: tuple[str, ...]
    evidence: PhoneEvidence
    minor_words: frozenset[str]
    calibration: Calibration

    @property
    def lattice(self) -> WordLattice:
        """The lattice as it was measured."""
        return self.evidence.lattice

    def verify(self, path: LatticePath, slots: Sequence[str | None]) -> Verification:
        layout = layout_of(self.lattice, path.edges, self.program)
        measurements = self.evidence.measurements[layout.phones]
        log_odds = self.model.forward(measurements, layout.regions).log_odds.astype(float)
        is_word = self.lattice.word[layout.edges] != PAUSE
        log_odds[1::2][~is_word] += _AGAINST_HESITATION
        jointly, alone = log_odds[:, IN_SENTENCE], log_odds[:, ALONE]
        is_checked = self._checked(layout, is_word, slots)
        # Any one region may be the faulty one, so their likelihood ratios are averaged.
        ratios = np.exp(jointly.clip(-_SUREST, _SUREST)) * is_checked
        by_network = -math.log(ratios.mean() + math.exp(-_SUREST))
        misfit = self.lattice.by_edge(self.lattice.evidence[0].cost)[layout.edges]
        terms = 1.0, by_network, -math.asinh(misfit[is_checked[1::2]].sum() / _MISFIT_SCALE)
        calibrated = float(np.dot(self.calibration, terms))
        # The calibration allows for accents, which cannot take a word away or add speech.
        is_strict = is_checked.copy()
        is_strict[1::2] &= self._is_squeezed(layout.edges) | ~is_word
        allowance = np.where(is_strict, _STRICT_ALLOWANCE, max(0, calibrated - by_network))
        fit = _chance(min([calibrated, *(allowance - alone)[is_strict]]))
        region_fit = np.maximum(_chance(allowance - alone), fit)  # no part is less likely than all
        is_likely = is_checked & (region_fit < 0.5)
        suspicions = tuple(
            self._suspicion(layout, region, bool(is_likely[region]), is_word)
            for region in np.flatnonzero(is_likely | is_checked & (ratios == ratios.max())).tolist()
        )
        word_fit = np.where(self.lattice.word[layout.edges] == WILDCARD, 1, region_fit[1::2])
        return Verification(float(fit), word_fit[is_word], suspicions, terms)

    def _checked(
        self, layout: SentenceLayout, is_word: np.ndarray, slots: Sequence[str | None]
    ) -> np.ndarray:
        """Which regions count: all but wildcards, the gaps beside them, and slurred minor words.

        A minor word still counts in a slot, or at the end, where it cannot be a mere article.
        """
        lattice, checked = self.lattice, np.ones(2 * len(layout.edges) + 1, bool)
        for number, slot in zip(np.flatnonzero(is_word), slots, strict=True):
            edge, region = layout.edges[number], 2 * number + 1
            if lattice.word[edge] == WILDCARD:
                checked[region - 1 : region + 2] = False
            elif self.vocabulary[lattice.word[edge]].casefold() in self.minor_words:
                is_long = lattice.end[edge] - lattice.start[edge] > _UNSTRESSED
                checked[region] = is_long or slot is not None or number == len(layout.edges) - 1
        return checked

    def _is_squeezed(self, edges: np.ndarray) -> np.ndarray:
        lattice = self.lattice
        return lattice.end[edges] - lattice.start[edges] <= _SQUEEZED * lattice.phone_count[edges]

    def _suspicion(
        self, layout: SentenceLayout, region: int, is_likely: bool, is_word: np.ndarray
    ) -> Suspicion:
        lattice = self.lattice
        first, stop = layout.regions.first[region, 0], layout.regions.stop[region, 0]
        is_empty = first == stop  # then the phones on its two sides have taken the extra speech
        phones = layout.phones[max(0, first - is_empty) : stop + is_empty]
        start, end = float(lattice.phone_start[phones[0]]), float(lattice.phone_end[phones[-1]])
        kind: DoubtKind = "extra speech"
        if region % 2 and is_word[region // 2]:
            is_squeezed = self._is_squeezed(layout.edges[region // 2])
            is_silent = self.evidence.speech[phones].sum() <= len(phones)
            kind = "missing" if is_squeezed or is_silent else "unclear"
        position = int(is_word[: region // 2].sum())
        return Suspicion(kind, position, start, end, is_likely, self._grounds(phones))

    def _grounds(self, phones: np.ndarray) -> tuple[str, ...]:
        """The measurements of these phones, in words."""
        lattice, evidence = self.lattice, self.evidence
        worst = phones[evidence.support[phones].argmin()]
        claimed = self.program.phonology.phones[lattice.phone[worst]]
        duration = (lattice.phone_end[phones] - lattice.phone_start[phones]).mean()
        grounds = [
            f"free phones fit it {lattice.evidence[0].cost[phones].sum():.1f} better",
            f"it has {1000 * duration:.0f} ms a phone",
        ]
        if (heard := self.model.phones[evidence.heard_as[worst]]) != claimed.unit:
            grounds.insert(0, f"its {claimed.name} sounds more like {heard}")
        broken = (each for each in penalties(lattice, self.program) if each.cost[phones].any())
        return (*grounds, *(f"it breaks the constraint '{each.name}'" for each in broken))


def _chance(log_odds: float | np.ndarray) -> np.ndarray:
    return np.exp(-np.logaddexp(0, -log_odds))
