"""Giving a pause back the frames that an aligner gave to the words beside it.

A network that sees far each way, and learns from its own alignments, drifts: it hears a word begin
before there is any sound. The energy of each frame is a witness that does not drift.
"""

import numpy as np

from recognizer.training.network.utterances import StateAlignment

_BAND_GROUPS = 4  # a weak fricative or a voice bar stands out in one of them, if not in the sum
_FLOOR_QUANTILE = 0.1
_ABOVE_FLOOR_DB = 6
_OUTER_STATE = 3  # frames that the state beside the pause keeps, if its phone has them to spare


def without_spill(
    aligned: StateAlignment, energies: np.ndarray, silence: int, audible_db: float
) -> StateAlignment:
    """`aligned`, with the inaudible outer frames of each phone beside a pause moved into it.

    A frame is audible if some of its band `energies` are above the recording's noise floor, and
    within `audible_db` of its loudest frame.
    """
    groups = np.array([each.sum(axis=1) for each in np.array_split(energies, _BAND_GROUPS, axis=1)])
    floor = np.quantile(groups, _FLOOR_QUANTILE, axis=1, keepdims=True)
    faintest = groups.sum(axis=0).max() * 10 ** (-audible_db / 10)
    is_audible = (groups > np.maximum(floor * 10 ** (_ABOVE_FLOOR_DB / 10), faintest)).any(axis=0)

    lengths, is_pause = aligned.state_lengths(), aligned.phones == silence
    for pause in np.flatnonzero(is_pause):
        start = aligned.state_start[pause, 0]
        if pause > 0 and not is_pause[pause - 1]:
            lengths[pause, 1] += _trim(lengths[pause - 1, ::-1], is_audible[:start][::-1])
        if pause + 1 < len(lengths) and not is_pause[pause + 1]:
            stop = aligned.state_start[pause + 1, 0]
            lengths[pause, 1] += _trim(lengths[pause + 1], is_audible[stop:])
    starts = np.cumsum(lengths) - lengths.ravel()
    return aligned._replace(state_start=starts.reshape(-1, 3))


def _trim(states: np.ndarray, is_audible: np.ndarray) -> int:
    """Shorten a phone's `states`, outermost first, to an audible frame. Return by how much."""
    inaudible = int(is_audible.argmax())
    taken = np.diff(np.minimum(np.cumsum(states - 1), inaudible), prepend=0)
    states -= taken
    if taken.any():
        lent = np.clip((states[1] - states[0]) // 2, 0, max(0, _OUTER_STATE - states[0]))
        states[:2] += lent, -lent
    return int(taken.sum())
