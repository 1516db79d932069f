import itertools

import numpy as np
import pytest
from scipy import signal

from compilers.diagnostics import SpecError
from corpora.audio import Audio
from recognizer.features.measurer import Measurements, Measurer
from recognizer.features.tracks import Tracks
from recognizer.features.trellis import cheapest_track
from tests.recognizer.features.support import NOISE, define, measure, tone

RATE = 16000
IY, UW, ER = (270, 2290, 3010), (300, 870, 2240), (490, 1350, 1690)
TRACKS = "parameter voice = [pitch, f1, f2, f3]; parameter voiced = voicing\n"


def vowel(pitch, formants, seconds=0.3, higher=(3500, 4500)):
    """Harmonics that fall by 6 dB an octave, through a resonator for each formant."""
    times = np.arange(round(seconds * RATE)) / RATE
    wave = sum(np.sin(2 * np.pi * k * pitch * times) / k for k in range(1, RATE // 2 // pitch))
    for frequency in (*formants, *higher):
        pole = np.exp((-np.pi * (60 + frequency / 30) + 2j * np.pi * frequency) / RATE)
        wave = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, wave)
    return 0.5 * wave / np.abs(wave).max()


def audio(*parts):
    return Audio(np.concatenate(parts).astype(np.float32), RATE)


# 100 Hz, a silence, and 150 Hz, for 0.3 s each.
TWO_VOWELS = audio(vowel(100, ER), np.zeros(4800), vowel(150, ER))


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize(("pitch", "formants"), [(100, IY), (90, UW), (125, ER)])
def test_a_vowel_has_its_pitch_and_formants(pitch, formants, rate):
    found = measure(TRACKS, audio(vowel(pitch, formants)).resampled(rate))
    values = found.track("voice").values[10:-10]
    assert values[:, 0] == pytest.approx(pitch, rel=0.005)
    assert np.median(values[:, 1:], axis=0) == pytest.approx(formants, rel=0.08)
    assert found.track("voiced").values[10:-10].all()


def test_a_high_voice_gets_a_higher_ceiling():
    formants = (850, 1400, 3200)
    found = measure(TRACKS, audio(vowel(290, formants, higher=(4500, 5800))))
    assert found.track("voice").values[30] == pytest.approx((290, *formants), rel=0.06)


def test_the_range_of_pitch_is_an_argument():
    found = measure("parameter low = pitch(40..200 Hz); " + TRACKS, audio(vowel(55, ER)))
    assert found.track("low").values[30] == pytest.approx(55, rel=0.005)
    with pytest.raises(SpecError, match="highest pitch must"):
        measure("parameter x = pitch(200..100 Hz)", NOISE)


@pytest.mark.parametrize("sound", [NOISE, audio(np.zeros(800)), audio(np.zeros(0))])
def test_without_a_voice_all_is_missing(sound):
    found = measure(TRACKS + "feature top = maximum(pitch, utterance)", sound)
    assert np.isnan(found.track("voice").values).all()
    assert not found.track("voiced").values.any()
    assert np.isnan(found.features(["top"], [0], [0.1])).all()


def test_a_formant_with_no_peak_is_missing():
    text = "parameter x = formants(lpc_spectrum(2), f1 230..1090 Hz, f2 630..2890 Hz,"
    values = measure(f"{text} f3 1880..3670 Hz, drop 17 dB)", tone(500)).track("x").values[20]
    assert values == pytest.approx([500, np.nan, np.nan], abs=32, nan_ok=True)


@pytest.mark.parametrize(
    ("expression", "in_silence", "over_all"),
    [
        ("mean(pitch)", np.nan, 125),
        ("minimum(smooth(pitch, 100 ms, method median))", np.nan, 100),
        ("maximum(smooth(pitch, 100 ms))", np.nan, 150),
        ("deviation(pitch)", np.nan, 25),
        ("slope(pitch) * 1000 ms", np.nan, 77),
        ("slope(pitch, utterance) * 1000 ms", 77, 77),
        ("percentile(pitch, 25%, utterance)", 100, 100),
        ("larger(0 Hz, mean(pitch)) / 2", np.nan, 62.5),
        ("smaller(1 kHz, mean(pitch))", np.nan, 125),
        ("mean(pitch > 120 Hz)", 0, 1 / 3),
        ("mean(high_regions(pitch, usual 100..150 Hz, find 90%, edge 90%))", 0, 0.37),
    ],
)
def test_missing_frames_are_left_out(expression, in_silence, over_all):
    values = measure(f"feature x = {expression}", TWO_VOWELS).features(["x"], [0.4, 0], [0.5, 0.9])
    assert values[:, 0] == pytest.approx([in_silence, over_all], rel=0.06, nan_ok=True)


def test_a_stage_gets_a_line_across_each_gap():
    found = Measurements(Measurer(define(TRACKS)), Tracks(TWO_VOWELS, guesses=True))
    values = found.track("voice").values
    assert np.isfinite(values).all()
    assert values[90, 0] == pytest.approx(125, rel=0.05)


def test_a_spec_may_use_the_names_for_other_things():
    own = "parameter pitch = zero_crossings; feature voicing = duration; parameter f1 = 3 dB\n"
    found = measure(own + "feature x = mean(pitch); feature y = mean(f2)", TWO_VOWELS)
    [[crossings, voicing, f2]] = found.features(["x", "voicing", "y"], [0.1], [0.2])
    assert (crossings > 500, voicing, f2) == (True, 100, pytest.approx(ER[1], rel=0.05))


def test_the_search_finds_the_cheapest_track():
    cost, position = np.random.default_rng(0).random((2, 6, 3))

    def total(track):
        moves = [
            abs(position[n + 1, new] - position[n, old]) if old and new else 0.3 * (old != new)
            for n, (old, new) in enumerate(itertools.pairwise(track))
        ]
        return cost[range(6), track].sum() + sum(moves)

    best = min(itertools.product(range(3), repeat=6), key=total)
    assert tuple(cheapest_track(cost, position, 0.3)) == best


def test_agreement_with_praat(say):
    parselmouth = pytest.importorskip("parselmouth")
    sound = parselmouth.Sound(str(say("we were away a year ago")))
    found = measure(
        TRACKS, Audio(sound.values[0].astype(np.float32), int(sound.sampling_frequency))
    )
    ours, pitch, formant = (
        found.track("voice"),
        sound.to_pitch_ac(),
        sound.to_formant_burg(0.005, 5, 5000),
    )
    theirs = [
        [pitch.get_value_at_time(time), *(formant.get_value_at_time(n, time) for n in (1, 2, 3))]
        for time in ours.times
    ]
    assert (np.isnan(ours.values[:, 0]) == np.isnan(theirs)[:, 0]).mean() > 0.93
    assert np.nanmedian(np.abs(ours.values / theirs - 1), axis=0).max() < 0.02
