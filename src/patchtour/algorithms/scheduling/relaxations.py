"""Lower bounds that take a moment at any size, from the work that must be done and the time there is for it.

Work is added up over the lines, each counting for its speed while it is open. A job needs its run, and a
share of the cheapest changeover into its product. All bounds are in the workload's whole numbers, and are
rounded safely down.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import FORBIDDEN, Array, Ints, blocks, distinct

_MOMENTS = 200
_MOST_SORTED = 1_000_000
_SAFE = 1 - 1e-9


def speeds(scaled: Tabulated) -> Array:
    """Weights for the lines, raised for each that would get more than its share of the work."""
    run = np.where(scaled.run == FORBIDDEN, np.inf, scaled.run + 1e-9)[:, :: scaled.size // 2000 + 1]
    best = weights = np.ones(len(run))
    most = 0.0
    for step in range(60 if len(run) > 1 else 0):
        chosen = (run * weights[:, None]).argmin(axis=0)
        loads = np.bincount(chosen, run[chosen, np.arange(run.shape[1])], len(run))
        if (mean := float(loads @ weights / weights.sum())) > most:
            best, most = weights, mean
        weights = weights * np.exp(0.3 * 0.92**step * (loads / mean - 1).clip(-1, 1))
    return np.asarray(best / best.max())


def _entries(scaled: Tabulated, table: Ints) -> tuple[Array, Array]:
    """By line and product: the least changeover into it from another product, and that from the start."""
    cost, _, row, column = scaled.tables
    product = scaled.product
    samples = np.unique(product, return_index=True)[1]
    least = np.full((len(row), len(samples)), np.inf)
    _, firsts, kind = np.unique(row[:, samples], axis=0, return_index=True, return_inverse=True)
    for line in firsts.tolist():
        for part in blocks(len(samples), len(samples)):
            cells = np.ix_(row[line, samples[part]], column[samples])
            is_other = np.arange(len(samples))[part, None] != np.arange(len(samples))
            entries = np.where(is_other & (cost[cells] != FORBIDDEN), table[cells], np.inf)
            np.minimum(least[line], entries.min(axis=0), out=least[line])
    cells = np.ix_(row[:, -1], column[samples])
    unable = np.ones(least.shape, dtype=bool)
    np.logical_and.at(unable.T, product, (scaled.run == FORBIDDEN).T)
    opening = np.where(unable | (cost[cells] == FORBIDDEN), np.inf, table[cells])
    return np.where(unable, np.inf, least[firsts[kind.ravel()]]), opening


def _least_entering(entries: Array, opening: Array) -> tuple[Array, float]:
    """What each product costs to enter; and what the lines may save on that, by beginning with one each."""
    least, first = entries.min(axis=0), opening.min(axis=0)
    least = np.where(np.isfinite(least), least, np.where(np.isfinite(first), first, 0))
    return least, float(np.maximum(least - opening, 0).max(axis=1).sum())


def least_run_cost(scaled: Tabulated) -> int:
    if scaled.run_cost is None:
        return 0
    return int(np.where(scaled.run == FORBIDDEN, FORBIDDEN, scaled.run_cost).min(axis=0).sum())


def least_changeover(scaled: Tabulated) -> float:
    """Each product is entered once, unless a line begins with it."""
    cost = scaled.tables.cost
    if (lowest := int(cost.min())) < 0:
        return (scaled.size + len(scaled.lines)) * lowest
    least, saved = _least_entering(*_entries(scaled, cost))
    return max(math.ceil(least.sum() * _SAFE - saved), 0)


def soonest_finishes(scaled: Tabulated) -> Ints:
    """For each job, if it had its best line to itself and needed no changeover."""
    soonest = np.full(scaled.size, FORBIDDEN)
    for line, run in zip(scaled.lines, scaled.run, strict=True):
        worked = np.maximum(line.hours.worked(scaled.release), 0) + np.minimum(run, scaled.horizon)
        finish = np.maximum(line.hours.first_moment(worked), scaled.release)
        np.minimum(soonest, finish, out=soonest, where=run < FORBIDDEN)
    return soonest


class JointHours:
    """The working time of all the lines up to each moment, with each line's counting for its weight."""

    def __init__(self, scaled: Tabulated, weights: Array) -> None:
        hours = [line.hours for line in scaled.lines]
        self.speed = float(weights.sum())
        """While every line is open."""
        opening = [np.append(each.start, each.ends) for each in hours]
        closing = [each.begins for each in hours]
        moments = np.concatenate([[0], *opening, *closing]).astype(float)
        counts = list(map(len, opening + closing))
        changes = np.append(0, np.repeat(np.append(weights, -weights), counts))
        order = moments.argsort(kind="stable")
        self._moments = np.append(moments[order], 2 * (moments.max() + float(scaled.horizon)) + 1)
        speeds_between = np.maximum(changes[order].cumsum(), 0)
        self._worked = np.append(0, (speeds_between * np.diff(self._moments)).cumsum())

    def by(self, moment: Any) -> Any:
        return np.interp(moment, self._moments, self._worked)

    def moment_of(self, work: Any) -> Any:
        """No sooner than this can so much be done. Rounding must not carry it past a break."""
        return np.interp(work - 1e-9 * np.abs(work), self._worked, self._moments)


class Capacity:
    def __init__(self, scaled: Tabulated) -> None:
        self._scaled = scaled
        weights = speeds(scaled)
        self._hours = JointHours(scaled, weights)
        self._soonest = soonest_finishes(scaled)
        runs = np.where(scaled.run == FORBIDDEN, np.inf, scaled.run) * weights[:, None]
        entries, opening = (times * weights[:, None] for times in _entries(scaled, scaled.tables.time))
        self._entering, self._saved = _least_entering(entries, opening)
        self._work = self._runs = runs.min(axis=0)
        if np.bincount(scaled.product).max() == 1:
            # Each job then has a changeover of its own, on its own line.
            own = (runs + np.minimum(entries, FORBIDDEN)[:, scaled.product]).min(axis=0)
            as_first = runs + opening[:, scaled.product]
            if own.max() < FORBIDDEN / 1000:
                self._work = own
                self._entering = 0 * self._entering
                self._saved = float(np.maximum(own - as_first, 0).max(axis=1).sum())

    def _needed(self, jobs: Ints) -> Array:
        product = self._scaled.product[jobs]
        share_of_entering = self._entering[product] / np.bincount(product)[product]
        return np.asarray((self._work[jobs] + share_of_entering) * _SAFE)

    def least_makespan(self) -> int:
        """All the work must be done, and the runs of the jobs that are released last must follow that."""
        release, hours = self._scaled.release, self._hours
        needed = self._needed(np.arange(len(release))).sum() - self._saved
        latest_first = release.argsort()[::-1]
        after_releases = hours.by(release[latest_first]) + self._runs[latest_first].cumsum()
        return max(int(self._soonest.max()), math.ceil(hours.moment_of(max(needed, after_releases.max()))))

    def least_lateness(self) -> int:
        """Lateness is the sum over time of the weight that is overdue.

        Between two moments, that is at least the weight of the jobs due by the first that cannot fit before
        the second. The lightest are left out, in parts if need be.
        """
        scaled = self._scaled
        jobs = np.flatnonzero(scaled.weight)
        if not len(jobs):
            return 0
        unavoidable = np.maximum(self._soonest - scaled.due, 0)
        total = float(scaled.weight.astype(float) @ unavoidable)
        due = scaled.due + unavoidable
        last = float(self._hours.moment_of(self._needed(jobs).sum() - self._saved))
        # Each moment takes a sort of the jobs, so a large workload gets fewer.
        moments = min(_MOMENTS, _MOST_SORTED // len(jobs) + 2)
        dues = distinct(due[jobs])
        evenly = np.linspace(dues[0], max(last, dues[0]), moments)
        begins = distinct(np.append(dues[:: len(dues) // moments + 1], evenly))
        for begin, end in pairwise([*begins[begins < last].tolist(), last]):
            total += self._overdue(jobs[due[jobs] <= begin], begin, end)
        return math.ceil(total * _SAFE)

    def _overdue(self, jobs: Ints, begin: float, end: float) -> float:
        """The least lateness that these jobs add between two moments. They are all due by the first."""
        needed, weight = self._needed(jobs), self._scaled.weight[jobs]
        before, after = self._hours.by([begin, end]) / _SAFE
        undone = needed.sum() - self._saved - before
        if undone <= 0:
            return 0
        order = (-needed / weight).argsort()
        work, weights = np.append(0, needed[order].cumsum()), np.append(0, weight[order].cumsum())
        # The overdue weight is convex in the work done, so that at the middle is no more than the mean.
        at_full_speed = min((after - before) / self._hours.speed, end - begin)
        at_the_middle, at_the_end = np.interp(
            [undone - (after - before) / 2, undone - (after - before)], work, weights
        )
        return float(at_full_speed * at_the_middle + (end - begin - at_full_speed) * at_the_end)
