"""Boundary refinement: moving each phone boundary to where the spec's parameters change.

A search puts a boundary where its models of two phones fit equally well, on a grid of whole frames.
A phonetician puts it where the sound changes fastest from the one to the other.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from compilers.program import Program
from compilers.stages import StageDeclaration
from recognizer.features.measurer import Track
from recognizer.pipeline.alignment import TimingSpace
from recognizer.pipeline.analysis import Analysis
from recognizer.pipeline.measuring import measure
from recognizer.pipeline.settings import Choice, Duration, Number, Parameters
from recognizer.pipeline.stage import Stage

_OFFSETS = np.linspace(-2, 2, 33)  # the candidates for a boundary, in spreads from the search's
_SAME_TIME = 1e-6  # seconds


class RefineBoundaries(Stage):
    """Moves the best sentence's phone boundaries. It changes no cost, word or decision.

    Each candidate time is weighed by how fast the parameters change there, in the direction from
    the one phone to the other, and by its distance from the search's. The result is their mean.
    """

    SETTINGS: ClassVar = {
        "parameters": Parameters("The tracks whose change marks a boundary, best in one unit."),
        "when": Choice(
            "Whether it also works in recognition, or only for `align` and `measure`.",
            choices=("aligning", "always"),
            default="aligning",
        ),
        "spread": Duration(
            "The usual error of the search. No boundary moves by more than twice this.",
            default=0.02,
            least=0.001,
            most=0.5,
        ),
        "window": Duration(
            "A change is the mean over this long after a time, less that before it.",
            default=0.02,
            least=0.001,
            most=0.5,
        ),
        "weight": Number(
            "The log odds of a boundary, for each unit of change.", default=0.5, least=0, most=1e6
        ),
    }
    NEEDS = ("words", "hypotheses")

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        if not self.settings["parameters"]:
            raise self.error("it needs at least one parameter", setting="parameters")

    def run(self, analysis: Analysis) -> None:
        if self.settings["when"] == "aligning" and not isinstance(analysis.space, TimingSpace):
            return
        lattice = analysis.words
        assert lattice is not None
        path = analysis.hypotheses[0].path
        phones = np.array([each for edge in path.edges for each in lattice.phones_of(edge)], int)
        start, end = lattice.phone_start.copy(), lattice.phone_end.copy()
        left, right = phones[:-1], phones[1:]
        # A search over segments may skip one, or give a phone no time.
        meet = np.abs(start[right] - end[left]) < _SAME_TIME
        meet &= (start[left] < end[left]) & (start[right] < end[right])
        left, right = left[meet], right[meet]
        measurements = measure(self.program, analysis.sound)
        tracks = [measurements.track(name) for name in self.settings["parameters"]]
        end[left] = start[right] = self._refined(tracks, start[left], end[left], end[right])
        analysis.words = replace(lattice, phone_start=start, phone_end=end)

    def _refined(
        self, tracks: list[Track], start: np.ndarray, boundary: np.ndarray, end: np.ndarray
    ) -> np.ndarray:
        """The new time of each `boundary` between a phone's `start` and the next one's `end`."""
        window = self.settings["window"]
        start, boundary, end = start[:, None], boundary[:, None], end[:, None]
        times = boundary + self.settings["spread"] * _OFFSETS

        def change(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> np.ndarray:
            steps = [_means(each, at, after) - _means(each, before, at) for each in tracks]
            return np.concatenate(steps, axis=-1)

        direction = change(
            np.maximum(start, boundary - 2 * window),
            boundary,
            np.minimum(end, boundary + 2 * window),
        )
        # At this length, a change of 1 in every column counts as 1.
        length = np.linalg.norm(direction, axis=-1) * np.sqrt(direction.shape[-1])
        along = (change(times - window, times, times + window) * direction).sum(axis=-1)
        log_odds = self.settings["weight"] * along / np.where(length > 0, length, 1)
        log_odds -= _OFFSETS**2 / 2
        # Each boundary stays in its own half of both phones, so their order cannot change.
        log_odds[(times <= (start + boundary) / 2) | (times >= (boundary + end) / 2)] = -np.inf
        odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True))
        return (odds * times).sum(axis=1) / odds.sum(axis=1)


def _means(track: Track, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The mean of each column between each pair of times, over at least one frame."""
    count = len(track.values)
    totals = np.pad(track.values.reshape(count, -1).cumsum(axis=0), ((1, 0), (0, 0)))
    first = np.rint(start / track.step).astype(int).clip(0, count - 1)
    stop = np.rint(end / track.step).astype(int).clip(first + 1, count)
    return (totals[stop] - totals[first]) / (stop - first)[..., None]
