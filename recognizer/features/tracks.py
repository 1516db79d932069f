"""Everything about a recording that does not depend on a segment, computed once and on demand."""

from collections.abc import Callable

import numpy as np

from compilers.features.arithmetic import POINTWISE
from compilers.features.nodes import Domain, Node
from compilers.features.primitives import edges, frames
from compilers.features.spans import Span
from corpora.audio import Audio
from recognizer.features import analyses, detectors, filters, spectra
from recognizer.features.framing import Signal, frame_count, signal_at

_OPERATIONS = {
    **{name: function for name, (_, function) in POINTWISE.items()},
    **analyses.OPERATIONS,
    **detectors.OPERATIONS,
    **filters.OPERATIONS,
    **spectra.OPERATIONS,
}
_STATISTICS: dict[str, Callable[..., np.ndarray]] = {
    "mean": np.mean,
    "minimum": np.min,
    "maximum": np.max,
    "deviation": np.std,
}


class Tracks:
    """One recording's value for each node that needs no segment, computed on demand and kept."""

    def __init__(self, audio: Audio) -> None:
        self.duration = 1000 * audio.duration  # ms
        self._audio = audio
        self._signals: dict[Node, Signal] = {}
        self._values: dict[Node, np.ndarray] = {}

    def __getitem__(self, node: Node) -> np.ndarray:
        """A read-only array of (frames, columns), with one row unless the node is a track."""
        if node not in self._values:
            rows = frame_count(self.duration, node.step) if node.domain is Domain.FRAME else 1
            # Kernels do not check bounds, so `reshape` holds each operation to its description.
            values = np.ascontiguousarray(self._compute(node), float).reshape(rows, node.width)
            values.flags.writeable = False
            self._values[node] = values
        return self._values[node]

    def _compute(self, node: Node) -> np.ndarray:
        if "span" in node.settings:
            return self._over_utterance(node)
        if node.operation == "resample":
            count = frame_count(self.duration, node.step)
            return filters.resample(self[node.inputs[0]], count=count, **node.settings)
        return _OPERATIONS[node.operation](*map(self._input, node.inputs), **node.settings)

    def _input(self, node: Node) -> Signal | np.ndarray:
        if node.operation != "audio":
            return self[node]
        if node not in self._signals:
            self._signals[node] = signal_at(self._audio, **node.settings)
        return self._signals[node]

    def _over_utterance(self, node: Node) -> np.ndarray:
        span: Span = node.settings["span"]
        low, high = edges(0.0, self.duration, *span.low, *span.high, span.confined)
        if node.operation == "duration":
            return np.array(high - low)
        [track] = node.inputs
        values = self[track][slice(*frames(low, high, track.step, len(self[track])))]
        if node.operation == "percentile":
            return np.quantile(values, node.settings["share"], axis=0)
        if node.operation == "slope":
            return filters.slope(values.T, track.step)
        return _STATISTICS[node.operation](values, axis=0)
