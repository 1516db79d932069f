import numpy as np
import pytest
import soundfile

from corpora.audio import Audio
from corpora.errors import AudioError
from corpora.rooms import read_impulse_response, reverberate


def test_reverberation_is_convolution_at_the_level_of_the_speech():
    speech, response = np.random.default_rng(0).normal(0, 0.1, (2, 500)).astype("f4")
    expected = np.convolve(speech, response)
    expected *= np.abs(speech).max() / np.abs(expected).max()
    heard = reverberate(Audio(speech, 8000), Audio(response, 8000))
    assert heard.samples == pytest.approx(expected, abs=1e-5)


def test_an_echo_keeps_its_delay_when_the_rates_differ():
    click, echo = np.zeros(1600, "f4"), np.zeros(48000, "f4")
    click[100], echo[24000] = 1, 1
    assert reverberate(Audio(click, 16000), Audio(echo, 48000)).samples.argmax() == 100 + 8000


@pytest.mark.parametrize(("samples", "cause"), [([0] * 800, "silent"), ([0.1] * 200_000, "long")])
def test_what_cannot_be_an_impulse_response_is_an_error(tmp_path, samples, cause):
    soundfile.write(tmp_path / "room.wav", np.array(samples, float), 8000)
    with pytest.raises(AudioError, match=rf"room\.wav.*{cause}"):
        read_impulse_response(tmp_path / "room.wav")
