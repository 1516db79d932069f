"""Drawing an experiment: each feature's distributions, scatter plots, and the separations."""

import math
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recognizer.workbench.common.pictures import FAINT, INK, MUTED, PALETTE, shown
from recognizer.workbench.measure.statistics import FEWEST, Separation, without_missing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 3
_MOST_FEATURES, _MOST_BARS, _MOST_CLASSES = 6, 12, 16
_MOST_POINTS = 600  # of a class in one panel
_TICKS = 5
_MARKERS = "os^Dv<>P"


class Plotted(NamedTuple):
    """The measurements and statistics that the picture shows."""

    title: str
    units: dict[str, str]  # of each column
    classes: dict[str, np.ndarray]  # (occurrences, columns), the commonest first
    separations: dict[str, Separation]
    compared: int  # how many classes those are between


def draw_findings(figure: "Figure", plotted: Plotted) -> None:
    """Fill a figure with the features that separate the classes best."""
    panels = list(_panels(plotted))
    columns = 2 if len(panels) == 4 else max(1, min(len(panels), _COLUMNS))
    rows, classes = math.ceil(len(panels) / columns), min(len(plotted.classes), _MOST_CLASSES)
    figure.set_size_inches(max(4 * columns, 6), 0.6 + rows * max(3.1, 0.8 + 0.26 * classes))
    figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.12)
    total = sum(map(len, plotted.classes.values()))
    title = f"Occurrences of {shown(plotted.title, max(32 * columns, 40))}: {total:,}"
    if len(plotted.classes) > classes:
        title += f"\nthe commonest {classes} of {len(plotted.classes)} classes"
    figure.suptitle(title, x=0.015, ha="left", size=11, weight="bold")
    for number, draw in enumerate(panels, 1):
        draw(figure.add_subplot(rows, columns, number), plotted)


def _panels(plotted: Plotted) -> Iterator[Callable[["Axes", Plotted], None]]:
    if not plotted.classes:
        return
    best = _best_first(plotted)[:_MOST_FEATURES]
    yield from (partial(_distributions, name=name) for name in best)
    pairs = sorted(combinations(range(len(best)), 2), key=lambda pair: pair[::-1])
    to_fill_a_row = _COLUMNS - (len(best) + bool(plotted.separations)) % _COLUMNS
    for first, second in pairs[:to_fill_a_row]:
        yield partial(_scatter, names=(best[first], best[second]))
    if plotted.separations:
        yield _separations


def _best_first(plotted: Plotted) -> list[str]:
    scores = plotted.separations
    return sorted(plotted.units, key=lambda name: -scores[name].accuracy if scores else 0)


def _distributions(axes: "Axes", plotted: Plotted, name: str) -> None:
    """For each class a density, with its occurrences, median and quartiles below it."""
    column, jitter = list(plotted.units).index(name), np.random.default_rng(0)
    tables = islice(plotted.classes.items(), _MOST_CLASSES)
    classes = {label: without_missing(table[:, column]) for label, table in tables}
    for row, values in enumerate(classes.values()):
        if not len(values):
            continue
        colour = PALETTE[row % len(PALETTE)]
        if len(values) >= FEWEST and np.ptp(values):
            grid, density = _density(values)
            axes.fill_between(grid, row, row - 0.55 * density, color=colour, alpha=0.4, lw=0)
        points = _thinned(values)
        heights = row + jitter.uniform(0.1, 0.3, len(points))
        axes.scatter(points, heights, 5, colour, alpha=0.55, linewidths=0)
        low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
        axes.plot([low, high], [row, row], color=INK, linewidth=1.6)
        axes.plot(median, row, "o", color="white", markeredgecolor=INK, markersize=4.5)
    if name in plotted.separations and (cut := plotted.separations[name].threshold) is not None:
        axes.axvline(cut, color=MUTED, linewidth=0.8, linestyle=(0, (4, 3)), zorder=0)
    labels = [f"{_class_name(label)}  ({len(table)})" for label, table in classes.items()]
    axes.set_yticks(range(len(classes)), labels, color=INK)
    axes.set(ylim=(len(classes) - 0.55, -0.7), xlabel=_axis_name(plotted, name))
    axes.tick_params(axis="y", length=0)
    axes.locator_params("x", nbins=_TICKS)
    axes.spines["left"].set_visible(False)


def _density(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A Gaussian kernel estimate that peaks at 1, with Silverman's bandwidth."""
    spread = min(values.std(), np.ptp(np.quantile(values, [0.25, 0.75])) / 1.34) or values.std()
    # Durations come in whole frames, and would show a peak at each.
    width = max(0.9 * spread * len(values) ** -0.2, np.diff(np.unique(values)).min() / 2)
    grid = np.linspace(values.min() - 2 * width, values.max() + 2 * width, 200)
    density = np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2).sum(axis=1)
    return grid, density / density.max()


def _scatter(axes: "Axes", plotted: Plotted, names: tuple[str, str]) -> None:
    columns = [list(plotted.units).index(name) for name in names]
    classes = dict(islice(plotted.classes.items(), len(PALETTE)))
    handles = []
    for table, colour, marker in zip(classes.values(), PALETTE, _MARKERS, strict=False):
        x, y = _thinned(table)[:, columns].T
        handles.append(axes.scatter(x, y, 14, colour, marker=marker, alpha=0.6, lw=0))
    axes.set(xlabel=_axis_name(plotted, names[0]), ylabel=_axis_name(plotted, names[1]))
    axes.grid(color=FAINT, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.locator_params(nbins=_TICKS)
    labels = [f" {_class_name(label)}" for label in classes]
    across = max(1, 36 * len(labels) // sum(4 + len(label) for label in labels))
    axes.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=across,
        borderaxespad=0,
        handletextpad=-0.3,
        columnspacing=0.6,
    )


def _separations(axes: "Axes", plotted: Plotted) -> None:
    names, chance = _best_first(plotted)[:_MOST_BARS], 100 / plotted.compared
    scores = [100 * plotted.separations[name].accuracy for name in names]
    bars = axes.barh(range(len(names)), scores, 0.6, color="#3d4a5c")
    axes.bar_label(bars, fmt="%.0f%%", padding=3, size=8)
    axes.axvline(chance, color="#aab2bf", linewidth=1, linestyle=(0, (4, 3)))
    axes.set_yticks(range(len(names)), [shown(name, 20) for name in names], color=INK)
    spare = max(0, 5 - len(names)) / 2
    axes.set(xlim=(0, 112), ylim=(len(names) - 0.4 + spare, -0.6 - spare), xticks=range(0, 101, 25))
    axes.set_xlabel(f"% told apart (chance is {chance:.0f}%)")
    axes.tick_params(axis="y", length=0)


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: math.ceil(len(values) / _MOST_POINTS)]


def _class_name(label: str) -> str:
    return shown(label, 20) or "(none)"


def _axis_name(plotted: Plotted, name: str) -> str:
    unit = plotted.units[name]
    return textwrap.fill(shown(name, 80) + (f" ({unit})" if unit else ""), 42)
