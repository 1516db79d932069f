"""Adam, for the small fits that must work without torch."""

from collections.abc import Sequence

import numpy as np

_MOMENTUM, _MEMORY = 0.9, 0.99


class Adam:
    """The Adam optimizer. It updates `weights` in place, at a rate that falls to 0 over `steps`."""

    def __init__(self, weights: Sequence[np.ndarray], learning_rate: float, steps: int) -> None:
        self._weights, self._learning_rate, self._steps = weights, learning_rate, steps
        self._mean = [np.zeros_like(each) for each in weights]
        self._square = [np.zeros_like(each) for each in weights]
        self._taken = 0

    def step(self, gradients: Sequence[np.ndarray]) -> None:
        """Take one step, given a gradient for each of the weights."""
        rate = self._learning_rate * (1 - self._taken / self._steps)
        self._taken += 1
        rate *= (1 - _MEMORY**self._taken) ** 0.5 / (1 - _MOMENTUM**self._taken)
        for weight, gradient, mean, square in zip(
            self._weights, gradients, self._mean, self._square, strict=True
        ):
            mean += (1 - _MOMENTUM) * (gradient - mean)
            square += (1 - _MEMORY) * (gradient**2 - square)
            weight -= rate * mean / (np.sqrt(square) + 1e-8)
