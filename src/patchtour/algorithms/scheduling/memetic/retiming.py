"""After a move: bringing the sums up to date, confirming the move's price, and keeping the best plan."""

from patchtour.algorithms.scheduling.memetic.chance import fraction
from patchtour.algorithms.scheduling.memetic.crew import time_with_crew
from patchtour.algorithms.scheduling.memetic.line_rules import time_exactly
from patchtour.algorithms.scheduling.memetic.timetable import (
    NEVER,
    Counters,
    Plant,
    Timetable,
    penalty,
    terms_on,
)
from patchtour.algorithms.scheduling.timing import finish_without_breaks
from patchtour.model.numbers import FORBIDDEN
from patchtour.runtime.kernels import inlined, kernel, signed, subkernel

_ON_TARGET, _UNBROKEN = 1, 2


@kernel
def refresh(plant: Plant, table: Timetable) -> None:
    """Compute all sums anew, after a change of the plan or of the rates."""
    for line in range(len(table.ends)):
        retime(plant, table, line, signed(1))
        note_positions(table, line, signed(1), table.ends[line])


@subkernel
def retime(plant: Plant, table: Timetable, line: int, begin: int) -> int:
    """Bring a line's sums up to date from a place on. Returns the first place whose sums changed."""
    if plant.has_rules:
        begin = time_exactly(plant, table, line, begin)
    order, sums, end = table.order[line], table.sums[line], table.ends[line]
    all_terms, barred = terms_on(plant, line), table.settings[0].barred
    for place in range(begin, end + 1):
        last, own = sums[place - 1], sums[place]
        job, row, column = order[place].job, order[place - 1].row, order[place].column
        terms, leg, setup = all_terms[job], plant.cost[row, column], float(plant.time[row, column])
        if plant.has_rules:
            run, finish = own.run, own.finish
        else:
            run = plant.run[line, job]
            finish = finish_without_breaks(last.finish, setup, terms.release, run)
            own.finish, own.run, own.ready = finish, run, terms.release + run
        late, excess = finish - terms.due, finish - terms.deadline
        own.waited = last.waited + (finish - (last.finish + (setup + run)))
        own.cost = last.cost + min(leg, barred)
        own.penalty = last.penalty + penalty(terms, finish)
        own.slope = last.slope + (terms.per_late * (late > 0) + terms.per_excess * (excess > 0))
        own.slack = own.waited + min(NEVER if late > 0 else -late, NEVER if excess > 0 else -excess)
        own.lateness = last.lateness + terms.weight * max(late, 0.0)
        own.broken = last.broken + ((leg == FORBIDDEN) | ((excess > 0) & (place < end)))

    least = NEVER
    for place in range(end, 0, -1):
        least = min(least, sums[place].slack)
        if place < begin and sums[place].least_slack == least:
            break
        sums[place].least_slack = least
    table.counters[0].work += 20 + 7 * (end - begin)
    return begin


@subkernel
def note_positions(table: Timetable, line: int, begin: int, until: int) -> None:
    """Note where the jobs from one place up to another now are."""
    for place in range(begin, until):
        position = table.where[table.order[line, place].job]
        position.line = line
        position.place = place


@inlined
def leeway(plant: Plant, table: Timetable) -> float:
    """How much dearer than the threshold a move's estimate may be, since it might lower the hidden energy."""
    if not plant.has_rules:
        return 0.0
    return float(table.figures[0].hidden_energy * fraction(table.counters[0]) ** 6)


@subkernel
def confirm(plant: Plant, table: Timetable, allowed: float) -> bool:
    """Where the lines have rules: whether the true energy has risen by less than is allowed.

    If so, note it.
    """
    figures = table.figures[0]
    estimate = costs = penalties = 0.0
    for line in range(len(table.ends)):
        sums, exact = table.sums[line, table.ends[line]], table.exact[line, table.ends[line]]
        estimate += sums.cost + exact.run_cost + sums.penalty
        costs += sums.cost + exact.run_cost + exact.clean_cost
        penalties += sums.penalty + exact.extra_penalty
    # Waiting for the crew can only add to the penalties.
    if plant.crew and costs + penalties - figures.energy < allowed:
        penalties = time_with_crew(plant, table)
    if costs + penalties - figures.energy >= allowed:
        return False
    figures.energy = costs + penalties
    figures.hidden_energy = max(figures.energy - estimate, 0.0)
    return True


@inlined
def begin_run(plant: Plant, table: Timetable) -> int:
    """Take stock of the plan before the first move. Returns what `record` does."""
    if plant.has_rules:
        confirm(plant, table, NEVER)
    return record(plant, table)


@subkernel
def record(plant: Plant, table: Timetable) -> int:
    """Keep the plan if it is the best so far. Returns its standing, for `count_try`."""
    settings, figures = table.settings[0], table.figures[0]
    broken, lateness, cost, makespan = _totals(plant, table)
    if settings.by_makespan:
        first, second = makespan, cost
    elif settings.is_priced:
        first, second = 0.0, cost + lateness
    else:
        first, second = lateness, cost
    if (broken, first, second) < (figures.best_broken, figures.best_first, figures.best_second):
        figures.best_broken, figures.best_first, figures.best_second = broken, first, second
        _keep_as_best(plant, table)
    return (_ON_TARGET if first <= settings.target else 0) | (0 if broken else _UNBROKEN)


@inlined
def _totals(plant: Plant, table: Timetable) -> tuple[float, float, float, float]:
    """The plan's broken rules, lateness, cost and makespan."""
    broken = lateness = cost = makespan = 0.0
    for line in range(len(table.ends)):
        sums = table.sums[line, table.ends[line]]
        cost += sums.cost
        if plant.has_rules:
            exact = table.exact[line, table.ends[line]]
            cost += exact.run_cost + exact.clean_cost
            broken += exact.broken
            lateness += exact.lateness
            makespan = max(makespan, exact.finish)
        else:
            broken += sums.broken
            lateness += sums.lateness
            makespan = max(makespan, sums.finish)
    if plant.crew:
        figures = table.figures[0]
        return figures.crew_broken, figures.crew_lateness, cost, figures.crew_makespan
    return broken, lateness, cost, makespan


@inlined
def _keep_as_best(plant: Plant, table: Timetable) -> None:
    for job in range(len(table.best)):
        table.best[job] = table.where[job]
    if plant.has_rules:
        for job in range(len(table.best)):
            position, decisions = table.where[job], table.best_decisions[job]
            decisions.is_cleaned = table.exact[position.line, position.place].is_cleaned
            decisions.turn = table.states[job].turn
    table.counters[0].work += len(table.best)


@inlined
def count_try(counters: Counters, standing: int) -> None:
    counters.tried += 1
    counters.on_target += (standing & _ON_TARGET) > 0
    counters.unbroken += (standing & _UNBROKEN) > 0
