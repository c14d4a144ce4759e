"""A bound on the changeover of a large workload, from a linear program that sees products and deadlines.

The deadlines cut a plan into periods. In each, a line's path visits some products, and goes on from where the
last one ended. A job is made in a period that visits its product, by its deadline, and the runs and
changeovers up to each deadline must fit before it. That is lot sizing with sequence-dependent setups (Haase,
1996), in its facility-location form (Krarup and Bilde, 1977). Cuts keep the paths connected.

HiGHS's duals are only hints: the bound is recomputed from them, and holds whatever they are.
"""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from patchtour.algorithms.scheduling import relaxations
from patchtour.algorithms.scheduling.least_cuts import FlowNetwork
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.highs import new_program, run_slice

_MOST_PERIODS = 7
_MOST_ARCS = 6_000
"""With more, the lines are pooled into one flow."""
_MOST_ROUNDS = 40
_PIVOTS_AT_ONCE = 400


class PeriodFlows:
    """Variables are by pool of lines and by period. Times are shares of the last deadline."""

    def __init__(self, scaled: Tabulated, deadline: Ints) -> None:
        self.bound: float = 0
        self._costs: list[Array] = []
        self._uppers: list[Array] = []
        self._rows: list[tuple[Ints, Array, float, float]] = []
        lines, count, ends = (
            len(scaled.lines),
            int(scaled.product.max()) + 1,
            _periods(deadline, _MOST_PERIODS),
        )
        is_pooled = lines * len(ends) * count**2 > _MOST_ARCS
        pools = [list(range(lines))] if is_pooled else [[line] for line in range(lines)]
        weights = (relaxations.speeds(scaled) if is_pooled else np.ones(lines)) / max(int(ends[-1]), 1)
        costs, times, runs = map(
            np.array, zip(*(_pooled(scaled, pool, weights) for pool in pools), strict=True)
        )
        self._unit = max(float(costs[np.isfinite(costs)].max()), 1)
        self._lot_product, lot_period, lot_run = _lots(scaled.product, ends.searchsorted(deadline), runs)

        sizes = np.array(list(map(len, pools)), dtype=float)[:, None, None]
        costs = costs[:, None].repeat(len(ends), axis=1)
        self._arcs = self._variables(costs / self._unit, sizes[..., None] * np.isfinite(costs))
        """From a product, or from the lines' start, to a product."""
        self._carried = self._variables(np.zeros((len(pools), len(ends) + 1, count + 1)), sizes)
        """The lines that are at each of those as a period begins."""
        is_open = np.isfinite(lot_run)[:, None] & (np.arange(len(ends))[:, None] <= lot_period)
        self._made = self._variables(np.zeros(is_open.shape), is_open)

        for pool, members in enumerate(pools):
            self._add([(self._carried[pool, 0, :-1], 1)], 0, 0)
            self._add([(self._carried[pool, 0, -1:], 1)], len(members), len(members))
            for period, end in enumerate(ends.tolist()):
                self._add_path(pool, period)
                if end < scaled.horizon:
                    so_far = pool, slice(period + 1)
                    used = [(self._arcs[so_far], times[pool]), (self._made[so_far], lot_run[pool])]
                    worked = np.maximum([scaled.lines[line].hours.worked(end) for line in members], 0)
                    self._add(used, -math.inf, float(worked @ weights[members]) + 1e-9)
        for lot in range(len(lot_period)):
            self._add([(self._made[:, :, lot], 1)], 1, 1)

    def _add_path(self, pool: int, period: int) -> None:
        """As many lines leave each product as come to it, and one comes to each product that is made."""
        arcs, made = self._arcs[pool, period], self._made[pool, period]
        before, after = self._carried[pool, period : period + 2, :, None]
        for node in range(len(arcs)):
            self._add(
                [(arcs[:, node : node + 1], 1), (before[node], 1), (arcs[node], -1), (after[node], -1)], 0, 0
            )
        for lot in np.flatnonzero(made >= 0).tolist():
            self._connect(pool, period, self._lot_product[lot : lot + 1], made[lot])

    def _variables(self, costs: Array, uppers: Array) -> Ints:
        """Their numbers, in the shape of the costs. One that must be 0 has the number -1."""
        uppers = np.broadcast_to(uppers, costs.shape)
        numbers = np.where(
            uppers > 0, sum(map(len, self._costs)) - 1 + (uppers > 0).cumsum().reshape(costs.shape), -1
        )
        self._costs.append(costs[uppers > 0])
        self._uppers.append(uppers[uppers > 0].astype(float))
        return numbers

    def _add(self, terms: list[tuple[Ints, Array | int]], lower: float, upper: float) -> None:
        columns = np.concatenate([numbers.ravel() for numbers, _ in terms])
        values = np.concatenate([np.broadcast_to(factor, numbers.shape).ravel() for numbers, factor in terms])
        self._rows.append((columns[columns >= 0], values[columns >= 0].astype(float), lower, upper))

    def _connect(
        self, pool: int, period: int, inside: Ints, made: Ints | int, since: int | None = None
    ) -> None:
        """A lot is made in these periods only if a line is among these products then, or enters them."""
        since = period if since is None else since
        outside = np.setdiff1d(np.arange(self._arcs.shape[2]), inside)
        entering = self._arcs[pool, since : period + 1][:, outside][:, :, inside]
        self._add(
            [(entering, 1), (self._carried[pool, since, inside], 1), (np.atleast_1d(made), -1)], 0, math.inf
        )

    def steps(self) -> Iterator[int]:
        """Solve, cut and solve again, raising `bound`. Yields the work of each step."""
        costs, uppers = np.concatenate(self._costs), np.concatenate(self._uppers)
        highs, passed = new_program(_PIVOTS_AT_ONCE), 0
        none = np.zeros(0, dtype=np.int32)
        highs.addCols(len(costs), costs, np.zeros(len(costs)), uppers, 0, none, none, np.zeros(0))
        for _ in range(_MOST_ROUNDS):
            columns, values, lower, upper = zip(*self._rows, strict=True)
            starts = np.append(0, np.cumsum(list(map(len, columns))))
            rows = np.repeat(np.arange(len(lower)), np.diff(starts))
            flat, factors, first = np.concatenate(columns), np.concatenate(values), starts[passed]
            highs.addRows(
                len(lower) - passed,
                np.array(lower[passed:], float),
                np.array(upper[passed:], float),
                len(flat) - first,
                (starts[passed:-1] - first).astype(np.int32),
                flat[first:].astype(np.int32),
                factors[first:],
            )
            passed, before, status = len(lower), self.bound, highspy.HighsModelStatus.kIterationLimit
            while status == highspy.HighsModelStatus.kIterationLimit:
                status, solution = run_slice(highs), highs.getSolution()
                if len(duals := np.array(solution.row_dual)) == passed:
                    sides = np.where(duals > 0, lower, upper)
                    duals, sides = np.where(np.isfinite(sides), [duals, sides], 0)
                    reduced = costs - np.bincount(flat, factors * duals[rows], len(costs))
                    value = duals @ sides + np.minimum(reduced, 0) @ uppers - 1e-7 * (1 + abs(duals).sum())
                    self.bound = max(self.bound, math.ceil(value * self._unit) if math.isfinite(value) else 0)
                yield max(highs.getInfo().simplex_iteration_count, 20) * (len(flat) + 30_000)
            if status != highspy.HighsModelStatus.kOptimal or (self.bound <= before * 1.0005 and before):
                return
            self._cut(np.append(solution.col_value, 0))
            yield (200_000 * (len(self._rows) - passed) + 100 * self._arcs.size * self._arcs.shape[1])
            if len(self._rows) == passed:
                return

    def _cut(self, solution: Array) -> None:
        """For each product and span of periods, the least cut from where the lines are as the span begins."""
        pools, periods, nodes, count = self._arcs.shape
        spans = np.tri(periods, dtype=bool).T[None].repeat(pools, axis=0)
        for pool, since, period in np.argwhere(spans).tolist():
            back, made = np.zeros((nodes, nodes)), self._made[pool, since : period + 1]
            back[:count] = solution[self._arcs[pool, since : period + 1]].sum(axis=0).T
            back[:count, count] += solution[self._carried[pool, since, :count]]
            network, shares, covered = (
                FlowNetwork(back),
                solution[made].sum(axis=0),
                np.zeros(nodes, dtype=bool),
            )
            for lot in (-shares).argsort(kind="stable")[: np.count_nonzero(shares > 0.05)].tolist():
                product = int(self._lot_product[lot])
                if (
                    not covered[product]
                    and (side := network.cut(product, count, shares[lot] - 0.03)) is not None
                ):
                    covered |= side
                    self._connect(pool, period, np.flatnonzero(side), made[:, lot], since)
                covered[product] = True


def _periods(deadline: Ints, most: int) -> Ints:
    """Their ends. A job's deadline is relaxed to the next of them."""
    ends = np.unique(deadline)
    return (
        ends
        if len(ends) <= most
        else np.unique(np.sort(deadline)[np.arange(1, most + 1) * len(deadline) // most - 1])
    )


def _lots(product: Ints, period: Ints, runs: Array) -> tuple[Ints, Ints, Array]:
    """Jobs that differ in little but their length are one lot: its product, last period, and runs."""
    least = runs.min(axis=0)
    slowness = (runs / np.maximum(least, 1e-300)).clip(max=1e9)
    keys = np.vstack([product, period, np.isfinite(runs), np.rint(4 * slowness)]).astype(np.int64)
    lots, lot_of_job = np.unique(keys, axis=1, return_inverse=True)
    fastest = np.full((len(runs), lots.shape[1]), np.inf)
    np.minimum.at(fastest.T, lot_of_job.ravel(), slowness.T)
    return (
        lots[0],
        lots[1],
        np.where(lots[2 : 2 + len(runs)], fastest * np.bincount(lot_of_job.ravel(), least), np.inf),
    )


def _pooled(scaled: Tabulated, lines: list[int], weights: Array) -> tuple[Array, Array, Array]:
    """The least costs and times between products by any way round, and the least runs, on these lines."""
    cost, time, row, column = scaled.tables
    product = scaled.product
    samples = np.unique(product, return_index=True)[1]
    cells, weights = (row[lines][:, np.append(samples, scaled.size), None], column[samples]), weights[lines]
    runs = np.where(scaled.run[lines] == FORBIDDEN, np.inf, scaled.run[lines] * weights[:, None]).min(axis=0)
    able = np.append(np.bincount(product, np.isfinite(runs)) > 0, True)
    barred = (cost[cells] == FORBIDDEN) | ~able[:, None] | ~able[:-1]
    costs, times = (
        np.where(barred, np.inf, table).min(axis=0)
        for table in (cost[cells], time[cells] * weights[:, None, None])
    )
    for table in costs, times:
        for middle in range(len(samples)):
            np.minimum(table, table[:, middle, None] + table[middle], out=table)
        np.fill_diagonal(table, np.inf)
    return costs, times, runs
