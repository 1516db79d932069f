"""A recording's spectrogram, as numbers and as a small PNG that needs no plotting library."""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from corpora.audio import Audio, Seconds
from recognizer.features.framing import map_frames, signal_at

DYNAMIC_RANGE = 55.0  # dB from the darkest shade to white

# These only decide what the picture looks like; no result depends on them.
_HIGHEST_RATE = 16000
_WINDOW, _FINEST_STEP = 10.0, 2.5  # ms: short enough to show formants and bursts, not harmonics
_PREEMPHASIS = 0.95
_FLOOR = -120.0  # dB
_QUIETEST_BLACK = _FLOOR + DYNAMIC_RANGE  # so that silence is drawn white
_BINS = 128
_MOST_FRAMES = 4000
_PNG_FRAMES, _PNG_SHADES = 800, 16


class Spectrogram(NamedTuple):
    """A wide-band spectrogram.

    Frame `t` covers `t * step` to `(t + 1) * step`, and the bins divide 0 Hz to `top` evenly.
    """

    decibels: np.ndarray  # (frames, bins)
    step: Seconds
    top: float  # Hz

    def darkness(self) -> np.ndarray:
        """The rows of an image, from 0 to 1, with the highest frequency first."""
        black = max(float(np.quantile(self.decibels, 0.999)), _QUIETEST_BLACK)
        return np.clip(1 + (self.decibels.T[::-1] - black) / DYNAMIC_RANGE, 0, 1)


def spectrogram(audio: Audio, most_frames: int = _MOST_FRAMES) -> Spectrogram:
    """A recording's spectrogram, with a longer step if it is long. Empty audio is silence."""
    rate = min(audio.rate, _HIGHEST_RATE)
    # A step that divides the duration makes the picture exactly as long as the recording.
    frames = min(max(1, round(1000 * audio.duration / _FINEST_STEP)), most_frames)
    step = 1000 * audio.duration / frames or _FINEST_STEP
    power = map_frames(
        _power,
        signal_at(audio, rate),
        rate=rate,
        window=_WINDOW,
        step=step,
        preemphasis=_PREEMPHASIS,
    )
    return Spectrogram(10 * np.log10(power + 10 ** (_FLOOR / 10)), step / 1000, rate / 2)


def spectrogram_png(audio: Audio) -> bytes:
    """A spectrogram as a PNG, dark on white with no axes, that spans the whole recording."""
    darkness = spectrogram(audio, _PNG_FRAMES).darkness()
    shades = np.rint((1 - darkness) * (_PNG_SHADES - 1)).astype(np.uint8)
    height, width = shades.shape
    even = np.pad(shades, ((0, 0), (0, width % 2)))
    rows = np.pad(even[:, ::2] << 4 | even[:, 1::2], ((0, 0), (1, 0)))  # each starts with filter 0
    four_bit_grey = struct.pack(">IIBBBBB", width, height, 4, 0, 0, 0, 0)
    chunks = (b"IHDR" + four_bit_grey, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _power(frames: np.ndarray) -> np.ndarray:
    window = np.hanning(frames.shape[1])
    return np.abs(np.fft.rfft(frames * window / window.sum(), 2 * _BINS)[:, 1:]) ** 2
