"""The cheapest cycle through every subset of a few nodes, by Held and Karp's dynamic program."""

import functools
from itertools import combinations

import numpy as np

from patchtour.model.numbers import Array, Ints


class Circuits:
    """`least[s]` is the weight for the nodes in the bit set s. Any further axes of the arcs are a batch."""

    def __init__(self, arcs: Array) -> None:
        self._arcs = arcs
        self.least = np.zeros((1 << len(arcs), *arcs.shape[2:]), dtype=arcs.dtype)
        layers, self._rank = _subsets(len(arcs))
        # _paths[size][rank, k] leads from a subset's lowest node through all the rest to the k-th of those.
        self._paths: dict[int, Array] = {}
        for size, (sets, members) in enumerate(layers, 2):
            lowest, rest = members[:, :1], members[:, 1:]
            paths = arcs[lowest, rest]
            for k in range(size - 1 if size > 2 else 0):
                earlier = self._paths[size - 1][self._rank[sets ^ 1 << rest[:, k]]]
                earlier += arcs[np.delete(rest, k, axis=1), rest[:, k, None]]
                paths[:, k] = earlier.min(axis=1)
            self._paths[size] = paths
            self.least[sets] = (paths + arcs[rest, lowest]).min(axis=1)

    def cycle(self, subset: int) -> tuple[int, ...]:
        """The nodes in order, from the lowest."""
        lowest, *rest = (node for node in range(len(self._arcs)) if subset >> node & 1)
        tail = [lowest]
        while rest:
            paths = self._paths[len(rest) + 1][self._rank[subset]]
            tail.append(rest.pop(int((paths + self._arcs[rest, tail[-1]]).argmin())))
            subset ^= 1 << tail[-1]
        return lowest, *tail[:0:-1]


@functools.cache
def _subsets(count: int) -> tuple[list[tuple[Ints, Ints]], Ints]:
    """The subsets of each size from two, as bits and as members; and each one's place among its size."""
    layers, rank = [], np.zeros(1 << count, dtype=np.int64)
    for size in range(2, count + 1):
        members = np.array(list(combinations(range(count), size)))
        sets = (1 << members).sum(axis=1)
        rank[sets] = np.arange(len(sets))
        layers.append((sets, members))
    return layers, rank
