"""How a segmenter labels each phone: its confusions, insertions and deletions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.spans import Spans, overlaps
from recognizer.lattices.words import PhoneSpan
from recognizer.models.tables import checked_arrays, checked_fields, require_possible

_KIND = "confusions"
MATCH, INSERTION, DELETION = range(3)
_PRIOR_WEIGHT = 2.0  # how many phones' worth of the average phone's counts each phone is lent


class _Names(msgspec.Struct):
    """The stored fields of the table."""

    phones: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Confusions:
    """A confusion matrix from phones to labels, for each of match, insertion and deletion."""

    phones: tuple[str, ...]
    labels: tuple[str, ...]
    counts: np.ndarray  # (move, phone, label)

    @classmethod
    def count(
        cls, phones: Sequence[str], utterances: Iterable[tuple[SegmentLattice, Sequence[PhoneSpan]]]
    ) -> "Confusions | None":
        """Count each lattice's best segmentation against the phones spoken. None without any."""
        found = None
        for segments, spoken in utterances:
            labels = segments.labels
            found = found or cls(tuple(phones), labels, np.zeros((3, len(phones), len(labels))))
            chain = segments.best_chain()
            posteriors = segments.posteriors()[chain]
            bounds = segments.times[segments.start[chain]], segments.times[segments.end[chain]]
            for move, phone, segment in _moves(spoken, *bounds):
                found.counts[move, spoken[phone].phone] += posteriors[segment]
        return found

    @classmethod
    def from_table(cls, table: Table) -> "Confusions":
        """Read a stored table. Raises ValueError unless it holds confusions."""
        names = checked_fields(table, _KIND, _Names)
        [counts] = checked_arrays(
            table.arrays, {"counts": (3, len(names.phones), len(names.labels))}
        )
        require_possible(counts.min() >= 0, "counts")
        return cls(names.phones, names.labels, counts)

    def to_table(self) -> Table:
        """The table that stores it."""
        names = {"phones": self.phones, "labels": self.labels}
        return Table(_KIND, names, {"counts": self.counts.astype(np.float32)})

    def probabilities(self, phones: Sequence[str]) -> np.ndarray:
        """The probability of each move and label given each phone, as (move, phone, label).

        A phone begins by a match or a deletion, and then goes on by insertions until it stops. One
        that was never seen is given the average behaviour.
        """
        average = self.counts.sum(axis=1) + 1
        average /= average[[MATCH, DELETION]].sum()
        counts = np.repeat(_PRIOR_WEIGHT * average[:, None], len(phones), axis=1)
        for row, phone in enumerate(phones):
            if phone in self.phones:
                counts[:, row] += self.counts[:, self.phones.index(phone)]
        return counts / counts.sum(axis=(0, 2), keepdims=True)


def _moves(
    spoken: Sequence[PhoneSpan], starts: np.ndarray, ends: np.ndarray
) -> Iterable[tuple[int, int, int]]:
    """Pair each phone with the segment that it overlaps most, and each segment with its phone."""
    if not len(spoken) or not len(starts):
        return
    _, phone_starts, phone_ends, _ = np.array(spoken).T
    overlap = overlaps(Spans(phone_starts, phone_ends), Spans(starts, ends))
    pairs = {*enumerate(overlap.argmax(axis=1))}
    pairs |= {(phone, segment) for segment, phone in enumerate(overlap.argmax(axis=0))}
    last_phone = last_segment = -1
    for phone, segment in sorted(pairs):
        shares = DELETION if segment == last_segment else MATCH
        yield INSERTION if phone == last_phone else shares, phone, segment
        last_phone, last_segment = phone, segment
