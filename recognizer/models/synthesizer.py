"""Synthesis by rule, as far as all-pole filters: from phones, through formant tracks.

A phone is one or more *targets* in a row. Each frame of a word has the bandwidths and source of
its target, and formants that glide from one target's to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import msgspec
import numpy as np

from compilers.archive import Table

_HIGHEST_POLE = 0.98  # of half the rate


class _Fields(msgspec.Struct):
    """The headings of a CSV table's columns and rows."""

    columns: list[str]
    names: list[str]


@dataclass(frozen=True, eq=False)
class Targets:
    """The formant targets of a synthesizer, one or more for each phone."""

    phones: tuple[str, ...]  # of each target
    duration: np.ndarray  # seconds
    glide: np.ndarray  # how much of it, at each end, its formants spend moving
    formants: np.ndarray  # (targets, formants), in Hz
    bandwidths: np.ndarray
    source: np.ndarray  # a real pole: towards 1 the spectrum falls, and towards -1 it rises

    @classmethod
    def from_table(cls, table: Table) -> "Targets":
        """Read a CSV table. Raises ValueError unless all its targets are possible."""
        if "values" not in table.arrays:
            raise ValueError(f"it holds {table.kind}, and is not a CSV file")
        fields, values = msgspec.convert(table.fields, _Fields), table.arrays["values"]
        if values.shape != (len(fields.names), len(fields.columns)) or not values.size:
            raise ValueError("it has no rows")
        poles = [1, *takewhile(lambda n: f"f{n}" in fields.columns, count(2))]

        def columns(names: list[str], least: float, most: float) -> np.ndarray:
            for name in names:
                if name not in fields.columns:
                    raise ValueError(f"it has no column '{name}'")
                column = values[:, fields.columns.index(name)]
                if (wrong := ~((least <= column) & (column <= most))).any():
                    phone = fields.names[wrong.argmax()]
                    raise ValueError(f"the {name} of {phone} is not from {least:g} to {most:g}")
            return values[:, [fields.columns.index(name) for name in names]].astype(float)

        return cls(
            tuple(fields.names),
            columns(["ms"], 1, 2000)[:, 0] / 1000,
            columns(["glide"], 0, 2000)[:, 0] / 1000,
            columns([f"f{n}" for n in poles], 0, 48000),
            columns([f"b{n}" for n in poles], 1, 48000),
            columns(["source"], -0.99, 0.99)[:, 0],
        )

    def of(self, phone: str) -> list[int]:
        """The rows of a phone's targets, in order."""
        return [row for row, name in enumerate(self.phones) if name == phone]

    def predictors(
        self, rows: Sequence[int], step: float, rate: float, voice: float = 1.0
    ) -> np.ndarray:
        """An inverse filter for each frame of these targets. `voice` multiplies the formants."""
        duration = self.duration[rows]
        end, glide = np.cumsum(duration), np.minimum(self.glide[rows], duration / 2)
        times = np.arange(step / 2, max(end[-1], step), step)
        knots = np.column_stack([end - duration + glide, end - glide]).ravel()
        tracks = [np.interp(times, knots, np.repeat(each, 2)) for each in self.formants[rows].T]
        target = np.take(rows, np.searchsorted(end, times), mode="clip")
        return self._filters(voice * np.transpose(tracks), target, rate)

    def steady_predictors(self, rate: float, voice: float = 1.0) -> np.ndarray:
        """The inverse filter of each target, held still."""
        return self._filters(voice * self.formants, np.arange(len(self.phones)), rate)

    def _filters(self, formants: np.ndarray, target: np.ndarray, rate: float) -> np.ndarray:
        radius = np.exp(-np.pi * self.bandwidths[target] / rate)
        angle = np.pi * np.minimum(2 * formants / rate, _HIGHEST_POLE)
        predictor = np.zeros((len(target), 2 * formants.shape[1] + 2))
        predictor[:, 0], predictor[:, 1] = 1, -self.source[target]
        for first, second in zip((-2 * radius * np.cos(angle)).T, (radius**2).T, strict=True):
            before = predictor.copy()
            predictor[:, 1:] += first[:, None] * before[:, :-1]
            predictor[:, 2:] += second[:, None] * before[:, :-2]
        return predictor
