import io

import numpy as np
import pytest
from PIL import Image

from corpora.audio import read_audio
from recognizer.workbench.common.spectrogram import spectrogram, spectrogram_png


def pixels(audio):
    return np.array(Image.open(io.BytesIO(spectrogram_png(audio))))


def test_a_tone_is_at_its_time_and_frequency(play):
    audio = read_audio(play("_H"))
    decibels, step, top = spectrogram(audio)
    assert len(decibels) * step == pytest.approx(0.4)
    assert (decibels[-20].argmax() + 0.5) / decibels.shape[1] * top == pytest.approx(4000, abs=70)
    picture = pixels(audio)
    assert (picture[:, :40] == 255).all()
    assert picture[:, -20].argmin() == pytest.approx(len(picture) / 2, abs=2)


def test_empty_audio_is_white(play):
    assert (pixels(read_audio(play(""))) == 255).all()
