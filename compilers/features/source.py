"""Checked features to the source of a numba kernel.

The source is made of fixed templates, counters and formatted numbers: no name or other text from
a spec reaches it. Tracks are its inputs, so specs that differ only in a band share a kernel.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from compilers.expressions import Definition
from compilers.features.arithmetic import POINTWISE
from compilers.features.check import resolve_definitions
from compilers.features.nodes import Domain, Node
from compilers.features.spans import Span

_HEADER = """\
from compilers.features.arithmetic import divide, larger, log, multiply, smaller, sqrt
from compilers.features.primitives import deviation, edges, frames, maximum, mean, minimum, slope


def measure(times, vectors, out{inputs}):
    for i in range(len(out)):
        before, start, end, after = times[i, 0], times[i, 1], times[i, 2], times[i, 3]
"""
_REGIONS = {"segment": "start, end", "previous": "before, start", "next": "end, after"}
_STATISTICS = {
    "mean": "mean({})",
    "minimum": "minimum({})",
    "maximum": "maximum({})",
    "deviation": "deviation({})",
    "slope": "slope({}) / {step!r}",
}


@dataclass(frozen=True)
class KernelSource:
    """The Python source of a kernel, with what a caller must pass to it.

    `measure(times, vectors, out, *inputs)` fills a row of `out` for each row of `times`.
    """

    text: str
    inputs: tuple[Node, ...]  # tracks, and values that are the same for every segment
    vectors: tuple[int, int]  # the shape of the working space for vector values
    columns: int


def generate(features: Sequence[Node]) -> KernelSource:
    """The source of one kernel that measures all these features, in this order."""
    writer, column = _Writer(), 0
    for feature in features:
        writer.define(feature)
        writer.copy(feature, "out[i, ", column)
        column += feature.width
    inputs = "".join(f", {name}" for name in writer.inputs.values())
    text = _HEADER.format(inputs=inputs) + "".join(f"        {line}\n" for line in writer.lines)
    vectors = (len(writer.rows), max((each.width for each in writer.rows), default=0))
    return KernelSource(text, tuple(writer.inputs), vectors, column)


def kernel_listing(definitions: Iterable[Definition], names: Sequence[str] | None = None) -> str:
    """The kernel for `names` (by default every feature), under a key to its inputs and output."""
    definitions = tuple(definitions)
    nodes = resolve_definitions(definitions)
    if names is None:
        names = [each.name for each in definitions if each.kind == "feature"]
    if not names:
        return "# No features are defined, so there is no kernel.\n"
    kernel = generate([nodes[name] for name in names])
    known = {node: repr(name) for name, node in reversed(nodes.items())}
    key, column = ["times: each segment's edges and its neighbours' outer edges, in ms"], 0
    for number, node in enumerate(kernel.inputs):
        timing = f"every {node.step:g} ms" if node.step else "for the utterance"
        key.append(f"input{number}: {known.get(node) or _outline(node, known)}, {timing}")
    for name in names:
        node = nodes[name]
        columns = f"{column}:{column + node.width}" if node.width > 1 else str(column)
        key.append(f"out[i, {columns}]: {name!r}, {node.unit.phrase}")
        column += node.width
    return "".join(f"# {line}\n" for line in key) + kernel.text


def _outline(node: Node, known: dict[Node, str], depth: int = 2) -> str:
    if node.operation == "constant":
        return f"{node.settings['value']:g}"
    if not node.inputs or node.inputs[0].operation == "audio" or not depth:
        return node.operation
    inputs = (known.get(each) or _outline(each, known, depth - 1) for each in node.inputs)
    return f"{node.operation}({', '.join(inputs)})"


class _Writer:
    """Writes each node, span and range of frames once, before its first use."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.inputs: dict[Node, str] = {}
        self.rows: dict[Node, int] = {}
        self._scalars: dict[Node, str] = {}
        self._spans: dict[Span, int] = {}
        self._frames: dict[tuple[Span, float], str] = {}

    def define(self, node: Node) -> None:
        if node.domain is not Domain.SEGMENT or node in self._scalars or node in self.rows:
            return
        for each in node.inputs:
            self.define(each)
        if node.operation == "join":
            self._join(node)
        elif node.width == 1:
            value = self._formula(node, "0")
            self._scalars[node] = f"v{len(self._scalars)}"
            self.lines.append(f"{self._scalars[node]} = {value}")
            if node.operation == "sum":
                self._add_other_columns(node)
        else:
            value = self._formula(node, "k")
            self.rows[node] = len(self.rows)
            self._loop(0, node.width, f"{self._column(node, 'k')} = {value}")

    def copy(self, node: Node, row: str, column: int) -> None:
        if node.width == 1:
            self.lines.append(f"{row}{column}] = {self._column(node, '0')}")
        else:
            self._loop(0, node.width, f"{row}{column} + k] = {self._column(node, 'k')}")

    def _join(self, node: Node) -> None:
        self.rows[node], column = len(self.rows), 0
        for each in node.inputs:
            self.copy(each, f"vectors[{self.rows[node]}, ", column)
            column += each.width

    def _add_other_columns(self, node: Node) -> None:
        [vector] = node.inputs
        self._loop(1, vector.width, f"{self._scalars[node]} += {self._column(vector, 'k')}")

    def _loop(self, first: int, stop: int, statement: str) -> None:
        self.lines += [f"for k in range({first}, {stop}):", f"    {statement}"]

    def _formula(self, node: Node, column: str) -> str:
        if node.operation == "duration":
            number = self._span(node.settings["span"])
            return f"high{number} - low{number}"
        if node.operation == "sum":
            return self._column(node.inputs[0], "0")
        if node.operation == "part":
            return self._column(node.inputs[0], f"{node.settings['first']:d} + {column}")
        if node.operation in _STATISTICS:
            [track] = node.inputs
            frames = self._frame_range(node.settings["span"], track)
            arguments = f"{self._input(track)}, {column}, {frames}"
            return _STATISTICS[node.operation].format(arguments, step=float(track.step))
        template, _ = POINTWISE[node.operation]
        return template.format(*(self._column(each, column) for each in node.inputs))

    def _column(self, node: Node, column: str) -> str:
        if node.operation == "constant":
            return repr(float(node.settings["value"]))
        if node.domain is not Domain.SEGMENT:
            return f"{self._input(node)}[0, {column if node.width > 1 else 0}]"
        return self._scalars[node] if node.width == 1 else f"vectors[{self.rows[node]}, {column}]"

    def _input(self, node: Node) -> str:
        return self.inputs.setdefault(node, f"input{len(self.inputs)}")

    def _span(self, span: Span) -> int:
        if span not in self._spans:
            number = self._spans[span] = len(self._spans)
            places = ", ".join(repr(float(each)) for each in (*span.low, *span.high))
            arguments = f"{_REGIONS[span.region]}, {places}, {bool(span.confined)}"
            self.lines.append(f"low{number}, high{number} = edges({arguments})")
        return self._spans[span]

    def _frame_range(self, span: Span, track: Node) -> str:
        """Tracks with the same step have the same number of frames, so they share a range."""
        if (span, track.step) not in self._frames:
            at, number = self._span(span), len(self._frames)
            names = self._frames[span, track.step] = f"first{number}, stop{number}"
            arguments = f"low{at}, high{at}, {float(track.step)!r}, len({self._input(track)})"
            self.lines.append(f"{names} = frames({arguments})")
        return self._frames[span, track.step]
