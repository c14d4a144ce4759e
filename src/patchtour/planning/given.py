"""A plan that the user gives: timing it as it stands, and saying what a new plan changes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patchtour.io.earlier_plans import EarlierPlan
from patchtour.io.messages import quoted
from patchtour.model import InputError, Solution, Status, Workload
from patchtour.model.errors import suggestion
from patchtour.model.numbers import FORBIDDEN, Ints, frozen
from patchtour.model.problem import job_names
from patchtour.model.workload.timeline import Choices, Timeline
from patchtour.report.plans.base import AS_IS
from patchtour.report.plans.week import WeekPlan
from patchtour.report.wording import abridged


class TimedPlan(NamedTuple):
    timeline: Timeline
    """It leaves out the jobs that the plan lacks, or puts on a line that cannot make them."""
    broken: tuple[str, ...]
    unknown: tuple[str, ...] = ()
    """The plan's names that are of no order."""


class Stopwatch:
    """Times plans of one workload, even those that put an order on a line that it is kept off."""

    def __init__(self, workload: Workload) -> None:
        self._workload, week = workload, workload.source.week
        self._names = job_names(workload, np.arange(len(workload)))
        self._scaled = workload._scaled
        if week is not None and not np.array_equal(week.run, workload.run):
            self._scaled = workload._changed(
                run=np.where(workload.run < np.inf, workload.run, week.run)
            )._scaled

    def can_make(self, line: int, job: int) -> bool:
        return bool(self._scaled.run[line, job] != FORBIDDEN)

    def time(self, choices: Choices) -> TimedPlan:
        workload, scaled, broken = self._workload, self._scaled, []
        sequences = []
        for line, (name, jobs) in enumerate(zip(workload.line_names, choices.sequences, strict=True)):
            is_unable = scaled.run[line, jobs] == FORBIDDEN
            is_kept_off = (workload.run[jobs, line] == np.inf) & ~is_unable
            broken += [f"{quoted(name)} cannot make {self._order(job)}" for job in jobs[is_unable].tolist()]
            broken += [f"{self._order(job)} is kept off {quoted(name)}" for job in jobs[is_kept_off].tolist()]
            sequences.append(jobs[~is_unable])
        if len(missing := np.setdiff1d(np.arange(len(workload)), np.concatenate(choices.sequences))):
            names = abridged([quoted(self._names[job]) for job in missing.tolist()], 8)
            broken.append(f"it leaves out order{'s' if len(missing) > 1 else ''} {names}")
        if not sum(map(len, sequences)):
            raise InputError(f"The plan has no order that can be timed: {abridged(broken, 3, '; ')}.")
        timeline = Timeline(scaled, Choices(sequences))
        if choices.cleaned is not None or choices.turn is not None:
            # Its own cleans and turns may have gone stale, if someone has moved an order since.
            own = Timeline(scaled, choices._replace(sequences=sequences))
            if own.is_allowed and (not timeline.is_allowed or own.aims <= timeline.aims):
                timeline = own
        broken += [fault.words.replace("job ", "order ") for fault in timeline.faults()]
        return TimedPlan(timeline, tuple(broken))

    def time_earlier(self, earlier: EarlierPlan) -> TimedPlan:
        workload, week = self._workload, self._workload.source.week
        listed, lines = earlier.jobs(self._names), earlier.line_numbers(workload.line_names)
        if lines is None:
            raise InputError(
                f"{earlier.where} needs a column Line that names the lines, such as "
                f"{quoted(workload.line_names[0])}."
            )
        index = {name: job for job, name in enumerate(self._names)}
        place_of_job: dict[int, int] = {}
        repeated = []
        for place, name in enumerate(listed):
            if name in index and lines[place] is None and earlier.lines[place]:
                hint = suggestion(earlier.lines[place], workload.line_names)
                raise InputError(
                    f"{earlier.where}: order {quoted(name)} is on {quoted(earlier.lines[place])}, which is "
                    f"no line.{hint}"
                )
            if (
                name in index
                and lines[place] is not None
                and place_of_job.setdefault(index[name], place) != place
            ):
                repeated.append(f"it lists order {quoted(name)} more than once")
        jobs, places = (
            np.array(list(each), dtype=np.int64) for each in (place_of_job, place_of_job.values())
        )
        line_of_job = np.array([lines[place] for place in places.tolist()], dtype=np.int64)
        choices = Choices([jobs[line_of_job == line] for line in range(len(workload.lines))])
        if earlier.cleaned:
            choices = choices._replace(
                cleaned=np.isin(np.arange(len(workload)), jobs[np.array(earlier.cleaned)[places]])
            )
        if earlier.turns:
            turn = np.zeros(len(workload), dtype=np.int64)
            turn[jobs] = np.unique(earlier.turns, return_inverse=True)[1][places]
            choices = choices._replace(turn=turn)
        timed = self.time(choices)
        done = set(week.done.names if week else ())
        unknown = tuple(
            name for name in dict.fromkeys(listed) if name and name not in index and name not in done
        )
        return TimedPlan(timed.timeline, (*timed.broken, *dict.fromkeys(repeated)), unknown)

    def _order(self, job: int) -> str:
        return f"order {quoted(self._names[job])}"


def as_solution(workload: Workload, timed: TimedPlan, seconds: float = 0.0) -> Solution:
    """A plan that breaks a rule is not feasible, and nothing else is known of the workload."""
    timeline = timed.timeline
    cost = math.inf if timeline.changeover == math.inf else timeline.scaled.values(timeline.aims)[1]
    status = Status.UNKNOWN if timed.broken else Status.FEASIBLE
    order = frozen(np.concatenate(timeline.sequences))
    return Solution(
        order, cost, -math.inf, status, AS_IS, seconds, None, workload.names, timeline.schedule(-math.inf)
    )


def moved_orders(before: WeekPlan, after: WeekPlan) -> list[str]:
    """The same by names, for two plans whose weeks may differ."""
    index = {name: job for job, name in enumerate(after.figures.names)}
    names = before.figures.names
    earlier = dict(zip(before.problem.line_names, before.figures.sequences, strict=True))
    known = [
        np.array([index[names[job]] for job in earlier.get(line, ()) if names[job] in index], dtype=np.int64)
        for line in after.problem.line_names
    ]
    return job_names(after.problem, moved_jobs(known, after.figures.sequences, len(index)))


def moved_jobs(before: Sequence[Ints], after: Sequence[Ints], count: int) -> Ints:
    """Those that changed their line, and on each line the fewest that must move to give its new order."""
    line_before, place_before = np.full((2, count), -1)
    for line, jobs in enumerate(before):
        line_before[jobs], place_before[jobs] = line, np.arange(len(jobs))
    moved = []
    for line, jobs in enumerate(after):
        stayed = jobs[line_before[jobs] == line]
        is_moved = line_before[jobs] >= 0
        is_moved[
            np.flatnonzero(line_before[jobs] == line)[_longest_rising(place_before[stayed].tolist())]
        ] = False
        moved.append(jobs[is_moved])
    return np.concatenate(moved)


def _longest_rising(values: list[int]) -> list[int]:
    """The places of a longest rising subsequence, by patience sorting."""
    least_ends: list[int] = []
    last_places: list[int] = []
    previous = []
    for place, value in enumerate(values):
        length = bisect_left(least_ends, value)
        previous.append(last_places[length - 1] if length else -1)
        least_ends[length : length + 1] = [value]
        last_places[length : length + 1] = [place]
    found = last_places[-1:]
    while found and previous[found[-1]] >= 0:
        found.append(previous[found[-1]])
    return found
