"""From a clean excerpt to the network's input, by a new voice, environment and microphone."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax

from recognizer.features.log_mel import FLOOR, FrontEnd
from recognizer.training.network.environment import Environment
from recognizer.training.network.excerpts import Excerpt
from recognizer.training.network.recipe import Augmentation

_WARPS = 41
_FORESEEN = 8  # frames before a louder voice in which the network must know that it is coming


class Augmented(NamedTuple):
    """An excerpt as the network is to hear it."""

    features: np.ndarray
    shown: np.ndarray  # for each frame: the frame of the excerpt that it shows
    unlabelled: int  # how many frames at the start hold speech that has no transcript


class Augmenter:
    """Augments in the spectrum: tempo, vocal tract length (VTLP), channel, level and masks."""

    def __init__(
        self, settings: Augmentation, front_end: FrontEnd, environment: Environment
    ) -> None:
        self._settings, self._front_end, self._environment = settings, front_end, environment
        self._filters = [front_end.warped_filters(w) for w in np.linspace(*settings.warp, _WARPS)]

    def features(self, excerpt: Excerpt, random: np.random.Generator) -> Augmented:
        """The network's input, in conditions drawn at random."""
        front_end, settings, samples = self._front_end, self._settings, excerpt.samples
        is_processed = samples.any() and random.random() < settings.processed
        is_settled = samples.any() and random.random() < settings.settled_peak
        may_interrupt = samples.any() and not (is_processed or is_settled)
        chance = settings.interrupted_talker
        interrupts = bool(may_interrupt and chance and random.random() < chance)
        if not is_processed:
            # Until the network has a peak to compare with, it cannot know that a talker is faint.
            onset = 0 if is_settled or interrupts else excerpt.state_lengths[:2].sum()
            samples = self._environment.heard(samples, onset * front_end.step, random, interrupts)
        hop = front_end.step * excerpt.tempo
        centres = np.arange(hop / 2, len(samples), hop).astype(int)
        spectra = front_end.power_spectra(front_end.windows(samples)[centres])
        filters = self._filters[random.integers(_WARPS)] * self._channel(random)[:, None]
        energies, shown = spectra @ filters, centres // front_end.step
        if is_processed:
            energies = self._processed(energies, excerpt, shown, random)
        peaks = front_end.peaks(energies)
        if is_settled:
            peaks = front_end.peaks(energies, before=peaks.max())
        features = front_end.relative(energies, peaks)
        if random.random() < 0.5:
            features -= random.uniform(*settings.level_db) * 2 / front_end.range_db
            np.maximum(features, FLOOR, out=features)
        self._mask(features, random)
        unlabelled = np.searchsorted(shown, excerpt.state_lengths[0].sum() - _FORESEEN)
        return Augmented(
            front_end.with_rise(features, peaks), shown, int(unlabelled) if interrupts else 0
        )

    def _processed(
        self, energies: np.ndarray, excerpt: Excerpt, shown: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Speech as noise suppressors, compressors and vocoders leave it: steady, even and gated.

        The noises are far more varied than the speech, so without this the network learns to take
        whatever is unfamiliar for noise.
        """
        settings = self._settings
        level = np.log(energies.sum(axis=1, keepdims=True) + 1e-9)
        shape = np.log(energies + 1e-9) - level
        phone = np.searchsorted(np.cumsum(excerpt.state_lengths.sum(axis=1)), shown, "right")
        members = (phone == np.unique(phone)[:, None]).astype(np.float32)
        steady = np.clip(random.uniform(-0.3, 1.5, (len(members), 1)), 0, 1)
        pull, means = members.T @ steady, members.T @ (members / members.sum(axis=1, keepdims=True))
        shape, level = (each + pull * (means @ each - each) for each in (shape, level))
        smooth = gaussian_filter1d(shape, 5, axis=1)
        shape = gaussian_filter1d(shape, random.uniform(0.1, 1), axis=1)
        shape = smooth + (shape - smooth) * random.uniform(*settings.contrast)
        shape += members.T @ gaussian_filter1d(
            random.normal(0, 1.5, (len(members), shape.shape[1])), 2
        )
        below = level.max() - level
        is_open = below < random.uniform(*settings.gate_db) * np.log(10) / 10
        is_speech = excerpt.phones[phone, None] != excerpt.phones[0]
        below *= np.where(is_speech, random.uniform(*settings.compression), 1)
        return (softmax(shape, axis=1) * np.exp(-below) * is_open).astype(np.float32)

    def _channel(self, random: np.random.Generator) -> np.ndarray:
        """A microphone and a line, as a power gain for each frequency bin."""
        settings, hertz = self._settings, self._front_end.bin_hz
        place = np.log1p(hertz / 500) / np.log1p(hertz[-1] / 500)
        order = np.arange(1, 7)
        ripples = random.normal(0, settings.equalizer_db / order**0.8) * random.random()
        gain = 10 ** (np.cos(np.pi * np.outer(place, order)) @ ripples / 10)
        if random.random() < settings.narrowband:
            gain /= 1 + (hertz / random.uniform(*settings.narrowband_hz)) ** 200
        if random.random() < settings.highpass:
            gain *= 1 - 1 / (1 + (hertz / random.uniform(*settings.highpass_hz)) ** 6)
        return gain.astype(np.float32)

    def _mask(self, features: np.ndarray, random: np.random.Generator) -> None:
        if random.random() < 0.5:
            width = random.integers(1, self._settings.band_mask + 1)
            low = random.integers(features.shape[1] - width + 1)
            features[:, low : low + width] = features.mean(axis=1, keepdims=True)
        for start in random.integers(len(features), size=random.poisson(len(features) / 200)):
            features[start : start + random.integers(self._settings.frame_mask) + 1] = (
                features.mean(axis=0)
            )
