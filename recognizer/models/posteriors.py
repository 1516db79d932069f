"""The posteriors of phones, pooled from the costs of their units."""

import numpy as np

from compilers.jit import kernel

_LEAST_EXPONENT = -40.0  # far below any posterior that counts


@kernel(standalone=True, fastmath=True)
def pool_posteriors(
    costs: np.ndarray,
    scale: float,
    first_unit: np.ndarray,
    units: np.ndarray,
    likelihoods: np.ndarray,
    posteriors: np.ndarray,
) -> None:
    """Fill `posteriors` (frames, phones) with a softmax of `-scale * costs`, summed by phone.

    Phone p has `units[first_unit[p]:first_unit[p + 1]]`. `likelihoods` is room for one frame.
    """
    for frame in range(len(costs)):
        least = costs[frame, 0]
        for unit in range(len(likelihoods)):
            least = costs[frame, unit] if costs[frame, unit] < least else least
        for unit in range(len(likelihoods)):
            likelihoods[unit] = _exp(np.float32(scale) * (least - costs[frame, unit]))
        total = np.float32(0)
        for phone in range(posteriors.shape[1]):
            pooled = np.float32(0)
            for member in range(np.uint64(first_unit[phone]), np.uint64(first_unit[phone + 1])):
                pooled += likelihoods[units[member]]
            posteriors[frame, phone] = pooled
            total += pooled
        for phone in range(posteriors.shape[1]):
            posteriors[frame, phone] /= total


@kernel(standalone=True, fastmath=True)
def _exp(exponent: np.float32) -> np.float32:
    """Of a negative number, to five digits. Unlike the C library's, this one is vectorized."""
    small = max(exponent, np.float32(_LEAST_EXPONENT)) / np.float32(64)
    power = np.float32(1)
    for term in range(7, 0, -1):  # Taylor's series
        power = np.float32(1) + power * small / np.float32(term)
    for _ in range(6):
        power *= power
    return power
