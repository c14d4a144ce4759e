"""Disjoint sets (union-find) with path halving."""

import numpy as np

from patchtour.model.numbers import Ints


class DisjointSets:
    """Disjoint sets of vertices."""

    def __init__(self, count: int) -> None:
        self._parent = list(range(count))
        self.trees = count

    def root(self, vertex: int) -> int:
        parent = self._parent
        while parent[vertex] != vertex:
            parent[vertex] = vertex = parent[parent[vertex]]
        return vertex

    def join(self, one: int, other: int) -> bool:
        """Whether the two were apart."""
        parent = self._parent  # `root` is written out, since its calls would double the time.
        while parent[one] != one:
            parent[one] = one = parent[parent[one]]
        while parent[other] != other:
            parent[other] = other = parent[parent[other]]
        if one == other:
            return False
        parent[other] = one
        self.trees -= 1
        return True

    def roots(self) -> Ints:
        return np.array([self.root(vertex) for vertex in range(len(self._parent))], dtype=np.int64)
