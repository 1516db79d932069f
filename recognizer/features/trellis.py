"""The Viterbi search of the pitch tracker, which has a few candidates at each frame."""

import numpy as np

from compilers.jit import kernel


@kernel
def cheapest_track(cost: np.ndarray, position: np.ndarray, switch_cost: float) -> np.ndarray:
    """The candidate to take at each frame, given the `cost` and `position` of each in each.

    A move costs the distance between positions. Candidate 0 has none, and a move between it and
    any other costs `switch_cost`.
    """
    frames, candidates = cost.shape
    total, backpointer = cost.copy(), np.zeros((frames, candidates), np.int64)
    for frame in range(1, frames):
        for new in range(candidates):
            least = np.inf
            for old in range(candidates):
                if old and new:
                    move = abs(position[frame, new] - position[frame - 1, old])
                else:
                    move = switch_cost if old or new else 0.0
                if total[frame - 1, old] + move < least:
                    least, backpointer[frame, new] = total[frame - 1, old] + move, old
            total[frame, new] += least
    track = np.full(frames, total[-1].argmin())
    for frame in range(frames - 1, 0, -1):
        track[frame - 1] = backpointer[frame, track[frame]]
    return track
