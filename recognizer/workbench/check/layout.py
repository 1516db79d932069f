"""Places a directed graph in columns, left to right, as Sugiyama's method does."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

Point = tuple[float, float]
Size = tuple[float, float]

_COLUMN_GAP, _ROW_GAP = 26.0, 7.0  # points
_SWEEPS = 12


class Layout(NamedTuple):
    """Where a graph's nodes and edges are drawn, in points."""

    centres: dict[Hashable, Point]
    routes: dict[tuple[Hashable, Hashable], list[Point]]  # each edge's points, in its direction


def lay_out(graph: nx.DiGraph, start: Hashable, sizes: Mapping[Hashable, Size]) -> Layout:
    """Place a graph's nodes, of these sizes, in columns. All must be reachable from `start`."""
    finished = {node: rank for rank, node in enumerate(nx.dfs_postorder_nodes(graph, start))}
    # Turning round the edges that close loops leaves a graph with an order.
    forward = {(a, b): (a, b) if finished[a] > finished[b] else (b, a) for a, b in graph.edges}
    acyclic = nx.DiGraph(list(forward.values()))
    acyclic.add_node(start)
    column = {n: i for i, nodes in enumerate(nx.topological_generations(acyclic)) for n in nodes}

    # A long edge gets a place of its own in every column that it crosses.
    chains = {}
    for a, b in acyclic.edges:
        bends = {(a, b, index): index for index in range(column[a] + 1, column[b])}
        column |= bends
        chains[a, b] = [a, *bends, b]
    linked = nx.Graph(link for chain in chains.values() for link in pairwise(chain))
    linked.add_node(start)
    columns: list[list[Hashable]] = [[] for _ in range(max(column.values()) + 1)]
    for node in nx.dfs_preorder_nodes(linked, start):
        columns[column[node]].append(node)

    size = {node: sizes.get(node, (0.0, 0.0)) for node in column}
    widths = np.array([max(size[node][0] for node in nodes) for nodes in columns])
    x = np.cumsum(widths + _COLUMN_GAP) - widths / 2
    y = _heights(columns, linked, {node: height for node, (_, height) in size.items()})

    def crossing(node: Hashable) -> list[Point]:
        middle, half = x[column[node]], widths[column[node]] / 2
        return [(middle - half, y[node]), (middle + half, y[node])]

    routes = {}
    for edge, (a, b) in forward.items():
        points = [point for node in chains[a, b] for point in crossing(node)]
        points[0] = x[column[a]] + size[a][0] / 2, y[a]
        points[-1] = x[column[b]] - size[b][0] / 2, y[b]
        if graph.has_edge(*edge[::-1]):  # there and back would lie on one line
            shift = _ROW_GAP / 2 if edge != (a, b) else -_ROW_GAP / 2
            points = [(across, down + shift) for across, down in points]
        routes[edge] = points if edge == (a, b) else points[::-1]
    return Layout({node: (x[column[node]], y[node]) for node in graph}, routes)


def _heights(
    columns: list[list[Hashable]], linked: nx.Graph, height: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """Sweep to and fro, moving each node as near to its neighbours as its column has room for."""
    y: dict[Hashable, float] = {}
    for sweep in range(_SWEEPS):
        settled: set[Hashable] = set()
        for nodes in columns[:: -1 if sweep % 2 else 1]:
            wish = {}
            for node in nodes:
                guides = [n for n in linked[node] if n in settled or sweep > _SWEEPS // 2]
                wish[node] = float(np.mean([y[n] for n in guides])) if guides else y.get(node, 0.0)
            nodes.sort(key=wish.__getitem__)
            room = np.array([height[node] + _ROW_GAP for node in nodes])
            packed = np.cumsum(room) - room / 2
            slack = isotonic_regression([wish[node] for node in nodes] - packed).x
            y.update(zip(nodes, (packed + slack).tolist(), strict=True))
            settled = set(nodes)
    return y
