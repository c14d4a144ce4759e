"""Tightening time windows, and inferring precedences from them (Desrosiers and others, 1995)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints
from patchtour.model.workload.decision import DecisionInstance
from patchtour.runtime.kernels import Cube, Table, kernel

_ROUNDS = 3


class Windows(NamedTuple):
    earliest: Table[np.int64]
    """Finishes, by line and job."""
    latest: Ints
    before: Table[np.bool_]
    live: Cube[np.bool_]
    """The arcs that some plan may use."""
    lapse: Cube[np.int64]
    """For each arc, the time from finish to finish without waiting."""
    shortest: Table[np.int64]
    """On one line, the least of that by any way round."""
    least: Table[np.int64]
    """The least lapse into each job, by line."""
    ready: Cube[np.int64]
    """For each arc into a job, its earliest finish."""


def closed(before: Array) -> Array:
    """The precedences with all that they imply."""
    before = before.copy()
    for job in range(len(before)):
        before[before[:, job]] |= before[job]
    return before


def bar_by_precedences(live: Array, before: Array) -> None:
    """Clear the arcs of one line that run against a precedence, or skip a job that must come between."""
    ordered = before.astype(np.float32)
    live[:-1, :-1] &= ~before.T & (ordered @ ordered == 0)
    live[-1, :-1] &= ~before.any(axis=0)
    live[:-1, -1] &= ~before.any(axis=1)


def tightened(instance: DecisionInstance) -> Windows:
    size, live, lapse = instance.size, instance.cost != FORBIDDEN, instance.setup.copy()
    lapse[:, :, :size] += instance.run[:, None]
    earliest, latest, before = (
        instance.release + instance.run,
        instance.deadline.copy(),
        instance.before.copy(),
    )
    ready = np.zeros((instance.lines, size + 1, size), dtype=np.int64)
    if instance.lines == 1 and not instance.weight.any() and not instance.release.any():
        # `_chains` in the checker has the argument.
        for jobs in (jobs for jobs, may_move in _twins(instance) if may_move):
            earlier, later = jobs[:-1], jobs[1:]
            ready[0][:, later] = instance.deadline[earlier] + 1 + instance.run[0, later]
            ready[0, earlier, later], before[earlier, later] = 0, True
    allowed = np.where(live, lapse, CEILING // (size + 1))[:, :, :size]
    shortest = np.where(live[0], lapse[0], CEILING)
    if instance.lines == 1:
        _shortest_paths(shortest)
        np.maximum(earliest, shortest[size, :size], out=earliest)
        least = allowed[0].min(axis=0)
        for _ in range(_ROUNDS):
            _tighten(earliest[0], latest, before, shortest, least, latest.max())
        bar_by_precedences(live[0], before)
    np.maximum(ready, earliest[:, None], out=ready)
    live[:, :, :size] &= ready <= latest
    live[:, :size, :size] &= earliest[:, :, None] + lapse[:, :size, :size] <= latest
    live[:, size, :size] &= lapse[:, size, :size] <= latest
    least = np.where(live[:, :, :size], allowed, CEILING // (size + 1)).min(axis=1)
    arrays = earliest, latest, before, live, lapse, shortest, least, ready
    return Windows._make(map(np.ascontiguousarray, arrays))


@kernel
def _shortest_paths(lengths: Table[np.int64]) -> None:
    """Floyd and Warshall's algorithm, by way of any node but the last."""
    for middle in range(len(lengths) - 1):
        for tail in range(len(lengths)):
            first = lengths[tail, middle]
            for head in range(len(lengths)):
                lengths[tail, head] = min(lengths[tail, head], first + lengths[middle, head])


@kernel
def _tighten(
    earliest: Ints, latest: Ints, before: Table[np.bool_], shortest: Table[np.int64], least: Ints, end: int
) -> None:
    size = len(latest)
    for one in range(size):
        for other in range(size):
            before[other, one] |= one != other and earliest[one] + shortest[one, other] > latest[other]
    for middle in range(size):
        for one in range(size):
            if before[one, middle]:
                for other in range(size):
                    before[one, other] |= before[middle, other]
    # Each window is tightened from the others as they were, as in the checker. A spare column holds those.
    previous = shortest[:, size]
    for job in range(size):
        previous[job] = earliest[job]
    for job in range(size):
        work = least[job]
        for other in range(size):
            if before[other, job]:
                work += least[other]
                earliest[job] = max(earliest[job], previous[other] + shortest[other, job])
        earliest[job] = min(max(earliest[job], work), CEILING)
    for job in range(size):
        previous[job] = latest[job]
    for job in range(size):
        room = end
        for other in range(size):
            if before[job, other]:
                room -= least[other]
                latest[job] = min(latest[job], previous[other] - shortest[job, other])
        latest[job] = max(min(latest[job], room), -CEILING)


def sooner_twins(instance: DecisionInstance) -> Array:
    """For each job, those of its product that may be taken to run before it.

    It holds on the last line once every job is released. `exchangeable` in the checker has the argument.
    """
    sooner, keys = np.zeros((instance.size,) * 2, dtype=bool), _keys(instance)
    for jobs, may_move in _twins(instance):
        pairs = np.tri(len(jobs), k=-1, dtype=bool)
        if not may_move:
            pairs &= (keys[:, jobs, None] >= keys[:, None, jobs]).all(axis=0)
        sooner[np.ix_(jobs, jobs)] = pairs
    return sooner


def free_jobs(instance: DecisionInstance) -> Array:
    """Those that the last line can make, and that have no precedence but with a pinned job."""
    before = instance.before
    loose = np.maximum(before.sum(axis=0), before.sum(axis=1)) < instance.size - 1
    related = before[loose].any(axis=0) | before[:, loose].any(axis=1)
    return np.asarray(loose & ~related & (instance.cost[-1, :, :-1].min(axis=0) < FORBIDDEN))


def _keys(instance: DecisionInstance) -> Ints:
    return np.array(
        [-instance.weight, instance.due * (instance.weight > 0), instance.run[-1], instance.deadline]
    )


def _twins(instance: DecisionInstance) -> Iterator[tuple[Ints, bool]]:
    """Each product's jobs without precedences, by deadline; and whether one may move to beside another."""
    cost, keys = instance.cost[-1], _keys(instance)
    free = np.flatnonzero(free_jobs(instance))
    for product in np.flatnonzero(np.bincount(instance.product[free]) > 1).tolist():
        jobs = free[instance.product[free] == product]
        jobs = jobs[np.lexsort(keys[:, jobs])]
        yield jobs, not (instance.weight.any() or _is_shortcut(cost, instance.setup[-1], jobs[0], jobs[1]))


def _is_shortcut(cost: Ints, setup: Ints, job: int, twin: int) -> bool:
    tails, heads = (
        np.flatnonzero(cost[:, job] < FORBIDDEN)[:, None],
        np.flatnonzero(cost[job, :-1] < FORBIDDEN),
    )
    saves = (
        table[tails, heads] - table[tails, job] - table[job, heads] > -table[twin, job]
        for table in (cost, setup)
    )
    return bool(cost[twin, job] == FORBIDDEN) or any((each & (tails != heads)).any() for each in saves)
