"""Orders among the jobs of one product that some best plan keeps.

`checker/scheduling/windows.py` has the argument for each, and tests its conditions for itself.
"""

from collections.abc import Iterator

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.model.numbers import FORBIDDEN, Array, Ints


def chains(instance: DecisionInstance) -> Iterator[Ints]:
    """Jobs of which each starts straight after the one before, or else after that one's deadline."""
    if instance.lines == 1 and not instance.release.any():
        for jobs, may_move in _twins(instance):
            if may_move:
                yield jobs


def sooner_twins(instance: DecisionInstance) -> Array:
    """For each job, those of its product that may be taken to run before it.

    It holds on the last line, once every job is released.
    """
    sooner = np.zeros((instance.size,) * 2, dtype=bool)
    keys = _keys(instance)
    for jobs, may_move in _twins(instance):
        pairs = np.tri(len(jobs), k=-1, dtype=bool)
        if not may_move:
            pairs &= (keys[:, jobs, None] >= keys[:, None, jobs]).all(axis=0)
        if not instance.only_adds_up:
            for values in instance.run[-1, jobs], instance.pausable[jobs]:
                pairs &= values[:, None] == values
        sooner[np.ix_(jobs, jobs)] = pairs
    return sooner


def free_jobs(instance: DecisionInstance) -> Array:
    """Those that the last line can make, and that have no precedence but with a pinned job."""
    before = instance.before
    is_loose = np.maximum(before.sum(axis=0), before.sum(axis=1)) < instance.size - 1
    is_related = before[is_loose].any(axis=0) | before[:, is_loose].any(axis=1)
    can_be_made = instance.cost[-1, :, :-1].min(axis=0) < FORBIDDEN
    return np.asarray(is_loose & ~is_related & can_be_made)


def _keys(instance: DecisionInstance) -> Ints:
    """In what a job should be no greater than a later twin. The last row counts most."""
    due = np.where(instance.weight > 0, instance.due, 0)
    return np.array([-instance.weight, due, instance.run[-1], instance.deadline])


def _twins(instance: DecisionInstance) -> Iterator[tuple[Ints, bool]]:
    """Each product's free jobs, by deadline; and whether one may be moved to beside another."""
    keys = _keys(instance)
    free = np.flatnonzero(free_jobs(instance))
    is_simple = instance.only_adds_up and not instance.weight.any()
    for product in np.flatnonzero(np.bincount(instance.product[free]) > 1).tolist():
        jobs = free[instance.product[free] == product]
        jobs = jobs[np.lexsort(keys[:, jobs])]
        yield jobs, is_simple and not _is_shortcut(instance.cost[-1], instance.setup[-1], jobs[0], jobs[1])


def _is_shortcut(cost: Ints, setup: Ints, job: int, twin: int) -> bool:
    """Whether it ever saves cost or time to run the job between two others, and not beside its twin."""
    if cost[twin, job] == FORBIDDEN:
        return True
    tails = np.flatnonzero(cost[:, job] < FORBIDDEN)[:, None]
    heads = np.flatnonzero(cost[job, :-1] < FORBIDDEN)
    for table in cost, setup:
        saved = table[tails, heads] - table[tails, job] - table[job, heads]
        if ((saved > -table[twin, job]) & (tails != heads)).any():
            return True
    return False
