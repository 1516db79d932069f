"""Stretches of time, apart from the lattice that they came from."""

from typing import NamedTuple

import numpy as np

from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import Reference, WordLattice

TIME_DIGITS = 6  # rounded so, times that were computed in different ways compare equal


class Spans(NamedTuple):
    """Stretches of time, as arrays of their starts and their ends."""

    start: np.ndarray  # seconds
    end: np.ndarray


def segment_spans(segments: SegmentLattice) -> Spans:
    """The times of a lattice's segments."""
    return Spans(segments.times[segments.start], segments.times[segments.end])


def phone_spans(words: WordLattice) -> Spans:
    """The times of a word lattice's phones."""
    return Spans(words.phone_start.round(TIME_DIGITS), words.phone_end.round(TIME_DIGITS))


def reference_spans(reference: Reference) -> tuple[np.ndarray, Spans]:
    """The phones that were spoken, and when."""
    spoken = [span for word in reference for span in word.phones if span.end > span.start]
    phone, start, end, _ = np.reshape(spoken, (-1, 4)).T
    return phone.astype(int), Spans(start, end)


def nearest_spans(wanted: Spans, among: Spans) -> np.ndarray:
    """For each of `wanted`, the span whose two ends are nearest its own."""
    apart = [np.abs(np.subtract.outer(*ends)) for ends in zip(wanted, among, strict=True)]
    return np.add(*apart).argmin(axis=1)


def overlaps(rows: Spans, columns: Spans) -> np.ndarray:
    """The seconds that each pair of spans share, or minus the gap between them."""
    return np.minimum.outer(rows.end, columns.end) - np.maximum.outer(rows.start, columns.start)
