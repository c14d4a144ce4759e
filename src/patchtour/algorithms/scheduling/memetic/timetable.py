"""A plan as the annealer holds it: sums along each line, from which a move is priced without a replay.

A move shifts stretches of a line in time. Lateness is convex in the shift, so its slope and the least slack
give a lower bound in constant time, which rejects nearly all moves. The rest are priced exactly.

All is in floats. The incumbent checks each plan again in whole numbers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.kernels import Cube, Table, Vector, inlined, kernel, subkernel

RELEASE, DUE, DEADLINE, WEIGHT, PER_LATE, PER_EXCESS = range(6)
"""A job's columns. The last two are the energy for each unit of time past the due time and the deadline."""
JOB, ROW, COLUMN, PRODUCT = range(4)
FINISH, RUN, READY, WAITED, COST, PENALTY, SLOPE, SLACK, LEAST_SLACK, LATENESS, BROKEN = range(11)
"""For each place: its finish, run and earliest finish. Then sums up to there: of the waiting, the
changeovers, the energy of lateness and deadlines, and its slope. `SLACK` is the delay to the line's start
that
would make the job late, and `LEAST_SLACK` the least of that from there on. Last come the sums of the lateness
and of the broken rules."""
TEMPERATURE, BARRED, DEAREST, LEAST_RATE, TARGET, IS_PRICED, BY_MAKESPAN = range(7)
BEST_BROKEN, BEST_FIRST, BEST_SECOND = range(7, 10)
"""The settings of a run. A forbidden changeover costs `BARRED`, and no exchange may add `DEAREST` to the
changeovers. The last three describe the run's best plan, and count in that order."""
IS_NEW = 2
"""The column of `where` that marks a job whose neighbour has changed."""
RANDOM, WORK, TRIED, AS_GOOD, UNBROKEN = range(5)
"""Its counters. The last two count the tries at which the plan met the `TARGET`, and broke no rule."""
NEVER = 1e300

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Numba compiles a function again for each literal argument, and mixes signed with unsigned in floats."""


class Plant(NamedTuple):
    """The job after the last stands for the start and the end of every line."""

    cost: Table[np.int64]
    time: Table[np.int64]
    keys: Cube[np.uint32]
    """By line and job, from `JOB` to `PRODUCT`. They are unsigned, which spares each lookup a test."""
    run: Table[np.float64]
    jobs: Table[np.float64]
    near: Table[np.int64]
    """For each product, those that are cheap to change to."""
    members: Ints
    """A product's jobs are `members[members[product] : members[product + 1]]`."""
    related: Ints
    """Likewise each job's successors; and from the number of jobs on, its predecessors."""
    pinned_first: int
    pinned_last: int


class Timetable(NamedTuple):
    order: Cube[np.uint32]
    """By line and place, the keys of its job. Place 0 is the line's start."""
    at: Cube[np.float64]
    """By line and place, from `FINISH` to `BROKEN`."""
    ends: Ints
    """The place of each line's end."""
    where: Table[np.int64]
    """Each job's line and place."""
    best: Table[np.int64]
    """The same in the best plan so far."""
    settings: Vector[np.float64]
    counters: Ints


@inlined
def random_bits(counters: Ints) -> int:
    """63 of them, by SplitMix64."""
    counters[RANDOM] += 0x1E3779B97F4A7C15
    mixed = np.uint64(counters[RANDOM])
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return signed((mixed ^ mixed >> np.uint64(31)) >> np.uint64(1))


@inlined
def below(counters: Ints, count: int) -> int:
    return (random_bits(counters) >> 32) * count >> 31


@inlined
def threshold(table: Timetable) -> float:
    """How much worse a move may make the plan."""
    return float(-table.settings[TEMPERATURE] * np.log((random_bits(table.counters) + 1.0) * 2.0**-63))


@inlined
def near_job(plant: Plant, counters: Ints, product: int) -> int:
    """One of a product that is cheap to change to, and more likely the cheaper that is."""
    other = plant.near[product, below(counters, 1 + below(counters, plant.near.shape[1]))]
    first = plant.members[other]
    return int(plant.members[first + below(counters, plant.members[other + 1] - first)])


@inlined
def campaign_end(order: Array, place: int, way: int) -> int:
    """The farthest place in one direction that has the same product."""
    while order[place + way, PRODUCT] == order[place, PRODUCT]:
        place += way
    return place


@inlined
def penalty(jobs: Array, job: int, finish: float) -> float:
    late, excess = max(finish - jobs[job, DUE], 0.0), max(finish - jobs[job, DEADLINE], 0.0)
    return float(jobs[job, PER_LATE] * late + jobs[job, PER_EXCESS] * excess)


@inlined
def passed_on(at: Array, first: int, last: int, shift: float) -> float:
    """The least shift of one place, given that of an earlier one. Waiting takes up a delay."""
    return float(min(shift, max(shift - at[last, WAITED] + at[first, WAITED], 0.0)))


@inlined
def least_added(at: Array, first: int, last: int, shift: float, slack: float, rate: float) -> float:
    """A lower bound on what it adds to shift the first of these places, whose least `SLACK` is given."""
    linear = max(
        passed_on(at, first, last, shift) * (at[last, SLOPE] - at[first - 1, SLOPE]),
        at[first - 1, PENALTY] - at[last, PENALTY],
    )
    return float(linear + rate * max(shift + at[first, WAITED] - slack, 0.0))


@inlined
def added_to_tail(
    jobs: Array, order: Array, at: Array, place: int, end: int, shift: float, room: float
) -> tuple[float, int]:
    """What it adds to shift this place and the rest of its line, or a value above `room`; and the work."""
    added, first = 0.0, place
    while shift:
        is_linear = (
            shift > 0
            and at[end, WAITED] == at[place, WAITED]
            and shift + at[place, WAITED] <= at[place, LEAST_SLACK]
        )
        if is_linear or (shift < 0 and at[end, PENALTY] == at[place - 1, PENALTY]):
            return added + shift * (at[end, SLOPE] - at[place - 1, SLOPE]), place - first
        added += (
            penalty(jobs, order[place, JOB], at[place, FINISH] + shift)
            - at[place, PENALTY]
            + at[place - 1, PENALTY]
        )
        if place == end or (shift > 0 and added > room):
            break
        place += 1
        shift = max(shift - at[place, WAITED] + at[place - 1, WAITED], at[place, READY] - at[place, FINISH])
    return added, place - first


@subkernel
def retime(plant: Plant, table: Timetable, line: int, begin: int) -> None:
    """Bring a line's sums up to date from a place on."""
    order, at, jobs, end = table.order[line], table.at[line], plant.jobs, table.ends[line]
    barred = table.settings[BARRED]
    for place in range(begin, end + 1):
        job, last, own = order[place, JOB], at[place - 1], at[place]
        leg = plant.cost[order[place - 1, ROW], order[place, COLUMN]]
        run = plant.run[line, job]
        arrival = last[FINISH] + (plant.time[order[place - 1, ROW], order[place, COLUMN]] + run)
        finish = max(arrival, jobs[job, RELEASE] + run)
        late, excess = finish - jobs[job, DUE], finish - jobs[job, DEADLINE]
        own[FINISH], own[RUN], own[READY] = finish, run, jobs[job, RELEASE] + run
        own[WAITED] = last[WAITED] + (finish - arrival)
        own[COST] = last[COST] + min(leg, barred)
        own[PENALTY] = last[PENALTY] + penalty(jobs, job, finish)
        own[SLOPE] = last[SLOPE] + (jobs[job, PER_LATE] * (late > 0) + jobs[job, PER_EXCESS] * (excess > 0))
        own[SLACK] = own[WAITED] + min(NEVER if late > 0 else -late, NEVER if excess > 0 else -excess)
        own[LATENESS] = last[LATENESS] + jobs[job, WEIGHT] * max(late, 0.0)
        own[BROKEN] = last[BROKEN] + ((leg == FORBIDDEN) | ((excess > 0) & (place < end)))
    least = NEVER
    for place in range(end, 0, -1):
        least = min(least, at[place, SLACK])
        if place < begin and at[place, LEAST_SLACK] == least:
            break
        at[place, LEAST_SLACK] = least
    table.counters[WORK] += 20 + 7 * (end - begin)


@subkernel
def settle(plant: Plant, table: Timetable, line: int, begin: int, until: int) -> None:
    """Note where the jobs from one place up to another now are."""
    for place in range(begin, until):
        job = table.order[line, place, JOB]
        table.where[job, 0], table.where[job, 1] = line, place


@subkernel
def record(table: Timetable) -> int:
    """Keep the plan if it is the best. Returns 1 if it meets the target, plus 2 if it is allowed."""
    settings = table.settings
    lateness = broken = cost = makespan = 0.0
    for line in range(len(table.ends)):
        end = table.at[line, table.ends[line]]
        lateness, broken, cost = lateness + end[LATENESS], broken + end[BROKEN], cost + end[COST]
        makespan = max(makespan, end[FINISH])
    first = makespan if settings[BY_MAKESPAN] else lateness * (1 - settings[IS_PRICED])
    second = cost + lateness * settings[IS_PRICED]
    lead = settings[BEST_BROKEN] - broken if broken != settings[BEST_BROKEN] else settings[BEST_FIRST] - first
    if lead > 0 or (lead == 0 and second < settings[BEST_SECOND]):
        settings[BEST_BROKEN], settings[BEST_FIRST], settings[BEST_SECOND] = broken, first, second
        for job in range(len(table.best)):
            table.best[job, 0], table.best[job, 1] = table.where[job, 0], table.where[job, 1]
        table.counters[WORK] += len(table.best)
    return int(first <= settings[TARGET]) + 2 * int(not broken)


@inlined
def count_try(counters: Ints, state: int) -> None:
    counters[TRIED] += 1
    counters[AS_GOOD] += state & 1
    counters[UNBROKEN] += state >> 1


@kernel
def refresh(plant: Plant, table: Timetable) -> None:
    """Compute all sums anew, after a change of the plan or of the rates."""
    for line in range(len(table.ends)):
        retime(plant, table, line, signed(1))
        settle(plant, table, line, signed(1), table.ends[line])
