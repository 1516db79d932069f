"""Which phones the labels of a segment lattice stand for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compilers.phonology.declarations import Phonology
from recognizer.lattices.segments import SegmentLattice


def label_covers(labels: Sequence[str], phonology: Phonology) -> np.ndarray:
    """Which labels score which phones, as (labels, phones).

    A phone takes the label of its own name, or else its unit's, or else those of all its classes.
    """
    covers = np.zeros((len(labels), len(phonology.phones)), bool)
    for column, phone in enumerate(phonology.phones):
        classes = [each.name for each in phonology.classes if phone.name in each.phones]
        for names in ([phone.name], [phone.unit], classes):
            if not covers[:, column].any():
                covers[:, column] = [label in names for label in labels]
    return covers


def label_members(labels: Sequence[str], phonology: Phonology) -> np.ndarray:
    """Which phones each label includes, as (labels, phones): its allophones, or its class."""
    classes = {each.name: each.phones for each in phonology.classes}
    members = [
        label in (phone.name, phone.unit) or phone.name in classes.get(label, ())
        for label in labels
        for phone in phonology.phones
    ]
    return np.array(members, bool).reshape(len(labels), len(phonology.phones))


def by_phone(segments: SegmentLattice, phonology: Phonology) -> SegmentLattice:
    """The segments with the spec's phones as labels. Labels that name no phone leave all free."""
    names = tuple(phone.name for phone in phonology.phones)
    if segments.labels == names:
        return segments
    covers = label_covers(segments.labels, phonology)
    cost = np.full((len(segments), len(names)), np.inf if covers.any() else 0.0)
    for label, phone in np.argwhere(covers):
        np.minimum(cost[:, phone], segments.cost[:, label], out=cost[:, phone])
    if scores := segments.boundary_scores:
        label = covers.argmax(axis=0)
        scores = scores._replace(unit=scores.unit[np.ix_(label, label)])
    return replace(segments, labels=names, cost=cost, boundary_scores=scores)
