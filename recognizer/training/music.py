"""Music made from nothing, and singing made from speech, since recorded music is scarce."""

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from recognizer.training.noises import at_level, coloured, piece

_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])  # semitones
_WAVETABLE = 1024  # samples of one period
_WINDOW, _HOP = 512, 128


def band(length: int, rate: int, random: np.random.Generator) -> np.ndarray:
    """A bass, a few instruments in one key, and usually drums."""
    beat, key = int(rate * random.uniform(0.15, 0.4)), 41 * 2 ** random.random()
    octaves = [0, *random.integers(1, 5, random.integers(2, 6))]
    parts = [_instrument(length, rate, beat, key * 2**octave, random) for octave in octaves]
    if random.random() < 0.7:
        parts += [_drum(length, rate, beat, random) for _ in range(3)]
    return np.sum([at_level(part, random.uniform(0.2, 1)) for part in parts], axis=0)


def sung(speech: np.ndarray, length: int, rate: int, random: np.random.Generator) -> np.ndarray:
    """A channel vocoder: the spectral envelope of `speech`, drawn out, on a melody with vibrato."""
    beat = int(rate * random.uniform(0.15, 0.4))
    hertz, _ = _melody(length, beat, random.uniform(100, 300), random)
    glide = np.exp(-1 / (rate * random.uniform(0.01, 0.06)))
    hertz = hertz[0] + signal.lfilter([1 - glide], [1, -glide], hertz - hertz[0])
    vibrato = np.sin(2 * np.pi * random.uniform(4.5, 7) * np.arange(length) / rate)
    cycles = np.cumsum(hertz * (1 + random.uniform(0.005, 0.04) * vibrato)) / rate
    pulses = np.diff(cycles % 1, prepend=0) + random.normal(0, 0.01, length)

    transform = signal.ShortTimeFFT(signal.windows.hann(_WINDOW, sym=False), _HOP, rate)
    source = transform.stft(pulses)
    words = transform.stft(piece(speech, int(length * random.uniform(0.3, 0.8)), random))
    envelope = gaussian_filter1d(np.abs(words) ** 2, 3, axis=0) ** 0.5
    # Singers dwell on the vowels, which are the loud frames.
    dwell = np.cumsum(envelope.sum(axis=0) + 0.5 * envelope.sum(axis=0).mean() + 1e-9)
    shown = np.searchsorted(dwell, np.linspace(0, dwell[-1], source.shape[1], endpoint=False))
    return transform.istft(source * envelope[:, shown], k1=length).astype(np.float32)


def _melody(
    length: int, beat: int, lowest_hz: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """For each sample, the pitch of its note and the samples since that note began."""
    durations = beat * random.choice([1, 1, 2, 4], length // beat + 1) * random.integers(1, 3)
    degrees = np.abs(np.cumsum(random.integers(-2, 3, len(durations))) + random.integers(7)) % 10
    semitones = _SCALE[degrees % 7] + 12 * (degrees // 7)
    note = np.repeat(np.arange(len(durations)), durations)[:length]
    onsets = np.cumsum(durations) - durations
    return (lowest_hz * 2 ** (semitones / 12))[note], np.arange(length) - onsets[note]


def _instrument(
    length: int, rate: int, beat: int, lowest_hz: float, random: np.random.Generator
) -> np.ndarray:
    hertz, age = _melody(length, beat, lowest_hz, random)
    harmonics = np.arange(1, min(40, max(2, int(rate / 2 / hertz.max()))))
    gains = random.lognormal(0, 0.7, len(harmonics)) / harmonics ** random.uniform(0.5, 2)
    period = np.sin(np.outer(np.arange(_WAVETABLE) * 2 * np.pi / _WAVETABLE, harmonics)) @ gains
    wave = period[(np.cumsum(hertz) * (_WAVETABLE / rate)).astype(int) % _WAVETABLE]
    attack, decay = rate * 10 ** random.uniform([-2.7, -1], [-1, 0.5])
    return wave * np.minimum(1, age / attack) * np.exp(-age / decay)


def _drum(length: int, rate: int, beat: int, random: np.random.Generator) -> np.ndarray:
    time = np.arange(beat) / rate
    rattle = at_level(coloured(beat, random))
    skin = np.sin(2 * np.pi * random.uniform(45, 220) * time) * random.choice([0, 3])
    hit = (rattle + skin) * np.exp(-time / random.uniform(0.01, 0.12))
    bar = (random.random(8) < 0.5) * random.uniform(0.5, 1, 8)
    return np.resize(np.outer(bar, hit), length)
