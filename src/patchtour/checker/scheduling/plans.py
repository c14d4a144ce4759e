"""Replaying a plan job by job, to see that it keeps every rule and has the figures that it states."""

from numbers import Real
from typing import Any

import numpy as np

from patchtour.checker.rejected import Rejected, require
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model import Schedule, Solution, Workload
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload.scaled import Aims, value


def checked_plan(workload: Workload, solution: Solution) -> tuple[tuple[Ints, ...], Aims]:
    """Each line's jobs, and the plan's aims in the workload's whole numbers."""
    stated, scaled = solution.schedule, workload._scaled
    if not isinstance(stated, Schedule) or solution.order is None:
        raise Rejected("there is no schedule")
    sequences = workload._sequences(stated.orders)
    joined = workload._jobs._permutation(solution.order)
    require(np.array_equal(joined, np.concatenate(sequences)), "the order is not the lines' orders joined")
    _check_places(workload, sequences)

    plan = _Rerun(workload, stated)
    for line, jobs in enumerate(sequences):
        plan.run_line(line, jobs)
    finish = np.array(plan.finish)
    late = _lateness_by_job(workload, finish)
    _check_crew(plan.stops, workload.crew)

    makespan, cost = int(finish.max()), plan.changeover + plan.run_cost
    lateness = sum(map(int.__mul__, scaled.weight[late > 0].tolist(), late[late > 0].tolist()))
    require(lateness < FORBIDDEN, "the plan waits so long that its lateness is too large to count")
    aims = (0, cost + lateness) if scaled.is_priced else (makespan if scaled.by_makespan else lateness, cost)
    figures = {
        "start": scaled.times(np.array(plan.start)),
        "finish": scaled.times(finish),
        "lateness": scaled.lateness(late),
        "makespan": value(makespan, scaled.scales.time),
        "changeover": value(plan.changeover, scaled.scales.cost),
    }
    for name, actual in figures.items():
        require(_are_equal(getattr(stated, name), actual), f"the schedule's {name} is not that of the plan")

    first, second = scaled.values(aims)
    require(_are_equal(solution.cost, second), f"the plan costs {second}, not {solution.cost}")
    for bound, aim in (stated.bound, first), (solution.lower_bound, second):
        is_below = isinstance(bound, Real) and np.asarray(bound).tolist() <= aim
        require(is_below, "a lower bound is above what the plan achieves")
        is_met = _are_equal(bound, aim)
        require(is_met or solution.status != "optimal", "it is called optimal, but a bound is not met")
    return sequences, aims


def _check_places(workload: Workload, sequences: tuple[Ints, ...]) -> None:
    label = workload._jobs._label
    for end, pinned, place in ("first", workload.first, 0), ("last", workload.last, -1):
        if pinned is not None and sequences[0][place] != pinned:
            raise Rejected(f"job {label(pinned)} must run {end}")
    if len(workload.precedences):
        places = sequences[0].argsort()[workload.precedences]
        for before, after in workload.precedences[places[:, 0] > places[:, 1]].tolist():
            raise Rejected(f"job {label(before)} must come before job {label(after)}")
    for line, jobs in zip(workload._scaled.lines, sequences, strict=True):
        for place, job in enumerate(line.frozen.tolist()):
            require(
                jobs[place : place + 1].tolist() == [job], f"job {label(job)} is frozen, and has been moved"
            )


class _Rerun:
    """It takes two things from the schedule: where the lines are cleaned, and when each stop begins."""

    def __init__(self, workload: Workload, stated: Schedule) -> None:
        self._scaled, self._label = workload._scaled, workload._jobs._label
        self._cleaned = _by_job(stated.cleaned, "b", "cleaned", len(workload))
        self._stated_begin = _by_job(stated.changeover_start, "iuf", "changeover_start", len(workload))
        self._begin = workload._scaled_times(self._stated_begin, "changeover_start").tolist()
        self.start, self.finish = [0] * len(workload), [0] * len(workload)
        self.stops: list[tuple[int, int]] = []
        """The start and the end of each stop that takes time."""
        self.changeover = self.run_cost = 0

    def run_line(self, line: int, jobs: Ints) -> None:
        scaled, label = self._scaled, self._label
        hours, cleaning = Stretches.of(scaled.lines[line]), scaled.lines[line].cleaning
        costs, setups = (each.tolist() for each in scaled.legs(line, jobs))
        if FORBIDDEN in costs:
            job = int(jobs[min(costs.index(FORBIDDEN), len(jobs) - 1)])
            raise Rejected(f"the changeover to job {label(job)} is forbidden")
        free, since_clean = hours.start, cleaning.since if cleaning else 0
        facts = (each[jobs].tolist() for each in (scaled.run[line], scaled.release, scaled.pausable))
        for job, cost, stop, run, release, can_pause in zip(
            jobs.tolist(), costs, setups, *facts, strict=False
        ):
            since_clean += run
            if self._cleaned[job]:
                if cleaning is None:
                    raise Rejected(f"job {label(job)} follows a clean, on a line that has none")
                cost, stop, since_clean = max(cost, cleaning.cost), max(stop, cleaning.time), run
            if cleaning is not None and since_clean > cleaning.every:
                raise Rejected(f"the line must be cleaned before job {label(job)}")
            stop_end = self._stop(hours, job, free, stop)
            self.start[job], free = hours.span(max(stop_end, release), run, can_pause)
            self.finish[job] = free
            self.changeover += cost
        self.changeover += costs[-1]
        if scaled.run_cost is not None:
            self.run_cost += sum(scaled.run_cost[line, jobs].tolist())

    def _stop(self, hours: Stretches, job: int, free: int, length: int) -> int:
        """Returns its end. It is stated to begin as soon as the line is free, or at an open moment after."""
        start, end = hours.span(free, length)
        if self._begin[job] != free and not self._is_stated(job, free, start):
            require(self._begin[job] > free, f"the stop before job {self._label(job)} begins too soon")
            start, end = hours.span(self._begin[job], length)
            require(start == self._begin[job], f"the stop before job {self._label(job)} begins in a break")
        if length:
            self.stops.append((start, end))
        return end

    def _is_stated(self, job: int, *times: int) -> bool:
        """In the user's unit, since a very large time may not survive the way back from a float."""
        return self._stated_begin[job] in self._scaled.times(np.array(times)).tolist()


def _by_job(stated: Any, kinds: str, what: str, count: int) -> list[Any]:
    try:
        values = np.asarray(stated)
    except ValueError:
        values = np.zeros(0)
    is_valid = values.shape == (count,) and values.dtype.kind in kinds and np.isfinite(values).all()
    require(is_valid, f"the schedule's {what} does not hold a value for each job")
    return list(values.tolist())


def _lateness_by_job(workload: Workload, finish: Ints) -> Ints:
    """Deadlines are checked too. Times beyond the horizon were not scaled, so a plan must not pass them."""
    scaled, label = workload._scaled, workload._jobs._label
    is_over = finish > scaled.deadline
    for job in np.flatnonzero(is_over & (scaled.deadline < scaled.horizon)).tolist():
        raise Rejected(f"job {label(job)} misses its deadline")
    for job in np.flatnonzero(finish > scaled.horizon).tolist():
        unscaled_due = workload.due[job].item() if scaled.due[job] >= scaled.horizon else np.inf
        is_past = int(finish[job]) / scaled.scales.time > min(workload.deadline[job].item(), unscaled_due)
        require(not is_past, f"job {label(job)} waits for no reason until it is late")
    return np.where(scaled.due < scaled.horizon, np.maximum(finish - scaled.due, 0), 0)


def _check_crew(stops: list[tuple[int, int]], crew: int | None) -> None:
    if crew is not None and stops:
        starts, ends = np.sort(np.array(stops), axis=0).T
        under_way = np.arange(1, len(starts) + 1) - ends.searchsorted(starts, "right")
        require(
            under_way.max() <= crew, f"{under_way.max()} stops are under way at once, with a crew of {crew}"
        )


def _are_equal(stated: object, actual: object) -> bool:
    """As Python's own numbers, which compare exactly."""
    try:
        return bool(np.asarray(stated).tolist() == np.asarray(actual).tolist())
    except ValueError:
        return False
