"""A workload as the annealer's arrays, with the products that are near each other."""

from collections.abc import Callable

import numpy as np

from patchtour.algorithms.scheduling.memetic.timetable import NEVER, JobKey, JobTerms, Lists, Plant
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, blocks
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.runtime.kernels import Table

_NEAR = 14
_MOST_ORDERED = 2000
"""With more jobs, precedences are taken as they are given."""
_IN_THE_SUMS = PlanRule.PRECEDENCES | PlanRule.PINS | PlanRule.FROZEN
"""With only these rules, the sums along the lines price every move exactly."""


def plant_of(scaled: Tabulated) -> Plant:
    """Each annealer needs its own copy of `terms`, in which it sets the rates."""
    workload, size = scaled.workload, scaled.size
    pairs, cannot_follow = _direct_precedences(scaled)
    earlier, later = pairs.T
    is_closed = np.array([not line.hours.is_always_open for line in scaled.lines])
    pinned_first = 0 if workload.first is None else 1
    run_cost = np.zeros((0, 0)) if scaled.run_cost is None else scaled.run_cost.astype(float)
    return Plant(
        cost=scaled.tables.cost,
        time=scaled.tables.time,
        keys=_keys(scaled),
        run=np.pad(np.where(scaled.run == FORBIDDEN, NEVER, scaled.run), ((0, 0), (0, 1))),
        run_cost=run_cost,
        terms=_terms(scaled),
        terms_of_line=np.where(is_closed, is_closed.cumsum(), 0),
        near=_near(scaled, cannot_follow),
        members=_lists(scaled.product, np.arange(size), int(scaled.product.max()) + 1),
        successors=_lists(earlier, later, size),
        predecessors=_lists(later, earlier, size),
        pinned_first=np.array([max(len(line.frozen), pinned_first) for line in scaled.lines]),
        pinned_last=0 if workload.last is None else 1,
        calendars=scaled.calendars,
        has_rules=not scaled.has_only(_IN_THE_SUMS),
        crew=scaled.crew or 0 if PlanRule.CREW in scaled.rules else 0,
    )


def _keys(scaled: Tabulated) -> Table[JobKey]:
    keys = JobKey.zeros(len(scaled.lines), scaled.size + 1)
    keys["job"] = np.arange(scaled.size + 1)
    keys["row"] = scaled.tables.row
    keys["column"] = scaled.tables.column
    keys["product"] = np.append(scaled.product, scaled.product.max() + 1)
    return keys


def _terms(scaled: Tabulated) -> Table[JobTerms]:
    """A row in the workload's own time, and one in the working time of each line that is ever closed."""
    clocks: list[Callable[[Ints], Ints]] = [np.asarray]
    clocks += [line.hours.worked for line in scaled.lines if not line.hours.is_always_open]
    terms = JobTerms.zeros(len(clocks), scaled.size + 1)
    terms["due"] = terms["deadline"] = NEVER
    for row, worked in zip(terms[:, :-1], clocks, strict=True):
        row["release"] = np.maximum(worked(scaled.release), 0)
        row["due"] = np.where(scaled.weight > 0, worked(scaled.due), NEVER)
        row["deadline"] = np.where(scaled.deadline < scaled.horizon, worked(scaled.deadline), NEVER)
        row["weight"] = scaled.weight
    return terms


def has_twins(scaled: Tabulated) -> bool:
    """Whether the products have so many jobs that a plan is made of campaigns."""
    return bool(3 * (scaled.product.max() + 1) <= 2 * scaled.size)


def typical(values: Array, otherwise: Array) -> float:
    """The median size of those that count."""
    for each in values, otherwise.ravel()[:100_000]:
        if len(sizes := abs(each[(each != 0) & (each != FORBIDDEN)])):
            return float(np.median(sizes))
    return 1.0


def _direct_precedences(scaled: Tabulated) -> tuple[Ints, Array | None]:
    """The pairs that no two others imply; and, if it is known, which job cannot come straight after which."""
    pairs = scaled.workload.precedences
    if not len(pairs) or scaled.size > _MOST_ORDERED:
        return pairs, None
    ordered = np.zeros((scaled.size,) * 2, dtype=np.float32)
    ordered[*pairs.T] = 1
    implied = ordered @ ordered > 0
    return pairs[~implied[*pairs.T]], (ordered.T > 0) | implied


def _near(scaled: Tabulated, cannot_follow: Array | None) -> Ints:
    """Products are near if the changeover is cheap and, for single jobs, their times fit (Vidal, 2013)."""
    cost, time, row, column = scaled.tables
    samples = np.unique(scaled.product, return_index=True)[1]
    has_several_jobs = np.bincount(scaled.product) > 1
    near = np.empty((len(samples), min(_NEAR, len(samples))), dtype=np.int64)
    run = scaled.run.min(axis=0)[samples]
    soonest = scaled.release[samples] + run
    latest = np.minimum(scaled.deadline, np.where(scaled.weight > 0, scaled.due, CEILING))[samples]
    per_time = typical(cost[:1], cost) / typical(time[:1], scaled.run)
    for part in blocks(len(samples), len(samples)):
        tails = np.unique(row[:, samples[part]], axis=0)[:, :, None]
        apart = cost[tails, column[samples]].min(axis=0).astype(float)
        if not has_twins(scaled):
            lapse = time[tails, column[samples]].min(axis=0) + run
            missed = np.maximum(soonest[part, None] + lapse - scaled.deadline[samples], 0)
            waited = np.maximum(soonest - lapse - latest[part, None], 0)
            apart += per_time * (missed + 0.2 * waited)
        own = np.arange(len(apart)), np.arange(len(samples))[part]
        apart[own] = np.where(has_several_jobs[part], -np.inf, np.inf)
        if cannot_follow is not None and len(samples) == scaled.size:
            apart[cannot_follow[np.ix_(samples[part], samples)]] = np.inf
        nearest = np.argpartition(apart, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        by_distance = np.take_along_axis(apart, nearest, axis=1).argsort(axis=1)
        near[part] = np.take_along_axis(nearest, by_distance, axis=1)
    return near


def _lists(owners: Ints, items: Ints, count: int) -> Lists:
    first = np.append(0, np.bincount(owners, minlength=count).cumsum())
    return Lists(first, items[owners.argsort(kind="stable")])
