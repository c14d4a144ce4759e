"""Least cuts in the support of an LP solution, by shortest augmenting paths (Edmonds and Karp, 1972)."""

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernel import kernel


class FlowNetwork:
    def __init__(self, capacity: Array) -> None:
        """`capacity` is a square table, most of which is 0."""
        used = capacity > 1e-7
        tails, heads = np.nonzero(used | used.T)
        nodes = len(capacity)
        opposite = (tails * nodes + heads).searchsorted(heads * nodes + tails)
        self._arcs, self._capacity = np.column_stack([heads, opposite]), capacity[tails, heads]
        self._first, self._queue = tails.searchsorted(np.arange(nodes + 1)), np.zeros(nodes, dtype=np.int64)
        self._none = np.zeros(nodes, dtype=bool)

    def cut(self, source: int, sink: int, enough: float, removed: Array | None = None) -> Array | None:
        """The source's side of a least cut, if less than `enough` can flow without the `removed` nodes."""
        way_in, removed = self._queue.copy(), self._none if removed is None else removed
        flow = _most_flow(
            self._first, self._arcs, self._capacity.copy(), removed, source, sink, enough, way_in, self._queue
        )
        return way_in >= 0 if flow < enough else None


@kernel
def _most_flow(
    first: Ints,
    arcs: Ints,
    room: Array,
    removed: Array,
    source: int,
    sink: int,
    enough: float,
    way_in: Ints,
    queue: Ints,
) -> float:
    """If it is less than `enough`, `way_in` is left at -1 for the nodes that no more can reach."""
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
