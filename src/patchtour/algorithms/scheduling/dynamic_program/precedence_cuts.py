"""The LP of one line's sequence, with the precedence cuts of Balas, Fischetti and Pulleyblank (1995).

A cut's dual price is taken off the arcs that make its passage, and is owed by each partial plan that has yet
to pass. Any prices are sound, so the LP is only a guide.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import highspy
import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.algorithms.scheduling.passages import PassageFinder
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.highs import new_program, run_slice

_CORE = 8
"""The arcs of each job that the LP starts with."""
_MOST_ROUNDS = 200
_MOST_NEW_CUTS = 100
_PIVOTS_AT_ONCE = 1000
_STALLED = 12


class CutPrices(NamedTuple):
    """The index after the last job is the line's start as a tail, and its end as a head."""

    inside: Array
    """By cut and job."""
    ends: Ints
    """The two jobs between which the line passes out of the set."""
    prices: Array
    leaving: Array


class SequenceProgram:
    def __init__(self, instance: DecisionInstance, windows: Windows, leaving: Ints) -> None:
        """`leaving` are the assignment's prices, by which the first arcs are chosen."""
        size, self._live, self._before = instance.size, windows.live[0].copy(), windows.before
        self._live[size, size] = False
        self._finder = PassageFinder(self._before, self._live)
        self._unit = max(float(np.median(abs(instance.cost[0][self._live]))), 1)
        self._cost = np.where(self._live, instance.cost[0] / self._unit, np.inf)
        self._artificial = 2 * float(abs(self._cost[self._live]).max()) + 2
        self._highs = new_program(_PIVOTS_AT_ONCE)
        self._arcs = np.zeros((2, 0), dtype=np.int64)
        self._columns, self._held = np.zeros(0, dtype=np.int64), ~self._live
        self._inside, self._ends = np.zeros((0, size), dtype=bool), np.zeros((0, 2), dtype=np.int64)
        self._tails = self._heads = np.zeros((0, size + 1), dtype=bool)
        self._ages = np.zeros(0)
        self.best = CutPrices(self._inside, self._ends, np.zeros(0), leaving.astype(float))
        self._add_rows(np.zeros((2 * size + 2, 0), dtype=bool), 1)
        reduced = self._cost - np.append(leaving, 0)[:, None] / self._unit
        self._add_arcs(reduced - reduced.min(axis=0).clip(max=1e18), np.inf, _CORE)

    def steps(self, cutoff: int) -> Iterator[int]:
        """Price and cut until the bound stalls or rules out the cutoff. Yields the work."""
        size, values = len(self._before), list[float]()
        for _ in range(_MOST_ROUNDS):
            if not (yield from self._optimise()):
                break
            solution = self._highs.getSolution()
            leaving, entering, prices = np.split(np.array(solution.row_dual), [size + 1, 2 * size + 2])
            used = np.flatnonzero(prices > 1e-9)
            reduced = (
                self._cost
                - leaving[:, None]
                - entering
                - (self._tails[used].T * prices[used]) @ self._heads[used]
            )
            value = (
                leaving.sum() + entering.sum() + prices[used].sum() + reduced.min(axis=0).sum()
            ) * self._unit
            if value >= max(values, default=-np.inf):
                self.best = CutPrices(
                    self._inside[used],
                    self._ends[used],
                    prices[used] * self._unit,
                    (leaving[:-1] - leaving[-1]) * self._unit,
                )
            values.append(value)
            lately = max(values) - max(values[:-_STALLED], default=-np.inf)
            if value > cutoff - 0.9 or lately < 0.02 * (cutoff - max(values)):
                break
            flow = np.array(solution.col_value)[self._columns]
            self._drop_cuts(np.array(solution.row_value)[2 * size + 2 :] > 1 + 1e-6, prices)
            has_cut, has_priced = self._add_cuts(flow), self._add_arcs(reduced, -1e-7, 3)
            yield self._finder.work + 60_000 * size + 100 * size**2 + size**2 * len(used) // 8
            if not has_cut and not has_priced:
                break

    def _optimise(self) -> Generator[int, None, bool]:
        while True:
            status = run_slice(self._highs)
            yield (self._highs.getInfo().simplex_iteration_count + 20) * (self._highs.getNumNz() + 15_000)
            if status != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)

    def _add_rows(self, entries: Array, upper: float) -> None:
        """Each is at least 1. It gets a dear column of its own, so that the LP is never infeasible."""
        count, highs = len(entries), self._highs
        rows, arcs = np.nonzero(entries)
        ones, own = np.ones(count), np.arange(count, dtype=np.int32)
        highs.addRows(
            count,
            ones,
            ones * upper,
            len(arcs),
            rows.searchsorted(own).astype(np.int32),
            self._columns[arcs].astype(np.int32),
            np.ones(len(arcs)),
        )
        highs.addCols(
            count,
            ones * self._artificial,
            0 * ones,
            ones * np.inf,
            count,
            own,
            own + highs.getNumRow() - count,
            ones,
        )

    def _add_arcs(self, reduced: Array, below: float, most: int) -> bool:
        """The few best from each job and into each, of those whose reduced cost is low enough."""
        reduced, chosen = np.where(self._held, np.inf, reduced), np.zeros(reduced.shape, dtype=bool)
        for axis in 0, 1:
            np.put_along_axis(
                chosen, reduced.argsort(axis=axis).take(range(min(most, len(reduced))), axis), True, axis
            )
        tails, heads = np.nonzero(chosen & (reduced < below))
        nodes, count = np.arange(len(reduced)), len(tails)
        arcs, rows = np.nonzero(
            np.hstack(
                [
                    tails[:, None] == nodes,
                    heads[:, None] == nodes,
                    (self._tails[:, tails] & self._heads[:, heads]).T,
                ]
            )
        )
        self._columns = np.append(self._columns, self._highs.getNumCol() + np.arange(count))
        self._arcs, self._held[tails, heads] = np.hstack([self._arcs, [tails, heads]]), True
        starts = arcs.searchsorted(np.arange(count)).astype(np.int32)
        self._highs.addCols(
            count,
            self._cost[tails, heads],
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            starts,
            rows.astype(np.int32),
            np.ones(len(rows)),
        )
        return count > 0

    def _drop_cuts(self, is_slack: Array, prices: Array) -> None:
        """Those that are slack, and those that have had no price for a while."""
        self._ages = np.where(
            prices > 1e-9, 0, np.append(self._ages, np.zeros(len(prices) - len(self._ages))) + 1
        )
        first = 2 * len(self._before) + 2
        is_basic = np.array(
            [status.name == "kBasic" for status in self._highs.getBasis().row_status[first:]], dtype=bool
        )
        gone = is_basic & (self._ages > np.where(is_slack, 1, 4))
        self._highs.deleteRows(int(gone.sum()), (first + np.flatnonzero(gone)).astype(np.int32))
        self._inside, self._ends, self._ages = self._inside[~gone], self._ends[~gone], self._ages[~gone]
        self._tails, self._heads = self._tails[~gone], self._heads[~gone]

    def _add_cuts(self, flow: Array) -> bool:
        used = flow.nonzero()[0]
        tails, heads = self._arcs[:, used]
        inside, ends, tails, heads = self._finder.violated(tails, heads, flow[used], _MOST_NEW_CUTS)
        self._add_rows(tails[:, self._arcs[0]] & heads[:, self._arcs[1]], np.inf)
        self._inside, self._ends = np.vstack([self._inside, inside]), np.vstack([self._ends, ends])
        self._tails, self._heads = np.vstack([self._tails, tails]), np.vstack([self._heads, heads])
        return len(inside) > 0
