"""Everything about a recording that does not depend on a segment, computed once and on demand."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from compilers.features.arithmetic import POINTWISE
from compilers.features.nodes import Domain, Node
from compilers.features.primitives import edges, frames, slope
from compilers.features.spans import Span
from corpora.audio import Audio
from recognizer.features import analyses, detectors, filters, spectra
from recognizer.features.framing import Signal, frame_count, signal_at
from recognizer.features.missing import Estimate, bridged

_OPERATIONS: dict[str, Callable[..., np.ndarray | Estimate]] = {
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
    """One recording's value for each node that needs no segment, computed on demand and kept.

    A value that was not found is NaN or, with `guesses`, the best guess at it.
    """

    def __init__(self, audio: Audio, guesses: bool = False) -> None:
        self.duration = 1000 * audio.duration  # ms
        self._audio, self._guesses = audio, guesses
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
        if node.operation in detectors.OPERATIONS:  # a gap is no peak, valley or edge
            inputs: Iterable[Signal | np.ndarray] = (bridged(self[each]) for each in node.inputs)
        else:
            inputs = map(self._input, node.inputs)
        values = _operation(node.operation)(*inputs, **node.settings)
        if isinstance(values, Estimate):
            return values.guess if self._guesses else values.with_gaps()
        return values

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
        if not np.isnan(values).any():
            return _statistic(node, values)
        return np.array([_statistic_of_found(node, column) for column in values.T])


def _operation(name: str) -> Callable[..., np.ndarray | Estimate]:
    if name in _OPERATIONS:
        return _OPERATIONS[name]
    from recognizer.features import formants, pitch  # only a spec that tracks a voice needs them

    return {**formants.OPERATIONS, **pitch.OPERATIONS}[name]


def _statistic(node: Node, values: np.ndarray) -> np.ndarray:
    if node.operation == "percentile":
        return _quantile(values, node.settings["share"])
    if node.operation == "slope":
        return filters.slope(values.T, node.inputs[0].step)
    return _STATISTICS[node.operation](values, axis=0)


def _quantile(values: np.ndarray, share: float) -> np.ndarray:
    """`np.quantile` down the columns, which is slower, and imports numpy's masked arrays."""
    ranked, place = np.sort(values, axis=0), share * (len(values) - 1)
    below, above = ranked[math.floor(place)], ranked[math.ceil(place)]
    return below + (above - below) * (place % 1)


def _statistic_of_found(node: Node, column: np.ndarray) -> float:
    if node.operation == "slope":
        return slope(column[:, None], 0, 0, len(column)) / node.inputs[0].step
    found = column[~np.isnan(column)]
    return float(_statistic(node, found)) if len(found) else np.nan
