"""The recent part of an array that grows without end."""

from collections import deque

import numpy as np


class RollingBuffer:
    """A buffer of rows, which keep their numbers when earlier ones are dropped."""

    def __init__(self, *row_shape: int) -> None:
        self.length = 0
        self._nothing = np.empty((0, *row_shape), np.float32)
        self._parts: deque[tuple[int, np.ndarray]] = deque()  # each with its first row's number

    def append(self, rows: np.ndarray) -> None:
        """Add rows at the end."""
        if len(rows):
            self._parts.append((self.length, rows))
            self.length += len(rows)

    def drop_before(self, row: int) -> None:
        """Free the parts that lie wholly before `row`."""
        while len(self._parts) > 1 and self._parts[1][0] <= row:
            self._parts.popleft()

    def read(self, first: int, stop: int | None = None) -> np.ndarray:
        """The rows from `first` up to `stop`, or else to the end."""
        stop = self.length if stop is None else stop
        pieces = [self._nothing]
        for start, rows in reversed(self._parts):
            pieces.append(rows[max(first - start, 0) : max(stop - start, 0)])
            if start <= first:
                break
        return np.concatenate(pieces[::-1])
