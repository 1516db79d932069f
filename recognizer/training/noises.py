"""Noises made from nothing, or from speech, to train in."""

from collections.abc import Sequence

import numpy as np
import soxr
from scipy import fft

_LEVEL_BLOCK = 2048  # samples


def babble(speech: Sequence[np.ndarray], length: int, random: np.random.Generator) -> np.ndarray:
    """A crowd: four to nine of the recordings at once."""
    talkers = random.integers(len(speech), size=random.integers(4, 10))
    voices = [np.roll(np.resize(speech[i], length), random.integers(length)) for i in talkers]
    return np.array(voices, np.float32).sum(axis=0)


def coloured(length: int, random: np.random.Generator) -> np.ndarray:
    """Fans, traffic and running water: noise with a random slope and a slow swell."""
    spectrum = fft.rfft(random.standard_normal(length))
    place = np.linspace(0, 1, len(spectrum))
    bumps = np.interp(np.sqrt(place), np.linspace(0, 1, 12), random.normal(0, 0.5, 12))
    spectrum *= (place + 0.01) ** -random.uniform(-0.2, 1.2) * np.exp(bumps)
    swell = np.interp(np.linspace(0, 24, length), range(25), random.normal(0, random.random(), 25))
    return (fft.irfft(spectrum, length) * np.exp(0.5 * swell)).astype(np.float32)


def clatter(length: int, rate: int, random: np.random.Generator) -> np.ndarray:
    """Knocks and clinks: bursts that ring at a few frequencies, over a steady noise."""
    steady = coloured(length, random)
    mixed = steady * (random.uniform(0.01, 0.2) / steady.std())
    time = np.arange(rate // 3) / rate
    for start in random.integers(length - len(time), size=random.integers(6, 40)):
        modes = random.uniform(0.02, 0.48, random.integers(2, 9)) * rate
        ringing = np.sin(2 * np.pi * np.outer(time, modes)) @ random.random(len(modes))
        ringing *= np.exp(-time / random.uniform(0.004, 0.08))
        thud = np.resize(steady[start:], len(time)) * np.exp(-time / random.uniform(0.003, 0.04))
        burst = ringing * random.random() + thud / steady.std() * random.uniform(0, 2)
        mixed[start : start + len(time)] += burst * random.lognormal(0, 0.7)
    return mixed


def tones(length: int, rate: int, random: np.random.Generator) -> np.ndarray:
    """What appliances and alarms do: beeps, sweeps, warbles and chimes, with gaps between."""
    mixed = np.zeros(length, np.float32)
    is_chime, start = random.random() < 0.35, 0
    partials = random.integers(1, 7)
    ratios = np.append(1, random.uniform(1.2, 6, partials)) if is_chime else 1 + np.arange(partials)
    gains = random.random(len(ratios)) / ratios ** random.uniform(0, 2)
    while start < length:
        time = np.arange(min(length - start, int(random.uniform(0.06, 1) * rate))) / rate
        hertz = np.full(len(time), 150 * 2 ** random.uniform(0, 4.5))
        if not is_chime and random.random() < 0.6:
            hertz *= 2 ** np.linspace(0, random.uniform(-2, 2), len(time))
        if not is_chime and random.random() < 0.2:
            hertz *= 1 + 0.2 * random.random() * np.sin(2 * np.pi * random.uniform(2, 14) * time)
        is_audible = np.outer(hertz, ratios) < rate / 2
        tone = (np.sin(np.outer(2 * np.pi * np.cumsum(hertz) / rate, ratios)) * is_audible) @ gains
        fade = np.minimum(1, np.minimum(time, time[::-1]) / random.uniform(0.002, 0.05))
        ring = np.exp(-time / random.uniform(0.1, 0.6)) if is_chime else 1
        mixed[start : start + len(time)] = tone * fade * ring
        start += len(time) + int(random.uniform(0, 0.4) * rate)
    return mixed


def diffuse_room(
    rt60: float, direct_db: float, rate: int, random: np.random.Generator
) -> np.ndarray:
    """An impulse response by Polack's model: the direct sound, and exponentially decaying noise."""
    time = np.arange(int(0.7 * rt60 * rate), dtype=np.float32) / rate
    response = random.standard_normal(len(time), np.float32) * 10 ** (-3 * time / rt60)
    response[: random.integers(rate // 500, rate // 100)] = 0
    response[0] = np.linalg.norm(response) * 10 ** (direct_db / 20)
    return response


def peak_level(samples: np.ndarray) -> float:
    """The root mean square of the loudest block, which is what an SNR compares. Never quite 0."""
    blocks = np.add.reduceat(np.square(samples), np.arange(0, len(samples), _LEVEL_BLOCK))
    return float(np.sqrt(blocks.max() / min(len(samples), _LEVEL_BLOCK))) + 1e-9


def at_level(samples: np.ndarray, level: float = 1.0) -> np.ndarray:
    """`samples` scaled so that their `peak_level` is `level`."""
    samples = samples.astype(np.float32, copy=False)
    return samples * np.float32(level / peak_level(samples))


def piece(source: np.ndarray, length: int, random: np.random.Generator) -> np.ndarray:
    """A random stretch of `source`, which is repeated if it is too short."""
    start = random.integers(max(1, len(source) - length))
    return np.resize(source[start : start + length], length).astype(np.float32, copy=False)


def piece_at_speed(
    source: np.ndarray, length: int, speed: float, random: np.random.Generator
) -> np.ndarray:
    """A `piece` that is played `speed` times as fast, and so sounds like another noise."""
    played = soxr.resample(piece(source, int(length * speed) + 2, random), speed, 1, "QQ")
    return np.resize(played, length)
