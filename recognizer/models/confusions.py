"""How a segmenter labels each phone: its confusions, insertions and deletions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import msgspec
import numpy as np

from compilers.archive import Table
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan

_KIND = "confusions"
MATCH, INSERTION, DELETION = range(3)
_PRIOR_WEIGHT = 2.0  # how many phones' worth of the average phone's counts each phone is lent


class _Names(msgspec.Struct):
    phones: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Confusions:
    phones: tuple[str, ...]
    labels: tuple[str, ...]
    counts: np.ndarray  # (move, phone, label)

    @classmethod
    def count(
        cls, phones: Sequence[str], utterances: Iterable[tuple[SegmentLattice, Sequence[PhoneSpan]]]
    ) -> "Confusions | None":
        """From the best segmentation of each lattice and the phones spoken. None without any."""
        found = None
        for segments, spoken in utterances:
            labels = segments.labels
            found = found or cls(tuple(phones), labels, np.zeros((3, len(phones), len(labels))))
            chain = segments.best_chain()
            belief = np.exp(segments.cost[chain].min(axis=1, keepdims=True) - segments.cost[chain])
            belief /= belief.sum(axis=1, keepdims=True)
            bounds = segments.times[segments.start[chain]], segments.times[segments.end[chain]]
            for move, phone, segment in _moves(spoken, *bounds):
                found.counts[move, spoken[phone].phone] += belief[segment]
        return found

    @classmethod
    def from_table(cls, table: Table) -> "Confusions":
        if table.kind != _KIND:
            raise ValueError(f"it holds {table.kind}, not {_KIND}")
        names, counts = msgspec.convert(table.fields, _Names), table.arrays.get("counts")
        if counts is None or counts.shape != (3, len(names.phones), len(names.labels)):
            raise ValueError("its counts do not fit its phones and labels")
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise ValueError("it holds an impossible count")
        return cls(names.phones, names.labels, counts.astype(float))

    def to_table(self) -> Table:
        names = {"phones": self.phones, "labels": self.labels}
        return Table(_KIND, names, {"counts": self.counts.astype(np.float32)})

    def probabilities(self, phones: Sequence[str]) -> np.ndarray:
        """(move, phone, label). A phone that was never seen is given the average behaviour.

        A phone begins by a match or a deletion, and then goes on by insertions until it stops.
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
    overlap = np.minimum.outer(phone_ends, ends) - np.maximum.outer(phone_starts, starts)
    pairs = {*enumerate(overlap.argmax(axis=1))}
    pairs |= {(phone, segment) for segment, phone in enumerate(overlap.argmax(axis=0))}
    last_phone = last_segment = -1
    for phone, segment in sorted(pairs):
        shares = DELETION if segment == last_segment else MATCH
        yield INSERTION if phone == last_phone else shares, phone, segment
        last_phone, last_segment = phone, segment
