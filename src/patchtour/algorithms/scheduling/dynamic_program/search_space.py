"""What the inner loop of the dynamic program needs to know about an instance, worked out once."""

from collections.abc import Sequence

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.expansion import PricedCuts, SearchSpace
from patchtour.algorithms.scheduling.dynamic_program.twins import free_jobs, sooner_twins
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.algorithms.scheduling.timing import Calendars
from patchtour.model.certificates.scheduling import MOST_JOBS, MOST_SPEED
from patchtour.model.numbers import CEILING, Array, Ints, distinct

_DONE_KEYS, _LAST_KEYS = np.random.default_rng(0).integers(0, 2**62, (2, MOST_JOBS + 1))


def search_space(instance: DecisionInstance, windows: Windows) -> SearchSpace:
    size = instance.size
    speed = _speeds(instance, windows.least)
    capacity = speed[:, None] * np.maximum(windows.latest, 0)
    predecessors = windows.before.T
    twins = sooner_twins(instance) if len(distinct(instance.product)) < size else False
    kinds_of_last_job = np.unique(2 * instance.product + free_jobs(instance), return_inverse=True)[1]
    deadlines = windows.latest[0] if instance.lines == 1 else instance.deadline
    weights = instance.weight[instance.weight > 0]
    no_cuts = np.zeros((0, size), dtype=bool)
    return SearchSpace(
        cost=np.ascontiguousarray(instance.cost),
        clean_cost=np.ascontiguousarray(instance.clean_cost),
        run=np.ascontiguousarray(instance.run),
        release=instance.release,
        due=instance.due,
        deadline=instance.deadline,
        weight=instance.weight,
        cost_leads=instance.cost_leads,
        calendars=Calendars.of(instance.hours, instance.cleaning, instance.pausable),
        has_rules=any(instance.cleaning) or not all(hours.is_always_open for hours in instance.hours),
        by_deadline=deadlines.argsort(kind="stable"),
        speed=speed,
        work=_least_work(windows.least, speed),
        later_capacity=capacity.sum(axis=0) - capacity.cumsum(axis=0),
        farthest=_farthest(windows) if instance.lines == 1 else np.full(size, -2 * CEILING),
        lightest=int(weights.min()) if len(weights) else 0,
        predecessors=_bits(predecessors),
        predecessors_and_twins=_bits(predecessors | twins),
        all_released=int(instance.release.max()),
        done_keys=np.append(_DONE_KEYS[:size], 0),
        last_keys=np.append(_LAST_KEYS[kinds_of_last_job], _LAST_KEYS[size]),
        cuts=priced_cuts([no_cuts] * 3, np.zeros(0, dtype=np.int64)),
    )


def priced_cuts(jobs: Sequence[Array], prices: Ints) -> PricedCuts:
    earlier, later, inside = map(_bits, jobs)
    return PricedCuts(earlier, later, inside, prices)


def _speeds(instance: DecisionInstance, least: Ints) -> Ints:
    """Small whole numbers in proportion to how fast each line is at the jobs that it can make."""
    could_overflow = MOST_SPEED * instance.lines * int(abs(instance.deadline).max()) > 2 * CEILING
    if instance.lines == 1 or could_overflow:
        return np.ones(instance.lines, dtype=np.int64)
    is_able = least < CEILING // (instance.size + 1)
    against_fastest = np.where(is_able, (least + 1) / (least.min(axis=0) + 1), 0)
    slowness = np.maximum(against_fastest.sum(axis=1) / np.maximum(is_able.sum(axis=1), 1), 1)
    return np.asarray(np.rint(MOST_SPEED * slowness.min() / slowness).clip(1).astype(np.int64))


def _least_work(least: Ints, speed: Ints) -> Ints:
    unable = CEILING // (least.shape[1] + 1)
    work = np.where(least < unable, np.minimum(least, unable // MOST_SPEED) * speed[:, None], unable)
    return np.ascontiguousarray(np.minimum.accumulate(work[::-1])[::-1])


def _farthest(windows: Windows) -> Ints:
    may_follow = ~np.eye(len(windows.before), dtype=bool) & ~windows.before.T
    return np.asarray(windows.shortest[:-1, :-1].max(axis=1, where=may_follow, initial=0))


def _bits(members: Array) -> Ints:
    """Each row of flags as words of 64 bits."""
    rows, count = members.shape
    padded = np.zeros((rows, (count + 63) // 64 * 64), dtype=bool)
    padded[:, :count] = members
    return np.packbits(padded, axis=1, bitorder="little").view(np.int64)
