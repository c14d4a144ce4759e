"""Tightening time windows, and inferring precedences from them (Desrosiers and others, 1995).

All times here are each line's own working time. On one line this takes time in the cube of the jobs.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.twins import chains
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints
from patchtour.runtime.kernels import Cube, Table, kernel, subkernel

_ROUNDS = 3


class Windows(NamedTuple):
    """An arc is a changeover, indexed as the instance's costs."""

    earliest: Table[np.int64]
    latest: Table[np.int64]
    """Finishes, by line and job."""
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
    size = instance.size
    live = instance.cost != FORBIDDEN
    lapse = instance.setup.copy()
    lapse[:, :, :size] += instance.run[:, None]
    earliest = np.ascontiguousarray(np.maximum(instance.worked(instance.release), 0) + instance.run)
    latest = instance.worked(instance.deadline)
    before = instance.before.copy()
    ready = np.zeros((instance.lines, size + 1, size), dtype=np.int64)
    for jobs in chains(instance):
        earlier, later = jobs[:-1], jobs[1:]
        ready[0][:, later] = latest[0, earlier] + 1 + instance.run[0, later]
        ready[0, earlier, later] = 0
        before[earlier, later] = True

    no_arc = CEILING // (size + 1)
    shortest = np.ascontiguousarray(np.where(live[0], lapse[0], CEILING))
    if instance.lines == 1:
        _shortest_paths(shortest)
        np.maximum(earliest, shortest[size, :size], out=earliest)
        least = np.where(live[0], lapse[0], no_arc)[:, :size].min(axis=0)
        for _ in range(_ROUNDS):
            _tighten(earliest[0], latest[0], before, shortest, least, np.empty_like(least))
        bar_by_precedences(live[0], before)

    np.maximum(ready, earliest[:, None], out=ready)
    soonest_before = np.pad(earliest, ((0, 0), (0, 1)))[:, :, None]
    live[:, :, :size] &= np.maximum(ready, soonest_before + lapse[:, :, :size]) <= latest[:, None]
    least = np.where(live, lapse, no_arc)[:, :, :size].min(axis=1)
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
    earliest: Ints,
    latest: Ints,
    before: Table[np.bool_],
    shortest: Table[np.int64],
    least: Ints,
    former: Ints,
) -> None:
    """One round. Each window is tightened from the others as they were, which `former` is room for."""
    _infer_precedences(earliest, latest, before, shortest)
    size = len(latest)
    for job in range(size):
        former[job] = earliest[job]
    for job in range(size):
        work = least[job]
        for other in range(size):
            if before[other, job]:
                work += least[other]
                earliest[job] = max(earliest[job], former[other] + shortest[other, job])
        earliest[job] = min(max(earliest[job], work), CEILING)

    end = latest[0]
    for job in range(size):
        former[job] = latest[job]
        end = max(end, latest[job])
    for job in range(size):
        room = end
        for other in range(size):
            if before[job, other]:
                room -= least[other]
                latest[job] = min(latest[job], former[other] - shortest[job, other])
        latest[job] = max(min(latest[job], room), -CEILING)


@subkernel
def _infer_precedences(
    earliest: Ints, latest: Ints, before: Table[np.bool_], shortest: Table[np.int64]
) -> None:
    """A job that would be too late after another must come before it.

    Warshall's algorithm then closes that.
    """
    size = len(latest)
    for one in range(size):
        for other in range(size):
            if one != other and earliest[one] + shortest[one, other] > latest[other]:
                before[other, one] = True
    for middle in range(size):
        for one in range(size):
            if before[one, middle]:
                for other in range(size):
                    before[one, other] |= before[middle, other]
