"""Resting a stream's decoder while there is nothing to hear."""

import numpy as np

from corpora.audio import Seconds
from recognizer.live.gate import Gate
from recognizer.live.state import State
from recognizer.pipeline.endpointing import Endpointing

_LEAD: Seconds = 0.3  # heard before the block that opens the gate, since a word may start faintly
_MOST_UNMEASURED = 16  # blocks


class Dozer:
    """Lets an idle state doze while the gate is shut, and restarts it when the gate opens."""

    def __init__(self, settings: Endpointing, rate: int) -> None:
        self._gate, self._lead = Gate(settings, rate), round(_LEAD * rate)
        self._unmeasured: list[np.ndarray] = []
        self.is_dozing = False

    def hear(self, block: np.ndarray, state: State) -> None:
        """Take the block that has just been recorded.

        A bang, like a loud voice, would leave the network deaf to a soft one. So an idle state
        restarts after that too.
        """
        gate, is_idle = self._gate, state.is_idle
        self._unmeasured.append(block)
        if not is_idle and len(self._unmeasured) < _MOST_UNMEASURED:
            return  # the gate has no say in speech, and many blocks cost it little more than one
        gate.hear(np.concatenate(self._unmeasured))
        self._unmeasured.clear()
        if gate.is_open and (self.is_dozing or (is_idle and gate.has_fallen)):
            state.start_at(self.earliest(state, len(block)), state.decoder.successor())
            gate.forget_peak()
        self.is_dozing = is_idle and not gate.is_open

    def earliest(self, state: State, unheard: int = 0) -> int:
        """The first sample that may hold speech, if the last `unheard` ones may."""
        if not self.is_dozing:
            return state.earliest
        return max(state.origin, state.recording.samples.length - unheard - self._lead)
