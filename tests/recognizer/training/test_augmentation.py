"""What the network is trained on: labels at word edges, rooms, music and tones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer.training.music import band, sung
from recognizer.training.network.excerpts import between_silences
from recognizer.training.network.utterances import StateAlignment
from recognizer.training.network.word_edges import without_spill
from recognizer.training.noises import tones

RATE, SILENCE = 16000, 9


def test_a_word_gives_back_what_it_took_from_the_pauses():
    lengths = np.array([[0, 20, 0], [10, 4, 4], [4, 4, 16], [0, 20, 0]])
    starts = (np.cumsum(lengths) - lengths.ravel()).reshape(-1, 3)
    aligned = StateAlignment(
        np.array([SILENCE, 1, 2, SILENCE]), starts, 82, np.array([[1, 3]]), 0.0
    )
    energies = np.full((82, 40), 1e-6)
    energies[30:50] = 1
    energies[26:30, 30:] = 0.01  # a weak fricative, which is heard in the top bands alone
    tight = without_spill(aligned, energies, SILENCE, audible_db=35)
    assert tight.state_start[:, 0].tolist() == [0, 26, 38, 50]
    assert tight.state_lengths()[1:3].min() >= 1


@given(st.lists(st.integers(3, 9), min_size=9, max_size=9), st.integers(-7, 9), st.integers(-7, 9))
def test_an_excerpt_cut_anywhere_has_labels_that_the_search_can_follow(states, lead, trail):
    lengths = between_silences(np.reshape(states, (3, 3)), lead, trail)
    assert lengths.sum() == sum(states) + lead + trail
    assert lengths[1:-1].min() >= 1
    assert (lengths[0, 1], lengths[-1, 1]) == (max(lead, 1), max(trail, 2))


@pytest.mark.parametrize("rt60", [0.3, 0.7])
def test_a_simulated_room_has_the_decay_and_direct_sound_that_were_asked_for(rt60):
    pytest.importorskip("pyroomacoustics")
    from recognizer.training.network.rooms import simulate_rooms

    for room in simulate_rooms(1, (rt60, rt60), RATE, seed=0):
        energy = room.response(-15) ** 2
        assert 10 * np.log10(energy[0] / energy[1:].sum()) == pytest.approx(-15, abs=0.01)
        decay = 10 * np.log10(np.cumsum(energy[::-1])[::-1])
        assert 3 * ((decay < -25).argmax() - (decay < -5).argmax()) / RATE == pytest.approx(
            rt60, rel=0.35
        )


@pytest.mark.parametrize("seed", range(3))
def test_music_and_tones_have_pitches(seed):
    random = np.random.default_rng(seed)
    whisper = random.normal(size=RATE).astype("f4")

    def flatness(samples):
        frames = samples[: 14 * 1024].reshape(14, -1) * np.hanning(1024)
        power = np.abs(np.fft.rfft(frames[np.square(frames).sum(axis=1).argmax()]))[5:130] ** 2
        return np.exp(np.log(power + 1e-12).mean()) / power.mean()

    made = band(RATE, RATE, random), tones(RATE, RATE, random), sung(whisper, RATE, RATE, random)
    assert [len(each) for each in made] == [RATE] * 3
    assert max(map(flatness, made)) < 0.6 * flatness(whisper)
