"""Least cuts in the support of an LP solution, by shortest augmenting paths (Edmonds and Karp, 1972)."""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, inlined, kernel


class _Network(NamedTuple):
    first: Ints
    arcs: Table[np.int64]
    """The head of each, and its opposite."""
    capacity: Vector[np.float64]
    room: Vector[np.float64]
    way_in: Ints
    queue: Ints


class FlowNetwork:
    def __init__(self, capacity: Array) -> None:
        """`capacity` is a square table, most of which is 0."""
        used = capacity > 1e-7
        tails, heads = np.nonzero(used | used.T)
        nodes = len(capacity)
        opposite = (tails * nodes + heads).searchsorted(heads * nodes + tails)
        self._arcs, self._capacity = np.column_stack([heads, opposite]), capacity[tails, heads]
        self._first, self._none = tails.searchsorted(np.arange(nodes + 1)), np.zeros((1, nodes), dtype=bool)

    def cut(self, source: int, sink: int, enough: float) -> Array | None:
        """The source's side of a least cut, if less than `enough` can flow."""
        sides, is_short = self.cuts(np.array([[source, sink]]), self._none, enough)
        return sides[0] if is_short[0] else None

    def cuts(self, ends: Ints, removed: Array, enough: float) -> tuple[Array, Array]:
        """For each source and sink, less its `removed` nodes: the source's side, and if the flow is short."""
        sides, is_short = np.zeros(removed.shape, dtype=bool), np.zeros(len(ends), dtype=bool)
        scratch = self._capacity.copy(), *np.zeros((2, removed.shape[1]), dtype=np.int64)
        _least_cuts(
            _Network(self._first, self._arcs, self._capacity, *scratch),
            ends,
            np.ascontiguousarray(removed),
            enough,
            sides,
            is_short,
        )
        return sides, is_short


@kernel
def _least_cuts(
    network: _Network,
    ends: Table[np.int64],
    removed: Table[np.bool_],
    enough: float,
    sides: Table[np.bool_],
    is_short: Vector[np.bool_],
) -> None:
    for pair in range(len(ends)):
        for arc in range(len(network.room)):
            network.room[arc] = network.capacity[arc]
        is_short[pair] = _most_flow(network, removed[pair], ends[pair, 0], ends[pair, 1], enough) < enough
        for node in range(sides.shape[1] if is_short[pair] else 0):
            sides[pair, node] = network.way_in[node] >= 0


@inlined
def _most_flow(network: _Network, removed: Array, source: int, sink: int, enough: float) -> float:
    """If it is less than `enough`, `way_in` is left at -1 for the nodes that no more can reach."""
    first, arcs, _, room, way_in, queue = network
    flow = 0.0
    while flow < enough:
        for node in range(len(way_in)):
            way_in[node] = -1
        way_in[source], queue[0], found, done = 0, source, 1, 0
        while done < found and way_in[sink] < 0:
            for arc in range(first[queue[done]], first[queue[done] + 1]):
                head = arcs[arc, 0]
                if way_in[head] < 0 and room[arc] > 1e-9 and not removed[head]:
                    way_in[head], queue[found], found = arc, head, found + 1
            done += 1
        if way_in[sink] < 0:
            break
        node, least = sink, enough
        while node != source:
            node, least = arcs[arcs[way_in[node], 1], 0], min(least, room[way_in[node]])
        node, flow = sink, flow + least
        while node != source:
            room[way_in[node]] -= least
            room[arcs[way_in[node], 1]] += least
            node = arcs[arcs[way_in[node], 1], 0]
    return flow
