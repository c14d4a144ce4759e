"""Timing all the lines together, where their stops share a crew.

Each line goes on until it needs the crew. The member who is free first then serves the line that was ready
first, give or take its next job's whim. That is list scheduling, and takes one pass over the plan.
"""

from patchtour.algorithms.scheduling.memetic.timetable import NEVER, ON_THE_AXIS, Plant, Timetable, penalty
from patchtour.algorithms.scheduling.timing import first_open, job_finish, work_until
from patchtour.model.numbers import FORBIDDEN
from patchtour.runtime.kernels import inlined, subkernel

_LONGEST_WHIM = 4
"""In usual stops."""


@subkernel
def time_with_crew(plant: Plant, table: Timetable) -> float:
    """Note the plan's figures and the order in which the crew serves. Returns the penalty."""
    figures, breaks = table.figures[0], plant.calendars.breaks
    figures.crew_broken = figures.crew_lateness = figures.crew_makespan = 0.0
    for member in range(plant.crew):
        table.crew_free[member] = 0.0
    total = 0.0
    for line in range(len(table.ends)):
        progress = table.progress[line]
        progress.place = 1
        progress.free = plant.calendars.lines[line].start
        progress.upcoming_break = plant.calendars.lines[line].first_break
        total += _run_until_stop(plant, table, line, False)

    turn = 0
    while True:
        line = _next_to_serve(table)
        progress = table.progress[line]
        if progress.rank == NEVER:
            break
        member = _first_free_member(table)
        earliest = max(progress.ready, table.crew_free[member])
        begin = first_open(breaks, progress.upcoming_break, earliest)
        if begin > earliest:
            # The line has closed while it waited, so the others go first.
            progress.ready = progress.rank = begin
            continue
        stop = table.exact[line, progress.place].stop
        table.crew_free[member], _ = work_until(breaks, progress.upcoming_break, begin, stop)
        table.states[table.order[line, progress.place].job].turn = turn
        turn += 1
        progress.free = begin
        total += _run_until_stop(plant, table, line, True)
    table.counters[0].work += 10 * len(table.best) + turn * (20 + 2 * len(table.ends))
    return total


@inlined
def _run_until_stop(plant: Plant, table: Timetable, line: int, is_served: bool) -> float:
    """Time a line's jobs up to the next that needs the crew, or to its end. Returns their penalty."""
    progress, figures = table.progress[line], table.figures[0]
    order, end = table.order[line], table.ends[line]
    total = 0.0
    while progress.place < end:
        job, stop = order[progress.place].job, table.exact[line, progress.place].stop
        if stop > 0 and not is_served:
            progress.ready = first_open(plant.calendars.breaks, progress.upcoming_break, progress.free)
            progress.rank = (
                progress.ready + table.states[job].whim * _LONGEST_WHIM * table.settings[0].usual_stop
            )
            return total
        terms = plant.terms[ON_THE_AXIS, job]
        progress.free, progress.upcoming_break = job_finish(
            plant.calendars,
            progress.upcoming_break,
            job,
            progress.free,
            stop,
            terms.release,
            plant.run[line, job],
        )
        is_forbidden = plant.cost[order[progress.place - 1].row, order[progress.place].column] == FORBIDDEN
        total += penalty(terms, progress.free)
        figures.crew_lateness += terms.weight * max(progress.free - terms.due, 0.0)
        figures.crew_broken += is_forbidden or progress.free > terms.deadline
        progress.place += 1
        is_served = False
    progress.rank = NEVER
    finish = progress.free if end > 1 else 0.0
    figures.crew_makespan = max(figures.crew_makespan, finish)
    return total + penalty(plant.terms[ON_THE_AXIS, order[end].job], finish)


@inlined
def _next_to_serve(table: Timetable) -> int:
    chosen = 0
    for line in range(1, len(table.ends)):
        if table.progress[line].rank < table.progress[chosen].rank:
            chosen = line
    return chosen


@inlined
def _first_free_member(table: Timetable) -> int:
    chosen = 0
    for member in range(1, len(table.crew_free)):
        if table.crew_free[member] < table.crew_free[chosen]:
            chosen = member
    return chosen
