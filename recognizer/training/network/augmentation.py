"""Rooms, noise, microphones and voices that the training recordings lack."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax

from recognizer.features.log_mel import FrontEnd
from recognizer.training.network.excerpts import Excerpt
from recognizer.training.network.recipe import Augmentation
from recognizer.training.noises import babble, clatter, coloured

_LEVEL_BLOCK = 2048  # samples; an SNR compares the loudest such block of speech and of noise
_WARPS = 41
_MADE_SECONDS = 6


class Augmenter:
    def __init__(
        self,
        settings: Augmentation,
        front_end: FrontEnd,
        noises: Sequence[np.ndarray],
        speech: Sequence[np.ndarray],
        random: np.random.Generator,
    ) -> None:
        self._settings, self._front_end = settings, front_end
        self._filters = [front_end.warped_filters(w) for w in np.linspace(*settings.warp, _WARPS)]
        length, rate = _MADE_SECONDS * front_end.rate, front_end.rate
        made = range(settings.made_noises)
        self._noises = [
            [babble(speech, length, random) for _ in made],
            [coloured(length, random) for _ in made],
            [clatter(length, rate, random) for _ in made],
            noises,
        ]
        shares = [settings.babble, settings.coloured, settings.clatter]
        self._noise_shares = np.cumsum(shares)

    def features(self, excerpt: Excerpt, random: np.random.Generator) -> tuple[np.ndarray, ...]:
        """The network's input, and the frame of the excerpt that each of its frames shows."""
        front_end, settings = self._front_end, self._settings
        is_processed = excerpt.samples.any() and random.random() < settings.processed
        samples = excerpt.samples if is_processed else self._degraded(excerpt.samples, random)
        hop = front_end.step * excerpt.tempo
        centres = np.arange(hop / 2, len(samples), hop).astype(int)
        spectra = front_end.power_spectra(front_end.windows(samples)[centres])
        filters = self._filters[random.integers(_WARPS)] * self._channel(random)[:, None]
        energies, shown = spectra @ filters, centres // front_end.step
        if is_processed:
            energies = self._processed(energies, excerpt, shown, random)
        features = front_end.normalized(energies)
        if random.random() < 0.5:
            features -= random.uniform(*settings.level_db) * 2 / front_end.range_db
            np.maximum(features, -1, out=features)
        self._mask(features, random)
        return features, shown

    def _degraded(self, samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
        settings = self._settings
        level = _peak_level(samples)
        if level == 0:
            return self._noise(len(samples), random)
        if random.random() < settings.room:
            samples = self._reverberated(samples, random)
            level = _peak_level(samples)
        if random.random() < settings.noise:
            snr = random.uniform(*settings.snr_db)
            samples = samples + self._noise(len(samples), random) * (level * 10 ** (-snr / 20))
        if random.random() < settings.clipping:
            limit = np.abs(samples).max() * random.uniform(0.1, 0.6)
            samples = np.clip(samples, -limit, limit)
        return samples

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

    def _noise(self, length: int, random: np.random.Generator) -> np.ndarray:
        """One or two noises, each at a random speed, with a peak level of 1."""
        mixed = np.zeros(length, np.float32)
        for gain in [1.0, random.uniform(0.1, 1)][: random.integers(1, 3)]:
            kind = self._noises[int(np.searchsorted(self._noise_shares, random.random()))]
            source = kind[int(random.integers(len(kind)))]
            if kind is self._noises[-1] and random.random() < 0.5:
                places = np.arange(length) * random.uniform(0.6, 1.7) + random.integers(len(source))
                piece = np.take(source, places.astype(int), mode="wrap").astype(np.float32)
            else:
                start = random.integers(max(1, len(source) - length))
                piece = np.resize(source[start : start + length], length).astype(np.float32)
            mixed += piece * (gain / (_peak_level(piece) + 1e-9))
        return mixed / (_peak_level(mixed) + 1e-9)

    def _reverberated(self, samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """A room as a direct sound followed by exponentially decaying noise."""
        rate = self._front_end.rate
        decay = random.uniform(*self._settings.reverberation) * rate
        time = np.arange(int(0.7 * decay), dtype=np.float32)
        response = random.standard_normal(len(time), np.float32) * 10 ** (-3 * time / decay)
        response[: random.integers(rate // 1000, rate // 100)] = 0
        direct = 10 ** (random.uniform(*self._settings.direct_db) / 20)
        response[0] = np.linalg.norm(response) * direct
        size = fft.next_fast_len(len(samples) + len(response), real=True)
        return fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]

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


def _peak_level(samples: np.ndarray) -> float:
    """The root mean square of the loudest block."""
    blocks = np.add.reduceat(np.square(samples), np.arange(0, len(samples), _LEVEL_BLOCK))
    return float(np.sqrt(blocks.max() / min(len(samples), _LEVEL_BLOCK)))
