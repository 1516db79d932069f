"""What the word verifier is told about each phone of a word lattice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE
from compilers.program import Program
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.models.word_verifier import Regions
from recognizer.pipeline.analysis import Analysis, NetworkFrames
from recognizer.pipeline.measuring import measure, measure_phones, measurer_of

_LEAST_POSTERIOR = 1e-6
_LONGEST_PAUSE = 0.6  # seconds
_MOST_PENALTY = 50
_SCORES = 11


class PhoneEvidence(NamedTuple):
    """For each phone of a lattice: the verifier's input, and parts of it that people can read."""

    lattice: WordLattice  # with each long pause cut down to the part that was measured
    measurements: np.ndarray
    support: np.ndarray  # the summed log posterior of the phone that it is claimed to be
    speech: np.ndarray  # how much better any phones fit it than silence
    heard_as: np.ndarray  # the likeliest of the verifier's phones


class SentenceLayout(NamedTuple):
    """One path's phones, and its words among them. A hesitation counts as a word."""

    phones: np.ndarray  # indices in the lattice
    edges: np.ndarray  # of each word
    regions: Regions


def measurement_count(program: Program, phones: Sequence[str], features: Sequence[str]) -> int:
    """How many columns `phone_evidence` gives."""
    return 2 * len(phones) + _SCORES + len(measurer_of(program).columns(features))


def phone_evidence(
    analysis: Analysis, program: Program, phones: Sequence[str], features: Sequence[str]
) -> PhoneEvidence:
    """Measure every phone of the lattice. `phones` are those that the verifier knows.

    The columns are the claimed phone, the mean posteriors, the scores, the last of which is the
    constraints' penalty, and the spec's features.
    """
    lattice, frames = analysis.words, analysis.frames
    assert lattice is not None
    assert frames is not None
    lattice = _with_short_pauses(lattice, frames, program)
    times = np.array([lattice.phone_start, lattice.phone_end])
    first, stop = np.rint(times / frames.step).astype(int).clip(0, len(frames.posteriors))
    length = np.maximum(stop - first, 1)

    def summed(values: np.ndarray) -> np.ndarray:
        running = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0, dtype=float)])
        return running[stop] - running[first]

    units = np.array([each.unit for each in program.phonology.phones])
    claimed = units[lattice.phone, None] == np.array(phones)
    posteriors = _posteriors_of(phones, frames)
    mean = summed(posteriors) / length[:, None]
    support = (summed(np.log(posteriors)) * claimed).sum(axis=1)
    misfit, speech = lattice.evidence[0].cost, frames.speech[stop] - frames.speech[first]
    penalty = sum((each.cost for each in penalties(lattice, program)), np.zeros_like(misfit))
    scores = [
        *np.arcsinh([misfit, misfit / length, support, support / length, speech, speech / length]),
        np.log((mean * claimed).sum(axis=1) + _LEAST_POSTERIOR),
        summed(posteriors.max(axis=1)) / length,
        np.diff(lattice.edge_of_phone, prepend=-1),  # the first of its word
        np.diff(lattice.edge_of_phone, append=len(lattice)),  # the last
        np.arcsinh(penalty.clip(max=_MOST_PENALTY)),
    ]
    columns = [claimed, np.sqrt(mean), np.transpose(scores)]
    if features:
        columns.append(measure_phones(measure(program, analysis.sound), features, lattice))
    measurements = np.hstack(columns, dtype="f4")
    return PhoneEvidence(lattice, measurements, support, speech, mean.argmax(axis=1))


def penalties(lattice: WordLattice, program: Program) -> list[Evidence]:
    """What the spec's constraints hold against the phones."""
    constraints = {(each.name, each.at) for each in program.constraints}
    return [each for each in lattice.evidence if (each.name, each.at) in constraints]


def layout_of(lattice: WordLattice, path: Sequence[int], program: Program) -> SentenceLayout:
    """The regions of a path: each word, and the gap on either side of it."""
    pause, names = program.phonology.pause, program.phonology.phones
    phones: list[int] = []
    edges, words = [], []
    for edge in path:
        own = spoken = list(lattice.phones_of(edge))
        if lattice.word[edge] == PAUSE:
            # A hesitation is a pause that begins with speech.
            spoken = [
                n for n in own[:-1] if pause and names[lattice.phone[n]].name not in pause.phones
            ]
        if spoken:
            edges.append(edge)
            words.append((len(phones), len(phones) + len(spoken)))
        phones += own
    regions = Regions.around(np.array(words, int), len(phones))
    return SentenceLayout(np.array(phones), np.array(edges, int), regions)


def _with_short_pauses(
    lattice: WordLattice, frames: NetworkFrames, program: Program
) -> WordLattice:
    """`lattice`, with each long pause narrowed to its most speech-like stretch.

    Otherwise the clinks of a long, harmless pause would add up to a word.
    """
    pause, width = program.phonology.pause, round(_LONGEST_PAUSE / frames.step)
    is_silence = np.array(
        [bool(pause and it.name in pause.phones) for it in program.phonology.phones]
    )
    start, end = lattice.phone_start.copy(), lattice.phone_end.copy()
    acoustic, *others = lattice.evidence
    misfit, gain = acoustic.cost.copy(), frames.speech[width:] - frames.speech[:-width]
    for phone in np.flatnonzero(
        is_silence[lattice.phone] & (end - start > _LONGEST_PAUSE + frames.step)
    ):
        first, last = round(start[phone] / frames.step), round(end[phone] / frames.step) - width
        if len(gains := gain[first : last + 1]):
            start[phone] = (first + gains.argmax()) * frames.step
            end[phone], misfit[phone] = start[phone] + _LONGEST_PAUSE, gains.max()
    evidence = (replace(acoustic, cost=misfit), *others)
    return replace(lattice, phone_start=start, phone_end=end, evidence=evidence)


def _posteriors_of(phones: Sequence[str], frames: NetworkFrames) -> np.ndarray:
    """The network's posteriors in the verifier's order. A phone that it lacks has next to none."""
    is_same = np.array(frames.phones)[:, None] == np.array(phones)
    return frames.posteriors @ is_same.astype("f4") + _LEAST_POSTERIOR
