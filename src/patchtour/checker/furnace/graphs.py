"""Components and minimum spanning forests, in whole-array steps whose number is logarithmic."""

import numpy as np

from patchtour.model.numbers import Array, Ints


def spanning_forest(size: int, one: Ints, other: Ints) -> tuple[Array, Ints]:
    """The edges of the spanning forest that prefers earlier ones, and each vertex's tree, numbered from 0.

    Boruvka's algorithm: every tree takes its first edge to another, which at least halves their number.
    """
    taken, tree, edges = np.zeros(len(one), dtype=bool), np.arange(size), np.arange(len(one))
    while (leaves := one != other).any():
        edges, one, other = edges[leaves], one[leaves], other[leaves]
        first = np.full(size, len(edges))
        for side in one, other:
            np.minimum.at(first, side, np.arange(len(edges)))
        vertices, parent = np.arange(size), np.arange(size)
        linked = np.flatnonzero(first < len(edges))
        choice = first[linked]
        taken[edges[choice]] = True
        parent[linked] = one[choice] + other[choice] - linked
        # Two trees that chose each other chose the same edge, and the lower becomes the root.
        root = (parent[parent] == vertices) & (vertices <= parent)
        parent[root] = vertices[root]
        while not root[parent].all():
            parent = parent[parent]
        merged = (np.cumsum(root) - 1)[parent]
        tree, one, other, size = merged[tree], merged[one], merged[other], int(root.sum())
    return taken, tree


def components(size: int, one: Ints, other: Ints) -> Ints:
    return spanning_forest(size, one, other)[1]
