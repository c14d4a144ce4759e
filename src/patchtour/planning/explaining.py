"""Why orders are late. The three kinds of reason are tried in turn, from the plainest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patchtour.model import Solution, Status, Workload
from patchtour.model.certificates.scheduling import Conflict, Overload
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number
from patchtour.model.problem import job_names
from patchtour.model.workload.timeline import Choices, LineClock, Timeline
from patchtour.planning.remedies import remedies
from patchtour.planning.trials import Trials
from patchtour.report.plans.notes import Explanation, LateOrder, PlanNotes
from patchtour.report.plans.week import WeekPlan
from patchtour.report.wording import abridged, span

_FEW = 6
"""A conflict among more orders tells a planner nothing."""
_MOST_TRIED_ALONE = 20_000
"""Late orders times lines."""


def explained(workload: Workload, solution: Solution, trials: Trials) -> Explanation:
    if solution.status == Status.INFEASIBLE:
        return shortfall(workload, solution, trials)
    plan = WeekPlan(workload, solution, PlanNotes())
    if solution.schedule is None or not len(plan.figures.late_jobs):
        return Explanation()
    trials.keep_back(0.6)
    late = _Reasons(plan, trials).of_all()
    trials.keep_back(0)
    return Explanation(late, remedies(plan, trials))


def shortfall(workload: Workload, solution: Solution, trials: Trials) -> Explanation:
    """For a workload that has no plan: the deadlines that conflict are taken as due times."""
    certificate = solution.certificate
    jobs = certificate.jobs if isinstance(certificate, Conflict | Overload) else np.arange(len(workload))
    if not len(jobs := jobs[workload.deadline[jobs] < np.inf]):
        return Explanation()
    softened = _only_due(workload, jobs, workload.deadline)
    if (found := trials.solve(softened, None, to_come=1)).schedule is None or not found.schedule.lateness:
        return Explanation()
    figures, total = WeekPlan(softened, found, PlanNotes()).figures, found.schedule.lateness
    missed = [
        f"{figures.names[job]} by {figures.lapse(figures.late[job].item())}"
        for job in figures.late_jobs.tolist()
    ]
    how = "At best" if found.schedule.bound >= total else "In the best plan that was found"
    if len(missed) == 1:
        return Explanation(missed_by=total, shortfall=f"{how}, a deadline is missed: that of {missed[0]}.")
    words = f"{how}, deadlines are missed by {figures.lapse(total)} in all: {abridged(missed, _FEW)}."
    return Explanation(missed_by=total, shortfall=words)


def _only_due(workload: Workload, jobs: Ints, limits: Array) -> Workload:
    """The workload in which only these jobs can be late, and each counts alike."""
    due = np.full(len(workload), np.inf)
    due[jobs] = limits[jobs]
    never, weight = np.full(len(workload), np.inf), np.ones(len(workload), dtype=np.int64)
    return workload._changed(due=due, deadline=never, weight=weight, objective="lateness", price=None)


class _FirstPlace(NamedTuple):
    """The times of a job that follows the frozen ones at once, in the workload's whole numbers."""

    finish: int
    line: int
    free: int
    stop: int


class _Reasons:
    def __init__(self, plan: WeekPlan, trials: Trials) -> None:
        self._plan, self._figures, self._trials = plan, plan.figures, trials
        self._workload, self._scaled = plan.problem, plan.problem._scaled
        no_waits = np.zeros(len(plan.problem), dtype=np.int64)
        self._frozen = Timeline(self._scaled, Choices(plan.problem._frozen, not_before=no_waits))
        self._clocks = [LineClock(line.hours) for line in self._scaled.lines]
        self._conflicts: dict[int, str] = {}

    def of_all(self) -> tuple[LateOrder, ...]:
        figures, jobs = self._figures, self._figures.late_jobs.tolist()
        most = _MOST_TRIED_ALONE // len(self._clocks)
        alone = {job: self._alone(job) for job in jobs[:most]}
        to_come = 3 * (len(jobs) - sum(map(bool, alone.values())))
        finishes = figures.texts(figures.spans[1][jobs])
        found = []
        for job, finish in zip(jobs, finishes, strict=True):
            kind, reason = "alone", alone.get(job)
            if reason is None:
                kind, reason = "conflict", self._conflicts.get(job) or self._conflict(job, to_come)
                if reason is None:
                    kind, reason = "gave way", self._gave_way(job, to_come - 2)
                to_come -= 3
            reason += f" In this plan it can be promised for {finish}."
            found.append(LateOrder(job, figures.names[job], figures.late[job].item(), kind, reason))
        return tuple(found)

    def _alone(self, job: int) -> str | None:
        scaled, figures = self._scaled, self._figures
        if self._frozen.is_placed[job]:
            if self._frozen.finish[job] <= scaled.due[job]:
                return None
            earliest = figures.text(self._time(self._frozen.finish[job]), ends=True)
            return (
                f"It cannot be on time, since it is {figures.status[job]} in its place. "
                f"Its earliest finish is {earliest}."
            )
        lines = np.flatnonzero(scaled.run[:, job] < FORBIDDEN).tolist()
        first = min(self._first_on(line, job) for line in lines)
        if first.finish <= scaled.due[job]:
            return None
        earliest = figures.text(self._time(first.finish), ends=True)
        return (
            f"It cannot be on time even if it goes first: {self._obstacle(job, first)}. "
            f"Its earliest finish is {earliest}."
        )

    def _first_on(self, line: int, job: int) -> _FirstPlace:
        scaled, own = self._scaled, self._scaled.lines[line]
        free = int(self._frozen.finish[own.frozen[-1]]) if len(own.frozen) else self._clocks[line].start
        stop = int(scaled.legs(line, np.append(own.frozen[-1:], job))[1][-1])
        run = scaled.run.item(line, job)
        if own.cleaning is not None and not len(own.frozen) and own.cleaning.since + run > own.cleaning.every:
            stop = max(stop, own.cleaning.time)
        times = self._clocks[line].job(free, stop, scaled.release.item(job), run, scaled.pausable.item(job))
        return _FirstPlace(times.finish, line, free, stop)

    def _obstacle(self, job: int, first: _FirstPlace) -> str:
        """The first of these that would be enough by itself."""
        scaled, figures = self._scaled, self._figures
        due, run, release = scaled.due.item(job), scaled.run.item(first.line, job), scaled.release.item(job)
        line, start = self._workload.line_names[first.line], self._clocks[first.line].start
        if due <= 0:
            return "it was due before the work begins"
        if run > due:
            return f"its run takes {self._lapse(run)}, and there are only {self._lapse(due)} until it is due"
        if release + run > due:
            return f"it is not released until {figures.text(self._time(release))}"
        if start + run > due:
            return f"{line} is not available until {figures.text(self._time(start))}"
        if max(first.free + first.stop, release) + run <= due:
            cannot_pause = "" if scaled.pausable[job] else ", and its run cannot pause"
            return f"a break of {line} is in the way{cannot_pause}"
        if first.free + run > due:
            return (
                f"the running and frozen orders keep {line} busy until "
                f"{figures.text(self._time(first.free), ends=True)}"
            )
        return f"the changeover before it on {line} takes {self._lapse(first.stop)}"

    def _conflict(self, job: int, to_come: int) -> str | None:
        """Look for a few of the orders that are on time, which cannot stay so if this one is too."""
        workload, figures, trials = self._workload, self._figures, self._trials
        if trials.left <= 0:
            return None
        is_kept = (figures.late == 0) | (np.arange(len(workload)) == job)
        deadline = np.minimum(workload.deadline, np.where(is_kept, workload.due, np.inf))
        hardened = workload._changed(
            due=np.full(len(workload), np.inf), deadline=deadline, objective="lateness", price=None
        )
        proof = trials.solve(hardened, None, to_come=to_come, any_will_do=True).certificate
        if (
            not isinstance(proof, Conflict | Overload)
            or not 1 < len(proof.jobs) <= _FEW
            or job not in proof.jobs
        ):
            return None
        jobs = np.unique(proof.jobs)
        able = np.flatnonzero((workload.run[jobs] < np.inf).any(axis=0))
        lines = _listed([workload.line_names[line] for line in able.tolist()])
        reason = (
            f"{_listed(job_names(workload, jobs))} cannot "
            f"{'both' if len(jobs) == 2 else 'all'} be on time on {lines}."
        )
        softened = _only_due(workload, jobs, np.minimum(workload.due, workload.deadline))
        if (
            schedule := trials.solve(softened, self._plan.solution, to_come=to_come - 1).schedule
        ) is not None:
            how = "" if schedule.bound >= schedule.lateness else ", in the best plan that was found for them"
            reason += (
                " Even if no other order were due, "
                f"the time would fall short by {figures.lapse(schedule.lateness)}{how}."
            )
        self._conflicts |= dict.fromkeys(jobs.tolist(), reason)
        return reason

    def _gave_way(self, job: int, to_come: int) -> str:
        workload, solution, figures = self._workload, self._plan.solution, self._figures
        is_proven = solution.status == Status.OPTIMAL
        how_sure = (
            "It is proven that no plan is better."
            if is_proven
            else "That is only the best plan found, and is not proven."
        )
        if self._trials.left <= 0:
            return f"It gave way to other orders. {how_sure}"
        deadline = workload.deadline.astype(float)
        deadline[job] = min(deadline[job], workload.due[job])
        favoured = workload._changed(deadline=deadline)
        found = self._trials.solve(favoured, solution, to_come=to_come)
        if found.status == Status.INFEASIBLE:
            return "It is proven that no plan that keeps the other rules has it on time."
        if found.schedule is None:
            return f"It gave way to other orders. No plan was found in which it is on time. {how_sure}"
        harm = np.maximum(found.schedule.finish - workload.due, 0) - figures.late
        harmed = np.flatnonzero(harm > 1e-9 * figures.makespan)
        if not len(harmed):
            return (
                "It gave way to the plan's other aims: it can be on time with a "
                f"changeover of {self._plan.amount(found.schedule.changeover)}. {how_sure}"
            )
        names = abridged(job_names(workload, harmed[(-harm[harmed]).argsort(kind="stable")]), _FEW)
        before, after = (
            span(each.lateness, workload.source.time_unit) for each in (self._plan.schedule, found.schedule)
        )
        return (
            f"It gave way to {names}, which would be late or later in its place. "
            f"The lateness would be {after} instead of {before}. {how_sure}"
        )

    def _time(self, scaled: int) -> Number:
        time: Number = self._scaled.times(np.array([scaled])).item()
        return time

    def _lapse(self, scaled: int) -> str:
        return self._figures.lapse(self._time(scaled))


def _listed(names: Sequence[str]) -> str:
    if len(names) > _FEW:
        return abridged(names, _FEW)
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
