"""The linear program that mixes columns so that each job is covered once, on average.

Its duals are the prices. Left alone they swing wildly, so each is kept in a box around the best prices so far
(Marsten, Hogan and Blankenship, 1975). Two artificial columns for each row make that box.
"""

from typing import NamedTuple

import highspy
import numpy as np

from patchtour.algorithms.scheduling.column_generation.pricing import LineWeek
from patchtour.model.numbers import Array
from patchtour.runtime.highs import new_program, run_slice

_MOST_PIVOTS = 20_000
_PRIMAL_SIMPLEX = 4


class Objective(NamedTuple):
    """What a tree bounds: a sum of the cost and the lateness, perhaps with a cap on the lateness."""

    counts_cost: bool
    counts_lateness: bool
    cap: int
    """It is 0 where there is none, or where the deadlines alone ensure it."""
    unit: float
    """The LP counts in this, so that its numbers are of a size that suits its tolerances."""

    @property
    def cap_unit(self) -> float:
        return self.cap / 30


class Mix(NamedTuple):
    value: float
    duals: Array
    """One for each job, and then one for any cap."""
    shares: Array
    """Of each column."""
    needs_the_box: bool
    work: int


class Master:
    def __init__(self, objective: Objective, jobs: int, group_sizes: list[int]) -> None:
        """A group is a set of identical lines."""
        self._objective, self._jobs, self._sizes = objective, jobs, np.array(group_sizes, dtype=float)
        self._sides = np.append(np.ones(jobs), [-objective.cap / objective.cap_unit] if objective.cap else [])
        rows = len(self._sides)
        self.columns: list[LineWeek] = []
        self.groups = np.zeros(0, dtype=np.int64)
        self._known: set[tuple[int, tuple[int, ...]]] = set()
        self._entries, self._values = np.zeros((0, rows)), np.zeros(0)
        self._passed = 0

        self._highs = new_program(_MOST_PIVOTS)
        for name, value in {"simplex_strategy": _PRIMAL_SIMPLEX, "simplex_scale_strategy": 0}.items():
            self._highs.setOptionValue(name, value)
        lower = np.append(self._sides, self._sizes)
        upper = lower.copy()
        upper[jobs:rows] = np.inf
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))
        box = np.eye(rows, len(lower))
        self._pass(np.vstack([box, -box]), np.zeros(2 * rows))

    def add(self, group: int, columns: list[LineWeek]) -> int:
        """Returns how many were new."""
        columns = [column for column in columns if (group, column.jobs) not in self._known]
        if not columns:
            return 0
        objective = self._objective
        self._known.update((group, column.jobs) for column in columns)
        entries = np.zeros((len(columns), len(self._sides)))
        for row, column in zip(entries, columns, strict=True):
            row[: self._jobs] = np.bincount(column.jobs, minlength=self._jobs)
        cost, lateness = np.array([column[1:] for column in columns], dtype=float).T
        if objective.cap:
            entries[:, -1] = -lateness / objective.cap_unit
        values = (cost * objective.counts_cost + lateness * objective.counts_lateness) / objective.unit
        self.columns += columns
        self.groups = np.append(self.groups, np.full(len(columns), group))
        self._entries, self._values = np.vstack([self._entries, entries]), np.append(self._values, values)
        return len(columns)

    def least_values(self, duals: Array) -> Array:
        """For each group, the value of its cheapest column at these prices."""
        least = np.full(len(self._sizes), np.inf)
        np.minimum.at(least, self.groups, self._values - np.einsum("cr,r->c", self._entries, duals))
        return least

    def estimate(self, duals: Array) -> float:
        """The bound that these prices would give if there were no other columns.

        The true one is no higher.
        """
        return float(duals @ self._sides + self.least_values(duals) @ self._sizes)

    def solve(self, centre: Array, reach: Array) -> Mix | None:
        """The best prices within this reach of the centre. None means that HiGHS failed."""
        highs, rows, new = self._highs, len(self._sides), slice(self._passed, None)
        if self._passed < len(self.columns):
            of_group = np.eye(len(self._sizes))[self.groups[new]]
            self._pass(np.hstack([self._entries[new], of_group]), self._values[new])
            self._passed = len(self.columns)
        box = np.concatenate([centre + reach, reach - centre])
        highs.changeColsCost(2 * rows, np.arange(2 * rows, dtype=np.int32), box)
        if run_slice(highs) != highspy.HighsModelStatus.kOptimal:
            return None
        solution, info = highs.getSolution(), highs.getInfo()
        shares, duals = np.array(solution.col_value), np.array(solution.row_dual[:rows])
        duals[self._jobs :] = np.maximum(duals[self._jobs :], 0)
        size = rows * (rows + len(self.columns))
        work = 1_200_000 + 15 * size + info.simplex_iteration_count * (16_000 + size)
        return Mix(
            info.objective_function_value, duals, shares[2 * rows :], shares[: 2 * rows].sum() > 1e-7, work
        )

    def _pass(self, entries: Array, costs: Array) -> None:
        columns, rows = np.nonzero(entries)
        count = len(entries)
        starts = columns.searchsorted(np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count, costs, *bounds, len(rows), starts, rows.astype(np.int32), entries[columns, rows]
        )
