"""The smallest graph of a grammar's sentences, as DOT or as a picture."""

import io
import math
import warnings
from collections.abc import Hashable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from compilers.archive import write_atomically
from compilers.diagnostics import SpecError
from compilers.grammar.acceptor import sentence_acceptor
from compilers.grammar.meaning import spelling
from compilers.graphs import arc_sources
from compilers.program import Program
from recognizer.workbench.check.layout import Layout, Size, lay_out

DOT_SUFFIXES, PICTURE_SUFFIXES = (".dot", ".gv"), (".png", ".svg", ".pdf")

_MOST_WORDS = 12  # on one arc
_MOST_DRAWN = 400  # arcs in a picture
_FONT_SIZE, _NODE_SIZE, _PADDING, _MARGIN = 9.0, 9.0, 3.0, 12.0  # points
_MOST_PIXELS = 8000
_INK, _LINE, _BOX = "#1c2430", "#8a94a3", "#eaf1fb"


class _Arc(NamedTuple):
    """All the words that lead from one state to another."""

    source: int
    target: int
    label: str


def draw_grammar(program: Program, path: Path) -> None:
    """Write the graph of a program's sentences, as DOT or a picture, by the suffix of `path`."""
    suffix = path.suffix.lower()
    if suffix not in DOT_SUFFIXES + PICTURE_SUFFIXES:
        known = ", ".join(DOT_SUFFIXES + PICTURE_SUFFIXES)
        raise SpecError(f"{path}: a graph's file name must end in one of {known}")
    arcs, finals = _arcs(program)
    if suffix in DOT_SUFFIXES:
        write_atomically(path, _dot(arcs, finals).encode())
    else:
        write_atomically(path, _picture(arcs, finals, path))


def _arcs(program: Program) -> tuple[list[_Arc], set[int]]:
    graph = sentence_acceptor(program.grammar)
    words: dict[tuple[int, int], list[str]] = {}
    columns = (array.tolist() for array in (arc_sources(graph), graph.target, graph.word))
    for source, target, word in zip(*columns, strict=True):
        words.setdefault((source, target), []).append(spelling(program.words, word))
    for each in words.values():
        if len(each) > _MOST_WORDS:
            each[_MOST_WORDS - 1 :] = [f"({len(each) - _MOST_WORDS + 1:,} more)"]
    finals = {state for state, cost in enumerate(graph.final_cost) if cost < math.inf}
    return [_Arc(*ends, "\n".join(each)) for ends, each in words.items()], finals


def _dot(arcs: list[_Arc], finals: set[int]) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})
    lines = [
        "rankdir=LR",
        'node [shape=circle, label="", width=0.15]',
        "0 [style=filled, fillcolor=black]",
        *(f"{state} [shape=doublecircle]" for state in sorted(finals)),
        *(f'{a} -> {b} [label="{label.translate(escapes)}"]' for a, b, label in arcs),
    ]
    return "digraph sentences {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _picture(arcs: list[_Arc], finals: set[int], path: Path) -> bytes:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SpecError(
            f"{path}: a picture needs matplotlib; install 'lattice-recognizer[plot]', "
            "or name a .dot file"
        ) from None
    if len(arcs) > _MOST_DRAWN:
        raise SpecError(
            f"{path}: the graph has {len(arcs):,} arcs, too many to read in a picture; "
            "name a .dot file"
        )
    graph = _with_labels_as_nodes(arcs)
    sizes = {node: _size(node) for node in graph}
    layout = lay_out(graph, 0, sizes)

    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    for (_, target), points in layout.routes.items():
        _draw_route(axes, points, ends_at_state=isinstance(target, int))
    for node, centre in layout.centres.items():
        _draw_node(axes, node, centre, node in finals)
    width, height = _fit(axes, layout, sizes)
    figure.set_size_inches(width / 72, height / 72)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        dpi = min(144, 72 * _MOST_PIXELS / max(width, height))
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=dpi)
    return picture.getvalue()


def _with_labels_as_nodes(arcs: list[_Arc]) -> nx.DiGraph:
    """Arcs with the same words and the same target share one box, unless one is a loop."""
    graph = nx.DiGraph()
    graph.add_node(0)
    for source, target, label in arcs:
        nx.add_path(graph, [source, (label, target, source == target), target])
    return graph


def _size(node: Hashable) -> tuple[float, float]:
    if not isinstance(node, tuple):
        return _NODE_SIZE, _NODE_SIZE
    lines = node[0].split("\n")
    width, height = 0.61 * max(map(len, lines)), 1.2 * len(lines)  # in ems of a monospaced font
    return _FONT_SIZE * width + 2 * _PADDING, _FONT_SIZE * height + 2 * _PADDING


def _draw_node(axes: Any, node: Hashable, centre: tuple[float, float], is_final: bool) -> None:
    if isinstance(node, tuple):
        box = {"boxstyle": f"round,pad={_PADDING / _FONT_SIZE}", "fc": _BOX, "ec": _LINE, "lw": 0.6}
        font = {"family": "monospace", "size": _FONT_SIZE, "color": _INK, "parse_math": False}
        axes.text(*centre, node[0], ha="center", va="center", bbox=box, **font)
        return
    axes.plot(*centre, "o", ms=_NODE_SIZE, mec=_INK, mfc=_INK if node == 0 else "white")
    if is_final:
        axes.plot(*centre, "o", ms=_NODE_SIZE + 5, mec=_INK, mfc="none")


def _draw_route(axes: Any, points: list[tuple[float, float]], ends_at_state: bool) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    vertices = points[:1]
    for (x, y), (next_x, next_y) in pairwise(points):
        middle = (x + next_x) / 2
        vertices += [(middle, y), (middle, next_y), (next_x, next_y)]
    curve = Outline(vertices, [Outline.MOVETO] + [Outline.CURVE4] * (len(vertices) - 1))
    (x, y), backwards = points[-1], points[-1][0] < points[0][0]
    axes.add_artist(PathPatch(curve, fill=False, ec=_LINE, lw=0.8, ls="--" if backwards else "-"))
    if ends_at_state or backwards:
        axes.plot(x + (2 if backwards else -2), y, "<" if backwards else ">", ms=4, color=_LINE)


def _fit(axes: Any, layout: Layout, sizes: Mapping[Hashable, Size]) -> tuple[float, float]:
    """Make one unit of the axes one point, and give their width and height."""
    corners = [point for route in layout.routes.values() for point in route]
    for node, (x, y) in layout.centres.items():
        half_width, half_height = (side / 2 for side in sizes[node])
        corners += [(x - half_width, y - half_height), (x + half_width, y + half_height)]
    (left, right), (top, bottom) = (
        (min(values) - _MARGIN, max(values) + _MARGIN) for values in zip(*corners, strict=True)
    )
    axes.set(xlim=(left, right), ylim=(bottom, top))
    return right - left, bottom - top
