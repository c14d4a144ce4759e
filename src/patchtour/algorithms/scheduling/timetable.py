"""A plan as the annealer holds it: sums along each line, from which a move is priced without a replay.

A move joins pieces of the present lines in a new order. A piece that keeps its line and direction is only
shifted in time. Lateness is convex in that shift, so its slope gives a lower bound in constant time, which
rejects most moves. The rest are priced exactly, a block of jobs at a time where none of them changes sides.
"""

from typing import Any, NamedTuple

import numpy as np

from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints
from patchtour.runtime.kernel import subkernel

JOB, FINISH, WAITED, LATENESS, EXCESS, LATE_WEIGHT, OVERDUE, COST, BARRED = range(9)
"""For each place: its job and finish; and up to there the waiting, the lateness, the time past deadlines, the
weight of the late jobs, the number past their deadlines, the cost, and the forbidden changeovers."""
RELEASE, DUE, DEADLINE, WEIGHT, COLUMN, PRODUCT = range(6)
PER_COST, PER_LATENESS, PER_EXCESS, PER_BARRED, PER_END, TEMPERATURE = range(6)
"""The energy of a plan is the sum of its totals, each times one of these."""
BLOCK = 16
_SHORT = 3


class Plant(NamedTuple):
    """The job after the last stands for the start and the end of every line."""

    cost: Ints
    time: Ints
    row: Ints
    run: Ints
    jobs: Ints
    """A row for each, from `RELEASE` to `PRODUCT`."""


class Timetable(NamedTuple):
    at: Ints
    """By line and place. Place 0 is the line's start."""
    ends: Ints
    """The place of each line's end."""
    where: Ints
    """Each job's line and place."""
    leeway: Ints
    """By line and block: the shifts back and forth within which its energy is linear."""
    pieces: Ints
    """Those of a move, for each of two lines: a line, a first place, an end, and 1 if it is reversed."""
    floors: Array
    rates: Array
    work: Ints


@subkernel
def arc_energy(plant: Plant, rates: Array, line: int, tail: int, head: int) -> float:
    cost = plant.cost[plant.row[line, tail], plant.jobs[head, COLUMN]]
    return float(rates[PER_BARRED] if cost == FORBIDDEN else rates[PER_COST] * cost)


@subkernel
def penalty(table: Timetable, line: int, after: int, until: int) -> float:
    """For lateness and missed deadlines, at the places after one and up to another."""
    at, rates = table.at, table.rates
    lateness, excess = (
        at[line, until, LATENESS] - at[line, after, LATENESS],
        at[line, until, EXCESS] - at[line, after, EXCESS],
    )
    return float(rates[PER_LATENESS] * lateness + rates[PER_EXCESS] * excess)


@subkernel
def energy(table: Timetable, line: int, after: int, until: int) -> float:
    at, rates = table.at, table.rates
    cost, barred = (
        at[line, until, COST] - at[line, after, COST],
        at[line, until, BARRED] - at[line, after, BARRED],
    )
    return float(penalty(table, line, after, until) + rates[PER_COST] * cost + rates[PER_BARRED] * barred)


@subkernel
def _slope(table: Timetable, line: int, after: int, until: int) -> float:
    at, rates = table.at, table.rates
    weight, overdue = (
        at[line, until, LATE_WEIGHT] - at[line, after, LATE_WEIGHT],
        at[line, until, OVERDUE] - at[line, after, OVERDUE],
    )
    return float(rates[PER_LATENESS] * weight + rates[PER_EXCESS] * overdue)


@subkernel
def _job_penalty(plant: Plant, rates: Array, job: int, finish: int) -> float:
    jobs = plant.jobs
    return float(
        rates[PER_LATENESS] * (jobs[job, WEIGHT] * max(finish - jobs[job, DUE], 0))
        + rates[PER_EXCESS] * max(finish - jobs[job, DEADLINE], 0)
    )


@subkernel
def priced(
    plant: Plant, table: Timetable, side: int, line: int, after: int, is_exact: bool, room: float
) -> float:
    """The change in a line's energy if the pieces of this side follow the place `after`.

    Unless `is_exact`, it is a lower bound. The exact pass must follow that one, and gives up with `inf` once
    it is sure to lie more than `room` above the bound.
    """
    at, rates = table.at, table.rates
    tail, time = at[line, after, JOB], at[line, after, FINISH]
    change = (
        -energy(table, line, after, table.ends[line]) - rates[PER_END] * at[line, table.ends[line], FINISH]
    )
    for piece in range(4 * side, 4 * side + 4):
        source, begin, end, is_reversed = (
            table.pieces[piece, 0],
            table.pieces[piece, 1],
            table.pieces[piece, 2],
            table.pieces[piece, 3],
        )
        replayed = end if source != line or is_reversed or end - begin <= _SHORT else begin + 1
        added = 0.0
        for place in range(begin, replayed):
            job = at[source, begin + end - 1 - place if is_reversed else place, JOB]
            if plant.run[line, job] == FORBIDDEN:
                return np.inf
            time += plant.time[plant.row[line, tail], plant.jobs[job, COLUMN]]
            time = max(time, plant.jobs[job, RELEASE]) + plant.run[line, job]
            added += arc_energy(plant, rates, line, tail, job) + _job_penalty(plant, rates, job, time)
            tail = job
        table.work[0] += 6 + 6 * (replayed - begin)
        if replayed < end:
            shift = time - at[line, begin, FINISH]
            added += energy(table, line, begin, end - 1)
            waited = at[line, end - 1, WAITED] - at[line, begin, WAITED]
            if is_exact:
                more, shift = _shifted(
                    plant, table, line, begin + 1, end, shift, room + table.floors[piece] - added
                )
                added += more
            elif shift > 0 and waited:
                shift = max(shift - waited, 0)
            else:
                added += max(
                    shift * _slope(table, line, begin, end - 1), -penalty(table, line, begin, end - 1)
                )
            tail, time = at[line, end - 1, JOB], at[line, end - 1, FINISH] + shift
        if is_exact:
            room -= added - table.floors[piece]
            if room < 0:
                return np.inf
        table.floors[piece] = added
        change += added
    return float(change + rates[PER_END] * time)


@subkernel
def _shifted(
    plant: Plant, table: Timetable, line: int, place: int, end: int, shift: int, room: float
) -> tuple[float, int]:
    """What it adds to shift the job before these places, and the shift that is left after them."""
    at, added = table.at, 0.0
    while place < end and shift and (added <= room or shift < 0):
        block = place // BLOCK
        if table.leeway[line, block, 0] <= shift <= table.leeway[line, block, 1]:
            until = min(block * BLOCK + BLOCK, end)
            added += shift * _slope(table, line, place - 1, until - 1)
            place = until
        else:
            job, finish = at[line, place, JOB], at[line, place, FINISH]
            waited = at[line, place, WAITED] - at[line, place - 1, WAITED]
            shift = max(shift - waited, plant.jobs[job, RELEASE] + plant.run[line, job] - finish)
            added += _job_penalty(plant, table.rates, job, finish + shift) - penalty(
                table, line, place - 1, place
            )
            place += 1
        table.work[0] += 4
    return added, shift


@subkernel
def retime(plant: Plant, table: Timetable, line: int, begin: Any, changed_until: int) -> None:
    """Bring the sums up to date from a place on. They may be as they were after the last changed job."""
    at, jobs, begin = table.at[line], plant.jobs, max(begin - begin % BLOCK, 1)
    tail, time, waited, lateness, excess = (
        at[begin - 1, JOB],
        at[begin - 1, FINISH],
        at[begin - 1, WAITED],
        at[begin - 1, LATENESS],
        at[begin - 1, EXCESS],
    )
    weight, overdue, cost, barred = (
        at[begin - 1, LATE_WEIGHT],
        at[begin - 1, OVERDUE],
        at[begin - 1, COST],
        at[begin - 1, BARRED],
    )
    back = forth = CEILING
    for place in range(begin, table.ends[line] + 1):
        job = at[place, JOB]
        row, column = plant.row[line, tail], jobs[job, COLUMN]
        ready = time + plant.time[row, column]
        start = max(ready, jobs[job, RELEASE])
        time, waited, leg = start + plant.run[line, job], waited + start - ready, plant.cost[row, column]
        cost, barred = cost + (0 if leg == FORBIDDEN else leg), barred + (leg == FORBIDDEN)
        late, over = time - jobs[job, DUE], time - jobs[job, DEADLINE]
        lateness, weight = (
            lateness + jobs[job, WEIGHT] * max(late, 0),
            weight + jobs[job, WEIGHT] * (late > 0),
        )
        excess, overdue = excess + max(over, 0), overdue + (over > 0)
        back = min(
            back,
            min(
                start - jobs[job, RELEASE], min(late if late > 0 else CEILING, over if over > 0 else CEILING)
            ),
        )
        forth = min(
            0 if start > ready else forth, min(CEILING if late > 0 else -late, CEILING if over > 0 else -over)
        )
        table.leeway[line, place // BLOCK, 0], table.leeway[line, place // BLOCK, 1] = -back, forth
        if place % BLOCK == BLOCK - 1:
            back = forth = CEILING
            same = (
                at[place, FINISH] == time
                and at[place, COST] == cost
                and at[place, WAITED] == waited
                and at[place, BARRED] == barred
            )
            if (
                place > changed_until
                and same
                and not lateness + excess + at[place, LATENESS] + at[place, EXCESS]
            ):
                break
        at[place, FINISH], at[place, WAITED], at[place, LATENESS], at[place, EXCESS] = (
            time,
            waited,
            lateness,
            excess,
        )
        at[place, LATE_WEIGHT], at[place, OVERDUE], at[place, COST], at[place, BARRED] = (
            weight,
            overdue,
            cost,
            barred,
        )
        table.where[job, 0], table.where[job, 1], tail = line, place, job
        table.work[0] += 9
