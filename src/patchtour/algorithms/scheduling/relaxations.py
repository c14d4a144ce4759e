"""Lower bounds that take a moment at any size, from the work that must be done and the time there is for it.

Work is added up over the lines, each counting for its speed. A job needs its run, and a share of the cheapest
changeover into its product. All bounds are in the workload's whole numbers, and are rounded safely down.
"""

import math

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array, Ints, blocks
from patchtour.model.workload.scaled import ScaledWorkload

_MOMENTS = 200
_SAFE = 1 - 1e-9


def speeds(scaled: ScaledWorkload) -> Array:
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


def _entries(scaled: ScaledWorkload, table: Ints) -> tuple[Array, Array]:
    """By line and product: the least changeover into it from another product, and that from the start."""
    cost, _, row, column, product = scaled.tables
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


def least_changeover(scaled: ScaledWorkload) -> float:
    cost = scaled.tables.cost
    if (lowest := int(cost.min())) < 0:
        return (scaled.size + len(scaled.lines)) * lowest
    least, saved = _least_entering(*_entries(scaled, cost))
    return max(math.ceil(least.sum() * _SAFE - saved), 0)


class Capacity:
    def __init__(self, scaled: ScaledWorkload) -> None:
        self._scaled, weights = scaled, speeds(scaled)
        runs = np.where(scaled.run == FORBIDDEN, np.inf, scaled.run)
        entries, opening = (times * weights[:, None] for times in _entries(scaled, scaled.tables.time))
        self._entering, self._saved = _least_entering(entries, opening)
        self._work, self._speed = (runs * weights[:, None]).min(axis=0), float(weights.sum())
        self._runs = self._work
        self._soonest = scaled.release + scaled.run.min(axis=0)
        if (
            np.bincount(scaled.product).max() == 1
        ):  # Each job then has a changeover of its own, on its own line.
            own = (runs * weights[:, None] + np.minimum(entries, FORBIDDEN)[:, scaled.product]).min(axis=0)
            first = runs * weights[:, None] + opening[:, scaled.product]
            if own.max() < FORBIDDEN / 1000:
                self._work, self._entering = own, 0 * self._entering
                self._saved = float(np.maximum(own - first, 0).max(axis=1).sum())

    def _needed(self, jobs: Ints) -> Array:
        product = self._scaled.product[jobs]
        return np.asarray(
            (self._work[jobs] + self._entering[product] / np.bincount(product)[product]) * _SAFE
        )

    def least_makespan(self) -> int:
        release, bound = self._scaled.release, int(self._soonest.max())
        needed = self._needed(np.arange(len(release))).sum() - self._saved
        later = release.argsort()[::-1]
        by_release = release[later] * _SAFE + self._runs[later].cumsum() * _SAFE / self._speed
        return max(bound, math.ceil(max(needed / self._speed, by_release.max())))

    def least_lateness(self) -> int:
        """Lateness is the sum over time of the weight that is overdue.

        Between two moments, that is at least the weight of the jobs due by the first that cannot fit before
        the second. The lightest are left out, in parts if need be.
        """
        scaled = self._scaled
        jobs = np.flatnonzero(scaled.weight)
        unavoidable = np.maximum(self._soonest - scaled.due, 0)
        total, due = float(scaled.weight.astype(float) @ unavoidable), scaled.due + unavoidable
        if not len(jobs):
            return 0
        last = (self._needed(jobs).sum() - self._saved) / self._speed
        first, dues = int(due[jobs].min()), np.unique(due[jobs])
        begins = np.union1d(
            dues[:: len(dues) // _MOMENTS + 1], np.linspace(first, max(last, first), _MOMENTS)
        )
        begins = begins[begins < last]
        for begin, end in zip(begins.tolist(), [*begins[1:].tolist(), last], strict=False):
            own = jobs[due[jobs] <= begin]
            needed, weight = self._needed(own), scaled.weight[own]
            if (over := needed.sum() - self._saved - self._speed * begin) > 0:
                order = (-needed / weight).argsort()
                work, weights = np.append(0, needed[order].cumsum()), np.append(0, weight[order].cumsum())
                # The overdue weight is convex in time, so that at the middle is no more than the mean.
                middle = over - self._speed * (end - begin) / 2
                total += (end - begin) * float(np.interp(middle, work, weights))
        return math.ceil(total * _SAFE)
