"""The outcome of an experiment: its rows, and what they show."""

import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from compilers.archive import write_atomically
from corpora.errors import CorpusError
from corpora.tables import write_csv
from recognizer.api import PathLike
from recognizer.workbench.common.pictures import write_picture
from recognizer.workbench.measure.occurrences import (
    LABEL_COLUMNS,
    PLACE_COLUMNS,
    MeasuredRecording,
    Occurrence,
)
from recognizer.workbench.measure.statistics import (
    FEWEST,
    Separation,
    distribution,
    held_out_accuracy,
    separation,
    without_missing,
)

_SIGNIFICANT = 7  # digits in a CSV cell


@dataclass(frozen=True, eq=False)
class Findings:
    """What `measure` found: a row for each occurrence, and the statistics of each class."""

    _recordings: Sequence[MeasuredRecording] = field(repr=False)
    _units: dict[str, str]  # of each feature's column
    _by: str  # the column that gives a row's class
    _title: str

    @cached_property
    def rows(self) -> list[Occurrence]:
        """A dictionary for each occurrence, with the columns of the CSV."""
        return [row for each in self._recordings for row in each.rows]

    def to_dict(self) -> dict[str, Any]:
        """The fields of `recognizer measure --format json`, but for the files written."""
        recordings, compared = self._recordings, list(self._compared.values())
        sources = Counter(each.source for each in recordings)
        features = {
            name: {
                "unit": unit,
                "classes": {
                    label: asdict(distribution(found))
                    for label, values in self._classes.items()
                    if len(found := without_missing(values[:, column]))
                },
                "separation": asdict(self._separations[name]) if compared else None,
            }
            for column, (name, unit) in enumerate(self._units.items())
        }
        return {
            "recordings": len(recordings),
            "from_textgrids": sources["textgrid"],
            "aligned": sources["aligned"],
            "mismatched": sum(each.is_mismatched for each in recordings),
            "unknown_labels": dict(sum((each.unknown_labels for each in recordings), Counter())),
            "errors": [each.error for each in recordings if each.error],
            "by": self._by,
            "classes": {label: len(values) for label, values in self._classes.items()},
            "compared": list(self._compared),
            "features": features,
            "accuracy": held_out_accuracy(compared) if compared else None,
            "rows": self.rows,
        }

    def to_csv(self) -> str:
        """The rows as CSV. Text that a spreadsheet would run or alter has a leading apostrophe."""
        header, text = [*PLACE_COLUMNS, *LABEL_COLUMNS, *self._units], io.StringIO()
        write_csv(text, header, ([_cell(row[name]) for name in header] for row in self.rows))
        return text.getvalue()

    def save(self, path: PathLike) -> None:
        """Write the CSV. It replaces an earlier one of these, and no other file."""
        check_replaceable(Path(path))
        text = self.to_csv()
        # Without the mark, Excel reads anything but ASCII in a legacy code page.
        encoding = "ascii" if text.isascii() else "utf-8-sig"
        write_atomically(Path(path), text.encode(encoding, "backslashreplace"))

    def draw(self, path: PathLike) -> None:
        """Write a `.png`, `.svg` or `.pdf`. Raises ImportError without matplotlib."""
        from recognizer.workbench.measure.picture import Plotted, draw_findings

        plotted = Plotted(
            self._title, self._units, self._classes, self._separations, len(self._compared)
        )
        write_picture(Path(path), lambda figure: draw_findings(figure, plotted))

    @cached_property
    def _classes(self) -> dict[str, np.ndarray]:
        """(occurrences, columns) for each, the commonest first. A missing value is NaN."""
        values: dict[str, list[list[float | None]]] = {}
        for row in self.rows:
            values.setdefault(row[self._by], []).append([row[name] for name in self._units])
        order = sorted(values, key=lambda label: (-len(values[label]), label))
        return {label: np.array(values[label], float) for label in order}

    @cached_property
    def _compared(self) -> dict[str, np.ndarray]:
        """The classes that have enough occurrences with no value missing, if two have."""
        whole = {label: without_missing(values) for label, values in self._classes.items()}
        large = {label: values for label, values in whole.items() if len(values) >= FEWEST}
        return large if len(large) > 1 else {}

    @cached_property
    def _separations(self) -> dict[str, Separation]:
        return {
            name: separation([values[:, column] for values in self._compared.values()])
            for column, name in enumerate(self._units if self._compared else ())
        }


def check_replaceable(path: Path) -> None:
    """Raise CorpusError unless `path` is new, empty or an earlier file of measurements.

    A manifest or a word list may be a CSV file too.
    """
    if not path.parent.is_dir():
        raise CorpusError(f"{path}: there is no folder {path.parent} to write it in")
    if path.exists() and (not path.is_file() or path.stat().st_size):
        ours = ",".join(f'"{name}"' for name in (*PLACE_COLUMNS, *LABEL_COLUMNS)).encode()
        if path.is_file():
            with path.open("rb") as file:
                if ours in file.read(2 * len(ours)):
                    return
        raise CorpusError(f"{path}: not a file of measurements, so it is left alone")


def _cell(value: object) -> object:
    return float(f"{value:.{_SIGNIFICANT}g}") if isinstance(value, float) else value
