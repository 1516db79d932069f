"""Charging a word lattice's phones what their segments cost, in place of a second search."""

import numpy as np

from recognizer.lattices.labels import by_phone
from recognizer.lattices.paths import cost_through
from recognizer.lattices.segments import BoundaryScores, SegmentLattice
from recognizer.lattices.spans import TIME_DIGITS, phone_spans, segment_spans
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.pipeline.analysis import NO_SENTENCE, Analysis
from recognizer.pipeline.stage import Stage


class Rescore(Stage):
    """Adds the cost of each phone's segment as evidence against it.

    The evidence that is already there stays. A word is removed if a phone has no segment.
    """

    NEEDS = ("words", "segments")
    AMENDS = ("words",)

    def run(self, analysis: Analysis) -> None:
        assert analysis.words is not None
        assert analysis.segments is not None
        words, segments = analysis.words, by_phone(analysis.segments, self.program.phonology)
        cost = _segment_costs(words, segments)
        if segments.boundary_scores:
            cost += _boundary_costs(words, segments.times, segments.boundary_scores)
        words = words.with_evidence(Evidence(self.declaration.name, self.declaration.at, cost))
        if not np.isfinite(cost_through(words)).any():
            analysis.refuse(NO_SENTENCE, "no sentence of the word lattice lies on the segments")
        analysis.words = words


def _segment_costs(words: WordLattice, segments: SegmentLattice) -> np.ndarray:
    known, wanted = np.round(segment_spans(segments), TIME_DIGITS), phone_spans(words)
    row_of = {span: row for row, span in enumerate(zip(*known, strict=True))}
    rows = np.array([row_of.get(span, -1) for span in zip(*wanted, strict=True)])
    cost = np.where(rows < 0, np.inf, segments.cost[rows, words.phone])
    return np.where(wanted.end > wanted.start, cost, 0)


def _boundary_costs(words: WordLattice, times: np.ndarray, scores: BoundaryScores) -> np.ndarray:
    """Each phone pays for its start. After words that end differently, it pays the least."""
    boundary = np.searchsorted(times[:-1].round(TIME_DIGITS), phone_spans(words).start)
    cost = scores.cost[boundary, scores.unit[np.roll(words.phone, 1), words.phone]].astype(float)
    first, last = words.first_phone[:-1], words.first_phone[1:] - 1
    ends_in = np.zeros((len(words.final_cost), len(scores.unit)), bool)
    ends_in[words.target, words.phone[last]] = True
    after_each = scores.cost[boundary[first, None], scores.unit.T[words.phone[first]]]
    cost[first] = after_each.min(axis=1, where=ends_in[words.source], initial=np.inf)
    return np.where(boundary > 0, cost, 0)
