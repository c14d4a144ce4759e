"""Timing one line exactly, with its breaks, its runs that cannot pause, and its cleans.

Given the line's order, the cheapest places to clean are a shortest path, in which each step spans no more
running time than is allowed. A queue of the cheapest recent places finds it in linear time.
"""

from patchtour.algorithms.scheduling.memetic.timetable import (
    ON_THE_AXIS,
    Plant,
    Timetable,
    penalty,
    terms_on,
)
from patchtour.algorithms.scheduling.timing import job_finish, worked
from patchtour.model.numbers import FORBIDDEN
from patchtour.runtime.kernels import inlined, subkernel

_STRONGEST_DISLIKE = 20
"""How many times dearer a clean is taken to be, before a job whose whim is 1."""


@subkernel
def time_exactly(plant: Plant, table: Timetable, line: int, begin: int) -> int:
    """Bring a line's exact sums up to date, with the finish, the run and the earliest finish in its `Sums`.

    Returns the first place that changed. If a clean has moved, that may be before `begin`.
    """
    facts, exact, end = plant.calendars.lines[line], table.exact[line], table.ends[line]
    exact[0].finish = facts.start
    exact[0].upcoming_break = facts.first_break
    if facts.clean_every != FORBIDDEN:
        begin = _choose_cleans(plant, table, line, begin)
    for place in range(begin, end):
        _time_job(plant, table, line, place)
    _time_line_end(plant, table, line)
    table.counters[0].work += 12 * (end - begin)
    return begin


@inlined
def _time_job(plant: Plant, table: Timetable, line: int, place: int) -> None:
    facts, order = plant.calendars.lines[line], table.order[line]
    last, own, estimate = table.exact[line, place - 1], table.exact[line, place], table.sums[line, place]
    job = order[place].job
    terms, working_terms = plant.terms[ON_THE_AXIS, job], terms_on(plant, line)[job]
    leg = plant.cost[order[place - 1].row, order[place].column]
    setup = float(plant.time[order[place - 1].row, order[place].column])
    run = plant.run[line, job]

    own.stop = setup
    own.clean_cost = last.clean_cost
    if own.is_cleaned:
        own.stop = max(setup, facts.clean_time)
        own.clean_cost += max(facts.clean_cost - leg, 0)
    own.finish, own.upcoming_break = job_finish(
        plant.calendars, last.upcoming_break, job, last.finish, own.stop, terms.release, run
    )

    # In the estimates, the time that a clean adds is part of the run, and moves with the job.
    estimate.finish = worked(plant.calendars.breaks, own.upcoming_break, own.finish)
    estimate.run = run + own.stop - setup
    estimate.ready = working_terms.release + run
    if estimate.finish > table.sums[line, place - 1].finish + own.stop + run:
        estimate.ready = estimate.finish

    own.run_cost = last.run_cost + (plant.run_cost[line, job] if len(plant.run_cost) else 0.0)
    own.extra_penalty = (
        last.extra_penalty + penalty(terms, own.finish) - penalty(working_terms, estimate.finish)
    )
    own.lateness = last.lateness + terms.weight * max(own.finish - terms.due, 0.0)
    own.broken = last.broken + (leg == FORBIDDEN or own.finish > terms.deadline)


@inlined
def _time_line_end(plant: Plant, table: Timetable, line: int) -> None:
    """The end is a job of no length, whose penalty is that for the makespan. An idle line ends at 0."""
    end, order = table.ends[line], table.order[line]
    table.exact[line, end] = table.exact[line, end - 1]
    own, estimate = table.exact[line, end], table.sums[line, end]
    own.is_cleaned = False
    if end == 1:
        own.finish = 0
    estimate.finish = table.sums[line, end - 1].finish
    estimate.run = estimate.ready = 0.0
    job = order[end].job
    own.extra_penalty += penalty(plant.terms[ON_THE_AXIS, job], own.finish)
    own.extra_penalty -= penalty(terms_on(plant, line)[job], estimate.finish)
    own.broken += plant.cost[order[end - 1].row, order[end].column] == FORBIDDEN


@inlined
def _choose_cleans(plant: Plant, table: Timetable, line: int, begin: int) -> int:
    """Mark the places to clean, the latest of those that tie.

    Returns the first place that must be timed again.
    """
    facts, steps, end = plant.calendars.lines[line], table.clean_steps, table.ends[line]
    steps[0].load = -facts.since_clean
    steps[0].price = steps[0].queued = 0
    load, front, back = 0.0, 0, 0
    for place in range(1, end + 1):
        while place > 1 and load - steps[steps[front].queued].load > facts.clean_every and front < back:
            front += 1
        step = steps[place]
        step.previous = steps[front].queued
        step.is_chosen = False
        if place < end:
            step.load = load
            step.price = steps[step.previous].price + _price_of_clean(plant, table, line, place)
            while back >= front and steps[steps[back].queued].price >= step.price:
                back -= 1
            back += 1
            steps[back].queued = place
            load += plant.run[line, table.order[line, place].job]

    place = steps[end].previous
    while place:
        steps[place].is_chosen = True
        place = steps[place].previous
    for place in range(1, end):
        if table.exact[line, place].is_cleaned != steps[place].is_chosen:
            table.exact[line, place].is_cleaned = steps[place].is_chosen
            begin = min(begin, place)
    table.counters[0].work += 10 * end
    return begin


@inlined
def _price_of_clean(plant: Plant, table: Timetable, line: int, place: int) -> float:
    """What it adds in cost and in time. It is never 0, so that no clean is made without need."""
    facts, order, per_time = plant.calendars.lines[line], table.order[line], table.settings[0].per_time
    row, column = order[place - 1].row, order[place].column
    price = max(facts.clean_cost - plant.cost[row, column], 0)
    price += per_time * max(facts.clean_time - plant.time[row, column], 0)
    whim = table.states[order[place].job].whim
    usual = facts.clean_cost + per_time * facts.clean_time + 1
    if whim > 0:
        return float(price + _STRONGEST_DISLIKE * whim * usual)
    return float(price * (1 + whim) + 1e-6 * usual)
