"""Simulated annealing on a workload, in cycles of cooling that grow longer.

A plan may be late, miss deadlines and make forbidden changeovers on the way. Each is charged at a rate that
rises while the plan is worse in that respect than the best one, and falls while it is not (as in Ohlmann and
Thomas's compressed annealing, 2007). Precedences are always kept.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from patchtour.algorithms.scheduling import moves, timetable
from patchtour.algorithms.scheduling.moves import Chain, Neighbourhood
from patchtour.algorithms.scheduling.timetable import (
    PER_BARRED,
    PER_COST,
    PER_END,
    PER_EXCESS,
    PER_LATENESS,
    TEMPERATURE,
    Plant,
    Timetable,
)
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints, blocks
from patchtour.model.workload.scaled import Aims, Orders, ScaledWorkload

_NEAR = 14
_NO_PLAN = 2 * CEILING, 0
_MOST_MOVES_AT_ONCE = 20_000


class Annealer:
    """One chain. Its state after each step depends only on the seed and on the plans offered."""

    def __init__(
        self, scaled: ScaledWorkload, around: Neighbourhood, start: Orders, seed: int, number: int
    ) -> None:
        """`start` must keep the precedences and the pins, and put each job on a line that can make it."""
        self._scaled, self._around, self._number = scaled, around, number
        size, lines, tables = scaled.size, len(scaled.lines), scaled.tables
        # A release of 0 never holds a job back, and a due time without weight is none.
        release, due = (
            np.where(scaled.release > 0, scaled.release, -CEILING),
            np.where(scaled.weight > 0, scaled.due, CEILING),
        )
        jobs = np.column_stack(
            [release, due, scaled.deadline, scaled.weight, tables.column[:-1], tables.product]
        )
        jobs = np.vstack([jobs, [-CEILING, CEILING, CEILING, scaled.by_makespan, tables.column[-1], -1]])
        self._plant = Plant(tables.cost, tables.time, tables.row, np.pad(scaled.run, ((0, 0), (0, 1))), jobs)
        self._table = Timetable(
            np.zeros((lines, size + 2, 9), dtype=np.int64),
            np.zeros(lines, dtype=np.int64),
            np.zeros((size + 1, 2), dtype=np.int64),
            np.zeros((lines, (size + 1) // timetable.BLOCK + 1, 2), dtype=np.int64),
            np.zeros((8, 4), dtype=np.int64),
            np.zeros(10),
            np.zeros(6),
            np.zeros(1, dtype=np.int64),
        )
        aim = (
            moves.BY_PRICE
            if scaled.is_priced
            else moves.BY_MAKESPAN
            if scaled.by_makespan
            else moves.BY_LATENESS
        )
        state = np.random.default_rng([seed, number]).integers(2**62)
        self._chain = Chain(
            np.array([state, 0, *_NO_PLAN, 0, 0, aim]),
            np.zeros((size, 2), dtype=np.int64),
            np.zeros((2, size + 3), dtype=np.int64),
        )
        self._is_fresh = True
        self._load(start)
        legs = [scaled.legs(line, order) for line, order in enumerate(start)]
        self._typical_cost = _typical(np.concatenate([cost for cost, _ in legs]), tables.cost)
        self._typical_time = _typical(np.concatenate([time for _, time in legs]), scaled.run)
        self._typical_weight = _typical(scaled.weight, scaled.weight)
        self._temperatures: dict[bool, float] = {}
        self.steps = self._cycles()
        """Yields the work of each step, in about nanoseconds, without end."""

    @property
    def aims(self) -> Aims | None:
        """Those of the best plan that keeps every rule."""
        first, second = self._chain.counters[moves.BEST_FIRST : moves.BEST_SECOND + 1].tolist()
        return None if (first, second) == _NO_PLAN else (first, second)

    @property
    def plan(self) -> list[Ints]:
        lines, places = self._chain.best.T
        return np.split(
            np.lexsort((places, lines)), np.bincount(lines, minlength=len(self._table.ends)).cumsum()[:-1]
        )

    def offer(self, orders: Orders, aims: Aims) -> None:
        """Take a plan that was found elsewhere as the best, if it is better. A later cycle starts from it."""
        if aims < (self.aims or _NO_PLAN):
            self._chain.counters[moves.BEST_FIRST : moves.BEST_SECOND + 1] = aims
            for line, order in enumerate(orders):
                self._chain.best[order, 0], self._chain.best[order, 1] = line, np.arange(len(order))

    def _load(self, orders: Orders) -> None:
        for line, order in enumerate(orders):
            self._table.at[line, : len(order) + 2, timetable.JOB] = [
                self._scaled.size,
                *order.tolist(),
                self._scaled.size,
            ]
            self._table.ends[line] = len(order) + 1
        self._is_fresh = True

    def _cycles(self) -> Iterator[int]:
        """Hot cycles lose the plan that they start from. Cool ones start from the best, and refine it."""
        scaled = self._scaled
        length = 60.0 * scaled.size + 4000
        for cycle in count():
            is_hot = cycle > 0 and (cycle + self._number) % 2 == 0
            aims = self.aims
            by_first = aims is not None and aims[0] > 0 and cycle % 4 < 3
            if aims is not None and not is_hot:
                self._load(self.plan)
            yield from self._cool(int(length), by_first, 0.03 if is_hot else 0.005)
            length = min(length * 1.6, 2000 * scaled.size**2 + 1e5)

    def _cool(self, length: int, by_first: bool, uphill: float) -> Iterator[int]:
        """Find the temperature at which this share of the moves is made uphill, and cool from there."""
        scaled, rates, counters = self._scaled, self._table.rates, self._chain.counters
        per_time = self._typical_cost / self._typical_time
        rates[PER_COST], rates[PER_END] = 1, 0
        rates[PER_LATENESS] = 1 if scaled.is_priced else per_time / self._typical_weight
        if by_first and scaled.by_makespan:
            rates[PER_COST], rates[PER_END] = 0, per_time
        elif by_first:
            rates[PER_COST] = 0.1
        rates[PER_EXCESS] = per_time if not rates[PER_EXCESS] else min(rates[PER_EXCESS], 100 * per_time)
        stages = int(min(max(length // 1500, 12), max(400, length // _MOST_MOVES_AT_ONCE)))
        tuning, each = max(stages // 12, 3), length // stages
        rates[TEMPERATURE] = self._temperatures.get(by_first, 0.1 * self._typical_cost) * uphill**0.5 * 10
        for stage in range(stages):
            best_first = int(counters[moves.BEST_FIRST])
            if scaled.by_makespan and self._plant.jobs[-1, timetable.DUE] != (
                target := min(best_first - by_first, CEILING)
            ):
                self._plant.jobs[-1, timetable.DUE], self._is_fresh = target, True
            rates[PER_BARRED] = rates[PER_EXCESS] * self._typical_time * 3
            counters[moves.UPHILL] = self._table.work[0] = 0
            moves.anneal(self._plant, self._table, self._around, self._chain, each, self._is_fresh)
            self._is_fresh = False
            yield int(self._table.work[0]) + 20_000
            if stage < tuning:
                rates[TEMPERATURE] *= min(
                    max((uphill * each / (counters[moves.UPHILL] + 0.5)) ** 0.35, 0.5), 1.5
                )
                rates[TEMPERATURE] = min(
                    max(rates[TEMPERATURE], 1e-6 * self._typical_cost), 1e9 * self._typical_cost
                )
                self._temperatures[by_first] = rates[TEMPERATURE] / (uphill**0.5 * 10)
            else:
                rates[TEMPERATURE] *= (0.02 / uphill**0.5) ** (1 / (stages - tuning))
            pace = 1.0 * 0.5 / stages**0.5
            rates[PER_EXCESS] = _adapted(rates[PER_EXCESS], counters[moves.NOW_BROKEN] > 0, pace, per_time)
            if not scaled.is_priced and not by_first and best_first < CEILING:
                is_worse = counters[moves.NOW_LATENESS] > (
                    0 if scaled.by_makespan else counters[moves.BEST_FIRST]
                )
                rates[PER_LATENESS] = _adapted(
                    rates[PER_LATENESS], is_worse, pace, per_time / self._typical_weight
                )
            elif scaled.by_makespan:
                rates[PER_LATENESS] = 3 * per_time
            if by_first and not counters[moves.BEST_FIRST]:
                return


def _adapted(rate: float, is_too_low: bool, pace: float, usual: float) -> float:
    return min(max(rate * (1 + pace * 2 if is_too_low else 1 / (1 + pace)), 1e-4 * usual), 1e6 * usual)


def _typical(values: Ints, otherwise: Ints) -> float:
    """The median size of those that count."""
    for each in values, otherwise.ravel()[:100_000]:
        if len(sizes := abs(each[(each != 0) & (each != FORBIDDEN)])):
            return float(np.median(sizes))
    return 1.0


def neighbourhood(scaled: ScaledWorkload) -> Neighbourhood:
    """Products are near if the changeover is cheap and, for single jobs, their times fit (Vidal, 2013)."""
    workload, (cost, time, row, column, product) = scaled.workload, scaled.tables
    samples, sizes = np.unique(product, return_index=True)[1], np.bincount(product)
    has_twins = 3 * len(samples) <= 2 * scaled.size
    near = np.empty((len(samples), min(_NEAR, len(samples))), dtype=np.int64)
    run = scaled.run.min(axis=0)[samples]
    soonest = scaled.release[samples] + run
    latest = np.minimum(scaled.deadline, np.where(scaled.weight > 0, scaled.due, CEILING))[samples]
    per_time = _typical(cost[:1], cost) / _typical(time[:1], scaled.run)
    ordered = (
        np.zeros((len(samples),) * 2, dtype=bool)
        if len(workload.precedences) and len(samples) == scaled.size <= 2000
        else None
    )
    pairs = workload.precedences
    if ordered is not None:
        ordered[*product[pairs.T]] = True
        implied = ordered.astype(np.float32) @ ordered.astype(np.float32) > 0
        pairs, ordered = pairs[~implied[*product[pairs.T]]], ordered.T | implied
    for rows in blocks(len(samples), len(samples)):
        tails = np.unique(row[:, samples[rows]], axis=0)[:, :, None]
        apart = cost[tails, column[samples]].min(axis=0).astype(float)
        if not has_twins:
            lapse = time[tails, column[samples]].min(axis=0) + run
            missed = np.maximum(soonest[rows, None] + lapse - scaled.deadline[samples], 0)
            apart += per_time * (missed + 0.2 * np.maximum(soonest - lapse - latest[rows, None], 0))
        apart[np.arange(len(apart)), np.arange(len(samples))[rows]] = np.where(
            sizes[rows] > 1, -np.inf, np.inf
        )
        if ordered is not None:
            apart[ordered[rows]] = np.inf
        nearest = np.argpartition(apart, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        near[rows] = np.take_along_axis(
            nearest, np.take_along_axis(apart, nearest, axis=1).argsort(axis=1), axis=1
        )
    lists = [
        _lists(side[0], side[1], scaled.size) if len(pairs) else np.zeros(0, dtype=np.int64)
        for side in (pairs.T, pairs.T[::-1])
    ]
    pins = (int(job is not None) for job in (workload.first, workload.last))
    thresholds = -np.log((np.arange(4096) + 0.5) / 4096)
    return Neighbourhood(
        near,
        _lists(product, np.arange(scaled.size), len(samples)),
        lists[0],
        lists[1],
        next(pins),
        next(pins),
        has_twins,
        thresholds,
    )


def _lists(owners: Ints, items: Ints, count: int) -> Ints:
    """Where each owner's items begin, and then the items."""
    ends = count + 1 + np.append(0, np.bincount(owners, minlength=count).cumsum())
    return np.append(ends, items[owners.argsort(kind="stable")])
