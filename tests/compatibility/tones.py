"""Recordings of the words of `tones.spec`."""

import numpy as np
import soundfile

RATE = 8000
_PITCHES = {"up": (400, 1500), "down": (2600, 900)}


def spoken(text, seed=0, pitches=_PITCHES):
    random = np.random.default_rng(seed)
    tones = [
        0.3 * np.sin(2 * np.pi * pitch / RATE * np.arange(random.integers(900, 1300)))
        for word in text.split()
        for pitch in pitches[word]
    ]
    samples = np.pad(np.concatenate(tones), 3000)
    return samples + random.normal(0, 0.001, len(samples))


def record(folder, texts):
    """Make `folder` a corpus."""
    folder.mkdir()
    for number, text in enumerate(texts):
        soundfile.write(folder / f"{number}.wav", spoken(text, number + 1), RATE)
        (folder / f"{number}.txt").write_text(text)
    return folder
