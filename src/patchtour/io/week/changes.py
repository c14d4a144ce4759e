"""The options that change a week after it has been read: --down, --overtime, --freeze and --promise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from patchtour.io import cells
from patchtour.io.layout import labels, vocabulary
from patchtour.io.messages import quoted
from patchtour.io.options import Options, as_list, as_texts, flag
from patchtour.io.week import shifts
from patchtour.io.week.data import FROZEN, OPEN, RUNNING, Moments, Period, Week, When
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.numbers import Ints


def applied(week: Week) -> Week:
    """The same week, in which those options have become data."""
    options = week.options
    if not options.given("down", "overtime", "freeze", "promise", "no_pause"):
        return week
    week = _promised(_frozen(week))
    return replace(
        week,
        options=replace(options, down=None, overtime=None, freeze=None, promise=None, no_pause=None),
        downtime=[*week.downtime, *_periods(week, "down")],
        overtime=[*week.overtime, *_periods(week, "overtime")],
        pausable=np.zeros(len(week), dtype=bool) if options.no_pause else week.pausable,
    )


def frozen_sequences(week: Week) -> list[Ints]:
    """For each line, its running order and then its frozen ones."""
    by_line: list[list[int]] = [[] for _ in week.lines]
    if week.status is not None:
        jobs = np.flatnonzero(week.status != OPEN)
        position = np.zeros(len(week)) if week.frozen_position is None else week.frozen_position
        for job in jobs[np.lexsort((position[jobs], week.status[jobs] != RUNNING))].tolist():
            own = by_line[_line_of(week, job)]
            if own and week.status[job] == RUNNING:
                raise InputError(
                    f"{week.order(job)} is running on {quoted(week.lines[_line_of(week, job)].name)}, but so "
                    "is "
                    f"{quoted(week.names[own[0]])}. A line runs one order at a time."
                )
            own.append(job)
    return [np.array(jobs, dtype=np.int64) for jobs in by_line]


def possible_lines(week: Week, job: int) -> list[int]:
    """Those that an order is kept to; or, if that is all of them, those that can make it."""
    if week.kept_to is not None and not week.kept_to[job].all():
        return list(np.flatnonzero(week.kept_to[job]).tolist())
    return list(np.flatnonzero(week.run[job] < np.inf).tolist())


def _line_of(week: Week, job: int) -> int:
    assert week.status is not None
    lines = possible_lines(week, job)
    if len(lines) != 1:
        raise InputError(
            f"{week.order(job)} is {week.status[job]}, so it needs its one line. "
            "Name that in a column Line, or "
            "give the earlier plan with --from-plan. To plan it like any other order, give --status none."
        )
    if week.run[job, lines[0]] == np.inf:
        raise InputError(
            f"{week.order(job)} is {week.status[job]} on {quoted(week.lines[lines[0]].name)}, which cannot "
            "make it."
        )
    return lines[0]


def _frozen(week: Week) -> Week:
    """The orders that --freeze names come before those that only their status freezes."""
    if week.options.freeze is None:
        return week
    status = np.full(len(week), OPEN, dtype=object) if week.status is None else week.status.copy()
    kept_to = np.ones(week.run.shape, dtype=bool) if week.kept_to is None else week.kept_to.copy()
    position = np.zeros(len(week)) if week.frozen_position is None else week.frozen_position.astype(float)
    index, done = labels.LabelIndex(week.names), labels.LabelIndex(week.done.names)
    named: list[int] = []
    for place, (line, *orders) in _records(
        week.options, "freeze", "LINE,ORDER,...", range(2, len(week) + len(week.done.names) + 2)
    ):
        number = _line(week, line, place)
        for job in (
            _order(week, index, name, place)
            for name in orders
            if done.find(name) is None or index.find(name) is not None
        ):
            if not kept_to[job, number] and job not in named:
                raise InputError(f"{place}: {week.order(job)} is kept off {quoted(week.lines[number].name)}.")
            status[job] = RUNNING if status[job] == RUNNING else FROZEN
            kept_to[job] = np.arange(len(week.lines)) == number
            named.append(job)
    position[named] = np.arange(len(named)) - len(named) + position.min()
    return replace(week, status=status, kept_to=kept_to, frozen_position=position)


def _promised(week: Week) -> Week:
    if week.options.promise is None:
        return week
    index, due = labels.LabelIndex(week.names), week.due
    for place, (name, text) in _records(week.options, "promise", "ORDER,WHEN", [2]):
        job = _order(week, index, name, place)
        new, is_day = when(text, place, week.options, is_end=True)
        is_date = isinstance(new, np.datetime64)
        if due is None:
            due = Moments(np.full(len(week), np.datetime64("NaT", "s") if is_date else np.inf))
        if due.are_dates != is_date:
            raise InputError(
                f"{place}: the due times are {'dates' if due.are_dates else 'numbers'}, so this must be one "
                "too."
            )
        values = due.values.astype(due.values.dtype if is_date else float)
        days = np.zeros(len(week), dtype=bool) if due.is_day is None else due.is_day.copy()
        values[job], days[job] = new, is_day
        due = Moments(values, days)
    return replace(week, due=due)


def _periods(week: Week, option: str) -> Iterator[Period]:
    for place, (line, begin, end, *reason) in _records(week.options, option, "LINE,FROM,TO", [3, 4]):
        number = None if line == "*" else _line(week, line, place)
        first, _ = when(begin, place, week.options, is_end=False)
        last, _ = when(end, place, week.options, is_end=True)
        yield Period(number, first, last, "".join(reason), place)


def _records(
    options: Options, option: str, form: str, lengths: Sequence[int]
) -> Iterator[tuple[str, list[str]]]:
    """Each value of an option, as its place in messages and its parts."""
    for text in as_texts(getattr(options, option)):
        parts, place = list(map(str, as_list(text))), f"{flag(option)} {quoted(text)}"
        if len(parts) not in lengths:
            raise InputError(f"{place} is not of the form {form}.")
        yield place, parts


def _line(week: Week, name: str, place: str) -> int:
    names = [line.name for line in week.lines]
    found = labels.LabelIndex(names).find(name)
    if found is None:
        found = labels.LabelIndex("".join(vocabulary.words(each)) for each in names).find(
            "".join(vocabulary.words(name))
        )
    if found is None:
        found = labels.LabelIndex(names).find(f"Line {name}")
    if found is None:
        hint = suggestion(name, names) or f" The first is {quoted(names[0])}."
        raise InputError(f"{place}: there is no line {quoted(name)}.{hint}")
    return found


def _order(week: Week, index: labels.LabelIndex, name: str, place: str) -> int:
    if (job := index.find(name)) is None:
        raise InputError(
            f"{place}: there is no order {quoted(name)} to plan.{suggestion(name, week.names[:20_000])}"
        )
    return job


def when(text: str, place: str, options: Options, *, is_end: bool) -> tuple[When, bool]:
    """A time from the start, or a moment; and whether it was a date alone, which may stand for its end."""
    value, kind = cells.parse(text)
    if kind in (cells.PLAIN, cells.POINT, cells.POINT_OR_GROUP) and (
        options.start is None or abs(value) < 19_000_000
    ):
        return value, False
    moment = shifts.moment(text, place, options)
    if options.start is None:
        raise InputError(
            f'{place}: a date needs the moment at which the plan begins, as in --start "2027-01-04 06:00".'
        )
    if isinstance(moment, datetime):
        return np.datetime64(moment, "s"), False
    return np.datetime64(datetime.combine(moment, time()), "s") + np.timedelta64(
        timedelta(days=is_end), "s"
    ), True
