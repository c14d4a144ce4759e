"""The figures of a schedule: for each order, and for each line."""

import numpy as np

from patchtour.model import Changeovers, Schedule, Workload
from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names
from patchtour.report.attribute_changes import AttributeChanges
from patchtour.report.own_columns import Cells
from patchtour.report.plan_table import CHANGES, Column


class ScheduleFigures:
    """Arrays are by job, in the user's units."""

    def __init__(self, workload: Workload, schedule: Schedule) -> None:
        self.workload, self.schedule, scaled = workload, schedule, workload._scaled
        self.order = np.concatenate(schedule.orders)
        self.line, cost, time = np.zeros((3, len(workload)), dtype=np.int64)
        for line, order in enumerate(schedule.orders):
            legs, time[order] = scaled.legs(line, order)
            self.line[order], cost[order] = line, legs[: len(order)]
        finish, per_time = workload._timeline(schedule.orders).finish, float(scaled.scales.time)
        self._run, self._setup, self._finish = scaled.run[self.line, np.arange(len(workload))], time, finish
        self.cost = _unscaled(cost, float(scaled.scales.cost))
        self.setup = _unscaled(time, per_time)
        """The time of the changeover before each job."""
        self.late = _unscaled(np.maximum(finish - scaled.due, 0), per_time)
        self.has_due = bool((workload.due < np.inf).any())

    @cached_property
    def late_jobs(self) -> Ints:
        """The latest first."""
        jobs = np.flatnonzero(self.late)
        return np.asarray(jobs[(-self.late[jobs]).argsort(kind="stable")])

    @property
    def has_times(self) -> bool:
        """Whether the orders take any time. Otherwise only their sequence means something."""
        return bool(self._run.any() or self.workload._scaled.release.any() or self.has_due)

    @cached_property
    def spans(self) -> tuple[Array, Array]:
        """Each job's start and finish: as moments if there is a calendar, and else as times."""
        calendar, schedule = self.workload.calendar, self.schedule
        if calendar is None:
            return schedule.start, schedule.finish
        start = calendar.moments(schedule.start)
        finish = np.maximum(calendar.moments(schedule.finish, ends=True), np.datetime64(calendar.start, "s"))
        return np.minimum(start, finish), finish

    def due(self, jobs: Ints) -> Array:
        """Likewise. A job that has none gets its finish."""
        calendar, due = self.workload.calendar, self.workload.due[jobs]
        return (
            due
            if calendar is None
            else calendar.moments(np.where(due < np.inf, due, self.schedule.finish[jobs]), ends=True)
        )

    def added_columns(self, jobs: Ints, *, typed: bool = False) -> list[Column]:
        """What the plan adds beside these jobs. With `typed`, for a workbook, moments are not text."""
        names = self.workload.line_names
        start, finish = (_cells(times[jobs], typed) for times in self.spans)
        columns: list[Column] = [
            ("Line", [names[line] for line in self.line[jobs].tolist()]),
            ("Start", start),
            ("Finish", finish),
            ("Changeover", self.cost[jobs]),
            *([] if np.array_equal(self.cost, self.setup) else [("Changeover time", self.setup[jobs])]),
            ("Lateness", self.late[jobs]),
        ]
        return columns if self.changes is None else [*columns, (CHANGES, self.changes[jobs])]

    @cached_property
    def changes(self) -> Array | None:
        """Where changeovers come from rules, what the one before each job changes."""
        workload = self.workload
        if not getattr(workload._jobs, "attributes", ()):
            return None
        texts = np.full(len(workload), "", dtype=object)
        for at, (line, order) in enumerate(
            zip(workload._changeovers_by_line, self.schedule.orders, strict=True)
        ):
            if len(order) and isinstance(line.costs, Changeovers):
                now = workload.source.lines[at].on_line_row if workload.source.lines else None
                texts[order] = AttributeChanges(line.costs, order, now).texts()[:-1]
        return texts

    def line_columns(self) -> list[Column]:
        """Idle time is counted up to the last finish on any line, and the load is the rest of that time."""
        per_time, end = float(self.workload._scaled.scales.time), int(self._finish.max())
        run, setup = (
            np.array([times[order].sum() for order in self.schedule.orders])
            for times in (self._run, self._setup)
        )
        return [
            ("Line", self.workload.line_names),
            ("Orders", np.array(list(map(len, self.schedule.orders)))),
            ("Running", _unscaled(run, per_time)),
            ("Changeover", _unscaled(setup, per_time)),
            ("Idle", _unscaled(end - run - setup, per_time)),
            ("Load (%)", np.rint(100 * (run + setup).astype(float) / max(end, 1)).astype(np.int64)),
        ]

    def naming_columns(self, jobs: Ints) -> list[Column]:
        products = self.workload.source.products
        named: list[Column] = [("Order", job_names(self.workload, jobs))]
        return named if products is None else [*named, ("Product", [products[job] for job in jobs.tolist()])]


def _unscaled(values: Array, scale: float) -> Array:
    return values if scale == 1 else values / scale


def _cells(times: Array, typed: bool) -> Cells:
    if times.dtype.kind != "M":
        return times
    return list(times.tolist() if typed else (str(each).replace("T", " ") for each in to_the_minute(times)))


def to_the_minute(moments: Array) -> Array:
    return np.asarray((moments + np.timedelta64(30, "s")).astype("datetime64[m]"))
