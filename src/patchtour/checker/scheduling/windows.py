"""What holds for some best plan of a `DecisionInstance`, by its deadlines, precedences and products."""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints
from patchtour.model.workload.decision import DecisionInstance

MOST_SPEED = 64
_ROUNDS = 3


class Implied(NamedTuple):
    earliest: Ints
    """By line and job: it finishes no sooner."""
    latest: Ints
    before: Array
    """Whether job i comes before job j in every plan."""
    live: Array
    """The changeovers that a plan may make, indexed as the instance's costs."""
    lapse: Ints
    """The time from the finish of one job to that of the next, without waiting, indexed likewise."""
    shortest: Ints
    """On one line, the least time from the finish of job i to that of a later job j."""
    ready: Ints
    """The earliest finish of a job after a given one, indexed as the costs but without the line's end."""


def implied(instance: DecisionInstance) -> Implied:
    size, live = instance.size, instance.cost != FORBIDDEN
    lapse = instance.setup + np.pad(instance.run, ((0, 0), (0, 1)))[:, None]
    earliest, latest, before = instance.release + instance.run, instance.deadline, instance.before
    ready, before = np.zeros((size + 1, size), dtype=np.int64), before.copy()
    for chain in _chains(instance):
        before[chain[:-1], chain[1:]] = True
        ready[:, chain[1:]] = instance.deadline[chain[:-1]] + 1 + instance.run[0, chain[1:]]
        ready[chain[:-1], chain[1:]] = 0
    shortest = np.where(live, lapse, CEILING)[0, :, :size]
    for job in range(size if instance.lines == 1 else 0):
        shortest = np.minimum(shortest, shortest[:, job, None] + shortest[job])
    if instance.lines == 1:
        earliest, others = np.maximum(earliest, shortest[-1]), ~np.eye(size, dtype=bool)
        least = np.where(live, lapse, CEILING // (size + 1))[0, :, :size].min(axis=0)
        for _ in range(_ROUNDS):
            before = closure(before | (others & (earliest.T + shortest[:-1] > latest)).T)
            after_each = np.where(before, earliest.T + shortest[:-1], 0).max(axis=0)
            earliest = np.maximum(earliest, np.maximum(after_each, least @ before + least)).clip(max=CEILING)
            before_each = np.where(before, latest - shortest[:-1], CEILING).min(axis=1)
            latest = np.minimum(latest, np.minimum(before_each, latest.max() - before @ least)).clip(-CEILING)
        live[0] &= may_follow(before)
    ready = np.maximum(ready, earliest[:, None])
    soonest = np.pad(earliest, ((0, 0), (0, 1)))[:, :, None] + lapse[:, :, :size]
    live[:, :, :size] &= np.maximum(soonest, ready) <= latest
    return Implied(earliest, latest, before, live, lapse, shortest[:-1], ready)


def may_follow(before: Array) -> Array:
    """The changeovers of one line that the precedences allow, indexed as the costs."""
    allowed = np.pad(~before.T & ~_two_steps(before), (0, 1))
    allowed[-1, :-1], allowed[:-1, -1] = ~before.any(axis=0), ~before.any(axis=1)
    return allowed


def _chains(instance: DecisionInstance) -> list[Ints]:
    """Jobs of one product, of which each starts straight after the one before, or else after its deadline.

    That holds on one line, without releases or lateness, for a product that is no shortcut. A job that breaks
    the order can be moved to just after the later twin. One that breaks the second rule can be moved to just
    before the next of its chain, where it is still in time. No move adds cost or delays another job. The
    second kind parts no two neighbours that are later in the chain, or of another chain, so the moves end.
    """
    if instance.lines > 1 or instance.weight.any() or instance.release.any():
        return []
    order = _twin_keys(instance)[1]
    order = order[_free(instance)[order]]
    chains = (order[instance.product[order] == product] for product in np.unique(instance.product).tolist())
    return [jobs for jobs in chains if len(jobs) > 1 and _is_no_shortcut(instance, *jobs[:2].tolist())]


def _free(instance: DecisionInstance) -> Array:
    """The jobs that the last line can make, and that have no precedence but with a job pinned to an end."""
    before, most = instance.before, instance.size - 1
    is_pinned = (before.sum(axis=0) == most) | (before.sum(axis=1) == most)
    is_related = ((before | before.T) & ~is_pinned).any(axis=1)
    return np.asarray(~is_pinned & ~is_related & (instance.cost[-1, :, :-1] != FORBIDDEN).any(axis=0))


def interchangeable(instance: DecisionInstance) -> Ints:
    """A class for each job. After two of one class, with the same jobs done, the same can follow.

    A product is not enough: the next job of a chain may start at once only after the one before it.
    """
    return np.asarray(2 * instance.product + _free(instance))


def _twin_keys(instance: DecisionInstance) -> tuple[Ints, Ints]:
    """In what a job should be no greater than a later twin; and the jobs sorted by that."""
    keys = np.array(
        [instance.deadline, instance.run[-1], instance.due * (instance.weight > 0), -instance.weight]
    )
    return keys, np.lexsort(keys[::-1])


def _two_steps(relation: Array) -> Array:
    counts = relation.astype(np.float32)
    return np.asarray(counts @ counts > 0)


def closure(relation: Array) -> Array:
    while not np.array_equal(wider := relation | _two_steps(relation), relation):
        relation = wider
    return relation


def exchangeable(instance: DecisionInstance) -> Array:
    """Whether job i may be taken to run before job j of its product.

    That holds on the last line, once every job is released, for jobs without precedences. If i is no longer,
    due no later and no lighter than j, swapping the two harms nothing. If lateness is no aim and the product
    is no shortcut, it is enough that i's deadline is no later: j can be moved to just after i.
    """
    free, (keys, order) = _free(instance), _twin_keys(instance)
    alike = (instance.product[:, None] == instance.product) & free & free[:, None]
    rank = order.argsort()
    may_swap = np.asarray((keys[:, :, None] <= keys[:, None]).all(axis=0))
    for product in np.unique(instance.product[alike.sum(axis=1) > 1]) if not instance.weight.any() else ():
        jobs = np.flatnonzero(free & (instance.product == product))
        if _is_no_shortcut(instance, *jobs[:2].tolist()):
            may_swap[jobs] = True
    return np.asarray(alike & may_swap & (rank[:, None] < rank))


def _is_no_shortcut(instance: DecisionInstance, job: int, twin: int) -> bool:
    """Whether moving the job from between any two others to beside its twin never adds cost or time."""
    allowed = instance.cost[-1] != FORBIDDEN
    around = allowed[:, job, None] & allowed[job, :-1] & ~np.eye(instance.size + 1, instance.size, dtype=bool)
    if not allowed[twin, job] or (around & ~allowed[:, :-1]).any():
        return False
    tables = (np.where(allowed, table[-1], 0) for table in (instance.cost, instance.setup))
    return all(
        (table[:, :-1] + table[twin, job] <= table[:, job, None] + table[job, :-1])[around].all()
        for table in tables
    )
