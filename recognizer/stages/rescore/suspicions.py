"""Naming the parts of a sentence that the verifier doubts, with the evidence in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compilers.program import Program
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.verification import DoubtKind, Rivalry, Suspicion
from recognizer.stages.rescore.phone_evidence import SentenceEvidence, penalties

_NO_TIME = 0.0401  # seconds a phone: little more than the least that a search must give one


class Suspect(NamedTuple):
    """A sentence that has been measured. Region 2n + 1 is its word n, or a hesitation."""

    evidence: SentenceEvidence
    lattice: WordLattice
    program: Program
    known: Sequence[str]  # the verifier's phones
    is_word: np.ndarray  # for each of the evidence's edges

    def suspicions(
        self, fit: np.ndarray, log_odds: np.ndarray, rivalry: Rivalry | None
    ) -> tuple[Suspicion, ...]:
        """The regions whose `fit` is under a half, a contested word, and in any case the worst."""
        is_doubtful = fit < 0.5
        # A gap beside a still worse word is only that word's edge.
        words = np.concatenate([[np.inf], log_odds[1::2], [np.inf]])
        is_doubtful[::2] &= log_odds[::2] <= np.minimum(words[:-1], words[1:])
        found = {region: self._of(region, True) for region in np.flatnonzero(is_doubtful).tolist()}
        if rivalry and self.is_word.any():
            region = 2 * int(np.flatnonzero(self.is_word)[rivalry.position]) + 1
            own = self._of(region, region in found or rivalry.share < 0.5)
            found[region] = own._replace(
                grounds=(f"'{rivalry.text}' fits nearly as well", *own.grounds)
            )
        if not found and (fit < 1).any():
            worst = int(np.where(fit < 1, log_odds, np.inf).argmin())
            found[worst] = self._of(worst, False)
        return tuple(found[region] for region in sorted(found))

    def _of(self, region: int, is_likely: bool) -> Suspicion:
        evidence = self.evidence
        first, stop = evidence.regions.first[region, 0], evidence.regions.stop[region, 0]
        is_empty = first == stop  # then the phones on its two sides have taken the extra speech
        rows = np.arange(len(evidence.phones))[max(0, first - is_empty) : stop + is_empty]
        start, end = float(evidence.start[rows[0]]), float(evidence.end[rows[-1]])
        kind: DoubtKind = "extra speech"
        if region % 2 and self.is_word[region // 2]:
            is_silent = evidence.speech[rows].sum() <= len(rows)
            kind = "missing" if is_silent or end - start <= _NO_TIME * len(rows) else "unclear"
        position = int(self.is_word[: region // 2].sum())
        return Suspicion(kind, position, start, end, is_likely, self._grounds(rows))

    def _grounds(self, rows: np.ndarray) -> tuple[str, ...]:
        evidence = self.evidence
        worst, phones = rows[evidence.support[rows].argmin()], evidence.phones[rows]
        claimed = self.program.phonology.phones[self.lattice.phone[evidence.phones[worst]]]
        grounds = [
            f"free phones fit it {evidence.misfit[rows].sum():.1f} better",
            f"it has {1000 * (evidence.end - evidence.start)[rows].mean():.0f} ms a phone",
        ]
        if (heard := self.known[evidence.heard_as[worst]]) != claimed.unit:
            grounds.insert(0, f"its {claimed.name} sounds more like {heard}")
        broken = (it for it in penalties(self.lattice, self.program) if it.cost[phones].any())
        return (*grounds, *(f"it breaks the constraint '{each.name}'" for each in broken))
