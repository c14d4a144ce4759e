"""What was read of a week, before its dates are turned into times on one axis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from patchtour.io.messages import quoted
from patchtour.io.options import DECLARED, Options, as_texts
from patchtour.model import Changeovers, Furnace, Source, Workload
from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array, Ints, Number
from patchtour.model.source import LineSource
from patchtour.model.workload.shift_calendar import ShiftCalendar

When = np.datetime64 | Number
"""A moment, or a time from the start."""
OPEN, RUNNING, FROZEN = "open", "running", "frozen"


class Moments(NamedTuple):
    """A column of dates, in which NaT is none; or one of times from the start."""

    values: Array
    is_day: Array | None = None
    """Where a date was given without a time of day."""

    @property
    def are_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    def on_axis(self, calendar: ShiftCalendar | None, none: float) -> Array:
        if not self.are_dates:
            return self.values
        assert calendar is not None
        is_given = ~np.isnat(self.values)
        times = np.full(len(self.values), none)
        times[is_given] = calendar.working_times(self.values[is_given])
        return tidied(times)


class WeekLine(NamedTuple):
    name: str
    shifts: str | None = None
    """Its own, in the words of --shifts."""
    available: When | None = None
    clean_every: Number | None = None
    clean_time: Number = 0
    clean_cost: Number | None = None
    since_clean: Number = 0
    rate: Number | None = None
    """What an hour of it costs."""


class Period(NamedTuple):
    """Downtime or overtime."""

    line: int | None
    """None is every line."""
    begin: When
    end: When
    reason: str = ""
    place: str = ""
    """What says so, for messages."""


class DoneOrders(NamedTuple):
    """They are not planned. `columns` are under the same headings as those of the other orders."""

    names: Sequence[str] = ()
    products: Sequence[str] = ()
    columns: Sequence[Sequence[Any]] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Week:
    """The arrays are by order, and leave out the orders that are done."""

    options: Options
    source: Source
    lines: Sequence[WeekLine]
    changeovers: Sequence[Changeovers | Furnace]
    """By line."""
    run: Array
    """By order and line, or `inf` where the line cannot make it. For a running order it is what is left."""
    times: Sequence[Changeovers | Furnace | None] | None = None
    kept_to: Array | None = None
    """By order and line, whether the order may run there."""
    release: Moments | None = None
    due: Moments | None = None
    deadline: Moments | None = None
    weight: Array | None = None
    precedences: Ints | None = None
    pausable: Array | None = None
    run_cost: Array | None = None
    status: Array | None = None
    frozen_position: Array | None = None
    done: DoneOrders = DoneOrders()  # noqa: RUF009
    downtime: Sequence[Period] = ()
    overtime: Sequence[Period] = ()
    rows: tuple[str, Ints] | None = None
    """The words for a row of the orders' file, such as "orders.csv, line", and each order's number there."""
    headings: dict[str, str] = field(default_factory=dict)
    """The column that gave "run", "due" and so on, as messages name it."""

    def __len__(self) -> int:
        return len(self.run)

    def __repr__(self) -> str:
        return f"<Week: {len(self)} orders, {len(self.lines)} line{'' if len(self.lines) == 1 else 's'}>"

    @cached_property
    def names(self) -> Sequence[str]:
        known = next((each.names for each in self.changeovers if each.names is not None), None)
        return known or [str(number) for number in range(1, len(self) + 1)]

    def order(self, job: int) -> str:
        """An order with its place, as the subject of a message."""
        name = f"order {quoted(self.names[job])}"
        return name if self.rows is None else f"{self.rows[0]} {self.rows[1][job]}: {name}"

    def with_options(self, **more: Any) -> "Week":
        """As if it had been read with these options too. They must be of those that act after the reading."""
        saved = dict(self.source.options)
        for name, value in Options.of(more).as_json().items():
            saved[name] = [*as_texts(saved.get(name)), *value] if DECLARED[name].adds_up else value
        merged = self.options
        for name, value in more.items():
            is_added = DECLARED[name].adds_up
            change: dict[str, Any] = {name: [*as_texts(getattr(merged, name)), *value] if is_added else value}
            merged = replace(merged, **change)
        return replace(self, options=merged, source=replace(self.source, options=saved))

    @staticmethod
    def of(workload: Workload) -> "Week":
        """The week that a workload was made from; or else its own numbers."""
        if workload.source.week is not None:
            return workload.source.week
        status = np.full(len(workload), OPEN, dtype=object)
        position = np.zeros(len(workload), dtype=np.int64)
        kept_to = np.ones(workload.run.shape, dtype=bool)
        lines, downtime = [], []
        for number, (line, frozen) in enumerate(zip(workload.lines, workload._frozen, strict=True)):
            status[frozen] = FROZEN
            position[frozen] = np.arange(1, len(frozen) + 1)
            kept_to[frozen] = np.arange(len(workload.lines)) == number
            cleans = line.clean_every, line.clean_time, line.clean_cost, line.since_clean
            lines.append(WeekLine(str(line.name), None, line.start or None, *cleans))
            downtime += [Period(number, begin, end) for begin, end in line.breaks]
        objective = None if workload.objective == "lateness" else workload.objective
        by_line = workload._changeovers_by_line
        has_times = any(each.times is not each.costs for each in by_line)
        return Week(
            Options(objective=objective, price=workload.price, crew=workload.crew),
            replace(
                workload.source, lines=workload.source.lines or tuple(map(LineSource, workload.line_names))
            ),
            lines,
            workload.changeovers,
            workload.run,
            times=[each.times for each in by_line] if has_times else None,
            kept_to=kept_to,
            release=Moments(workload.release),
            due=Moments(workload.due),
            deadline=Moments(workload.deadline),
            weight=workload.weight,
            precedences=workload.precedences,
            pausable=workload.pausable,
            run_cost=workload.run_cost,
            status=status,
            frozen_position=position,
            downtime=downtime,
        )


def tidied(values: Array) -> Array:
    """Without the noise that a change of unit leaves, so that a third of an hour is 20 minutes."""
    if values.dtype.kind != "f":
        return values
    with np.errstate(invalid="ignore", over="ignore"):
        rounded = values.round(6)
        return np.where(abs(rounded - values) <= 1e-13 * abs(values), rounded, values)
