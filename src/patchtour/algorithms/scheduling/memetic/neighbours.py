"""A workload as the annealer's arrays, with the products that are near each other."""

import numpy as np

from patchtour.algorithms.scheduling.memetic.timetable import NEVER, Plant
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, blocks
from patchtour.model.workload.scaled import ScaledWorkload

_NEAR = 14
_MOST_ORDERED = 2000


def plant_of(scaled: ScaledWorkload) -> Plant:
    """Each chain needs its own copy of `jobs`, in which it sets the rates."""
    workload, size, (cost, time, row, column, product) = scaled.workload, scaled.size, scaled.tables
    keys = np.empty((len(scaled.lines), size + 1, 4), dtype=np.uint32)
    keys[..., 0], keys[..., 1], keys[..., 2] = np.arange(size + 1), row, column
    keys[..., 3] = np.append(product, product.max() + 1)
    due, deadline = (
        np.where(scaled.weight > 0, scaled.due, NEVER),
        np.where(scaled.deadline < scaled.horizon, scaled.deadline, NEVER),
    )
    jobs = np.zeros((size + 1, 6))
    jobs[:, :4] = np.vstack(
        [np.column_stack([scaled.release, due, deadline, scaled.weight]), [0, NEVER, NEVER, 0]]
    )
    run = np.pad(np.where(scaled.run == FORBIDDEN, NEVER, scaled.run), ((0, 0), (0, 1)))
    pairs, apart = _direct_precedences(scaled)
    related = _lists(
        np.append(pairs[:, 0], size + pairs[:, 1]), np.append(pairs[:, 1], pairs[:, 0]), 2 * size
    )
    return Plant(
        cost,
        time,
        keys,
        run,
        jobs,
        _near(scaled, apart),
        _lists(product, np.arange(size), int(product.max()) + 1),
        related[: None if len(pairs) else 0],
        int(workload.first is not None),
        int(workload.last is not None),
    )


def has_twins(scaled: ScaledWorkload) -> bool:
    return bool(3 * (scaled.product.max() + 1) <= 2 * scaled.size)


def typical(values: Array, otherwise: Array) -> float:
    """The median size of those that count."""
    for each in values, otherwise.ravel()[:100_000]:
        if len(sizes := abs(each[(each != 0) & (each != FORBIDDEN)])):
            return float(np.median(sizes))
    return 1.0


def _direct_precedences(scaled: ScaledWorkload) -> tuple[Ints, Array | None]:
    """The pairs that no two others imply; and, if it is known, which jobs cannot be neighbours."""
    pairs = scaled.workload.precedences
    if not len(pairs) or scaled.size > _MOST_ORDERED:
        return pairs, None
    ordered = np.zeros((scaled.size,) * 2, dtype=np.float32)
    ordered[*pairs.T] = 1
    implied = ordered @ ordered > 0
    return pairs[~implied[*pairs.T]], (ordered.T > 0) | implied


def _near(scaled: ScaledWorkload, barred: Array | None) -> Ints:
    """Products are near if the changeover is cheap and, for single jobs, their times fit (Vidal, 2013)."""
    cost, time, row, column, product = scaled.tables
    samples, sizes = np.unique(product, return_index=True)[1], np.bincount(product)
    near = np.empty((len(samples), min(_NEAR, len(samples))), dtype=np.int64)
    run = scaled.run.min(axis=0)[samples]
    soonest = scaled.release[samples] + run
    latest = np.minimum(scaled.deadline, np.where(scaled.weight > 0, scaled.due, CEILING))[samples]
    per_time = typical(cost[:1], cost) / typical(time[:1], scaled.run)
    for rows in blocks(len(samples), len(samples)):
        tails = np.unique(row[:, samples[rows]], axis=0)[:, :, None]
        apart = cost[tails, column[samples]].min(axis=0).astype(float)
        if not has_twins(scaled):
            lapse = time[tails, column[samples]].min(axis=0) + run
            missed = np.maximum(soonest[rows, None] + lapse - scaled.deadline[samples], 0)
            apart += per_time * (missed + 0.2 * np.maximum(soonest - lapse - latest[rows, None], 0))
        apart[np.arange(len(apart)), np.arange(len(samples))[rows]] = np.where(
            sizes[rows] > 1, -np.inf, np.inf
        )
        if barred is not None and len(samples) == scaled.size:
            apart[barred[np.ix_(samples[rows], samples)]] = np.inf
        nearest = np.argpartition(apart, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        near[rows] = np.take_along_axis(
            nearest, np.take_along_axis(apart, nearest, axis=1).argsort(axis=1), axis=1
        )
    return near


def _lists(owners: Ints, items: Ints, count: int) -> Ints:
    """Where each owner's items begin, and then the items."""
    ends = count + 1 + np.append(0, np.bincount(owners, minlength=count).cumsum())
    return np.append(ends, items[owners.argsort(kind="stable")])
