"""K-means. The same points and seed always give the same clusters."""

from typing import NamedTuple

import numpy as np


class Clusters(NamedTuple):
    """The outcome of k-means."""

    centres: np.ndarray  # (clusters, columns)
    member: np.ndarray  # each point's cluster; none is empty


def k_means(points: np.ndarray, count: int, *, seed: int = 0, passes: int = 20) -> Clusters:
    """At most `count` clusters of the rows of `points`: fewer if too few rows differ."""
    if count < 1 or not len(points):
        raise ValueError("clustering needs at least one point and one cluster")
    member = nearest(points, _spread_out(points, count, np.random.default_rng(seed)))
    clusters = _gathered(points, member)
    for _ in range(passes):
        member = nearest(points, clusters.centres)
        if np.array_equal(member, clusters.member):
            break
        clusters = _gathered(points, member)
    return clusters


def nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The index of each point's nearest centre, by Euclidean distance."""
    return (np.square(centres).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)


def _gathered(points: np.ndarray, member: np.ndarray) -> Clusters:
    _, member, sizes = np.unique(member, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(points[np.argsort(member, kind="stable")], np.cumsum(sizes) - sizes)
    return Clusters(sums / sizes[:, None], member)


def _spread_out(points: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """K-means++: each centre is drawn in proportion to its squared distance from the others."""
    chosen = [int(random.integers(len(points)))]
    distance = np.full(len(points), np.inf)
    while len(chosen) < count:
        offset = points - points[chosen[-1]]
        np.minimum(distance, np.einsum("ij,ij->i", offset, offset), out=distance)
        if not distance.any():
            break
        chosen.append(random.choice(len(points), p=distance / distance.sum()))
    return points[chosen]
