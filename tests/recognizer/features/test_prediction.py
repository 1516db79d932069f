import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from compilers.diagnostics import SpecError
from corpora.audio import Audio
from recognizer.features import prediction as lp
from tests.recognizer.features.support import NOISE, measure, tone

POLES = np.array([0.95, 0.9]) * np.exp(1j * np.array([0.5, 1.7]))
FILTER = np.poly([*POLES, *POLES.conj()])
SIGNAL = scipy.signal.lfilter([1], FILTER, np.random.default_rng(0).normal(0, 0.01, 16000))
FRAMES = SIGNAL[:1000].reshape(5, 200)
METHODS = ["autocorrelation", "covariance", "lattice"]


def track(expression, audio):
    return measure(f"parameter x = {expression}", audio).track("x").values


def test_levinson_solves_the_normal_equations():
    model = lp.autocorrelation_method(lp.autocorrelations(FRAMES, 8))
    for frame, predictor, error in zip(FRAMES, *model, strict=True):
        lags = np.correlate(frame, frame, "full")[199:208]
        direct = np.linalg.solve(scipy.linalg.toeplitz(lags[:-1]), -lags[1:])
        assert predictor[1:] == pytest.approx(direct, abs=1e-6)
        assert error == pytest.approx(np.square(np.convolve(frame, predictor)).sum())


def test_the_covariance_method_is_least_squares():
    model = lp.covariance_method(lp.covariances(FRAMES, 8))
    for frame, predictor, error in zip(FRAMES, *model, strict=True):
        past = scipy.linalg.toeplitz(frame[7:-1], frame[7::-1])
        direct, [residual], *_ = np.linalg.lstsq(past, -frame[8:])
        assert predictor[1:] == pytest.approx(direct, abs=1e-6)
        assert error == pytest.approx(residual / 192)


def test_the_covariance_lattice_equals_a_lattice_that_computes_its_residuals():
    found = lp.reflections(lp.lattice_method(lp.covariances(FRAMES, 8)).predictor)
    for frame, reflections in zip(FRAMES, found, strict=True):
        forward = backward = frame
        for reflection in reflections:
            delayed = np.roll(backward, 1)
            f, b = forward[8:], delayed[8:]
            assert reflection == pytest.approx(-2 * f @ b / (f @ f + b @ b), abs=1e-6)
            forward, backward = forward + reflection * delayed, delayed + reflection * forward


def test_only_the_covariance_method_can_be_unstable():
    growing = np.random.default_rng(1).normal(size=(200, 30)) * 1.2 ** np.arange(30)
    covariances = lp.covariances(growing, 6)
    models = [
        lp.autocorrelation_method(lp.autocorrelations(growing, 6)),
        lp.lattice_method(covariances),
        lp.covariance_method(covariances),
    ]
    inside = [[np.abs(np.roots(row)).max() < 1 for row in each.predictor] for each in models]
    stable = [(np.abs(lp.reflections(each.predictor)) < 1).all(axis=1) for each in models]
    assert [each.tolist() for each in stable] == inside
    assert [all(each) for each in inside] == [True, True, False]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_a_known_filter_and_its_level(method):
    audio, arguments = Audio(SIGNAL.astype(np.float32), 16000), f"(4, method {method})"
    assert track(f"lpc{arguments}", audio).mean(axis=0) == pytest.approx(FILTER[1:], abs=0.03)
    assert track(f"lpc_error{arguments}", audio).mean() == pytest.approx(-40, abs=0.3)
    power = np.sum(10 ** (track(f"lpc_spectrum{arguments}", audio) / 10), axis=1)
    assert power.mean() == pytest.approx(np.square(SIGNAL).mean(), rel=0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("audio", [tone(1000), Audio(np.zeros(99, np.float32), 16000)])
def test_a_pure_tone_and_silence_have_models(method, audio):
    assert np.isfinite(track(f"lpc_spectrum(20, method {method})", audio)).all()
    if method != "covariance":
        assert np.abs(track(f"lpc_reflections(20, method {method})", audio)).max() < 1


def test_the_itakura_distance_is_the_log_ratio_of_residuals():
    lags = lp.autocorrelations(FRAMES, 6)
    model = lp.autocorrelation_method(lags)
    left = np.array([[np.sum(np.convolve(f, a) ** 2) for a in model.predictor] for f in FRAMES])
    expected = np.log(left / left.diagonal()[:, None])
    assert lp.itakura_distances(lags, model.predictor) == pytest.approx(expected, abs=1e-6)
    refitted = lp.fit_to_spectrum(lp.model_spectrum(model, 2048), 6)
    assert refitted.predictor == pytest.approx(model.predictor, abs=1e-5)


def test_the_itakura_track_agrees_and_ignores_level():
    predictors = np.pad(track("lpc(6)", NOISE), ((0, 0), (1, 0)), constant_values=1)
    lags = np.fft.irfft(10 ** (track("lpc_spectrum(6)", NOISE) / 10))[:, :7]
    expected = lp.itakura_distances(lags, predictors).diagonal(-4)
    measured = track("itakura(lpc_spectrum(6), delay(lpc_spectrum(6), 20 ms) + 9 dB)", NOISE)
    assert measured[4:] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("lpc(14, window 1 ms)", "16 samples is too short for order 14"),
        ("lpc(14, method burg)", "autocorrelation or covariance or lattice"),
        ("itakura(lpc(14), spectrum)", "two spectra in dB"),
        ("itakura(spectrum(rate 8 kHz), spectrum)", "same rate and points"),
    ],
)
def test_mistakes_are_explained(expression, message):
    with pytest.raises(SpecError, match=message):
        track(expression, NOISE)
