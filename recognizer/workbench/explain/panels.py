"""The kinds of panel in an `explain` picture. Each draws on axes whose time range is set."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from compilers.features.units import TRUTH
from recognizer.features.measurer import Track
from recognizer.workbench.common.pictures import (
    BLUE,
    FAINT,
    INK,
    MUTED,
    ORANGE,
    PALETTE,
    RED,
    shown,
)
from recognizer.workbench.explain.layout import Box, Layout, Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FILLS = {"result": BLUE, "expected": ORANGE, "competitor": "#e9ecf1", "removed": "#fbe3e0"}
_INKS = {"result": "white", "expected": "white", "competitor": INK, "removed": RED}
_EVIDENCE_COLOURS = ("#3d4a5c", *PALETTE[2:6])  # blue and orange stand for the two sentences
_OTHERS = "#b9c0cb"
_FONT_SIZES = (9.0, 8.0, 7.0, 6.0)  # points, tried in turn until a label fits its box
_SMALLEST, _ROW_POINTS = 4.5, 15.0  # for a label on its side: its size, and the room it has
_DEEPEST = 70.0  # dB shown of a curve, since digital silence would flatten all the rest
_TALLEST_PAUSE = 1.5  # times the tallest phone, since a long pause would flatten all the rest


class Bar(NamedTuple):
    """The costs of one phone or pause, by the name of each piece of evidence."""

    start: float
    end: float
    costs: Mapping[str, float]
    is_pause: bool


def spectrogram(axes: "Axes", layout: Layout) -> None:
    """Draw the spectrogram."""
    top = layout.spectrogram.top / 1000
    extent = (layout.start, layout.end, 0, top)
    axes.imshow(
        layout.spectrogram.darkness(), "Greys", aspect="auto", vmin=0, vmax=1, extent=extent
    )
    ticks = np.arange(0, top + 0.01, 2)[1:]
    axes.set_yticks(ticks, [f"{each:g} kHz" for each in ticks])


def is_detector(track: Track) -> bool:
    """Whether a track is one truth value a frame."""
    return track.unit == str(TRUTH) and track.values.ndim == 1


def track(axes: "Axes", track: Track) -> None:
    """Draw a track, as a curve with any gaps or, if it has several columns, as an image."""
    start, end = axes.get_xlim()
    first = min(int(start / track.step), len(track.values) - 1)
    seen = slice(first, int(end / track.step) + 1)
    times, values = track.times[seen], track.values[seen]
    if values.ndim > 1:
        extent = (first * track.step, (first + len(values)) * track.step, 0, 1)
        axes.imshow(values.T, "cividis", aspect="auto", origin="lower", extent=extent)
        axes.set_xlim(start, end)
        return
    if np.isnan(values).all():
        axes.text(0.5, 0.5, "not found", color=MUTED, ha="center", transform=axes.transAxes)
        return
    low, high = np.nanmin(values), np.nanmax(values)
    low = max(low, high - _DEEPEST) if track.unit == "dB" else low
    axes.fill_between(times, np.maximum(values, low), low, color=FAINT, linewidth=0)
    axes.plot(times, np.maximum(values, low), color=MUTED, linewidth=0.8)
    marks = sorted({low, high})
    axes.set_yticks(marks, [_quantity(each, track.unit) for each in marks], size=6.5)


def _quantity(value: float, unit: str) -> str:
    if unit == "Hz" and abs(value) >= 1000:
        value, unit = value / 1000, "kHz"
    return f"{value:.{0 if abs(value) >= 10 else 1}f} {unit if len(unit) <= 3 else ''}"


def detectors(axes: "Axes", tracks: Mapping[str, Track]) -> None:
    """Draw a row for each detector, with a bar wherever it is on."""
    for row, each in enumerate(tracks.values()):
        changes = np.flatnonzero(np.diff(each.values, prepend=0, append=0)) * each.step
        spans = [(start, end - start) for start, end in changes.reshape(-1, 2)]
        axes.axhline(row, color=FAINT, linewidth=0.5, zorder=0)
        axes.broken_barh(spans, (row - 0.3, 0.6), color=MUTED, linewidth=0)
    axes.yaxis.tick_left()
    axes.tick_params(axis="y", length=0, pad=8)
    axes.set_yticks(range(len(tracks)), [shown(name, 22) for name in tracks], size=7)
    axes.set_ylim(len(tracks) - 0.5, -0.5)


def class_colours(labels: Sequence[str]) -> dict[str, str]:
    """A pale colour for each label, if there are few enough to tell apart."""
    if len(labels) > len(PALETTE):
        return {}
    return {label: f"{colour}66" for label, colour in zip(labels, PALETTE, strict=False)}


def boxes(axes: "Axes", rows: Rows, classes: Mapping[str, str], of_words: bool = False) -> None:
    """Draw rows of boxes. With `classes`, colour tells the label, and a key is drawn below."""
    start, end = axes.get_xlim()
    for number, row in enumerate(rows):
        seen = [
            box._replace(start=max(box.start, start), end=min(box.end, end))
            for box in row
            if box.end > max(start, box.start) and box.start < end
        ]
        axes.broken_barh(
            [(box.start, box.end - box.start) for box in seen],
            (number - 0.45, 0.9),
            facecolors=[
                classes.get(box.label, FAINT) if classes else _FILLS[box.role] for box in seen
            ],
            edgecolor="white",
            linewidth=0.8,
        )
        for box in seen:
            _label(axes, box, number, INK if classes else _INKS[box.role], of_words)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    if classes:
        _key(axes, classes, height=0)


def _label(axes: "Axes", box: Box, row: int, colour: str, is_word: bool) -> None:
    """The fullest form that fits: with a note, alone, as initials, or on its side. Else none."""
    start, end = axes.get_xlim()
    room = (box.end - box.start) / (end - start) * axes.bbox.width * 72 / axes.figure.dpi - 1
    label = shown(box.label, 40)
    short = re.sub(r"([^\W_])[^\W_]*_?", r"\1", label) if "_" in label else label
    forms = [label, short]
    if is_word and box.role == "competitor" and np.isfinite(box.behind):
        forms.insert(0, f"{label} +{box.behind:.1f}")
    if is_word and box.role == "removed":
        forms.insert(0, f"{label} (removed)")
    sizes = _FONT_SIZES if is_word else _FONT_SIZES[1:]
    fitting = [(form, size, 0) for form in forms for size in sizes if _width(form) * size <= room]
    if (size := min(room + 1, sizes[-1])) >= _SMALLEST and _width(short) * size <= _ROW_POINTS:
        fitting.append((short, size, 90))
    for form, size, turn in fitting[:1]:
        style = {"color": colour, "size": size, "rotation": turn, "rotation_mode": "anchor"}
        axes.text((box.start + box.end) / 2, row, form, style, ha="center", va="center_baseline")


@lru_cache(maxsize=1024)
def _width(text: str) -> float:
    """In points, for each point of the font's size."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    return text_to_path.get_text_width_height_descent(text, FontProperties(size=1), False)[0]


def evidence(axes: "Axes", bars: Sequence[Bar]) -> None:
    """Draw a bar for each phone, stacked by the evidence that counts most.

    A pause that costs far more than any phone is drawn short and pale, with its cost written on it.
    """
    start, end = axes.get_xlim()
    bars = [bar for bar in bars if bar.end > start and bar.start < end] or bars
    starts, ends = np.array([bar[:2] for bar in bars]).T
    names = list(dict.fromkeys(name for bar in bars for name in bar.costs))
    costs = np.array([[bar.costs.get(name, 0.0) for bar in bars] for name in names])
    totals, scale = costs.sum(axis=0), _scales(costs, np.array([bar.is_pause for bar in bars]))
    costs = costs * scale
    order = np.argsort(-np.abs(costs).sum(axis=1), kind="stable")
    main, rest = np.split(order, [len(_EVIDENCE_COLOURS)])
    layers = [(names[each], costs[each], _EVIDENCE_COLOURS[n]) for n, each in enumerate(main)]
    if len(rest):
        layers.append((f"{len(rest)} more", costs[rest].sum(axis=0), _OTHERS))
    widths = np.maximum(ends - starts, (end - start) / 300)
    above, below = np.zeros((2, len(bars)))
    for _, cost, colour in layers:
        base = np.where(cost > 0, above, below)
        axes.bar(starts, cost, widths, base, align="edge", color=colour, ec="white", lw=0.5)
        above, below = above + np.maximum(cost, 0), below + np.minimum(cost, 0)
    for index in np.flatnonzero(scale < 1):
        left, right = max(starts[index], start), min(ends[index], end)
        axes.fill_between(
            [left, right], below[index], above[index], color="white", alpha=0.7, lw=0, zorder=2
        )
        middle = (left + right) / 2, (below[index] + above[index]) / 2
        axes.text(*middle, f"pause\n{totals[index]:+.0f}", size=7, ha="center", va="center")
    axes.axhline(0, color=MUTED, linewidth=0.5)
    low, high = min(below.min(), 0), max(above.max(), 1)
    axes.set(xlim=(start, end), ylim=(low - 0.05 * (high - low), high + 0.3 * (high - low)))
    to_scale = below[scale == 1].min(), max(above[scale == 1].max(), 1)
    marks = [each for each in to_scale if abs(each) > 0.15 * (high - low)]
    axes.set_yticks([0, *marks], ["0", *(f"{each:+.1f}" for each in marks)])
    drawn = [layer for layer in layers if np.abs(layer[1]).max() > 1e-3] or layers
    _key(axes, {name: colour for name, _, colour in drawn}, height=1)


def _scales(costs: np.ndarray, is_pause: np.ndarray) -> np.ndarray:
    """The factor that each bar is drawn at, which is 1 for all but the tallest pauses."""
    heights = np.abs(costs).sum(axis=0)
    if is_pause.all():
        return np.ones(len(heights))
    most = _TALLEST_PAUSE * max(heights[~is_pause].max(), 1)
    return most / np.maximum(heights, most)


def _key(axes: "Axes", colours: Mapping[str, str], height: float) -> None:
    from matplotlib.patches import Patch

    axes.legend(
        [Patch(color=colour, linewidth=0) for colour in colours.values()],
        [f" {shown(name, 24)}" for name in colours],
        loc="upper left",
        bbox_to_anchor=(0, height),
        ncols=len(colours),
        borderaxespad=0,
        borderpad=0.2,
        handlelength=0.9,
        handletextpad=0.1,
        columnspacing=1.2,
    )
