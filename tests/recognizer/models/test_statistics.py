"""Clustering, rotation and mixtures."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from recognizer.models.clustering import k_means, nearest
from recognizer.models.mixtures import Mixtures
from recognizer.models.rotation import Rotation

CENTRES = np.array([[-6.0, 0], [0, 6], [6, 0]])


def blobs(sizes=(200, 600, 1200), seed=0):
    points = np.repeat(CENTRES, sizes, axis=0)
    return points + np.random.default_rng(seed).normal(0, [1, 0.5], points.shape)


def test_k_means_finds_separate_clusters_and_repeats_itself():
    points = blobs()
    centres, member = k_means(points, 3)
    assert centres[np.argsort(centres[:, 0])] == pytest.approx(CENTRES, abs=0.2)
    assert np.array_equal(member, nearest(points, centres))
    assert np.array_equal(k_means(points, 9, seed=4).centres, k_means(points, 9, seed=4).centres)


def test_k_means_makes_no_more_clusters_than_there_are_different_points():
    centres, member = k_means(np.repeat(CENTRES, 4, axis=0), 10)
    assert np.array_equal(centres[member], np.repeat(CENTRES, 4, axis=0))
    assert len(centres) == 3


def test_a_rotation_whitens_and_leaves_out_what_never_varies():
    random = np.random.default_rng(0)
    free = random.normal(size=(500, 3)) @ random.normal(size=(3, 3)) * [1e-3, 1, 1e4] + 7
    values = np.column_stack([free, np.full(500, 0.1), 2 * free[:, 1]])
    rotated = Rotation.fit(values).apply(values)
    assert rotated.mean(axis=0) == pytest.approx(np.zeros(3), abs=1e-6)
    assert np.cov(rotated.T, bias=True) == pytest.approx(np.eye(3), abs=1e-6)
    with pytest.raises(ValueError, match="never vary"):
        Rotation.fit(values[:, 3:4])


def test_a_short_rotation_keeps_the_principal_axis():
    shared, *own = np.random.default_rng(0).normal(size=(4, 500))
    values = np.column_stack([shared + own[0] / 9, shared + own[1] / 9, 100 * own[2]])
    (kept,) = Rotation.fit(values, 1).apply(values).T
    assert np.corrcoef(kept, shared)[0, 1] > 0.98


def test_a_mixture_recovers_the_one_that_made_its_samples():
    mixture = Mixtures.fit([blobs()], 3)
    order = np.argsort(mixture.mean[:, 0])
    assert mixture.mean[order] == pytest.approx(CENTRES, abs=0.2)
    assert np.exp(mixture.log_weight[order]) == pytest.approx([0.1, 0.3, 0.6], abs=0.01)
    assert np.exp(mixture.log_variance[order[-1]] / 2) == pytest.approx([1, 0.5], abs=0.1)


def test_densities_match_the_formula():
    mixtures = Mixtures.fit([blobs(), blobs((9, 9, 9)), np.ones((1, 2)), np.ones((50, 2))], 5)
    assert np.diff(mixtures.first).tolist() == [5, 2, 1, 1]
    values = blobs((300, 300, 1), seed=1)
    terms = norm.logpdf(values[:, None], mixtures.mean, np.exp(mixtures.log_variance / 2))
    by_unit = np.split(terms.sum(axis=2) + mixtures.log_weight, mixtures.first[1:-1], axis=1)
    expected = np.transpose([logsumexp(each, axis=1) for each in by_unit])
    stored = Mixtures.from_arrays(mixtures.to_arrays(), 4, 2)
    assert stored.log_densities(values) == pytest.approx(expected, abs=1e-3)
    assert stored.log_densities(values[:0]).shape == (0, 4)


@pytest.mark.parametrize(
    "damage",
    [
        {"first": np.array([0, 4, 3])},
        {"first": np.array([0.0, 2, 3])},
        {"mean": np.zeros((3, 5))},
        {"log_weight": np.full(3, np.nan)},
        {"log_variance": np.full((3, 2), -1000.0)},
    ],
)
def test_damaged_mixtures_are_refused(damage):
    arrays = Mixtures.fit([blobs(), np.ones((1, 2))], 2).to_arrays()
    with pytest.raises(ValueError, match=f"its array '{min(damage)}'"):
        Mixtures.from_arrays(arrays | damage, 2, 2)
