"""The figures of a schedule: for each order, and for each line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from patchtour.io.week import changes
from patchtour.io.week.data import FROZEN, OPEN, DoneOrders, Week
from patchtour.model import Changeovers, Workload
from patchtour.model.caching import cached_property
from patchtour.model.labels import factorised
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number
from patchtour.model.problem import job_names
from patchtour.model.workload.timeline import Timeline
from patchtour.report.attribute_changes import AttributeChanges
from patchtour.report.campaigns import ProductNames
from patchtour.report.wording import number, rounded, span


class Closure(NamedTuple):
    """A time on the axis in which one line does nothing."""

    begin: float
    end: float
    reason: str
    """It is empty outside the line's shifts, and says why for downtime."""


class WeekFigures:
    """Arrays are by job, in the user's units. A job's stop is its changeover and any clean."""

    def __init__(self, workload: Workload, timeline: Timeline) -> None:
        self.workload, self.calendar = workload, workload.calendar
        self._timeline, scaled = timeline, timeline.scaled
        self.sequences = timeline.sequences
        self.order = np.concatenate(self.sequences)
        self.line, self.cleaned = timeline.line, timeline.cleaned
        self.run, self.stop = scaled.times(timeline.run), scaled.times(timeline.stop)
        self.stop_start, self.stop_end = scaled.times(timeline.stop_start), scaled.times(timeline.stop_end)
        self.start, self.finish = scaled.times(timeline.start), scaled.times(timeline.finish)
        self.late = scaled.times(timeline.late)
        self.makespan: Number = self.finish.max().item()
        self.cost = (
            timeline.stop_cost if scaled.scales.cost == 1 else timeline.stop_cost / float(scaled.scales.cost)
        )
        if (is_forbidden := timeline.stop_cost == FORBIDDEN).any():
            self.cost = np.where(is_forbidden, np.inf, self.cost)
        self.has_due = bool((workload.due < np.inf).any())
        self.has_limits = self.has_due or bool((workload.deadline < np.inf).any())
        self.has_cleans = any(line.clean_every is not None for line in workload.lines)

    @cached_property
    def _week(self) -> Week | None:
        week = self.workload.source.week
        return None if week is None else changes.applied(week)

    @cached_property
    def names(self) -> list[str]:
        return job_names(self.workload, np.arange(len(self.workload)))

    @cached_property
    def products(self) -> ProductNames:
        """Where the jobs have none, all are of one without a name."""
        source, jobs = self.workload.source, self.workload._jobs
        found = ProductNames.of(jobs) if source.products is None and isinstance(jobs, Changeovers) else None
        return found or ProductNames(*factorised(source.products or [""] * len(self.workload)))

    @cached_property
    def late_jobs(self) -> Ints:
        """The latest first."""
        jobs = np.flatnonzero(self.late)
        return np.asarray(jobs[(-self.late[jobs]).argsort(kind="stable")])

    @property
    def has_times(self) -> bool:
        """Whether the orders take any time. Otherwise only their sequence means something."""
        return bool(self.run.any() or self._timeline.scaled.release.any() or self.has_due)

    @cached_property
    def status(self) -> Array:
        """ "open", "running" or "frozen"."""
        if self._week is not None and self._week.status is not None:
            return self._week.status
        status = np.full(len(self.workload), OPEN, dtype=object)
        status[np.concatenate(self.workload._frozen)] = FROZEN
        return status

    @property
    def done(self) -> DoneOrders:
        return DoneOrders() if self._week is None else self._week.done

    # Moments.

    def moments(self, times: Any, *, ends: bool = False) -> Array:
        """Times as moments, if there is a calendar.

        Between two shifts, `ends` takes the end of the earlier.
        """
        if self.calendar is None:
            return np.asarray(times)
        moments = self.calendar.moments(times, ends=ends)
        return np.asarray(
            np.where(
                np.asarray(times) >= 0, np.maximum(moments, np.datetime64(self.calendar.start, "s")), moments
            )
        )

    def between(self, begins: Any, ends: Any) -> tuple[Array, Array]:
        last = self.moments(ends, ends=True)
        return np.minimum(self.moments(begins), last), last

    @cached_property
    def spans(self) -> tuple[Array, Array]:
        """Each job's start and finish."""
        return self.between(self.start, self.finish)

    def due_moments(self, jobs: Ints) -> Array:
        """As the user wrote them, whatever the axis. A job that has none gets its finish."""
        has_due = self.workload.due[jobs] < np.inf
        if self._week is not None and self._week.due is not None and self._week.due.are_dates:
            return np.asarray(np.where(has_due, self._week.due.values[jobs], self.spans[1][jobs]))
        return self.moments(np.where(has_due, self.workload.due[jobs], self.finish[jobs]), ends=True)

    def due_texts(self, jobs: Ints) -> list[str]:
        """A date that was given alone is shown as that date."""
        due = None if self._week is None else self._week.due
        is_day = np.zeros(len(jobs), dtype=bool) if due is None or due.is_day is None else due.is_day[jobs]
        moments = self.due_moments(jobs)
        texts = self.texts(moments)
        for at in np.flatnonzero(is_day & (self.workload.due[jobs] < np.inf)).tolist():
            texts[at] = f"{(moments[at] - np.timedelta64(1, 'D')).item():%a %d %b}"
        return [
            text if due < np.inf else ""
            for text, due in zip(texts, self.workload.due[jobs].tolist(), strict=True)
        ]

    def late_on_the_clock(self, jobs: Ints) -> Array:
        """In the unit of time. Without a calendar it is just how late they are."""
        if self.calendar is None:
            return np.asarray(self.late[jobs])
        seconds = (self.spans[1][jobs] - self.due_moments(jobs)).astype(np.int64)
        return np.asarray(np.where(self.late[jobs] > 0, seconds / self.calendar.unit, 0))

    def texts(self, moments: Array) -> list[str]:
        if moments.dtype.kind != "M":
            return [number(rounded(time)) for time in moments.tolist()]
        return [f"{moment:%a %d %b %H:%M}" for moment in to_the_minute(moments).tolist()]

    def text(self, time: Number, *, ends: bool = False) -> str:
        return self.texts(self.moments(np.array([time]), ends=ends))[0]

    def lapse(self, time: Number) -> str:
        """In hours and minutes, if the unit is known."""
        return span(time, self.workload.source.time_unit)

    # Lines.

    @cached_property
    def changes(self) -> Array | None:
        """Where changeovers come from rules, what the one before each job changes."""
        workload = self.workload
        by_line = workload._changeovers_by_line
        tables = [next((each for each in pair if getattr(each, "attributes", ())), None) for pair in by_line]
        if not any(tables):
            return None
        texts = np.full(len(workload), "", dtype=object)
        for line, (table, jobs) in enumerate(zip(tables, self.sequences, strict=True)):
            if len(jobs) and isinstance(table, Changeovers):
                now = (
                    workload.source.lines[line].on_line_row
                    if workload.source.lines and table.initial is not None
                    else None
                )
                texts[jobs] = AttributeChanges(table, jobs, now).texts()[:-1]
        return texts

    @cached_property
    def loads(self) -> dict[str, Array]:
        """By line. The time that is available is its own open time, up to the last finish on any line."""
        timeline, scaled = self._timeline, self._timeline.scaled
        run, stop = (
            np.array([times[jobs].sum() for jobs in self.sequences])
            for times in (timeline.run, timeline.stop)
        )
        available = np.array(
            [max(int(line.hours.worked(int(timeline.finish.max()))), 0) for line in scaled.lines]
        )
        times = {"Running": run, "Changeover": stop, "Idle": available - run - stop, "Available": available}
        share = np.rint(100 * (run + stop).astype(float) / np.maximum(available, 1)).astype(np.int64)
        return {name: scaled.times(values) for name, values in times.items()} | {"Load (%)": share}

    def closures(self, line: int, until: float) -> list[Closure]:
        """The line's late start and its breaks, and then each downtime with its reason."""
        own = self.workload.lines[line]
        breaks = own._breaks[(own._breaks[:, 0] < until) & (own._breaks[:, 1] > own._breaks[:, 0])]
        found = [
            Closure(max(begin, 0), end, "") for begin, end in [(0, own.start), *breaks.tolist()] if end > 0
        ]
        for period in self._week.downtime if self._week is not None else ():
            if period.line in (None, line):
                begin, end = self._on_axis([period.begin, period.end])
                if end > max(begin, 0) and begin < until:
                    found.append(Closure(max(begin, 0), end, period.reason or "Downtime"))
        return found

    def _on_axis(self, whens: Sequence[Any]) -> list[float]:
        is_dated = self.calendar is not None and isinstance(whens[0], np.datetime64)
        return (
            list(self.calendar.working_times(whens).tolist()) if is_dated and self.calendar else list(whens)
        )

    def stop_text(self, job: int, before: int | None) -> str:
        """What is done in the stop before a job. `before` is the job before it on its line."""
        source = self.workload.source
        on_line = source.lines[int(self.line[job])].on_line if source.lines else None
        old = on_line if before is None else self.products.names[self.products.codes[before]]
        new = self.products.names[self.products.codes[job]]
        change = f" from {old} to {new}" if old and new and old != new else ""
        if self.cleaned[job]:
            return f"Clean, with the changeover{change}" if change else "Clean"
        return f"Changeover{change}"


def to_the_minute(moments: Array) -> Array:
    return np.asarray((moments + np.timedelta64(30, "s")).astype("datetime64[m]"))
