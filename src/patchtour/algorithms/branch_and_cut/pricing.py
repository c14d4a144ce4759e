"""Exact bounds from inexact duals, over all the arcs that a better tour could still use.

This is the sum that the checker will do, in the same integers. So whatever the LP returns, a node is closed
only by a bound that holds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import FAMILY, PackedRows, Row, coefficient, packed, spread_out
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.clock import Clock
from patchtour.runtime.kernels import Table, Vector, kernel

ROOM = 2**61
"""For a scaled cost, and again for the price and multipliers that are added to it."""
_SLICE = 1 << 19


class Duals(NamedTuple):
    """Prices for entering each family, and multipliers of rows and of single columns, in units of 1/scale.

    A positive multiplier rests on the row's upper limit, and a negative one on its lower limit;
    `allowance` is the sum of those products. With a scale of 0, the duals prove that there is no tour.
    """

    scale: int
    prices: Ints
    rows: list[Row]
    multipliers: Ints
    arcs: Ints
    """The tails, the heads and the multipliers of the columns."""
    allowance: int

    @property
    def size(self) -> int:
        """Roughly the bytes that it holds. Its rows are shared with other bounds, so a tenth is counted."""
        words = sum([len(row.words) for row in self.rows])
        return 700 + self.prices.nbytes + self.arcs.nbytes + 32 * len(self.rows) + words // 10


class PricedBound(NamedTuple):
    """The bound, times the scale, and for each family the head of its cheapest arc."""

    duals: Duals
    total: int
    cheapest: Ints

    def excess(self, gap: int) -> int:
        """Positive if no tour costs less than `gap`."""
        return self.total - self.duals.scale * (gap - 1)

    @property
    def value(self) -> float:
        return self.total / self.duals.scale

    @property
    def bound(self) -> int:
        return -(-self.total // self.duals.scale)


class _Slice(NamedTuple):
    """The arcs out of the families from `first` on; those of each lie between two entries of `begin`."""

    first: int
    begin: Ints
    head: Vector[np.uint16]
    cost: Ints


class LiveArcs:
    """The live arcs, in slices that each take a moment to price."""

    def __init__(self, network: FamilyTable, gap: int, clock: Clock) -> None:
        self._sizes, self._symmetric, self._clock = network.sizes.tolist(), network.symmetric, clock
        self._slices: list[_Slice] = []
        count = len(network)
        for first in range(0, count, step := max(1, _SLICE // count)):
            clock.check()
            weights = network.weights[first : first + step]
            costs = (weights - network.leaving[first : first + step, None] - network.entering).ravel()
            live = np.flatnonzero((weights != FORBIDDEN).ravel() & (costs < min(gap, 2**63 - 1)))
            begin = live.searchsorted(np.arange(len(weights) + 1) * count)
            self._slices.append(_Slice(first, begin, (live % count).astype(np.uint16), costs[live]))

    def __len__(self) -> int:
        return sum(len(part.head) for part in self._slices)

    @property
    def dearest(self) -> int:
        return max(int(part.cost.max(initial=0)) for part in self._slices)

    def work(self, duals: Duals) -> float:
        """Roughly the seconds that a pass takes."""
        touched = sum([len(row.words) for row in duals.rows]) // 8 / len(self._sizes)
        return (len(self) * (3 + 1.5 * touched) + 5 * touched * len(self._sizes)) * 1e-9

    def alive(self, tails: Ints, heads: Ints) -> Array:
        count, found = len(self._sizes), np.zeros(len(tails), dtype=bool)
        for part in self._slices:
            at = np.flatnonzero((tails >= part.first) & (tails < part.first + len(part.begin) - 1))
            keys = np.repeat(np.arange(len(part.begin) - 1) * count, np.diff(part.begin)) + part.head
            wanted = (tails[at] - part.first) * count + heads[at]
            found[at] = np.append(keys, -1)[keys.searchsorted(wanted)] == wanted
        return found

    def price(self, duals: Duals) -> PricedBound:
        least, cheapest = np.empty((2, len(self._sizes)), dtype=np.int64)
        for _ in self._passes(duals, least, cheapest):
            pass
        if least.max() == FORBIDDEN:  # A family has no way on.
            return PricedBound(duals, FORBIDDEN**2, cheapest)
        total = sum(map(int.__mul__, self._sizes, (least + duals.prices).tolist())) - duals.allowance
        return PricedBound(duals, total, cheapest)

    def nearest(self, count: int) -> tuple[Ints, Ints]:
        """The tails and heads of the few cheapest arcs out of each family, and into each."""
        families = len(self._sizes)
        costs, ends = np.full((2, 2 * families, count), FORBIDDEN)
        for part in self._slices:
            self._clock.check()
            _note_nearest(part, costs, ends)
        at, rank = np.nonzero(costs != FORBIDDEN)
        near, far, out = at % families, ends[at, rank], at < families
        return np.where(out, near, far), np.where(out, far, near)

    def narrow(self, priced: PricedBound, gap: int) -> None:
        """Drop the arcs that would take a bound to the gap."""
        room = max(-1, min(-priced.excess(gap), 2**63 - 1))
        least, cheapest = np.empty((2, len(self._sizes)), dtype=np.int64)
        for at, extra in enumerate(self._passes(priced.duals, least, cheapest)):
            part, kept = self._slices[at], np.flatnonzero(extra <= room)
            self._slices[at] = _Slice(
                part.first, kept.searchsorted(part.begin), part.head[kept], part.cost[kept]
            )

    def _passes(self, duals: Duals, least: Ints, cheapest: Ints) -> Iterator[Ints]:
        rows, spread = packed(duals.rows), np.zeros(len(self._sizes), dtype=np.int64)
        for part in self._slices:
            self._clock.check()
            reduced = np.empty(len(part.head), dtype=np.int64)
            _reduce(part, duals.scale, duals.prices, rows, duals.multipliers, spread, reduced)
            _add_to_arcs(part, duals.arcs, self._symmetric, reduced)
            _take_least(part, reduced, least, cheapest)
            yield reduced


@kernel
def _reduce(
    part: _Slice, scale: int, prices: Ints, rows: PackedRows, multipliers: Ints, spread: Ints, reduced: Ints
) -> None:
    dearest, everything, nothing = ROOM // max(scale, 1), np.int64(-1), np.int64(0)
    for arc in range(len(reduced)):
        reduced[arc] = min(part.cost[arc], dearest) * scale - prices[part.head[arc]]
    for row in range(len(multipliers)):
        spread_out(rows, row, spread, everything)
        for at in range(rows.begin[row], rows.begin[row + 1]):
            word = rows.words[at]
            tail = (word & FAMILY) - part.first
            if 0 <= tail < len(part.begin) - 1:
                for arc in range(np.uint64(part.begin[tail]), np.uint64(part.begin[tail + 1])):
                    reduced[arc] += multipliers[row] * coefficient(word, spread[part.head[arc]])
        spread_out(rows, row, spread, nothing)


@kernel
def _add_to_arcs(part: _Slice, arcs: Table[np.int64], both_ways: bool, reduced: Ints) -> None:
    for at in range(arcs.shape[1]):
        for way in range(1 + (both_ways and arcs[0, at] != arcs[1, at])):
            tail, head = arcs[way, at] - part.first, arcs[1 - way, at]
            if 0 <= tail < len(part.begin) - 1:
                for arc in range(np.uint64(part.begin[tail]), np.uint64(part.begin[tail + 1])):
                    reduced[arc] += arcs[2, at] * (part.head[arc] == head)


@kernel
def _take_least(part: _Slice, reduced: Ints, least: Ints, cheapest: Ints) -> None:
    """Note each tail's cheapest arc, and subtract it from the tail's others."""
    for tail in range(len(part.begin) - 1):
        lowest, head = FORBIDDEN, 0
        for arc in range(part.begin[tail], part.begin[tail + 1]):
            if reduced[arc] < lowest:
                lowest, head = reduced[arc], part.head[arc]
        for arc in range(part.begin[tail], part.begin[tail + 1]):
            reduced[arc] -= lowest
        least[part.first + tail], cheapest[part.first + tail] = lowest, head


@kernel
def _note_nearest(part: _Slice, costs: Table[np.int64], ends: Table[np.int64]) -> None:
    """Keep sorted lists of the cheapest arcs: first out of each family, then into each."""
    families, last = len(costs) // 2, costs.shape[1] - 1
    for at in range(len(part.begin) - 1):
        for arc in range(part.begin[at], part.begin[at + 1]):
            tail, head = part.first + at, np.int64(part.head[arc])
            # Ties are broken at random, or else every family would choose the same few neighbours.
            cost = min(part.cost[arc], 1 << 53) << 8 | ((tail * families + head) * 0x9E3779B1 >> 16) & 255
            for line, end in (tail, head), (families + head, tail):
                rank = last
                if cost < costs[line, rank]:
                    while rank > 0 and cost < costs[line, rank - 1]:
                        costs[line, rank], ends[line, rank] = costs[line, rank - 1], ends[line, rank - 1]
                        rank -= 1
                    costs[line, rank], ends[line, rank] = cost, end
