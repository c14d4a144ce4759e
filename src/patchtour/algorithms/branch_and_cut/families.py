"""A table with its interchangeable nodes merged, which is what the LP works on.

Nodes with the same row and column form a family, and the LP counts the arcs from one family to another.
Where the table is symmetric, it counts both directions as one. Either way it sees each tour once, and not
once for every way of shuffling twins or turning it round.
"""

from dataclasses import dataclass, field

import numpy as np

from patchtour.algorithms.branch_and_cut.rows import Row, between, within
from patchtour.algorithms.common.circulations import euler_circuit
from patchtour.model.caching import cached_property
from patchtour.model.numbers import FORBIDDEN, Ints, blocks

_MODEST = 2**53
"""Prices above this are left as they are, since sharing them out could push a reduced weight out of range."""


@dataclass(frozen=True, eq=False)
class FamilyTable:
    """The LP's costs are the `weights` between families less the prices `leaving` and `entering` them."""

    families: Ints
    sizes: Ints
    weights: Ints
    leaving: Ints
    entering: Ints
    symmetric: bool
    _arc_rows: dict[tuple[int, int], Row] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def base(self) -> int:
        """What every tour pays in prices."""
        return sum(map(int.__mul__, self.sizes.tolist(), (self.leaving + self.entering).tolist()))

    def costs(self, tails: Ints, heads: Ints) -> Ints:
        return self.weights[tails, heads] - self.leaving[tails] - self.entering[heads]

    def arc_row(self, tail: int, head: int) -> Row:
        """The row that counts one column of the LP."""
        if (tail, head) not in self._arc_rows:
            if tail == head or (self.symmetric and self.sizes[tail] + self.sizes[head] == 2):
                row = within({tail, head}, self.sizes)
            else:
                row = between([tail], [head], self.sizes, self.symmetric)
            self._arc_rows[tail, head] = row._replace(arc=(tail, head))
        return self._arc_rows[tail, head]

    def arc_limits(self, tails: Ints, heads: Ints) -> Ints:
        """The limits of the rows that count these columns."""
        ends = self.sizes[tails], self.sizes[heads]
        most = np.minimum(*ends) * (1 + self.symmetric * (ends[0] + ends[1] > 2))
        return np.where(tails == heads, ends[0] - 1, most)

    @classmethod
    def merged(cls, weights: Ints, families: Ints, leaving: Ints, entering: Ints) -> "FamilyTable":
        """The table of these families of twins, with the dual prices of the nodes' assignment problem."""
        if max(abs(leaving).max(), abs(entering).max()) > _MODEST:
            size = len(weights)
            return cls(np.arange(size), np.ones(size, np.int64), weights, leaving, entering, symmetric=False)
        count = int(families.max()) + 1
        if count < len(weights):
            firsts, lasts = np.empty((2, count), dtype=np.int64)
            lasts[families] = np.arange(len(weights))
            firsts[families[::-1]] = np.arange(len(weights))[::-1]
            weights = weights[np.ix_(firsts, lasts)]
            leaving, entering = (_least_of_each(prices, families, count) for prices in (leaving, entering))
        symmetric = _is_symmetric(weights)
        if symmetric:
            leaving = entering = (leaving + entering) // 2
        return cls(families, np.bincount(families), weights, leaving, entering, symmetric)

    @classmethod
    def of_visits(cls, weights: Ints, visits: Ints, leaving: Ints, entering: Ints) -> "FamilyTable":
        """The table in which each node is a family of its own, to be visited so many times."""
        symmetric = _is_symmetric(weights) and max(abs(leaving).max(), abs(entering).max()) <= _MODEST
        if symmetric:
            leaving = entering = (leaving + entering) // 2
        return cls(np.arange(len(visits)), visits, weights, leaving, entering, symmetric)

    @cached_property
    def visits(self) -> int:
        """The number of arcs in a tour."""
        return int(self.sizes.sum())

    def tour(self, tails: Ints, heads: Ints, counts: Ints) -> Ints | None:
        """A tour of the nodes that takes each arc between families so many times, if there is one."""
        walk = euler_circuit(tails, heads, counts, self.symmetric)
        if walk is None or not np.array_equal(np.bincount(walk, minlength=len(self)), self.sizes):
            return None
        if len(self.families) == len(self):
            return walk
        tour = np.empty_like(walk)
        tour[walk.argsort(kind="stable")] = self.families.argsort(kind="stable")
        return tour


def _least_of_each(prices: Ints, families: Ints, count: int) -> Ints:
    least = np.full(count, FORBIDDEN)
    np.minimum.at(least, families, prices)
    return least


def _is_symmetric(weights: Ints) -> bool:
    return len(weights) > 2 and all(
        (weights[rows] == weights.T[rows]).all() for rows in blocks(*weights.shape)
    )
