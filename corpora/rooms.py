"""Put speech in a room, by convolving it with the room's impulse response."""

import os

import numpy as np

from corpora.audio import Audio, Seconds, read_audio
from corpora.errors import AudioError

LONGEST_RESPONSE: Seconds = 20


def read_impulse_response(path: str | os.PathLike[str]) -> Audio:
    """The impulse response in an audio file. Raises AudioError if it cannot be one."""
    response = read_audio(path)
    if not response.samples.any():
        raise AudioError(f"{path}: the impulse response is silent")
    if response.duration > LONGEST_RESPONSE:
        raise AudioError(
            f"{path}: {response.duration:.0f} s is too long for an impulse response (the limit is "
            f"{LONGEST_RESPONSE} s); give the room's answer to one click, not a sweep or speech"
        )
    return response


def reverberate(speech: Audio, response: Audio) -> Audio:
    """`speech` as a microphone in that room hears it: as loud as before, and longer by the echo."""
    impulse = response.resampled(speech.rate).samples
    if not speech.samples.any() or not impulse.any():
        return speech
    length = len(speech.samples) + len(impulse) - 1
    size = 1 << length.bit_length()
    heard = np.fft.irfft(np.fft.rfft(speech.samples, size) * np.fft.rfft(impulse, size))[:length]
    gain = np.abs(speech.samples).max() / np.abs(heard).max()
    return Audio((heard * gain).astype(np.float32), speech.rate)
