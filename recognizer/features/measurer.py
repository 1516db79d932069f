"""A spec's parameters and features, ready to measure recordings.

measurer = Measurer(program.definitions)  # once
measurements = measurer.on(audio)  # once for each recording
measurements.track("low_energy").values
measurements.features(["nasality"], starts, ends)
"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from compilers.diagnostics import SpecError, did_you_mean
from compilers.expressions import Definition
from compilers.features.check import resolve_definitions
from compilers.features.nodes import Domain, Node
from compilers.features.parameters import FRAMING
from compilers.features.source import KernelSource, generate
from corpora.audio import Audio, Seconds
from recognizer.features.framing import frame_count
from recognizer.features.tracks import Tracks

if TYPE_CHECKING:
    from recognizer.features.kernels import Kernel

_LATEST = 1e9  # seconds


@dataclass(frozen=True, eq=False)
class Track:
    """A parameter's values. Frame `t` stands for the time from `t * step` to `(t + 1) * step`."""

    values: np.ndarray  # read-only; (frames,), or (frames, columns) for a vector
    step: Seconds
    unit: str

    @property
    def times(self) -> np.ndarray:
        """The centre of each frame, in seconds."""
        return (np.arange(len(self.values)) + 0.5) * self.step


class Measurer:
    """A spec's checked definitions and their kernels, shared by all recordings."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        """Checks the definitions again, as they may come from a file. Raises SpecError."""
        self._nodes = resolve_definitions(definitions)
        self._kernels: dict[tuple[str, ...], tuple[KernelSource, Kernel]] = {}
        default_step = self._nodes.get("default_step")
        self.step = default_step.settings["value"] if default_step else FRAMING["step"].default

    def on(self, audio: Audio) -> "Measurements":
        """The measurements of one recording, in which a value that was not found is NaN."""
        return Measurements(self, Tracks(audio))

    def node(self, name: str) -> Node:
        """A definition's checked form, with its `unit`, `width` and `fingerprint`."""
        if name not in self._nodes:
            fix = did_you_mean(name, self._nodes, "the spec does not define it")
            raise SpecError(f"unknown parameter or feature '{name}': {fix}")
        return self._nodes[name]

    def columns(self, names: Sequence[str]) -> list[str]:
        """A name for each column of `features(names, ...)`: `nasality`, `cepstra[0]`, ..."""
        widths = [(name, self.node(name).width) for name in names]
        return [f"{name}[{k}]" if n > 1 else name for name, n in widths for k in range(n)]

    def fingerprint(self, names: Sequence[str]) -> str:
        """A hash of what `names` measure, in their order. Renaming one does not change it."""
        parts = " ".join(self.node(name).fingerprint for name in names)
        return hashlib.sha256(parts.encode()).hexdigest()[:32]

    def kernel(self, names: Sequence[str]) -> tuple[KernelSource, "Kernel"]:
        """The kernel that measures these features, with its source. It is compiled once."""
        from recognizer.features.kernels import load_kernel  # numba is slow to import

        if (key := tuple(names)) not in self._kernels:
            for name in names:
                if self.node(name).domain is Domain.FRAME:
                    raise SpecError(f"'{name}' is a parameter; a feature is like mean({name})")
            source = generate([self.node(name) for name in names])
            self._kernels[key] = source, load_kernel(source)
        return self._kernels[key]


class Measurements:
    """One recording's tracks and features. Nothing is computed until it is asked for."""

    def __init__(self, measurer: Measurer, tracks: Tracks) -> None:
        self._measurer = measurer
        self._tracks = tracks

    def track(self, name: str) -> Track:
        """A parameter's value at every frame. Raises SpecError if `name` is a segment's feature."""
        node = self._measurer.node(name)
        if node.domain is Domain.SEGMENT:
            raise SpecError(f"'{name}' is a feature of a segment, and a parameter is needed")
        step = node.step or self._measurer.step
        values = self._tracks[node]
        if node.domain is not Domain.FRAME:
            values = np.broadcast_to(values, (frame_count(self._tracks.duration, step), node.width))
        return Track(values if node.width > 1 else values[:, 0], step / 1000, str(node.unit))

    def features(
        self,
        names: Sequence[str],
        starts: ArrayLike,
        ends: ArrayLike,
        before: ArrayLike | None = None,
        after: ArrayLike | None = None,
    ) -> np.ndarray:
        """An array of (segments, columns), for segments given in seconds.

        `before` is where each segment's previous neighbour starts, and `after` where its next one
        ends. Where they are None or NaN, the neighbour is taken to be as long as the segment.
        """
        times = _times(starts, ends, before, after)
        if not names or not len(times):
            return np.empty((len(times), len(self._measurer.columns(names))))
        source, kernel = self._measurer.kernel(names)
        out = np.empty((len(times), source.columns))
        kernel(times, np.empty(source.vectors), out, *(self._tracks[n] for n in source.inputs))
        return out


def _times(
    starts: ArrayLike, ends: ArrayLike, before: ArrayLike | None, after: ArrayLike | None
) -> np.ndarray:
    """A row of (before, start, end, after) for each segment, in ms."""
    times = np.empty((np.size(starts), 4))
    for column, given in enumerate((before, starts, ends, after)):
        if given is not None and np.size(given) != len(times):
            raise ValueError(f"{len(times)} segments start, but {np.size(given)} times are given")
        times[:, column] = np.nan if given is None else given
    first, start, end, last = times.T
    np.copyto(first, start - (end - start), where=np.isnan(first))
    np.copyto(last, end + (end - start), where=np.isnan(last))
    if not (np.abs(times) < _LATEST).all():
        raise ValueError("the times of segments must be finite numbers of seconds")
    times = np.round(times * 1000, 6)  # so that 0.1 to 0.3 s lasts exactly 200 ms
    if (times[:, :-1] > times[:, 1:]).any():
        raise ValueError("a segment or its neighbour ends before it starts")
    return times
