"""Disjoint sets, for Kruskal's algorithm and for contracting a graph."""

import numpy as np

from patchtour.model.numbers import Array
from patchtour.runtime.clock import Clock, chunks
from patchtour.runtime.kernels import Vector, kernel


class ArrayDisjointSets:
    """Vertices, joined into trees an edge at a time. Vertex numbers are int32 throughout."""

    def __init__(self, size: int, clock: Clock) -> None:
        self._parent, self._clock = np.arange(size, dtype=np.int32), clock

    def join(self, one: Array, other: Array, offered: Array | None = None) -> Array:
        """Add the offered edges in order, and mark those that joined two trees."""
        taken = np.ones(len(one), np.bool_) if offered is None else offered.copy()
        for part in chunks(len(one), self._clock):
            _join(one[part], other[part], taken[part], self._parent)
        return taken

    def labels(self) -> tuple[Array, int]:
        """The tree of each vertex, numbered from 0, and how many trees there are."""
        labels = self._parent.copy()
        return labels, _number(labels)


@kernel
def _join(
    one: Vector[np.int32], other: Vector[np.int32], taken: Vector[np.bool_], parent: Vector[np.int32]
) -> None:
    """Rem's algorithm: climb from both vertices at once, so that a parent is never above its child."""
    for edge in range(len(one)):
        if not taken[edge]:
            continue
        taken[edge] = False
        high, low = one[edge], other[edge]
        while parent[high] != parent[low]:
            if parent[high] < parent[low]:
                high, low = low, high
            above = parent[high]
            parent[high] = parent[low]
            taken[edge] = above == high
            high = above


@kernel
def _number(parent: Vector[np.int32]) -> int:
    trees = 0
    for vertex in range(len(parent)):
        if parent[vertex] == vertex:
            parent[vertex] = trees
            trees += 1
        else:
            parent[vertex] = parent[parent[vertex]]
    return trees
