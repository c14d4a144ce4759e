"""Finding sets of subtours among which the LP's stretches close a cycle (Warme, 1998).

A stretch is an edge of a hypergraph on the subtours, and the stretches of a tour form a spanning tree of it.
So a set S of subtours with p positions is touched by at least p - |S| + 1 stretches. To test that, each
subtour claims one stretch less than it has positions, as a flow. If one of them cannot then claim one more,
the subtours that its search reaches are such a set.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gg_scheme.runs import Runs
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, kernel, subkernel

_SMALL = 1e-7
_MARGIN = 0.01
_MOST_SETS = 100


class _Claims(NamedTuple):
    """A link joins a subtour to a stretch that touches it. Links are listed by stretch, and by subtour."""

    subtour: Ints
    stretch: Ints
    of_stretch: Ints
    by_subtour: Ints
    of_subtour: Ints
    claimed: Vector[np.float64]
    unclaimed: Vector[np.float64]
    """What is left of each stretch's share."""
    way_in: Ints
    """The link by which the search reached each subtour, and after those each stretch."""
    queue: Ints


def crowded_sets(stretches: Runs, shares: Array, subtour: Ints, order: Ints) -> Array:
    """A line of flags for each set that too few stretches touch. Each leaves out the subtours that come
    earlier in `order` than the one it was found from, which makes them differ.
    """
    used, sizes = np.flatnonzero(shares > _SMALL), np.bincount(subtour)
    lengths = stretches.last[used] - stretches.first[used] + 1
    of_stretch, stretch = np.append(0, lengths.cumsum()), np.repeat(np.arange(len(used)), lengths)
    touched = subtour[np.arange(len(stretch)) + (stretches.first[used] - of_stretch[:-1])[stretch]]
    by_subtour = touched.argsort(kind="stable")
    of_subtour = touched[by_subtour].searchsorted(np.arange(len(sizes) + 1))
    way_in, queue = np.zeros((2, len(sizes) + len(used)), dtype=np.int64)
    links = touched, stretch, of_stretch, by_subtour, of_subtour
    claims = _Claims(*links, np.zeros(len(stretch)), shares[used], way_in, queue)
    found = np.zeros((min(len(sizes), _MOST_SETS), len(sizes)), dtype=bool)
    return found[: _find_sets(claims, sizes, order, found)]


@kernel
def _find_sets(claims: _Claims, sizes: Ints, order: Ints, found: Table[np.bool_]) -> int:
    count = 0
    for vertex in order:
        _claim(claims, vertex, sizes[vertex] - 1.0)
    for vertex in order:
        if _claim(claims, vertex, 1.0) < 1 - _MARGIN and count < len(found):
            for other in range(len(sizes)):
                found[count, other] = claims.way_in[other] >= 0
            count += 1
        for link in claims.by_subtour[claims.of_subtour[vertex] : claims.of_subtour[vertex + 1]]:
            claims.unclaimed[claims.stretch[link]] += claims.claimed[link]
            claims.claimed[link] = 0.0
    return count


@subkernel
def _claim(claims: _Claims, vertex: int, wanted: float) -> float:
    """Augment along shortest paths, on which each subtour passes a claim on to another stretch."""
    vertices, got = len(claims.of_subtour) - 1, 0.0
    while got < wanted - _SMALL:
        end = _search(claims, vertex)
        if end < 0:
            break
        amount, link = min(wanted - got, claims.unclaimed[end]), claims.way_in[vertices + end]
        while claims.subtour[link] != vertex:
            back = claims.way_in[claims.subtour[link]]
            amount, link = min(amount, claims.claimed[back]), claims.way_in[vertices + claims.stretch[back]]
        link = claims.way_in[vertices + end]
        claims.unclaimed[end] -= amount
        claims.claimed[link] += amount
        while claims.subtour[link] != vertex:
            back = claims.way_in[claims.subtour[link]]
            link = claims.way_in[vertices + claims.stretch[back]]
            claims.claimed[back] -= amount
            claims.claimed[link] += amount
        got += amount
    return got


@subkernel
def _search(claims: _Claims, vertex: int) -> int:
    """The nearest stretch with something left, or -1."""
    way_in, queue, vertices = claims.way_in, claims.queue, len(claims.of_subtour) - 1
    for node in range(len(way_in)):
        way_in[node] = -1
    way_in[vertex], queue[0], done, found = 0, vertex, 0, 1
    while done < found:
        for at in range(claims.of_subtour[queue[done]], claims.of_subtour[queue[done] + 1]):
            stretch = claims.stretch[claims.by_subtour[at]]
            if way_in[vertices + stretch] >= 0:
                continue
            way_in[vertices + stretch] = claims.by_subtour[at]
            if claims.unclaimed[stretch] > _SMALL:
                return int(stretch)
            for link in range(claims.of_stretch[stretch], claims.of_stretch[stretch + 1]):
                if claims.claimed[link] > _SMALL and way_in[claims.subtour[link]] < 0:
                    way_in[claims.subtour[link]], queue[found], found = link, claims.subtour[link], found + 1
        done += 1
    return -1
