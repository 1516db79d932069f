"""Lexical retrieval: every word that can begin at a junction and a boundary, in one tree search."""

from typing import NamedTuple

import numpy as np
from numba import njit

from recognizer.decoders.islands.layout import Network, Track


class Tokens(NamedTuple):
    """The best way into each place at each boundary. One at a junction has no `previous`."""

    place: np.ndarray
    boundary: np.ndarray
    previous: np.ndarray
    cost: np.ndarray  # less `remaining` at the boundary where its word began
    graph_cost: np.ndarray


class Matches(NamedTuple):
    """The best match of each word that ends at each junction and boundary."""

    end: np.ndarray  # index into `end_junction` and `end_word`
    token: np.ndarray  # its last
    start: np.ndarray
    stop: np.ndarray
    cost: np.ndarray


@njit(cache=True, nogil=True)
def retrieve(
    network: Network, track: Track, junctions: np.ndarray, first: int, last: int, threshold: float
) -> tuple[Matches, Tokens]:
    """Words that leave any of `junctions` at a boundary from `first` to `last`.

    A match is dropped once it is `threshold` behind what any phones could do with its segments.
    """
    steps, exits, states = network.steps, network.exits, len(network.column)
    # A list sliced to nothing tells numba its type.
    place, boundary, previous = [0][:0], [0][:0], [0][:0]
    cost, graph_cost = [0.0][:0], [0.0][:0]
    found, found_cost = [0][:0], [0.0][:0]
    # States and then the ends of words, at the current boundary.
    best = np.full(states + len(network.end_word), np.inf)
    best_token, best_step = np.empty(len(best), np.int64), np.empty(len(best), np.int64)
    first_token, horizon = np.zeros(len(track.reach) + 1, np.int64), last

    for now in range(first, len(track.reach)):
        if now > horizon:
            break
        limit, reached = threshold - track.remaining[now], [0][:0]
        for segment in range(track.first_into[now], track.first_into[now + 1]):
            start, onset = track.start[segment], track.onset[segment]
            for token in range(first_token[start], first_token[start + 1]):
                for step in range(steps.first[place[token]], steps.first[place[token] + 1]):
                    state = steps.target[step]
                    total = cost[token] + steps.cost[step]
                    total += track.cost[segment, network.column[state]]
                    total += track.boundary[onset, network.unit[state]]
                    if total < limit and total < best[state]:
                        if best[state] == np.inf:
                            reached.append(state)
                        best[state], best_token[state], best_step[state] = total, token, step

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
            previous.append(best_token[state])
            cost.append(best[state])
            graph_cost.append(graph_cost[best_token[state]] + steps.cost[best_step[state]])
            best[state] = np.inf

        for end in ended:
            origin = best_token[end]
            while previous[origin] >= 0:
                origin = previous[origin]
            found.extend([end - states, best_token[end], boundary[origin], now])
            found_cost.append(best[end] - cost[origin])
            best[end] = np.inf

        if now <= last and track.remaining[now] < np.inf:
            for junction in junctions:
                place.append(states + junction)
                boundary.append(now)
                previous.append(-1)
                cost.append(-track.remaining[now])
                graph_cost.append(0.0)
        first_token[now + 1] = len(place)
        if first_token[now + 1] > first_token[now]:
            horizon = max(horizon, track.reach[now])

    rows = np.array(found).reshape(-1, 4)
    matches = Matches(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3], np.array(found_cost))
    links = np.array(place), np.array(boundary), np.array(previous)
    return matches, Tokens(*links, np.array(cost), np.array(graph_cost))
