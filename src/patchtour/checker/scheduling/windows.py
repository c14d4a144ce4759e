"""What holds for some best plan of a `Question`, by its deadlines, precedences and products.

All times here are each line's own working time. Cleans, and runs that cannot pause, only add to them.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.scheduling.questions import Question
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints

_ROUNDS = 3


class Implied(NamedTuple):
    earliest: Ints
    """By line and job: it finishes no sooner."""
    latest: Ints
    """By line and job: it finishes no later."""
    before: Array
    """Whether job i comes before job j in every plan."""
    live: Array
    """The changeovers that a plan may make, indexed as the question's costs."""
    lapse: Ints
    """The time from the finish of one job to that of the next, without waiting, indexed likewise."""
    shortest: Ints
    """On one line, the least time from the finish of job i to that of a later job j."""
    ready: Ints
    """The earliest finish of a job after a given one, indexed as the costs but without the line's end."""


def implied(question: Question) -> Implied:
    size, live = question.size, question.cost != FORBIDDEN
    lapse = question.setup + np.pad(question.run, ((0, 0), (0, 1)))[:, None]
    earliest = np.maximum(question.worked(question.release), 0) + question.run
    latest = question.worked(question.deadline)
    before = question.before.copy()
    ready = np.zeros((size + 1, size), dtype=np.int64)
    for chain in _chains(question):
        before[chain[:-1], chain[1:]] = True
        ready[:, chain[1:]] = latest[0, chain[:-1]] + 1 + question.run[0, chain[1:]]
        ready[chain[:-1], chain[1:]] = 0

    shortest = np.where(live[0], lapse[0], CEILING)[:, :size]
    if question.lines == 1:
        for job in range(size):
            shortest = np.minimum(shortest, shortest[:, job, None] + shortest[job])
        least = np.where(live[0], lapse[0], CEILING // (size + 1))[:, :size].min(axis=0)
        first, last = np.maximum(earliest[0], shortest[-1]), latest[0]
        for _ in range(_ROUNDS):
            first, last, before = _tightened(first, last, before, shortest[:-1], least)
        earliest, latest = first[None], last[None]
        live[0] &= may_follow(before)

    ready = np.maximum(ready, earliest[:, None])
    soonest = np.pad(earliest, ((0, 0), (0, 1)))[:, :, None] + lapse[:, :, :size]
    live[:, :, :size] &= np.maximum(soonest, ready) <= latest[:, None]
    return Implied(earliest, latest, before, live, lapse, shortest[:-1], ready)


def _tightened(
    earliest: Ints, latest: Ints, before: Array, shortest: Ints, least: Ints
) -> tuple[Ints, Ints, Array]:
    """One round of reasoning on one line. `least` is the least time that each job takes."""
    # A job that would be too late after another must come before it.
    cannot_follow = (earliest[:, None] + shortest > latest) & ~np.eye(len(before), dtype=bool)
    before = closure(before | cannot_follow.T)

    after_each_predecessor = np.where(before, earliest[:, None] + shortest, 0).max(axis=0)
    after_them_all = least @ before + least
    earliest = np.maximum.reduce([earliest, after_each_predecessor, after_them_all]).clip(max=CEILING)

    before_each_successor = np.where(before, latest - shortest, CEILING).min(axis=1)
    before_them_all = latest.max() - before @ least
    latest = np.minimum.reduce([latest, before_each_successor, before_them_all]).clip(-CEILING)
    return earliest, latest, before


def may_follow(before: Array) -> Array:
    """The changeovers of one line that the precedences allow, indexed as the costs."""
    allowed = np.pad(~before.T & ~_two_steps(before), (0, 1))
    allowed[-1, :-1], allowed[:-1, -1] = ~before.any(axis=0), ~before.any(axis=1)
    return allowed


def _chains(question: Question) -> list[Ints]:
    """Jobs of one product, of which each starts straight after the one before, or else after its deadline.

    That holds on one line whose times only add up, without releases or lateness, for a product that is no
    shortcut. A job that breaks the order can be moved to just after the later twin. One that breaks the
    second rule can be moved to just before the next of its chain, where it is still in time. No move adds
    cost or delays another job. The second kind parts no two neighbours that are later in the chain, or of
    another chain, so the moves end.
    """
    if question.lines > 1 or question.weight.any() or question.release.any() or not question.only_adds_up:
        return []
    order = _twin_keys(question)[1]
    order = order[_free(question)[order]]
    chains = (order[question.product[order] == product] for product in np.unique(question.product).tolist())
    return [jobs for jobs in chains if len(jobs) > 1 and _is_no_shortcut(question, *jobs[:2].tolist())]


def _free(question: Question) -> Array:
    """The jobs that the last line can make, and that have no precedence but with a job pinned to an end."""
    before, most = question.before, question.size - 1
    is_pinned = (before.sum(axis=0) == most) | (before.sum(axis=1) == most)
    is_related = ((before | before.T) & ~is_pinned).any(axis=1)
    return np.asarray(~is_pinned & ~is_related & (question.cost[-1, :, :-1] != FORBIDDEN).any(axis=0))


def interchangeable(question: Question) -> Ints:
    """A class for each job. After two of one class, with the same jobs done, the same can follow.

    A product is not enough: the next job of a chain may start at once only after the one before it.
    """
    return np.asarray(2 * question.product + _free(question))


def _twin_keys(question: Question) -> tuple[Ints, Ints]:
    """In what a job should be no greater than a later twin; and the jobs sorted by that."""
    keys = np.array(
        [question.deadline, question.run[-1], question.due * (question.weight > 0), -question.weight]
    )
    return keys, np.lexsort(keys[::-1])


def _two_steps(relation: Array) -> Array:
    counts = relation.astype(np.float32)
    return np.asarray(counts @ counts > 0)


def closure(relation: Array) -> Array:
    while not np.array_equal(wider := relation | _two_steps(relation), relation):
        relation = wider
    return relation


def exchangeable(question: Question) -> Array:
    """Whether job i may be taken to run before job j of its product.

    That holds on the last line, once every job is released, for jobs without precedences. If i is no longer,
    due no later and no lighter than j, swapping the two harms nothing. If lateness is no aim and the product
    is no shortcut, it is enough that i's deadline is no later: j can be moved to just after i.

    With cleans, or runs that cannot pause, a shorter run can delay the jobs after it. Then only jobs with
    equal runs are swapped, which changes no time at all.
    """
    free, (keys, order) = _free(question), _twin_keys(question)
    alike = (question.product[:, None] == question.product) & free & free[:, None]
    rank = order.argsort()
    may_swap = np.asarray((keys[:, :, None] <= keys[:, None]).all(axis=0))
    if not question.only_adds_up:
        for values in question.run[-1], question.pausable:
            may_swap &= values[:, None] == values
    elif not question.weight.any():
        for product in np.unique(question.product[alike.sum(axis=1) > 1]).tolist():
            jobs = np.flatnonzero(free & (question.product == product))
            if _is_no_shortcut(question, *jobs[:2].tolist()):
                may_swap[jobs] = True
    return np.asarray(alike & may_swap & (rank[:, None] < rank))


def _is_no_shortcut(question: Question, job: int, twin: int) -> bool:
    """Whether moving the job from between any two others to beside its twin never adds cost or time."""
    allowed = question.cost[-1] != FORBIDDEN
    around = allowed[:, job, None] & allowed[job, :-1] & ~np.eye(question.size + 1, question.size, dtype=bool)
    if not allowed[twin, job] or (around & ~allowed[:, :-1]).any():
        return False
    tables = (np.where(allowed, table[-1], 0) for table in (question.cost, question.setup))
    return all(
        (table[:, :-1] + table[twin, job] <= table[:, job, None] + table[job, :-1])[around].all()
        for table in tables
    )
