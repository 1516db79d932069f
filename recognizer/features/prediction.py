"""Linear prediction (LPC), after Makhoul (BBN Report 3240, II.A). Arrays have a row a frame.

    model = autocorrelation_method(autocorrelations(windowed_frames, order))
    model = covariance_method(covariances(frames, order))  # may be unstable
    model = lattice_method(covariances(frames, order))

A `predictor` is the inverse filter A(z): its columns are 1, a1, ..., ap.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# White noise under every frame keeps the equations of a pure tone, or of silence, solvable.
_NOISE_SHARE, _NOISE_FLOOR = 1e-9, 1e-12
_LARGEST_REFLECTION = 1 - 1e-12


class AllPole(NamedTuple):
    """An LPC model, whose spectrum is `error / |A|²`."""

    predictor: np.ndarray
    error: np.ndarray  # the power that is left unpredicted


def autocorrelations(frames: np.ndarray, order: int) -> np.ndarray:
    """Each frame's autocorrelation at lags 0 to `order`, as plain sums of products."""
    shifted = sliding_window_view(np.pad(frames, ((0, 0), (0, order))), frames.shape[1], axis=1)
    return np.einsum("fn,fkn->fk", frames, shifted)


def covariances(frames: np.ndarray, order: int) -> np.ndarray:
    """Each frame's covariance matrix, for the covariance and lattice methods.

    (frames, k, i): the mean of s[n - k] s[n - i] over each n that has `order` samples before.
    """
    past = np.ascontiguousarray(sliding_window_view(frames, order + 1, axis=1)[:, :, ::-1])
    return past.swapaxes(1, 2) @ past / past.shape[1]


def autocorrelation_method(lags: np.ndarray) -> AllPole:
    """LPC by the Levinson-Durbin recursion. The filter is stable."""
    predictor, error = np.ones((len(lags), 1)), lags[:, 0] + _noise(lags[:, 0])
    for stage in range(1, lags.shape[1]):
        reflection = _bounded(-(predictor * lags[:, stage:0:-1]).sum(axis=1) / error)
        predictor, error = _step_up(predictor, reflection), error * (1 - reflection**2)
    return AllPole(predictor, error)


def covariance_method(covariance: np.ndarray) -> AllPole:
    """LPC with the least forward error, with no window and no promise of stability."""
    covariance = _with_noise(covariance)
    solved = np.linalg.solve(covariance[:, 1:, 1:], -covariance[:, 1:, :1])[:, :, 0]
    predictor = np.column_stack([np.ones(len(solved)), solved])
    return AllPole(predictor, _product(predictor, covariance, predictor))


def lattice_method(covariance: np.ndarray) -> AllPole:
    """LPC by the covariance lattice with Burg's harmonic mean: no window, and a stable filter."""
    covariance = _with_noise(covariance)
    predictor = np.ones((len(covariance), 1))
    for size in range(2, covariance.shape[1] + 1):
        forward = np.pad(predictor, ((0, 0), (0, 1)))
        backward, known = forward[:, ::-1], covariance[:, :size, :size]
        errors = _product(forward, known, forward) + _product(backward, known, backward)
        predictor = _step_up(predictor, _bounded(-2 * _product(forward, known, backward) / errors))
    return AllPole(predictor, _product(predictor, covariance, predictor))


def reflections(predictor: np.ndarray) -> np.ndarray:
    """The reflection coefficients K1 to Kp, by the step-down recursion.

    Those below the last one that reaches 1 in size mean nothing, and are 0.
    """
    found = np.zeros((len(predictor), predictor.shape[1] - 1))
    for stage in reversed(range(found.shape[1])):
        found[:, stage] = predictor[:, -1]
        inside = np.abs(predictor[:, -1:]) < 1
        last = predictor[:, -1:] * inside
        predictor = (inside * (predictor - last * predictor[:, ::-1]) / (1 - last**2))[:, :-1]
    return found


def model_spectrum(model: AllPole, points: int) -> np.ndarray:
    """Power density from 0 Hz to half the rate, at the spacing of a transform of `points`."""
    response = np.abs(np.fft.rfft(model.predictor, points)) ** 2
    return model.error[:, None] / np.maximum(response, _NOISE_FLOOR**2)


def fit_to_spectrum(power: np.ndarray, order: int) -> AllPole:
    """Spectral linear prediction: the model of any spectrum laid out as `model_spectrum`'s."""
    return autocorrelation_method(np.fft.irfft(power)[:, : order + 1])


def residual_weights(predictor: np.ndarray) -> np.ndarray:
    """Weights whose dot product with a frame's autocorrelations is the error `predictor` leaves."""
    weights = autocorrelations(predictor, predictor.shape[1] - 1)
    weights[:, 1:] *= 2
    return weights


def itakura_distances(lags: np.ndarray, predictors: np.ndarray) -> np.ndarray:
    """The Itakura distance from each frame to each predictor.

    (frames, predictors): the log of the error each leaves, over that of the frame's own.
    """
    lags = np.column_stack([lags[:, 0] + _noise(lags[:, 0]), lags[:, 1:]])
    own = (lags * residual_weights(autocorrelation_method(lags).predictor)).sum(axis=1)
    left = lags[:, : predictors.shape[1]] @ residual_weights(predictors).T
    return np.log(np.maximum(left / own[:, None], 1))


def _step_up(predictor: np.ndarray, reflection: np.ndarray) -> np.ndarray:
    longer = np.pad(predictor, ((0, 0), (0, 1)))
    return longer + reflection[:, None] * longer[:, ::-1]


def _bounded(reflection: np.ndarray) -> np.ndarray:
    """Only rounding can take it further."""
    return reflection.clip(-_LARGEST_REFLECTION, _LARGEST_REFLECTION)


def _product(left: np.ndarray, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left[:, None] @ matrix @ right[:, :, None])[:, 0, 0]


def _noise(power: np.ndarray) -> np.ndarray:
    return _NOISE_SHARE * power + _NOISE_FLOOR


def _with_noise(covariance: np.ndarray) -> np.ndarray:
    noise = _noise(covariance.max(axis=(1, 2), keepdims=True))
    return covariance + noise * np.eye(covariance.shape[1])
