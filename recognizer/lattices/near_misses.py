"""Near-miss subsets (Chang 1998, chapter 4), by which every path scores every segment once.

Each segment has one chosen time, and is in the subset of every segment that spans that time. Any
path spans any time exactly once, so the subsets along it share out the whole lattice.
"""

from typing import NamedTuple

import numpy as np

from compilers.jit import kernel
from recognizer.lattices.spans import Spans

_DIGITS = 9  # so that a midpoint which lies on a boundary is not put before it by rounding


class Subsets(NamedTuple):
    """Near-miss subsets, as a row for each member of each host's subset."""

    host: np.ndarray
    member: np.ndarray
    state: np.ndarray  # the part of the host that holds the member's midpoint, or is nearest it


def subsets(hosts: Spans, members: Spans, at: float, states: int) -> Subsets:
    """Find the members whose chosen time each host spans, its end left out.

    A member's time is the share `at` of the way through it.
    """
    chosen = np.round(members.start + at * (members.end - members.start), _DIGITS)
    chosen = np.clip(chosen, members.start, np.nextafter(members.end, -np.inf))
    in_time = np.argsort(chosen, kind="stable")
    first, stop = (np.searchsorted(chosen[in_time], times) for times in hosts)
    sizes = stop - first
    host = np.repeat(np.arange(len(sizes)), sizes)
    member = in_time[np.arange(len(host)) + (stop - np.cumsum(sizes))[host]]
    middle = (members.start + members.end) / 2
    place = (middle[member] - hosts.start[host]) / (hosts.end - hosts.start)[host]
    state = np.clip(np.round(place * states, _DIGITS).astype(int), 0, max(states - 1, 0))
    return Subsets(host, member, state)


def subset_costs(spans: Spans, own: np.ndarray, near_miss: np.ndarray, at: float) -> np.ndarray:
    """What each segment's whole subset costs under each label, as (segments, labels).

    `own` (segments, labels) is a segment's cost on the path. `near_miss` (segments, states, labels)
    is its cost off the path, in that state of a host with that label.
    """
    total = np.array(own, float, order="C")
    rows = subsets(spans, spans, at, near_miss.shape[1])
    _add_near_misses(*rows, np.ascontiguousarray(near_miss, float), total)
    return total


@kernel
def _add_near_misses(
    host: np.ndarray, member: np.ndarray, state: np.ndarray, cost: np.ndarray, total: np.ndarray
) -> None:
    for row in range(len(host)):
        if host[row] != member[row]:
            for label in range(total.shape[1]):
                total[host[row], label] += cost[member[row], state[row], label]
