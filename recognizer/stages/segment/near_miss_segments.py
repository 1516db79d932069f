"""A segment lattice from the phones of a first pass's best sentences (Chang 1998, chapter 5)."""

from typing import ClassVar

import numpy as np

from compilers.stages import PruningRole
from recognizer.lattices.paths import cost_through
from recognizer.lattices.pauses import with_pauses_joined
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import phone_spans
from recognizer.lattices.words import WordLattice
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.settings import Number
from recognizer.pipeline.stage import SegmentShape, Stage

_TIE = 1e-6  # costs closer than this differ only by rounding


class NearMissSegments(Stage):
    """Makes a segment lattice from the phones of the word lattice's best sentences.

    Segments are dense where the first pass was in doubt, and each lies on a whole sentence.
    """

    SETTINGS: ClassVar = {
        "density": Number(
            "The most segments a second. The best sentence is always kept.",
            least=0,
            prunes=PruningRole("other", widest=500, lossless=2000),
        ),
        "weight": Number(
            "The share of its first-pass cost that a phone keeps.", default=0.0, least=0
        ),
        "other_phones": Number(
            "The extra cost of a phone that was not proposed.", default=0.0, least=0
        ),
    }
    NEEDS = ("words",)
    MAKES = ("segments", "words")  # the same words, with each run of pauses joined

    def segments_after(self, given: SegmentShape) -> SegmentShape:
        # A single sentence is a chain. No more is found with no lattice, or kept at this density.
        has_no_lattice = any(
            each.settings.get("lattice_beam") == 0 or each.settings.get("lattice_words") == 1
            for each in self.program.pipeline
        )
        is_chain = has_no_lattice or self.settings["density"] <= 1
        return SegmentShape(self.program.phone_names, is_chain)

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        analysis.words = words = with_pauses_joined(analysis.words)
        phones = _best_phones(words, self.settings["density"] * analysis.sound.audio.duration)
        if not len(phones):
            analysis.segments = None
            return
        times, boundary = np.unique(np.array(phone_spans(words))[:, phones], return_inverse=True)
        (start, end), segment = np.unique(boundary.reshape(2, -1), axis=1, return_inverse=True)
        labels = self.program.phone_names
        cost = np.full((len(start), len(labels)), np.inf)
        against = sum(evidence.cost[phones] for evidence in words.evidence)
        carried = self.settings["weight"] * against
        np.minimum.at(cost, (segment.ravel(), words.phone[phones]), carried)
        other = cost.min(axis=1, keepdims=True) + self.settings["other_phones"]
        cost = np.where(np.isfinite(cost), cost, other)
        analysis.segments = SegmentLattice(times, start, end, labels, cost)


def _best_phones(words: WordLattice, most_segments: float) -> np.ndarray:
    """Those of the best sentence, and of as many of the next best as stay within that number."""
    through, spans = cost_through(words)[words.edge_of_phone], phone_spans(words)
    phones = np.flatnonzero(np.isfinite(through) & (spans.end > spans.start))
    phones = phones[np.argsort(through[phones], kind="stable")]
    if not len(phones):
        return phones
    _, first_uses = np.unique(np.array(spans)[:, phones], axis=1, return_index=True)
    # The phones of a sentence tie, so a cut between different costs leaves none stranded.
    cuts = np.flatnonzero(np.diff(through[phones], append=np.inf) > _TIE) + 1
    segments = np.searchsorted(np.sort(first_uses), cuts)
    return phones[: cuts[segments <= most_segments].max(initial=cuts[0])]
