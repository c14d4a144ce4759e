"""A workload's result in plain words, the same in the terminal, the workbook and the page."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from patchtour.model import Furnace, Schedule, Solution, Status, Workload
from patchtour.model.caching import cached_property
from patchtour.model.certificates.scheduling import ChangeoversAlone, Conflict, Overload
from patchtour.model.numbers import Number
from patchtour.model.problem import job_names
from patchtour.report.schedule_figures import ScheduleFigures, to_the_minute
from patchtour.report.wording import abridged, at_most, counted, number, percent, rounded, with_unit

_MOST_NAMES = 12


@dataclass(frozen=True)
class ScheduleSummary:
    problem: Workload
    solution: Solution

    @property
    def schedule(self) -> Schedule:
        """For those who have made sure that there is one."""
        assert self.solution.schedule is not None
        return self.solution.schedule

    @cached_property
    def figures(self) -> ScheduleFigures:
        return ScheduleFigures(self.problem, self.schedule)

    def amount(self, cost: Number) -> str:
        return with_unit(rounded(cost), self.problem.source.unit)

    def lapse(self, time: Number) -> str:
        return with_unit(rounded(time), self.problem.source.time_unit)

    @property
    def subject(self) -> str:
        problem, source = self.problem, self.problem.source
        jobs = counted(len(problem), "furnace job" if isinstance(problem._jobs, Furnace) else "job")
        if source.products is not None:
            jobs = f"{counted(len(problem), 'order')} of {counted(len(set(source.products)), 'product')}"
        parts = [f"{jobs} on {counted(len(problem._changeovers_by_line), 'line')}"]
        if len(source.lines) == 1 and source.lines[0].on_line is not None:
            parts.append(f"with {source.lines[0].on_line} now on the line")
        if problem.calendar is not None:
            parts.append(f"from {problem.calendar.start:%a %Y-%m-%d %H:%M}")
        for place, job in ("first", problem.first), ("last", problem.last):
            parts += [] if job is None else [f"{job_names(problem, np.array([job]))[0]} {place}"]
        return ", ".join(parts)

    @property
    def headline(self) -> str:
        if self.solution.schedule is None:
            return self.certainty
        if count := len(self.figures.late_jobs):
            return f"{count:,} of {counted(len(self.problem), 'order')} {'is' if count == 1 else 'are'} late"
        if self.figures.has_due or (self.problem.deadline < np.inf).any():
            return "Every order is on time"
        name, text = self.totals[0]
        return f"{name}: {text}"

    @property
    def _lateness_name(self) -> str:
        return "Total lateness" if (self.problem.weight == 1).all() else "Weighted lateness"

    @property
    def totals(self) -> list[tuple[str, str]]:
        """The aims in turn, and then what else a planner asks."""
        problem, schedule, figures = self.problem, self.schedule, self.figures
        lateness = [(self._lateness_name, self.lapse(schedule.lateness))] * bool(schedule.lateness)
        changeover = [("Total changeover", self.amount(schedule.changeover))]
        end = self.lapse(schedule.makespan)
        if problem.calendar is not None:
            end = (
                f"{to_the_minute(figures.spans[1].max()).item():%a %Y-%m-%d %H:%M}, after {end} of working "
                "time"
            )
        if problem.objective == "makespan":
            return [("Makespan", end), *changeover, *lateness]
        cost = [
            (
                "Total cost",
                f"{number(rounded(self.solution.cost or 0))}, at a price of {number(problem.price or 0)} on "
                "lateness",
            )
        ]
        return [
            *cost * (problem.price is not None),
            *lateness,
            *changeover,
            *[("Last finish", end)] * figures.has_times,
        ]

    @cached_property
    def listed(self) -> Schedule | None:
        """That of the order as listed, on one line and where it keeps the rules."""
        problem = self.problem
        if len(problem._changeovers_by_line) > 1:
            return None
        orders = [problem._changeovers_by_line[0].costs._as_listed()]
        return problem.schedule(orders) if problem._timeline(orders).is_allowed else None

    @property
    def share(self) -> str | None:
        """The saving in changeover as a percentage, where that means something."""
        if self.solution.schedule is None or self.listed is None:
            return None
        saved = self.listed.changeover - self.schedule.changeover
        return percent(saved / self.listed.changeover) if 0 < saved <= self.listed.changeover else None

    @property
    def comparison(self) -> str | None:
        problem, listed, planned = self.problem, self.listed, self.schedule
        if listed is None and len(problem._changeovers_by_line) == 1:
            fault = next(
                problem._timeline([problem._changeovers_by_line[0].costs._as_listed()]).faults()
            ).words
            if problem.names is None:  # The reason would count the jobs from 0.
                return "The order as listed cannot be run."
            return f"The order as listed cannot be run: {str(fault).replace('the plan', 'it')}."
        if listed is None:
            return None
        aims: list[tuple[str, Callable[[Number], str], Number, Number]] = [
            ("lateness", self.lapse, listed.lateness, planned.lateness)
        ]
        if problem.objective == "makespan":
            aims = [("makespan", self.lapse, listed.makespan, planned.makespan)]
        aims.append(("changeover", self.amount, listed.changeover, planned.changeover))
        parts = [
            f"{'saves' if new < old else 'adds'} {words(abs(old - new))} of {name}"
            + (f" ({percent((old - new) / old)})" if 0 < new < old else "")
            for name, words, old, new in aims
            if old != new
        ]
        if not parts:
            return "The order as listed is just as good."
        before = " and ".join(number(rounded(old)) for _, _, old, new in aims if old != new)
        text = " and ".join(parts).replace(
            " and saves", " and" if parts[0].startswith("saves") else " but saves"
        )
        return f"{text[0].upper()}{text[1:]}, against {before} as listed."

    @property
    def certainty(self) -> str:
        return {
            Status.OPTIMAL: "Proven optimal",
            Status.FEASIBLE: "Not proven optimal",
            Status.INFEASIBLE: "No plan exists",
            Status.UNKNOWN: "No plan was found",
        }[self.solution.status]

    @property
    def reason(self) -> str:
        """Why the status holds, or how far from the best the plan may be."""
        problem, solution = self.problem, self.solution
        if solution.status == Status.INFEASIBLE:
            return self._conflict()
        if solution.schedule is None:
            return (
                "The search stopped before it found a plan that keeps every rule, or proved that there is "
                "none."
            )
        by_makespan, schedule = problem.objective == "makespan", self.schedule
        if problem.price is not None:
            return self._gap("plan", "costs less", lambda cost: f"costs less than {number(rounded(cost))}")
        first, peers = (
            "",
            "plan that is on time" if self.figures.has_due or (problem.deadline < np.inf).any() else "plan",
        )
        if (aim := schedule.makespan if by_makespan else schedule.lateness) or by_makespan:
            peers, better = (
                ("plan that ends as soon", "ends sooner")
                if by_makespan
                else ("plan with as little", "has less lateness")
            )
            first = f"No plan {better}. "
            if schedule.bound < aim:
                limit = self.lapse(rounded(schedule.bound, down=True))
                first = (
                    (
                        f"No plan ends before {limit}. "
                        if by_makespan
                        else f"No plan has less than {limit} of lateness. "
                    )
                    if schedule.bound > 0
                    else "A plan with less lateness, or none, may exist. "
                )
        return first + self._gap(
            peers, "has less changeover", lambda cost: f"has less than {self.amount(cost)} of changeover"
        )

    def _gap(self, peers: str, better: str, below: Callable[[Number], str]) -> str:
        solution = self.solution
        if not solution.gap:
            return f"No {peers} {better}."
        if not math.isfinite(solution.lower_bound):
            return "The search stopped before it could tell how much better a plan might be."
        return (
            f"No {peers} {below(rounded(solution.lower_bound, down=True))}, so the best is at most "
            f"{at_most(solution.gap)} better."
        )

    def _conflict(self) -> str:
        certificate = self.solution.certificate
        if isinstance(certificate, ChangeoversAlone):
            return "Every plan makes a forbidden changeover."
        assert isinstance(certificate, Conflict | Overload)
        names = abridged(job_names(self.problem, np.unique(certificate.jobs)), _MOST_NAMES)
        if isinstance(certificate, Overload) and len(certificate.jobs) > 1:
            return f"There is not enough time to meet the deadlines of all of {names}."
        if not len(certificate.jobs):
            return "Every plan makes a forbidden changeover, or breaks a precedence or a pin."
        if not (self.problem.deadline[certificate.jobs] < np.inf).any():
            return f"The precedences and pins of {names} contradict each other."
        if len(certificate.jobs) == 1:
            return f"The deadline of {names} cannot be met."
        return f"The deadlines of {names} cannot all be met."
