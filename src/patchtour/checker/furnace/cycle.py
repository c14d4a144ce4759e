"""The least cost of a cycle through a furnace's jobs, by the theorem of Gilmore and Gomory.

It is the cost of sending the k-th lowest end temperature to the k-th lowest start, plus that of a minimum
spanning tree of patches between the resulting subtours. Patch k is a round trip over the temperatures that
lie above changeover k and below changeover k + 1.
"""

import numpy as np

from patchtour.checker.furnace.graphs import components, spanning_forest
from patchtour.checker.rejected import integers, require
from patchtour.model.numbers import Array, Ints, Number
from patchtour.model.rates import Tariff


class SortedAssignment:
    def __init__(self, start: Array, end: Array, tariff: Tariff) -> None:
        by_start, by_end = start.argsort(kind="stable"), end.argsort(kind="stable")
        start, end = start[by_start], end[by_end]
        subtour = components(len(start), by_end, by_start)[by_end]
        self._count, self._one, self._other = int(subtour.max()) + 1, subtour[:-1], subtour[1:]
        low, high = np.maximum(start, end)[:-1], np.minimum(start, end)[1:]
        self._price = tariff.round_trip(low, np.maximum(low, high))
        useful = np.flatnonzero(self._one != self._other)
        useful = useful[self._price[useful].argsort(kind="stable")]
        self._tree = self._price[useful[self._joining(useful)]]
        self.optimum: Number = (tariff.change(end, start).sum() + self._tree.sum()).item()

    def _joining(self, patches: Ints) -> Array:
        return spanning_forest(self._count, self._one[patches], self._other[patches])[0]

    def require_minimum_tree(self, claimed: Ints) -> None:
        patches = integers(claimed, "patches", 0, len(self._price) - 1, self._count - 1)
        require(self._joining(patches).all(), "the patches do not join all subtours")
        # All minimum spanning trees have the same prices, so floats need no tolerance here.
        require((np.sort(self._price[patches]) == self._tree).all(), "cheaper patches join the subtours")
