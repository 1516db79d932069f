"""Drawing a layout: panels one above another, on one axis of time."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recognizer.workbench.common.pictures import BLUE, INK, MUTED, ORANGE, shown
from recognizer.workbench.explain import panels
from recognizer.workbench.explain.layout import Box, Layout, expected_box

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches.
_LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 1.5, 0.55, 0.2, 0.5, 0.14
_NARROWEST, _WIDEST, _A_SECOND = 8.0, 22.0, 2.6
_ROW, _DETECTOR_ROW, _LINE, _KEY = 0.24, 0.13, 0.21, 0.2
_A_LETTER = 0.08  # of the heading


class _Panel(NamedTuple):
    """One panel of the picture, with its height in inches."""

    title: str
    height: float
    draw: Callable[["Axes"], None]
    room_below: float = 0.0


class _Line(NamedTuple):
    """One line of the heading."""

    title: str
    text: str
    colour: str = INK
    weight: str = "normal"


def draw_layout(
    figure: "Figure", layout: Layout, summary: Sequence[str], expected: str | None
) -> None:
    """Size the figure, and draw the heading and the panels on it."""
    inner = float(np.clip(_A_SECOND * (layout.end - layout.start), _NARROWEST, _WIDEST))
    lines = list(_heading(layout, summary, expected, round(inner / _A_LETTER)))
    stack = list(_panels(layout))
    width = _LEFT + inner + _RIGHT
    height = _TOP + _LINE * len(lines) + _BOTTOM
    height += sum(_GAP + each.height + each.room_below for each in stack)
    figure.set_size_inches(width, height)

    def write(x: float, y: float, text: str, **style: object) -> None:
        figure.text(x / width, y / height, text, style, va="center")

    top = height - _TOP
    for line in lines:
        write(_LEFT - 0.12, top - _LINE / 2, line.title, color=MUTED, ha="right")
        write(_LEFT, top - _LINE / 2, line.text, color=line.colour, weight=line.weight, size=10)
        top -= _LINE
    for panel in stack:
        top -= _GAP + panel.height
        axes = figure.add_axes((_LEFT / width, top / height, inner / width, panel.height / height))
        axes.set(xlim=(layout.start, layout.end), yticks=[])
        axes.spines[:].set_visible(False)
        axes.yaxis.tick_right()
        axes.tick_params(length=0, labelbottom=panel is stack[-1])
        panel.draw(axes)
        write(_LEFT - 0.12, top + panel.height / 2, panel.title, color=MUTED, ha="right")
        top -= panel.room_below
    axes.spines["bottom"].set_visible(True)
    axes.tick_params(axis="x", length=3)
    axes.set_xlabel("seconds", size=8)


def _heading(
    layout: Layout, summary: Sequence[str], expected: str | None, letters: int
) -> Iterator[_Line]:
    if expected is not None:
        yield _Line("expected", shown(expected, letters), ORANGE)
    if layout.result:
        title = "result" if layout.is_accepted else "refused guess"
        yield _Line(title, shown(layout.result.text, letters), BLUE)
    for number, part in enumerate(textwrap.wrap(shown(summary[0], 400), round(0.9 * letters))):
        yield _Line("" if number else "verdict", part, weight="bold")
    for sentence in summary[1:]:
        yield from (_Line("", part) for part in textwrap.wrap(shown(sentence, 400), letters))


def _panels(layout: Layout) -> Iterator[_Panel]:
    yield _Panel("spectrogram", 1.6, partial(panels.spectrogram, layout=layout))
    detectors = {name: each for name, each in layout.tracks.items() if panels.is_detector(each)}
    for name, track in layout.tracks.items():
        if name not in detectors:
            title = "\n".join(textwrap.wrap(shown(name, 34), 18))
            yield _Panel(title, 0.3 * track.values.ndim + 0.08, partial(panels.track, track=track))
    if detectors:
        yield _Panel(
            "", _DETECTOR_ROW * len(detectors), partial(panels.detectors, tracks=detectors)
        )
    if layout.segments:
        classes = panels.class_colours(layout.segment_classes)
        draw = partial(panels.boxes, rows=layout.segments, classes=classes)
        yield _Panel("segment lattice", _ROW * len(layout.segments), draw, _KEY * bool(classes))
    if layout.words:
        draw = partial(panels.boxes, rows=layout.words, classes={}, of_words=True)
        yield _Panel("word lattice", 1.15 * _ROW * len(layout.words), draw)
    yield from _verdict_panels(layout)


def _verdict_panels(layout: Layout) -> Iterator[_Panel]:
    verdict, label = layout.verdict, layout.phone_label
    bars: list[panels.Bar] = []
    if layout.result and not layout.segments_are_phones:
        row = [
            Box(e.start, e.end, label(e.phone), "result")
            for word, e in layout.result.phones
            if word
        ]
        yield _Panel("result's phones", _ROW, partial(panels.boxes, rows=[row], classes={}))
    if verdict and verdict.reading and verdict.reading is not layout.result:
        row = [
            expected_box(each.start, each.end, label(each.phone), verdict)
            for word, each in verdict.reading.phones
            if word
        ]
        yield _Panel("expected phones", _ROW, partial(panels.boxes, rows=[row], classes={}))
    if verdict and verdict.contest:
        title = "what it loses\nat each phone"
        bars = [panels.Bar(e.start, e.end, e.evidence, not e.word) for e in verdict.contest.phones]
    elif layout.result:
        title = "cost of the\nresult's phones"
        bars = [
            panels.Bar(e.start, e.end, e.evidence, not word) for word, e in layout.result.phones
        ]
    if bars:
        yield _Panel(title, 1.0, partial(panels.evidence, bars=bars))
