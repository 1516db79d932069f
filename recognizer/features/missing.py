"""Tracks with frames at which nothing was found, such as the pitch of a silence."""

from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """A best guess for every frame and column, and which of those were really found."""

    guess: np.ndarray
    is_found: np.ndarray

    @classmethod
    def of(cls, track: np.ndarray) -> "Estimate":
        """From a track that is NaN where it is missing."""
        return cls(bridged(track), ~np.isnan(track))

    def with_gaps(self) -> np.ndarray:
        """The values that were found, and NaN for the others."""
        return np.where(self.is_found, self.guess, np.nan)


def bridged(track: np.ndarray) -> np.ndarray:
    """A track with a straight line across each gap. A column that is all missing becomes 0."""
    whole, frames = np.nan_to_num(track), np.arange(len(track))
    is_found = ~np.isnan(track)
    for column in np.flatnonzero(is_found.any(axis=0) & ~is_found.all(axis=0)):
        known = is_found[:, column]
        whole[:, column] = np.interp(frames, frames[known], track[known, column])
    return whole
