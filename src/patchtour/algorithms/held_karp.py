"""The best tour of a few nodes, by Held and Karp's dynamic program (1962).

It takes n² 2ⁿ steps whatever the weights are. So it finishes the small tables on which the LP is weak.
"""

from collections.abc import Iterator

import numpy as np

from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.kernels import Table, vector_kernel

_NEVER = 3 * CEILING
_SETS_AT_ONCE = 1 << 15


def work(nodes: int) -> float:
    """In about seconds."""
    return nodes * 2.0**nodes * 8e-9


class SubsetPaths:
    """Paths begin at the last node. `_least[s, j]` is the lightest through the bit set s that ends at j."""

    def __init__(self, weights: Ints) -> None:
        self._into = np.ascontiguousarray(np.where(weights == FORBIDDEN, _NEVER, weights).T)
        self._others = len(weights) - 1
        self._least = np.empty((1 << self._others, self._others), dtype=np.int64)

    def steps(self) -> Iterator[None]:
        for first in range(1, len(self._least), _SETS_AT_ONCE):
            _fill(self._into, self._least, first, min(first + _SETS_AT_ONCE, len(self._least)))
            yield

    def best_tour(self) -> tuple[int, Ints | None]:
        """With its weight, which is `FORBIDDEN` if there is none."""
        backwards, left = [self._others], len(self._least) - 1
        weight = int((self._least[left] + self._into[-1, :-1]).min())
        if weight > CEILING:
            return FORBIDDEN, None
        while left:
            backwards.append(int((self._least[left] + self._into[backwards[-1], :-1]).argmin()))
            left ^= 1 << backwards[-1]
        return weight, np.array(backwards[::-1])


@vector_kernel
def _fill(into: Table[np.int64], least: Table[np.int64], first: int, stop: int) -> None:
    others = least.shape[1]
    for members in range(first, stop):
        for last in range(others):
            earlier = members ^ 1 << last
            best = _NEVER
            if earlier == 0:
                best = into[last, others]
            elif earlier < members:
                paths, arcs = least[earlier], into[last]
                for before in range(others):
                    best = min(best, paths[before] + arcs[before])
            least[members, last] = best
