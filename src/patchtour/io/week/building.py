"""A week as a `Workload`."""

from dataclasses import replace
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.accounting import with_reading
from patchtour.io.messages import quoted
from patchtour.io.week import changes, common_sense
from patchtour.io.week.data import RUNNING, Week, tidied
from patchtour.io.week.hours import LineHours, WeekHours
from patchtour.model import Changeovers, Furnace, InputError, Line, Workload
from patchtour.model.numbers import Array, Ints
from patchtour.model.workload.shift_calendar import ShiftCalendar

Costs = Changeovers | Furnace
_LAST_DAY = np.datetime64("9000-01-01")


def workload_of(given: Week) -> Workload:
    week = changes.applied(given)
    options, hours = week.options, WeekHours(week)
    if options.price is not None and options.objective == "makespan":
        raise InputError("--price is for lateness, and does not go with --objective makespan.")
    frozen = changes.frozen_sequences(week)
    times = _on_axis(week, hours.calendar)
    run = week.run if week.kept_to is None or week.kept_to.all() else np.where(week.kept_to, week.run, np.inf)
    _refuse_endless(week, run, times["release"], hours.calendar)
    by_line = [hours.of_line(number, float(times["release"].max())) for number in range(len(week.lines))]
    run, times["deadline"] = _without_misfits(week, run, times["deadline"], by_line)

    arguments: dict[str, Any] = _costs(week, frozen) | times
    arguments["lines"] = [_line(week, number, own, frozen[number]) for number, own in enumerate(by_line)]
    arguments |= {
        name: value
        for name in ("weight", "precedences", "pausable")
        if (value := getattr(week, name)) is not None
    }
    arguments |= {name: getattr(options, name) for name in options.given("objective", "price", "crew")}
    try:
        workload = Workload(run=run, **arguments)
    except InputError as error:
        raise InputError(f"{week.source.files[0]}: {error}" if week.source.files else str(error)) from None
    workload.calendar = hours.calendar
    source = with_reading(
        given.source, hours=hours.in_words(), warnings=common_sense.warnings(week, workload)
    )
    workload.source = replace(source, week=given)
    return workload


def _on_axis(week: Week, calendar: ShiftCalendar | None) -> dict[str, Array]:
    times = {}
    for name, none in ("release", 0), ("due", np.inf), ("deadline", np.inf):
        column = getattr(week, name)
        times[name] = np.full(len(week), none) if column is None else column.on_axis(calendar, float(none))
    if week.status is not None:
        times["release"] = np.where(week.status == RUNNING, 0, times["release"])
    return times


def _refuse_endless(week: Week, run: Array, release: Array, calendar: ShiftCalendar | None) -> None:
    if calendar is None:
        return
    least = run.min(axis=1).astype(float)
    least[least == np.inf] = 0
    if least.sum() + release.max() > calendar.working_times([_LAST_DAY])[0]:
        job = int((least + release).argmax())
        raise InputError(
            f"{week.order(job)} would not be finished for thousands of years. "
            "Check its times and their units."
        )


def _without_misfits(
    week: Week, run: Array, deadline: Array, by_line: list[LineHours]
) -> tuple[Array, Array]:
    """Take an order off each line on which it can never run.

    That is so if it fits between no two cleans, or if it cannot pause and fits in no shift.
    """
    limits = np.array([np.inf if line.clean_every is None else line.clean_every for line in week.lines])
    is_able = run < np.inf
    for job in np.flatnonzero(
        is_able.any(axis=1) & ~(is_able & (run <= limits * (1 + 1e-12))).any(axis=1)
    ).tolist():
        raise InputError(
            f"{week.order(job)} runs for longer than the time between two cleans, on every line that may "
            "make it. Split the order."
        )
    if week.pausable is None or week.pausable.all():
        return run, deadline
    # An order may fit only in a stretch that overtime has made longer. It must then be done by the end of
    # that.
    run, last_chance = run.astype(float), np.zeros(run.shape)
    for number, (start, breaks, longest) in enumerate(by_line):
        last_chance[:, number] = np.inf
        closes = np.sort(breaks[:, 0])
        lengths = closes - np.maximum(np.append(0, np.sort(breaks[:, 1])[:-1]), start)[: len(closes)]
        for job in np.flatnonzero(~week.pausable & (run[:, number] > longest * (1 + 1e-12))).tolist():
            last_chance[job, number] = closes[lengths >= run[job, number] * (1 - 1e-12)].max(initial=-1)
    run[last_chance < 0] = np.inf
    for job in np.flatnonzero(is_able.any(axis=1) & (run == np.inf).all(axis=1)).tolist():
        raise InputError(
            f"{week.order(job)} cannot pause, and its run fits in no shift of a line that may make it. "
            "Split the order, or add overtime."
        )
    return run, np.minimum(deadline, np.where(run < np.inf, last_chance, 0).max(axis=1))


def _line(week: Week, number: int, hours: LineHours, frozen: Ints) -> Line:
    own, cleans = week.lines[number], dict[str, Any]()
    if own.clean_every is not None:
        cleans = {
            name: getattr(own, name) for name in ("clean_every", "clean_time", "clean_cost", "since_clean")
        }
        if own.rate is not None:
            cleans["clean_cost"] = (own.clean_cost or 0) + float(
                tidied(np.array(own.clean_time * _per_unit(week, number)))
            )
        elif week.times is not None and own.clean_cost is None:
            raise InputError(
                f"Line {quoted(own.name)} is cleaned, and the changeovers have costs apart from their times. "
                'Add a column "Clean cost" to the lines.'
            )
    # By name, since a number could be an order's name too.
    names = week.changeovers[0].names
    jobs = [names[job] for job in frozen.tolist()] if names else frozen.tolist()
    return Line(own.name, start=hours.start, breaks=hours.breaks, frozen=jobs, **cleans)


def _per_unit(week: Week, line: int) -> float:
    return (week.lines[line].rate or 0) * cells.SECONDS[week.options.unit or "min"] / 3600


def _costs(week: Week, frozen: list[Ints]) -> dict[str, Any]:
    """The changeovers, their times and the run costs. A running order needs no changeover."""
    costs: list[Costs] = list(week.changeovers)
    times: list[Costs | None] = list(week.times or [None] * len(costs))
    for number, jobs in enumerate(frozen):
        if len(jobs) and week.status is not None and week.status[jobs[0]] == RUNNING:
            costs[number] = costs[number]._without_initial()
            times[number] = (own := times[number]) and own._without_initial()
    run_cost = week.run_cost
    if any(line.rate is not None for line in week.lines):
        rates = np.array([_per_unit(week, number) for number in range(len(costs))])
        priced = [_priced(*each) for each in zip(costs, times, rates.tolist(), strict=True)]
        times = [own or each for own, each in zip(times, costs, strict=True)]
        costs = list(priced)
        run_cost = tidied(np.where(week.run < np.inf, week.run, 0) * rates) + (
            0 if run_cost is None else run_cost
        )
    return {"changeovers": costs, "times": times if any(times) else None, "run_cost": run_cost}


def _priced(costs: Costs, times: Costs | None, rate: float) -> Changeovers:
    """The time of each changeover at a line's rate, plus any cost of its own."""
    timed = times or costs
    if not isinstance(costs, Changeovers) or not isinstance(timed, Changeovers):
        raise InputError("--line-cost needs a table of changeovers, and does not apply to a furnace.")

    def money(time: Array | None, cost: Array | None) -> Array | None:
        if time is None:
            return None if times is None else cost
        at_the_rate = np.where(time == np.inf, np.inf, tidied(np.where(time == np.inf, 0, time) * rate))
        return at_the_rate if times is None or cost is None else at_the_rate + cost

    priced = Changeovers(
        money(timed.product_costs, costs.product_costs),
        initial=money(timed._initial, costs._initial),
        products=costs.products,
        names=costs.names,
        diagonal="charge",
    )
    priced.first, priced.last = costs.first, costs.last
    return priced
