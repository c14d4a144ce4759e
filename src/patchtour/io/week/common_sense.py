"""A last look at a week before it is solved, for signs that a column was misread."""

import numpy as np

from patchtour.io.problems.products import free_changeovers
from patchtour.io.week.data import Week
from patchtour.model import Changeovers, Workload

_MANY_TIMES = 5
_YEAR = np.timedelta64(365, "D")


def warnings(week: Week, workload: Workload) -> tuple[str, ...]:
    found = _too_much_work(week, workload), _due_long_ago(week, workload), _costs_nothing(week)
    return tuple(filter(None, found))


def _too_much_work(week: Week, workload: Workload) -> str | None:
    due = np.minimum(workload.due, workload.deadline)
    has_due = due < np.inf
    if "run" not in week.headings or not has_due.any() or (span := due[has_due].max()) <= 0:
        return None
    work = workload.run.min(axis=1)[has_due].sum(dtype=float) / min(len(week.lines), has_due.sum())
    if work <= _MANY_TIMES * span:
        return None
    column = week.headings.get("due") or week.headings.get("deadline")
    also = f", and that of {column}" if column else ""
    return (
        f"The work takes {work / span:,.0f} times as long as there is until the last due time. "
        f"Check the unit of {week.headings['run']}{also}."
    )


def _due_long_ago(week: Week, workload: Workload) -> str | None:
    if week.due is None or not week.due.are_dates or workload.calendar is None:
        return None
    start = np.datetime64(workload.calendar.start, "s")
    if not (is_old := week.due.values < start - _YEAR).any():
        return None
    years = float((start - week.due.values[is_old].min()) / _YEAR)
    count = int(is_old.sum())
    orders = "One order is due" if count == 1 else f"{count:,} orders are due up to"
    return (
        f"{orders} {years:.1f} years before the plan begins. "
        f"Check {week.headings.get('due', 'the due dates')}, and --start."
    )


def _costs_nothing(week: Week) -> str | None:
    tables = {id(each): each for each in week.changeovers}.values()
    if week.source.products is None and not any(getattr(each, "attributes", ()) for each in tables):
        return None
    return free_changeovers(
        week.source.products,
        *(each for each in tables if isinstance(each, Changeovers)),
        column=week.headings.get("product"),
    )
