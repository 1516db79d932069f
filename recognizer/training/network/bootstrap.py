"""From transcripts alone to tied units and first alignments, with one Gaussian for each unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct
from scipy.ndimage import correlate1d

from recognizer.decoders.diphone_graph import UnitInventory
from recognizer.features.log_mel import FrontEnd
from recognizer.training.network.recipe import Bootstrap
from recognizer.training.network.tying import mean_and_variance, tie
from recognizer.training.network.utterances import (
    StateAlignment,
    Utterance,
    align,
    evenly_aligned,
    in_context,
)

_CEPSTRA = 13
_SLOPE = np.array([-2, -1, 0, 1, 2]) / 3
_ACOUSTIC_SCALE = 0.15  # brings Gaussian costs within the aligner's beam


@dataclass(frozen=True, eq=False)
class Gaussians:
    """An acoustic model of one diagonal Gaussian over MFCCs for each unit."""

    inventory: UnitInventory
    weights: np.ndarray  # (moments, units): a cost is linear in a frame's moments

    def costs(self, moments: np.ndarray) -> np.ndarray:
        """(frames, units), from `frame_moments`."""
        return moments @ self.weights


def frame_moments(front_end: FrontEnd, energies: np.ndarray) -> np.ndarray:
    """For each frame: 1, its MFCCs with their deltas, and the squares of those."""
    floor = energies.max() * 10 ** (-front_end.range_db / 10) + 1e-9
    cepstra = dct(np.log(energies + floor), norm="ortho")[:, :_CEPSTRA]
    cepstra -= cepstra.mean(axis=0)
    slopes = correlate1d(cepstra, _SLOPE, axis=0)
    values = np.hstack([cepstra, slopes, correlate1d(slopes, _SLOPE, axis=0)])
    return np.hstack([np.ones((len(values), 1), np.float32), values, values**2])


def bootstrap(
    utterances: Sequence[Utterance],
    front_end: FrontEnd,
    classes: Sequence[Sequence[int]],
    phone_count: int,
    silence: int,
    settings: Bootstrap,
    say: Callable[[str], None],
) -> Gaussians:
    """Viterbi training from a flat start: monophones first, then states tied by their context."""
    energies = (front_end.energies(each.samples.astype(np.float32)) for each in utterances)
    frames = [frame_moments(front_end, each) for each in energies]
    alignments: list[StateAlignment | None] = [
        evenly_aligned(utterance, moments[:, 1] > moments[:, 1].mean(), silence)
        for utterance, moments in zip(utterances, frames, strict=True)
    ]
    passes = settings.passes + settings.tied_passes
    for done in range(passes + 1):
        moments = _diphone_moments(frames, alignments, phone_count)
        units = settings.units if done >= settings.passes else 0
        model = _fit(moments, tie(moments, classes, silence, units, settings.fewest_frames))
        if done < passes:
            alignments = [
                align(utterance, model.costs(each), model.inventory)
                for utterance, each in zip(utterances, frames, strict=True)
            ]
            say(f"Gaussian pass {done + 1} of {passes}: {alignments.count(None)} failed to align")
    return model


def _diphone_moments(
    frames: Sequence[np.ndarray], alignments: Sequence[StateAlignment | None], phone_count: int
) -> np.ndarray:
    states = np.arange(phone_count * phone_count * 3).reshape(phone_count, phone_count, 3)
    totals = np.zeros((states.size, frames[0].shape[1]))
    for moments, alignment in zip(frames, alignments, strict=True):
        if alignment is not None:
            used = alignment.state_lengths() > 0
            sums = np.add.reduceat(moments, alignment.state_start[used], dtype=float)
            np.add.at(totals, in_context(alignment.phones, states)[used], sums)
    return totals.reshape(*states.shape, -1)


def _fit(moments: np.ndarray, inventory: UnitInventory) -> Gaussians:
    by_unit = np.zeros((inventory.units.max() + 1, moments.shape[-1]))
    np.add.at(by_unit, inventory.units, moments)
    mean, variance = mean_and_variance(by_unit)
    constant = (mean**2 / variance + np.log(variance)).sum(axis=1, keepdims=True)
    weights = 0.5 * _ACOUSTIC_SCALE * np.hstack([constant, -2 * mean / variance, 1 / variance])
    return Gaussians(inventory, weights.T.astype(np.float32))
