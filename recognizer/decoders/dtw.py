"""Dynamic time warping (DTW) under Itakura's slope constraint, with both ends free to move."""

import numpy as np

from compilers.jit import kernel


@kernel
def least_distance(distance: np.ndarray, last_start: int, first_end: int) -> float:
    """The least mean of `distance` (template frames, speech frames), taking one from each row.

    From row to row the speech moves on by 0, 1 or 2 frames, but never by 0 twice running. It
    starts at or before frame `last_start`, and ends at or after `first_end`.
    """
    rows, frames = distance.shape
    moved, stayed = np.full(frames, np.inf), np.full(frames, np.inf)
    moved[: last_start + 1] = distance[0, : last_start + 1]
    for row in range(1, rows):
        for frame in range(frames - 1, -1, -1):
            best = np.inf
            for earlier in range(max(frame - 2, 0), frame):
                best = min(best, moved[earlier], stayed[earlier])
            stayed[frame] = moved[frame] + distance[row, frame]
            moved[frame] = best + distance[row, frame]
    return min(moved[first_end:].min(), stayed[first_end:].min()) / rows
