"""Trying every plan of a few jobs on several lines, with every way for the crew to serve it.

Take any plan, and list its stops by their start. Let each in turn go to the member of the crew who is free
first, as early as it can. Then no stop ends later than it did. So it is enough to try every such list.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling import facts
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model.certificates.scheduling import Enumeration
from patchtour.model.numbers import CEILING, FORBIDDEN
from patchtour.model.workload.scaled import Aims, ScaledWorkload

_MOST_JOBS = _MOST_LINES = 12
_MOST_STEPS = 25_000_000


class _Entry(NamedTuple):
    job: int
    stop: int


class _SoFar(NamedTuple):
    cost: int = 0
    lateness: int = 0
    makespan: int = 0


_Lines = tuple[tuple[_Entry, ...], ...]


def refute_by_enumeration(scaled: ScaledWorkload, aims: Aims | None, certificate: Enumeration) -> None:
    """Raise if some plan is better than these aims; or, without them, if there is any plan."""
    fits = scaled.size <= _MOST_JOBS and 1 < len(scaled.lines) <= _MOST_LINES
    require(fits, "this kind of certificate is for a few jobs on a few lines")
    facts.confirm_horizon(scaled)
    steps = int(integers([certificate.steps], "limits", 0, _MOST_STEPS)[0])
    _Trial(scaled, aims or (CEILING, CEILING), steps).begin_line((), frozenset(range(scaled.size)), _SoFar())


class _Trial:
    def __init__(self, scaled: ScaledWorkload, cutoff: Aims, steps: int) -> None:
        self._scaled, self._cutoff, self._steps = scaled, cutoff, steps
        jobs, lines = range(scaled.size), range(len(scaled.lines))
        tables = [facts.changeovers(scaled, line, np.array(jobs)) for line in lines]
        self._cost = [cost.tolist() for cost, _ in tables]
        self._setup = [time.tolist() for _, time in tables]
        self._run = facts.runs(scaled).tolist()
        self._run_cost = (0 * scaled.run if scaled.run_cost is None else scaled.run_cost).tolist()
        self._hours = [Stretches.of(line) for line in scaled.lines]
        self._least_cost = [CEILING // 16] * scaled.size
        for line in lines:
            for before, job in permutations(range(scaled.size + 1), 2):
                if job < scaled.size and self._run[line][job] != FORBIDDEN:
                    cost = self._cost[line][before][job] + self._run_cost[line][job]
                    self._least_cost[job] = min(self._least_cost[job], cost)
        self._least_closing = min(row[-1] for table in self._cost for row in table)
        """It is at most 0, which is what an empty line costs."""

    def begin_line(self, full: _Lines, left: frozenset[int], value: _SoFar) -> None:
        """The lines are filled in turn, as if there were no crew."""
        scaled, line = self._scaled, len(full)
        if line < len(scaled.lines):
            cleaning = scaled.lines[line].cleaning
            self._extend(full, (), left, self._hours[line].start, cleaning.since if cleaning else 0, value)
        elif not left:
            members = (0,) * min(scaled.crew or line, line)
            self._serve(full, tuple(hours.start for hours in self._hours), members, _SoFar(value.cost))

    def _extend(
        self,
        full: _Lines,
        own: tuple[_Entry, ...],
        left: frozenset[int],
        free: int,
        since: int,
        value: _SoFar,
    ) -> None:
        line = len(full)
        to_come = sum(self._least_cost[job] for job in left)
        if not self._may_be_better(value, to_come + (len(self._hours) - line) * self._least_closing):
            return
        self._count_a_step()
        last = own[-1].job if own else self._scaled.size
        still_frozen = self._scaled.lines[line].frozen[len(own) :].tolist()
        for job in still_frozen[:1] or left:
            for entry, cost, since_after in self._ways(line, last, job, since):
                finish = self._finish(line, entry, free)
                if (after := self._with_job(value._replace(cost=value.cost + cost), job, finish)) is not None:
                    self._extend(full, (*own, entry), left - {job}, finish, since_after, after)
        if not still_frozen:
            self.begin_line((*full, own), left, value._replace(cost=value.cost + self._cost[line][last][-1]))

    def _ways(self, line: int, last: int, job: int, since: int) -> Iterator[tuple[_Entry, int, int]]:
        """The job without a clean and with one: its stop, its cost, and the running time since a clean.

        A clean that is free is always made, and a line that is clean is not cleaned again.
        """
        cost, setup, run = self._cost[line][last][job], self._setup[line][last][job], self._run[line][job]
        cleaning, run_cost = self._scaled.lines[line].cleaning, self._run_cost[line][job]
        if FORBIDDEN in (cost, run):
            return
        if cleaning is not None and since > 0:
            yield _Entry(job, max(setup, cleaning.time)), max(cost, cleaning.cost) + run_cost, run
            if since + run > cleaning.every or (cost >= cleaning.cost and setup >= cleaning.time):
                return
        yield _Entry(job, setup), cost + run_cost, since + run

    def _serve(self, waiting: _Lines, free: tuple[int, ...], members: tuple[int, ...], value: _SoFar) -> None:
        """`members` holds the times at which those of the crew are free, in rising order."""
        if not self._may_be_better(value, 0):
            return
        self._count_a_step()
        lines = [line for line, entries in enumerate(waiting) if entries]
        if not lines:
            raise Rejected("there is a plan that the certificate says there is not")
        need_no_crew = [line for line in lines if not waiting[line][0].stop]
        for line in need_no_crew[:1] or lines:
            entry, begin, later_members = waiting[line][0], free[line], members
            if entry.stop:
                begin = max(begin, members[0])
                later_members = tuple(sorted([*members[1:], self._hours[line].span(begin, entry.stop)[1]]))
            finish = self._finish(line, entry, begin)
            if (after := self._with_job(value, entry.job, finish)) is not None:
                rest = (*waiting[:line], waiting[line][1:], *waiting[line + 1 :])
                self._serve(rest, (*free[:line], finish, *free[line + 1 :]), later_members, after)

    def _finish(self, line: int, entry: _Entry, free: int) -> int:
        hours, job = self._hours[line], entry.job
        ready = max(hours.span(free, entry.stop)[1], self._scaled.release.item(job))
        return hours.span(ready, self._run[line][job], self._scaled.pausable.item(job))[1]

    def _with_job(self, value: _SoFar, job: int, finish: int) -> _SoFar | None:
        """None if the job misses its deadline."""
        scaled = self._scaled
        if finish > scaled.deadline.item(job):
            return None
        lateness = scaled.weight.item(job) * max(finish - scaled.due.item(job), 0)
        return _SoFar(value.cost, value.lateness + lateness, max(value.makespan, finish))

    def _may_be_better(self, value: _SoFar, cost_to_come: int) -> bool:
        cost = value.cost + cost_to_come
        if cost >= CEILING:
            return False
        if self._scaled.is_priced:
            return (0, cost + value.lateness) < self._cutoff
        return (value.makespan if self._scaled.by_makespan else value.lateness, cost) < self._cutoff

    def _count_a_step(self) -> None:
        self._steps -= 1
        require(
            self._steps >= 0, "the certificate does not rule out another plan within the work that it states"
        )
