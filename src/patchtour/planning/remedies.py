"""Changes that make fewer orders late.

Each is tried: its figures are those of a plan that was found with it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from patchtour.io.option_values import with_commas
from patchtour.io.options import as_arguments
from patchtour.io.week import changes
from patchtour.io.week.building import workload_of
from patchtour.io.week.data import Week
from patchtour.io.week.hours import WeekHours
from patchtour.model import Schedule, Solution, Workload
from patchtour.model.numbers import Array
from patchtour.model.workload import periods
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.shift_calendar import as_moments, as_seconds
from patchtour.planning.trials import Trials
from patchtour.report.plans.notes import Remedy
from patchtour.report.plans.week import WeekPlan
from patchtour.report.wording import abridged, number, span

_MOST_LINES = 6
_GAPS_OF_A_LINE = 3
_MOST_ROUNDS = 4
_HALVINGS = 7
_MOST_PROMISES = 200


class Opening(NamedTuple):
    """A time in which one line would be open after all."""

    line: int
    begin: Any
    end: Any


class ExtraHours(Protocol):
    step: Any
    """Windows are shortened by multiples of this."""

    def closed_times(self, line: int) -> Array:
        """The line's breaks that could be worked, up to the last due time of a late order."""

    def applied(self, windows: Sequence[Opening]) -> tuple[Workload, tuple[str, ...]]:
        """The workload with those hours, and the command's arguments for them."""

    def in_words(self, window: Opening) -> str: ...


def remedies(plan: WeekPlan, trials: Trials) -> tuple[Remedy, ...]:
    week, promised = plan.source.week, list(_promised_dates(plan))
    hours: ExtraHours = _WorkedBreaks(plan) if week is None else _Overtime(plan, week)
    return *_more_crew(plan, trials), *_least_overtime(plan, hours, trials), *promised


def _outcome(plan: WeekPlan, schedule: Schedule) -> str:
    if not schedule.lateness:
        return "No order is then late."
    return f"The lateness is then {plan.figures.lapse(schedule.lateness)}."


def _more_crew(plan: WeekPlan, trials: Trials) -> Iterator[Remedy]:
    workload = plan.problem
    if workload.crew is not None and PlanRule.CREW in workload._scaled.rules and trials.left > 0:
        found = trials.solve(workload._changed(crew=workload.crew + 1), plan.solution, to_come=6).schedule
        if found is not None and found.lateness < plan.schedule.lateness:
            options = () if plan.source.week is None else ("--crew", str(workload.crew + 1))
            yield Remedy(
                f"Make the crew {workload.crew + 1}. {_outcome(plan, found)}",
                options,
                found.lateness,
                found.changeover,
            )


def _promised_dates(plan: WeekPlan) -> Iterator[Remedy]:
    """The same plan, with each late order due when it finishes."""
    figures, week, schedule = plan.figures, plan.source.week, plan.schedule
    jobs = figures.late_jobs[:_MOST_PROMISES]
    names = [figures.names[job] for job in jobs.tolist()]
    options: tuple[str, ...] = ()
    finishes = figures.finish[jobs]
    if week is None:
        due = plan.problem.due.astype(float)
        due[jobs] = finishes
        changed = plan.problem._changed(due=due)
    else:
        if week.due is not None and week.due.are_dates:
            finishes = (figures.spans[1][jobs] + np.timedelta64(59, "s")).astype("datetime64[m]")
            whens = [str(moment).replace("T", " ") for moment in finishes]
        else:
            finishes = np.ceil(finishes * 100 - 1e-7) / 100
            whens = [f"{time:.2f}".rstrip("0").rstrip(".") for time in finishes.tolist()]
        promises = [with_commas(pair) for pair in zip(names, whens, strict=True)]
        changed = workload_of(week.with_options(promise=promises))
        options = tuple(as_arguments({"promise": promises}))
    starts = None if changed.crew is None else schedule.changeover_start
    timed = changed.schedule(schedule.orders, cleaned=schedule.cleaned, changeover_start=starts)
    dates = abridged(
        [f"{name} for {when}" for name, when in zip(names, figures.texts(finishes), strict=True)], 6
    )
    yield Remedy(f"Promise {dates}. {_outcome(plan, timed)}", options, timed.lateness, timed.changeover)


class _Tried(NamedTuple):
    windows: list[Opening]
    solution: Solution
    schedule: Schedule


def _least_overtime(plan: WeekPlan, hours: ExtraHours, trials: Trials) -> Iterator[Remedy]:
    """Add the one window that helps most, and shorten it as far as it still does.

    Go on while orders are late.
    """
    late = plan.figures.late_jobs
    own_lines = list(dict.fromkeys(plan.figures.line[late].tolist()))
    able = np.flatnonzero((plan.problem.run[late] < np.inf).any(axis=0)).tolist()
    lines = list(dict.fromkeys([*own_lines, *able]))[:_MOST_LINES]
    windows = []
    for line in lines:
        gaps = hours.closed_times(line).tolist()
        # The first gaps help every later order, and the last ones may be all that one order needs.
        chosen = gaps if len(gaps) <= _GAPS_OF_A_LINE else [gaps[0], *gaps[1 - _GAPS_OF_A_LINE :]]
        windows += [Opening(line, begin, end) for begin, end in chosen]
    best = _Tried([], plan.solution, plan.schedule)

    def tried(window: Opening, start: Solution) -> _Tried | None:
        if trials.left <= 0:
            return None
        workload, _ = hours.applied([*best.windows, window])
        found = trials.solve(workload, start, to_come=2 * (len(windows) + _HALVINGS))
        return None if found.schedule is None else _Tried([*best.windows, window], found, found.schedule)

    def shortened(whole: _Tried) -> _Tried:
        line, begin, end = whole.windows[-1]
        too_few, enough = 0, math.ceil((end - begin) / hours.step)
        while enough - too_few > 1 and trials.left > 0:
            steps = (too_few + enough) // 2
            shorter = tried(Opening(line, begin, begin + steps * hours.step), whole.solution)
            if shorter is not None and shorter.schedule.lateness <= whole.schedule.lateness:
                whole, enough = shorter, steps
            else:
                too_few = steps
        return whole

    for _ in range(_MOST_ROUNDS):
        helped = [
            each
            for window in windows
            if (each := tried(window, best.solution)) and each.schedule.lateness < best.schedule.lateness
        ]
        if not helped:
            return
        least = min(each.schedule.lateness for each in helped)
        as_good = [shortened(each) for each in helped if each.schedule.lateness == least]
        best = min(
            as_good, key=lambda each: (each.schedule.lateness, each.windows[-1].end - each.windows[-1].begin)
        )
        windows = [window for window in windows if window[:2] != best.windows[-1][:2]]
        words = ", and ".join(map(hours.in_words, best.windows))
        text = f"Work {words}. {_outcome(plan, best.schedule)}"
        yield Remedy(text, hours.applied(best.windows)[1], best.schedule.lateness, best.schedule.changeover)
        if not best.schedule.lateness:
            return


class _Overtime:
    """For a week that was read from a file. Windows are in the seconds of its calendar."""

    step = 15 * 60

    def __init__(self, plan: WeekPlan, week: Week) -> None:
        self._plan, self._week = plan, week
        self._hours = WeekHours(changes.applied(week))

    def closed_times(self, line: int) -> Array:
        figures = self._plan.figures
        if figures.calendar is None:
            return np.zeros((0, 2))
        return self._hours.outside_shifts(line, int(as_seconds(figures.due_moments(figures.late_jobs)).max()))

    def applied(self, windows: Sequence[Opening]) -> tuple[Workload, tuple[str, ...]]:
        texts = []
        for line, begin, end in windows:
            moments = (
                str(moment).replace("T", " ").removesuffix(":00")
                for moment in as_moments(np.array([begin, end]))
            )
            texts.append(with_commas([self._week.lines[line].name, *moments]))
        return workload_of(self._week.with_options(overtime=texts)), tuple(as_arguments({"overtime": texts}))

    def in_words(self, window: Opening) -> str:
        begin, end = as_moments(np.array(window[1:])).tolist()
        until = f"{end:%H:%M}" if end.date() == begin.date() else f"{end:%a %H:%M}"
        length = span(window.end - window.begin, "s")
        return (
            f"{length} of overtime on {self._week.lines[window.line].name}, "
            f"on {begin:%a %d %b} from {begin:%H:%M} to {until}"
        )


class _WorkedBreaks:
    """For a workload that a program made. Windows are in its own times."""

    def __init__(self, plan: WeekPlan) -> None:
        self._workload = plan.problem
        self._last_finish = plan.figures.finish[plan.figures.late_jobs].max()
        lengths = [end - begin for line in plan.problem.lines for begin, end in line.breaks]
        longest = min(max(lengths, default=1), float(self._last_finish)) or 1
        self.step = 10 ** math.floor(math.log10(longest) - 1)

    def closed_times(self, line: int) -> Array:
        breaks = self._workload.lines[line]._breaks
        return np.asarray(
            breaks[(breaks[:, 0] < self._last_finish) & (breaks[:, 1] > np.maximum(breaks[:, 0], 0))]
        )

    def applied(self, windows: Sequence[Opening]) -> tuple[Workload, tuple[str, ...]]:
        lines = list(self._workload.lines)
        for line, begin, end in windows:
            breaks = lines[line]._breaks
            instants = breaks[breaks[:, 0] == breaks[:, 1]]
            lines[line] = lines[line].replace(
                breaks=np.vstack([periods.without(breaks, np.array([[begin, end]])), instants])
            )
        return self._workload._changed(lines=tuple(lines)), ()

    def in_words(self, window: Opening) -> str:
        name = self._workload.line_names[window.line]
        return f"through the break of {name} from {number(window.begin)} to {number(window.end)}"
