"""Lexical retrieval: every word that can begin at a junction and a boundary, in one tree search."""

from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.decoders.islands.layout import SegmentView, StateGraph


class TokenLog(NamedTuple):
    """The best way into each place at each boundary. One at a junction has no backpointer."""

    place: np.ndarray
    boundary: np.ndarray
    backpointer: np.ndarray
    cost: np.ndarray  # less `remaining` at the boundary where its word began
    graph_cost: np.ndarray


class Matches(NamedTuple):
    """The best match of each word that ends at each junction and boundary."""

    end: np.ndarray  # index into `end_junction` and `end_word`
    token: np.ndarray  # its last
    start: np.ndarray
    stop: np.ndarray
    cost: np.ndarray


@kernel
def retrieve(
    graph: StateGraph,
    view: SegmentView,
    junctions: np.ndarray,
    first: int,
    last: int,
    threshold: float,
) -> tuple[Matches, TokenLog]:
    """Match the words that leave any of `junctions` at a boundary from `first` to `last`.

    A match is dropped once it is `threshold` behind what any phones could do with its segments.
    """
    steps, exits, states = graph.steps, graph.exits, len(graph.column)
    # A list sliced to nothing tells numba its type.
    place, boundary, backpointer = [0][:0], [0][:0], [0][:0]
    cost, graph_cost = [0.0][:0], [0.0][:0]
    found, found_cost = [0][:0], [0.0][:0]
    # States and then the ends of words, at the current boundary.
    best = np.full(states + len(graph.end_word), np.inf)
    best_token, best_step = np.empty(len(best), np.int64), np.empty(len(best), np.int64)
    first_token, horizon = np.zeros(len(view.reach) + 1, np.int64), last

    for now in range(first, len(view.reach)):
        if now > horizon:
            break
        # Extend the tokens at earlier boundaries over each segment that ends here.
        limit, reached = threshold - view.remaining[now], [0][:0]
        for segment in range(view.first_into[now], view.first_into[now + 1]):
            start, onset = view.start[segment], view.onset[segment]
            for token in range(first_token[start], first_token[start + 1]):
                for step in range(steps.first[place[token]], steps.first[place[token] + 1]):
                    state = steps.target[step]
                    total = cost[token] + steps.cost[step]
                    total += view.cost[segment, graph.column[state]]
                    total += view.boundary[onset, graph.unit[state]]
                    if total < limit and total < best[state]:
                        if best[state] == np.inf:
                            reached.append(state)
                        best[state], best_token[state], best_step[state] = total, token, step

        # Log the best way into each state, and note the words that it can end.
        ended = [0][:0]
        for state in reached:
            for move in range(exits.first[state], exits.first[state + 1]):
                end, total = states + exits.target[move], best[state] + exits.cost[move]
                if total < limit and total < best[end]:
                    if best[end] == np.inf:
                        ended.append(end)
                    best[end], best_token[end] = total, len(place)
            place.append(state)
            boundary.append(now)
            backpointer.append(best_token[state])
            cost.append(best[state])
            graph_cost.append(graph_cost[best_token[state]] + steps.cost[best_step[state]])
            best[state] = np.inf

        # Trace each of those words back to the boundary at which it began.
        for end in ended:
            origin = best_token[end]
            while backpointer[origin] >= 0:
                origin = backpointer[origin]
            found.extend([end - states, best_token[end], boundary[origin], now])
            found_cost.append(best[end] - cost[origin])
            best[end] = np.inf

        # Let new words begin here.
        if now <= last and view.remaining[now] < np.inf:
            for junction in junctions:
                place.append(states + junction)
                boundary.append(now)
                backpointer.append(-1)
                cost.append(-view.remaining[now])
                graph_cost.append(0.0)
        first_token[now + 1] = len(place)
        if first_token[now + 1] > first_token[now]:
            horizon = max(horizon, view.reach[now])

    rows = np.array(found).reshape(-1, 4)
    matches = Matches(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3], np.array(found_cost))
    links = np.array(place), np.array(boundary), np.array(backpointer)
    return matches, TokenLog(*links, np.array(cost), np.array(graph_cost))
