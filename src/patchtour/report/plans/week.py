"""The plan of a workload."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from patchtour.model import Furnace, Schedule, Status, Workload
from patchtour.model.caching import cached_property
from patchtour.model.certificates.scheduling import ChangeoversAlone, Conflict, Overload
from patchtour.model.numbers import Number
from patchtour.model.problem import job_names
from patchtour.model.workload.timeline import Timeline
from patchtour.report.excerpt import Excerpt
from patchtour.report.plan_table import PlanTable, Printout
from patchtour.report.plans.base import BOUND_IS_MET, Plan, Room
from patchtour.report.plans.week_figures import WeekFigures, to_the_minute
from patchtour.report.plans.week_tables import WeekTables
from patchtour.report.wording import (
    abridged,
    at_most,
    counted,
    number,
    percent,
    quoted_words,
    rounded,
    span,
    with_unit,
)

_MOST_NAMES = 12
_MOST_LATE = {False: 15, True: 100}
"""In the terminal, and on a page."""
_MOST_LINES_AS_TEXT = 8
_MOST_ORDERS_ON_A_PAGE = 1200


class _Difference(NamedTuple):
    name: str
    in_words: Callable[[Number], str]
    old: Number
    new: Number


class WeekPlan(Plan):
    problem: Workload

    @property
    def schedule(self) -> Schedule:
        """For those who have made sure that there is one."""
        assert self.solution.schedule is not None
        return self.solution.schedule

    @cached_property
    def figures(self) -> WeekFigures:
        schedule = self.schedule
        starts = None if self.problem.crew is None else schedule.changeover_start
        timeline = self.notes.timeline or self.problem._timeline(schedule.orders, schedule.cleaned, starts)
        return WeekFigures(self.problem, timeline)

    @cached_property
    def _tables(self) -> WeekTables:
        return WeekTables(self.figures, self.notes.given.moved if self.notes.given else ())

    def as_json(self) -> dict[str, Any]:
        fields, explanation = super().as_json(), self.notes.explanation
        week = self.source.week
        fields["late"] = None if self.solution.schedule is None else self._late_as_json()
        if week is not None and week.done.names:
            fields["done"] = list(week.done.names)
        if explanation is not None and explanation.missed_by is not None:
            fields["missed_by"] = explanation.missed_by
        elif explanation is not None:
            fields["remedies"] = [
                vars(each) | {"options": list(each.options)} for each in explanation.remedies
            ]
        return fields

    def _late_as_json(self) -> list[dict[str, Any]]:
        figures, jobs = self.figures, self.figures.late_jobs
        found = [
            {"name": name, "by": by}
            for name, by in zip(job_names(self.problem, jobs), figures.late[jobs].tolist(), strict=True)
        ]
        if figures.calendar is not None:
            for entry, by in zip(found, figures.late_on_the_clock(jobs).tolist(), strict=True):
                entry["on_the_clock"] = by
        reasons = (
            {each.name: each.reason for each in self.notes.explanation.late} if self.notes.explanation else {}
        )
        return [
            entry | {"reason": reasons[entry["name"]]} if entry["name"] in reasons else entry
            for entry in found
        ]

    # Words.

    def amount(self, cost: Number) -> str:
        return with_unit(rounded(cost), self.source.unit)

    def lapse(self, time: Number) -> str:
        return with_unit(rounded(time), self.source.time_unit)

    @property
    def subject(self) -> str:
        problem, source = self.problem, self.source
        jobs = counted(len(problem), "furnace job" if isinstance(problem._jobs, Furnace) else "job")
        if source.products is not None:
            jobs = f"{counted(len(problem), 'order')} of {counted(len(set(source.products)), 'product')}"
        parts = [f"{jobs} on {counted(len(problem.lines), 'line')}"]
        if len(source.lines) == 1 and source.lines[0].on_line is not None:
            parts.append(f"with {source.lines[0].on_line} now on the line")
        if problem.crew is not None:
            parts.append(f"with a crew of {problem.crew}")
        if problem.calendar is not None:
            parts.append(f"from {problem.calendar.start:%a %Y-%m-%d %H:%M}")
        for place, job in ("first", problem.first), ("last", problem.last):
            parts += [] if job is None else [f"{job_names(problem, np.array([job]))[0]} {place}"]
        return ", ".join(parts)

    @property
    def headline(self) -> str:
        if self.solution.schedule is None:
            return self.certainty
        return self.lead or ": ".join(self.totals_for(Room(0, 0, is_page=True))[0])

    @property
    def lead(self) -> str | None:
        if self.solution.schedule is None:
            return None
        if count := len(self.figures.late_jobs):
            return f"{count:,} of {counted(len(self.problem), 'order')} {'is' if count == 1 else 'are'} late"
        if self.notes.broken:
            return "The plan cannot be run as it stands"
        return "Every order is on time" if self.figures.has_limits else None

    def totals_for(self, room: Room | None) -> list[tuple[str, str]]:
        """The aims in turn, and then what else a planner asks."""
        if self.solution.schedule is None:
            return []
        problem, schedule, figures = self.problem, self.schedule, self.figures
        lapse, amount = self.lapse, self.amount
        if room is not None and room.is_page:
            lapse, amount = figures.lapse, lambda cost: span(cost, self.source.unit)
        found = []
        if problem.price is not None or problem.run_cost is not None:
            at_a_price = (
                "" if problem.price is None else f", at a price of {number(problem.price)} on lateness"
            )
            found.append(("Total cost", number(rounded(self.solution.cost or 0)) + at_a_price))
        lateness = []
        if schedule.lateness:
            lateness = [
                (
                    "Total lateness" if (problem.weight == 1).all() else "Weighted lateness",
                    lapse(schedule.lateness),
                )
            ]
        changeover = [("Total changeover", amount(schedule.changeover))]
        if cleans := int(figures.cleaned.sum()):
            changeover = [
                ("Total changeover", f"{amount(schedule.changeover)}, with {counted(cleans, 'clean')}")
            ]
        end = lapse(schedule.makespan)
        if problem.calendar is not None:
            is_clock = self.source.week is not None and self.source.week.options.lateness == "clock"
            moment = to_the_minute(figures.spans[1].max()).item()
            end = f"{moment:%a %Y-%m-%d %H:%M}, after {end}{'' if is_clock else ' of working time'}"
        if problem.objective == "makespan":
            return [("Makespan", end), *found, *changeover, *lateness]
        if problem.price is None:
            found = [*lateness, *found]
        else:
            found += lateness
        return [*found, *changeover, *([("Last finish", end)] if figures.has_times else [])]

    @property
    def brief(self) -> list[str]:
        if (schedule := self.solution.schedule) is None:
            return []
        first = "makespan" if self.problem.objective == "makespan" else "lateness"
        return [f"{name} {number(rounded(getattr(schedule, name)))}" for name in (first, "changeover")]

    @property
    def remarks(self) -> list[str]:
        found = super().remarks
        if self.source.week is not None and (done := self.source.week.done.names):
            found.append(f"Done, and not planned: {abridged(done, _MOST_NAMES)}.")
        return found + [f"Shifts: {hours}." for hours in self.problem.reading.hours[:_MOST_LINES_AS_TEXT]]

    @cached_property
    def _as_listed(self) -> Timeline | None:
        problem = self.problem
        if len(problem.lines) > 1 or self.notes.broken is not None or problem.lines[0].frozen:
            return None
        return problem._timeline([problem._changeovers_by_line[0].costs._as_listed()])

    @cached_property
    def listed(self) -> Schedule | None:
        """That of the order as listed, on one line and where it keeps the rules."""
        timeline = self._as_listed
        return timeline.schedule(-math.inf) if timeline is not None and timeline.is_allowed else None

    @property
    def share(self) -> str | None:
        if self.solution.schedule is None or self.listed is None:
            return None
        saved = self.listed.changeover - self.schedule.changeover
        return percent(saved / self.listed.changeover) if 0 < saved <= self.listed.changeover else None

    @property
    def comparison(self) -> str | None:
        if self._as_listed is None:
            return None
        if (listed := self.listed) is None:
            # Without names, the reason would count the jobs from 0.
            reason = "" if self.problem.names is None else f": {next(self._as_listed.faults()).words}"
            return f"The order as listed cannot be run{reason}."
        first = _Difference("lateness", self.lapse, listed.lateness, self.schedule.lateness)
        if self.problem.objective == "makespan":
            first = _Difference("makespan", self.lapse, listed.makespan, self.schedule.makespan)
        return self._savings(first, listed.changeover, "as listed") or "The order as listed is just as good."

    def _against_the_given_plan(self) -> str:
        given = self.notes.given
        assert given is not None
        first = _Difference("lateness", self.lapse, given.lateness or 0, self.schedule.lateness)
        if given.changeover == math.inf:
            return "The given plan cannot be run."
        figures = f"{self.lapse(first.old)} of lateness and {self.amount(given.changeover)} of changeover"
        savings = self._savings(first, given.changeover, "in the given plan")
        return savings or f"The given plan has the same {figures}."

    def _savings(self, first: _Difference, changeover: Number, where: str) -> str | None:
        """As in "Saves 405 minutes of lateness (92%) but adds 30 minutes of changeover"."""
        aims = [first, _Difference("changeover", self.amount, changeover, self.schedule.changeover)]
        aims = [aim for aim in aims if aim.old != aim.new]
        text, verb_before = "", None
        for name, in_words, old, new in aims:
            verb = "saves" if new < old else "adds"
            if verb_before is None:
                text = verb.capitalize()
            else:
                text += " and" if verb == verb_before else f" but {verb}"
            text += f" {in_words(abs(old - new))} of {name}" + (
                f" ({percent((old - new) / old)})" if 0 < new < old else ""
            )
            verb_before = verb
        return (
            f"{text}, against {' and '.join(number(rounded(aim.old)) for aim in aims)} {where}."
            if aims
            else None
        )

    def _reason(self) -> str:
        problem, solution = self.problem, self.solution
        if solution.status == Status.INFEASIBLE:
            shortfall = self.notes.explanation and self.notes.explanation.shortfall
            return f"{self._conflict()} {shortfall or ''}".strip()
        if solution.schedule is None:
            return (
                "The search stopped before it found a plan that keeps every rule, "
                "or proved that there is none."
            )
        schedule, by_makespan = self.schedule, problem.objective == "makespan"
        aim = schedule.makespan if by_makespan else schedule.lateness
        is_first_met = problem.price is not None or schedule.bound >= aim
        if solution.status == Status.FEASIBLE and is_first_met and not solution.gap:
            return BOUND_IS_MET
        if problem.price is not None:
            return self._on_the_cost("plan")
        if not aim and not by_makespan:
            return self._on_the_cost("plan that is on time" if self.figures.has_limits else "plan")
        limit = self.lapse(rounded(schedule.bound, down=True))
        if is_first_met:
            first = "No plan ends sooner." if by_makespan else "No plan has less lateness."
        elif schedule.bound > 0:
            first = (
                f"No plan ends before {limit}."
                if by_makespan
                else f"No plan has less than {limit} of lateness."
            )
        else:
            first = (
                "A plan that ends sooner may exist."
                if by_makespan
                else "A plan with less lateness, or none, may exist."
            )
        return (
            f"{first} {self._on_the_cost('plan that ends as soon' if by_makespan else 'plan with as little')}"
        )

    def _on_the_cost(self, peers: str) -> str:
        solution = self.solution
        is_changeover = self.problem.price is None and self.problem.run_cost is None
        if not solution.gap:
            return f"No {peers} {'has less changeover' if is_changeover else 'costs less'}."
        if not math.isfinite(solution.lower_bound):
            return "The search stopped before it could tell how much better a plan might be."
        bound = rounded(solution.lower_bound, down=True)
        below = (
            f"has less than {self.amount(bound)} of changeover"
            if is_changeover
            else f"costs less than {number(bound)}"
        )
        return f"No {peers} {below}, so the best is at most {at_most(solution.gap)} better."

    def _conflict(self) -> str:
        certificate = self.solution.certificate
        if isinstance(certificate, ChangeoversAlone):
            return "Every plan makes a forbidden changeover."
        if not isinstance(certificate, Conflict | Overload):
            return "Every plan was tried, and none keeps all the rules."
        names = abridged(job_names(self.problem, np.unique(certificate.jobs)), _MOST_NAMES)
        if isinstance(certificate, Overload) and len(certificate.jobs) > 1:
            return f"There is not enough time to meet the deadlines of all of {names}."
        if not len(certificate.jobs):
            return "Every plan makes a forbidden changeover, or breaks a precedence, a pin or a frozen order."
        if not (self.problem.deadline[certificate.jobs] < np.inf).any():
            return f"The precedences and pins of {names} contradict each other."
        if len(certificate.jobs) == 1:
            return f"The deadline of {names} cannot be met."
        return f"The deadlines of {names} cannot all be met."

    @property
    def paragraphs(self) -> list[tuple[str, list[str]]]:
        explanation = self.notes.explanation
        if explanation is None or not explanation.late:
            return []
        reasons = [f"{each.name}: {each.reason}" for each in explanation.late[: _MOST_LATE[True]]]
        remedies = [
            "\n".join(
                [each.text, *([f"Give {quoted_words(each.options)}"] if 0 < len(each.options) <= 8 else [])]
            )
            for each in explanation.remedies
        ]
        return [
            ("Why orders are late", reasons),
            ("What would help", remedies or ["No remedy was found in the time."]),
        ]

    # Tables.

    def table(self, *, typed: bool = False) -> PlanTable:
        return self._tables.whole(typed=typed)

    def leading_tables(self, room: Room) -> list[Excerpt]:
        return (
            [self._tables.late_orders(room, _MOST_LATE[room.is_page])] if len(self.figures.late_jobs) else []
        )

    def further_tables(self, room: Room) -> list[Excerpt]:
        sequences = self.figures.sequences
        most = room.rows
        if room.is_page:
            most = _MOST_ORDERS_ON_A_PAGE if len(self.problem) <= _MOST_ORDERS_ON_A_PAGE else 30
        lines = [line for line, jobs in enumerate(sequences) if len(jobs)]
        if not room.is_page and len(sequences) > _MOST_LINES_AS_TEXT:
            lines = []
        by_line = [self._tables.of_line(line, room, most) for line in lines]
        if room.is_page:
            return [self._tables.loads(room), *by_line]
        return [*by_line, self._tables.loads(room)] if len(sequences) > 1 else by_line

    def printouts(self) -> Iterator[Printout]:
        broken = [f"{self.certainty}. {self.reason}"] if self.notes.broken else []
        return self._tables.printouts([*broken, *self.cautions])

    def _figures(self) -> Sequence[tuple[str, Any]]:
        problem, schedule, listed = self.problem, self.schedule, self.listed
        has_other_costs = problem.price is not None or problem.run_cost is not None
        has_bound = problem.price is None and math.isfinite(schedule.bound)
        return [
            ("Late orders", len(self.figures.late_jobs)),
            ("Lateness", schedule.lateness),
            ("Total changeover", schedule.changeover),
            ("Makespan", schedule.makespan),
            ("Total cost", self.solution.cost if has_other_costs else None),
            (f"Bound on the {problem.objective}", schedule.bound if has_bound else None),
            ("Lateness as listed", listed and listed.lateness),
            ("Changeover as listed", listed and listed.changeover),
            ("Unit of time", self.source.time_unit),
            *(("Shifts", hours) for hours in problem.reading.hours),
        ]
