"""What the word verifier is told about each phone of a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compilers.graphs import PAUSE, spans
from compilers.program import Program
from recognizer.lattices.words import Evidence, WordLattice
from recognizer.models.word_verifier import PHONE_BLOCKS, Regions
from recognizer.pipeline.analysis import Analysis, NetworkFrames
from recognizer.pipeline.measuring import measure, measurer_of

_LEAST_POSTERIOR = 1e-6
_LOG_RANGE = 8  # brings a log posterior to about the range of a posterior
_LONGEST_PAUSE = 0.6  # seconds
_MOST_MISFIT, _MOST_PENALTY = 40, 50
_SCORES = 13


class SentenceEvidence(NamedTuple):
    """One path through a word lattice, measured. A hesitation counts as a word."""

    edges: np.ndarray  # of each word
    regions: Regions
    # The rest have a row for each phone.
    phones: np.ndarray  # indices in the lattice
    measurements: np.ndarray  # the verifier's input
    start: np.ndarray  # seconds; a long pause is cut down to the part that was measured
    end: np.ndarray
    misfit: np.ndarray  # how much better free phones fit it
    penalty: np.ndarray  # from the spec's constraints
    support: np.ndarray  # the summed log posterior of the phone that it is claimed to be
    speech: np.ndarray  # how much better any phones fit it than silence
    heard_as: np.ndarray  # the likeliest of the verifier's phones


def measurement_count(program: Program, phones: Sequence[str], features: Sequence[str]) -> int:
    """How many columns the `measurements` have."""
    return PHONE_BLOCKS * len(phones) + _SCORES + len(measurer_of(program).columns(features))


def sentence_evidence(
    analysis: Analysis,
    path: Sequence[int],
    program: Program,
    known: Sequence[str],
    features: Sequence[str],
) -> SentenceEvidence:
    """Measure each phone of a path. `known` are the phones that the verifier knows.

    The columns are the claimed phone, three views of the posteriors, the scores, the last of which
    is the constraints' penalty, and the spec's features. In a gap, background counts as silence.
    """
    lattice, frames = analysis.words, analysis.frames
    assert lattice is not None
    assert frames is not None
    phones, edges, words = _layout(lattice, path, program)
    is_first, is_last = np.zeros((2, len(phones)))
    is_first[words[:, 0]] = is_last[words[:, 1] - 1] = 1
    in_word = np.cumsum(is_first - is_last) + is_last > 0
    first, stop = _frames_of(lattice, phones, in_word, frames)
    length = stop - first
    phone_of_frame, frame = spans(first, length)
    claimed = np.array([it.unit for it in program.phonology.phones])[lattice.phone[phones], None]
    claimed = claimed == np.array(known)

    posteriors, gain = _posteriors_of(known, frames, frame), np.diff(frames.speech)[frame]
    is_background = frames.is_background[frame]
    is_ignored = is_background & ~in_word[phone_of_frame]
    posteriors[is_ignored] = claimed[phone_of_frame[is_ignored]] + _LEAST_POSTERIOR
    logs, offsets = np.log(posteriors), np.cumsum(length) - length
    mean, mean_log, certainty, background = (
        (np.add.reduceat(each, offsets, dtype="f4").T / length).T
        for each in (posteriors, logs, posteriors.max(axis=1), is_background)
    )
    # From -1 at a phone's start to 1 at its end, so a phone that turns into another shows it.
    progress = (2 * (frame - first[phone_of_frame]) + 1) / length[phone_of_frame] - 1
    trend = np.add.reduceat(logs * progress[:, None], offsets) * (2 / length[:, None])
    speech = np.add.reduceat(gain * ~is_ignored, offsets)
    misfit = np.where(in_word, lattice.evidence[0].cost[phones], speech)
    support = (mean_log * claimed).sum(axis=1) * length
    penalty = sum(
        (each.cost[phones] for each in penalties(lattice, program)), np.zeros(len(phones))
    )
    scores = [
        *np.arcsinh([misfit, misfit / length, support, support / length, speech, speech / length]),
        misfit.clip(max=_MOST_MISFIT),
        np.log((mean * claimed).sum(axis=1) + _LEAST_POSTERIOR),
        *(certainty, background, is_first, is_last),
        np.arcsinh(penalty.clip(max=_MOST_PENALTY)) * in_word,
    ]
    start, end = first * frames.step, stop * frames.step
    views = [(1 + mean_log / _LOG_RANGE) * in_word[:, None], trend / _LOG_RANGE * in_word[:, None]]
    measured = measure(program, analysis.sound).features(features, start, end)
    measurements = np.hstack(
        [claimed, np.sqrt(mean), *views, np.transpose(scores), measured], dtype="f4"
    )
    regions, heard_as = Regions.around(words, len(phones)), mean.argmax(axis=1)
    return SentenceEvidence(
        edges, regions, phones, measurements, start, end, misfit, penalty, support, speech, heard_as
    )


def penalties(lattice: WordLattice, program: Program) -> list[Evidence]:
    """What the spec's constraints hold against the phones."""
    constraints = {(each.name, each.at) for each in program.constraints}
    return [each for each in lattice.evidence if (each.name, each.at) in constraints]


def _layout(
    lattice: WordLattice, path: Sequence[int], program: Program
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A path's phones, its words' edges, and each word's first phone and the one after its last."""
    silences, names = program.pause_phones, program.phone_names
    phones: list[int] = []
    edges, words = [], []
    for edge in path:
        own = spoken = list(lattice.phones_of(edge))
        if lattice.word[edge] == PAUSE:
            # A hesitation is a pause that begins with speech.
            spoken = [n for n in own[:-1] if silences and names[lattice.phone[n]] not in silences]
        if spoken:
            edges.append(edge)
            words.append((len(phones), len(phones) + len(spoken)))
        phones += own
    return np.array(phones), np.array(edges, int), np.array(words, int).reshape(-1, 2)


def _frames_of(
    lattice: WordLattice, phones: np.ndarray, in_word: np.ndarray, frames: NetworkFrames
) -> tuple[np.ndarray, np.ndarray]:
    """Each phone's first frame and the one after its last, which is always a later one.

    A long pause is narrowed to its most speech-like stretch, or its clinks would add up to a word.
    """
    times = np.array([lattice.phone_start[phones], lattice.phone_end[phones]])
    first, stop = np.rint(times / frames.step).astype(int)
    first = first.clip(0, len(frames.posteriors) - 1)
    stop = stop.clip(first + 1, len(frames.posteriors))
    width = round(_LONGEST_PAUSE / frames.step)
    speech = np.append(0, np.cumsum(np.diff(frames.speech) * ~frames.is_background))
    gain = speech[width:] - speech[:-width]
    for phone in np.flatnonzero(~in_word & (stop - first > width)):
        first[phone] += gain[first[phone] : stop[phone] - width + 1].argmax()
        stop[phone] = first[phone] + width
    return first, stop


def _posteriors_of(known: Sequence[str], frames: NetworkFrames, frame: np.ndarray) -> np.ndarray:
    """The network's posteriors in the verifier's order. A phone that it lacks has next to none."""
    is_same = np.array(frames.phones)[:, None] == np.array(known)
    return frames.posteriors[frame] @ is_same.astype("f4") + np.float32(_LEAST_POSTERIOR)
