"""When each job of a plan runs, and what the plan is then worth.

`LineClock.job` is the one definition of a job's finish. `algorithms/scheduling/timing.py` is its compiled
twin, and the checker has a replay of its own.
"""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number, frozen
from patchtour.model.solution import Schedule
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.scaled import Aims, Cleaning, ScaledWorkload, value

Sequences = Sequence[Ints]
"""For each line, its jobs in the order that they run."""


class Choices(NamedTuple):
    """All that a plan decides. The arrays are by job."""

    sequences: Sequences
    cleaned: Array | None = None
    """If it is not given, a line is cleaned wherever that is needed or free."""
    turn: Array | None = None
    """The crew serves the stops from the lowest number up.

    If it is not given, it serves whichever is ready.
    """
    not_before: Ints | None = None
    """If it is given, each stop waits until this time, and the crew is not asked."""


class JobTimes(NamedTuple):
    stop_start: int
    stop_end: int
    start: int
    finish: int


class LineClock:
    """Follows one line through its open hours."""

    def __init__(self, hours: OpenHours) -> None:
        self.start = int(hours.start)
        self._begins: list[int] = [*hours.begins.tolist(), FORBIDDEN]
        self._ends: list[int] = [*hours.ends.tolist(), FORBIDDEN]

    def work(self, ready: int, length: int, *, can_pause: bool = True) -> tuple[int, int]:
        """The start and the finish of a stop or a run that could begin at `ready`."""
        if not length:
            return ready, ready
        begins, ends = self._begins, self._ends
        upcoming = bisect_right(ends, ready)
        start = ready
        needed = 1 if can_pause else length
        while start + needed > begins[upcoming]:
            start = ends[upcoming]
            upcoming += 1
        finish = start + length
        while finish > begins[upcoming]:
            finish += ends[upcoming] - begins[upcoming]
            upcoming += 1
        return start, finish

    def job(self, free: int, stop: int, release: int, run: int, can_pause: bool) -> JobTimes:
        """The times of a job whose stop could begin at `free`."""
        stop_start, stop_end = self.work(free, stop)
        start, finish = self.work(max(stop_end, release), run, can_pause=can_pause)
        return JobTimes(stop_start, stop_end, start, finish)


class Fault(NamedTuple):
    """A rule that a plan breaks."""

    job: int
    words: str


class Timeline:
    """The arrays are by job, in the workload's whole numbers.

    A job's stop is its changeover and any clean.
    """

    def __init__(self, scaled: ScaledWorkload, choices: Choices) -> None:
        self.scaled = scaled
        self.sequences = choices.sequences
        self.line, self.run, self.stop, self.stop_cost = np.zeros((4, scaled.size), dtype=np.int64)
        self.stop_start, self.stop_end, self.start, self.finish = np.zeros((4, scaled.size), dtype=np.int64)
        self.cleaned = np.zeros(scaled.size, dtype=bool)
        self.is_placed = np.zeros(scaled.size, dtype=bool)
        """A plan that is still being made, or that is someone's own, may lack some jobs."""
        self.changeover: Number = 0
        """What all the stops cost, or `inf` if a changeover is forbidden."""
        for line, jobs in enumerate(self.sequences):
            self._lay_out(line, jobs, choices.cleaned)
        self._time(choices)

    def _lay_out(self, line: int, jobs: Ints, cleaned: Array | None) -> None:
        """Find the length of each run and each stop."""
        cost, time = self.scaled.legs(line, jobs)
        cost, closing = cost[: len(jobs)], int(cost[-1])
        run = self.scaled.run[line, jobs]
        if (cleaning := self.scaled.lines[line].cleaning) is not None:
            is_cleaned = _usual_cleans(cleaning, run, cost, time) if cleaned is None else cleaned[jobs]
            cost = np.where(is_cleaned, np.maximum(cost, cleaning.cost), cost)
            time = np.where(is_cleaned, np.maximum(time, cleaning.time), time)
            self.cleaned[jobs] = is_cleaned
        self.is_placed[jobs] = True
        self.line[jobs] = line
        self.run[jobs] = run
        self.stop[jobs] = time
        self.stop_cost[jobs] = cost
        is_forbidden = cost.max(initial=closing) == FORBIDDEN
        self.changeover += math.inf if is_forbidden else int(cost.sum()) + closing

    def _time(self, choices: Choices) -> None:
        scaled = self.scaled
        waits_for_crew = PlanRule.CREW in scaled.rules and choices.not_before is None
        has_run_of_no_length = PlanRule.CLOSED_HOURS in scaled.rules and not self.run.all()
        if waits_for_crew:
            self._time_with_crew(choices.turn)
        elif choices.not_before is not None or PlanRule.NO_PAUSE in scaled.rules or has_run_of_no_length:
            for line, jobs in enumerate(self.sequences):
                self._time_job_by_job(line, jobs, choices.not_before)
        else:
            for line, jobs in enumerate(self.sequences):
                self._time_at_once(line, jobs)

    def _place(self, clock: LineClock, job: int, free: int) -> int:
        """Time a job whose stop may begin at `free`, and return its finish."""
        scaled = self.scaled
        times = clock.job(
            free, self.stop.item(job), scaled.release.item(job), self.run.item(job), scaled.pausable.item(job)
        )
        self.stop_start[job], self.stop_end[job], self.start[job], self.finish[job] = times
        return times.finish

    def _time_job_by_job(self, line: int, jobs: Ints, not_before: Ints | None) -> None:
        clock = LineClock(self.scaled.lines[line].hours)
        free = clock.start
        for job in jobs.tolist():
            free = self._place(clock, job, free if not_before is None else max(free, not_before.item(job)))

    def _time_at_once(self, line: int, jobs: Ints) -> None:
        """The same by sums in the line's working time, which is far quicker for a long plan."""
        hours = self.scaled.lines[line].hours
        run, stop = self.run[jobs], self.stop[jobs]
        busy = (stop + run).cumsum()
        waited = np.maximum.accumulate(np.maximum(hours.worked(self.scaled.release[jobs]) + run - busy, 0))
        finish = busy + waited
        free = np.append(0, finish)[:-1]
        self.stop_start[jobs] = np.where(stop > 0, hours.last_moment(free), hours.first_moment(free))
        self.stop_end[jobs] = hours.first_moment(free + stop)
        self.start[jobs] = hours.last_moment(finish - run)
        self.finish[jobs] = hours.first_moment(finish)

    def _time_with_crew(self, turn: Array | None) -> None:
        """Each line goes on until it needs the crew.

        The member who is free first then serves the next stop.
        """
        clocks = [LineClock(line.hours) for line in self.scaled.lines]
        remaining = [iter(jobs.tolist()) for jobs in self.sequences]
        waiting: list[tuple[float, int, int, int]] = []

        def go_on(line: int, free: int) -> None:
            for job in remaining[line]:
                if self.stop[job]:
                    ready, _ = clocks[line].work(free, 1)
                    heapq.heappush(waiting, (ready if turn is None else turn.item(job), line, job, free))
                    return
                free = self._place(clocks[line], job, free)

        for line, clock in enumerate(clocks):
            go_on(line, clock.start)
        members = [0] * (self.scaled.crew or 0)
        while waiting:
            rank, line, job, free = heapq.heappop(waiting)
            begin, _ = clocks[line].work(max(free, members[0]), 1)
            if turn is None and begin > max(rank, members[0]):
                # The line has closed while it waited, so the others go first.
                heapq.heappush(waiting, (begin, line, job, begin))
                continue
            finish = self._place(clocks[line], job, begin)
            heapq.heapreplace(members, self.stop_end.item(job))
            go_on(line, finish)

    @property
    def late(self) -> Ints:
        counts = (self.scaled.due < self.scaled.horizon) & self.is_placed
        return np.where(counts, np.maximum(self.finish - self.scaled.due, 0), 0)

    @property
    def run_cost(self) -> int:
        costs = self.scaled.run_cost
        return 0 if costs is None else int(costs[self.line, np.arange(self.scaled.size)] @ self.is_placed)

    @property
    def aims(self) -> Aims:
        """Those of a plan that makes no forbidden changeover."""
        cost = int(self.changeover) + self.run_cost
        if self.scaled.by_makespan:
            return int(self.finish.max()), cost
        lateness = int(self.scaled.weight @ self.late)
        return (0, cost + lateness) if self.scaled.is_priced else (lateness, cost)

    @property
    def is_allowed(self) -> bool:
        return next(self.faults(), None) is None

    def faults(self) -> Iterator[Fault]:
        """The rules that the plan breaks.

        Breaks, releases and the crew are kept by the way that it is timed.
        """
        scaled, workload = self.scaled, self.scaled.workload
        label = workload._jobs._label
        if self.changeover == math.inf:
            for job in np.flatnonzero(self.stop_cost == FORBIDDEN).tolist() or [int(self.sequences[0][-1])]:
                yield Fault(job, f"the changeover to job {label(job)} is forbidden")
        is_missed = (self.finish > scaled.deadline) & (scaled.deadline < scaled.horizon) & self.is_placed
        for job in np.flatnonzero(is_missed).tolist():
            yield Fault(job, f"job {label(job)} misses its deadline")
        for end, pinned, place in ("first", workload.first, 0), ("last", workload.last, -1):
            if pinned is not None and self.sequences[0][place].item() != pinned:
                yield Fault(pinned, f"job {label(pinned)} must run {end}")
        if len(workload.precedences):
            places = np.full(scaled.size, np.nan)
            places[self.sequences[0]] = np.arange(len(self.sequences[0]))
            earlier, later = places[workload.precedences.T]
            for before, after in workload.precedences[earlier > later].tolist():
                yield Fault(after, f"job {label(before)} must come before job {label(after)}")
        for line, jobs in zip(scaled.lines, self.sequences, strict=True):
            for place, job in enumerate(line.frozen.tolist()):
                if place >= len(jobs) or jobs[place] != job:
                    yield Fault(job, f"job {label(job)} is frozen, and has been moved")
            if line.cleaning is not None:
                for job in _uncleaned(line.cleaning, jobs, self.run, self.cleaned):
                    yield Fault(job, f"the line must be cleaned before job {label(job)}")

    def schedule(self, bound: Number) -> Schedule:
        """The plan in the user's units."""
        scaled = self.scaled
        return Schedule(
            tuple(frozen(jobs.copy()) for jobs in self.sequences),
            frozen(scaled.times(self.start.copy())),
            frozen(scaled.times(self.finish.copy())),
            lateness=scaled.lateness(self.late),
            makespan=value(int(self.finish.max()), scaled.scales.time),
            changeover=value(self.changeover, scaled.scales.cost),
            bound=bound,
            cleaned=frozen(self.cleaned.copy()),
            changeover_start=frozen(scaled.times(self.stop_start.copy())),
        )


def _usual_cleans(cleaning: Cleaning, run: Ints, cost: Ints, time: Ints) -> Array:
    """A clean is free where the changeover is at least as long and as dear."""
    is_cleaned = (cost >= cleaning.cost) & (time >= cleaning.time)
    since = cleaning.since
    for place, length in enumerate(run.tolist()):
        if is_cleaned[place] or since + length > cleaning.every:
            is_cleaned[place] = True
            since = 0
        since += length
    return is_cleaned


def _uncleaned(cleaning: Cleaning, jobs: Ints, run: Ints, cleaned: Array) -> Iterator[int]:
    since = cleaning.since
    for job, length, is_cleaned in zip(
        jobs.tolist(), run[jobs].tolist(), cleaned[jobs].tolist(), strict=True
    ):
        since = length if is_cleaned else since + length
        if since > cleaning.every:
            yield job
            since = length
