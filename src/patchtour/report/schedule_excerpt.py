"""A schedule as short tables of text, for the terminal and the page."""

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.report.excerpt import Excerpt, shown_rows
from patchtour.report.own_columns import Cells
from patchtour.report.plan_table import CHANGES, Column
from patchtour.report.schedule_figures import ScheduleFigures, to_the_minute
from patchtour.report.wording import aligned


def late_orders(figures: ScheduleFigures, most: int) -> Excerpt:
    jobs, workload = figures.late_jobs[:most], figures.workload
    columns = figures.naming_columns(jobs)
    if len(workload._changeovers_by_line) > 1:
        columns.append(figures.added_columns(jobs)[0])
    columns += [
        ("Due", _shown(figures.due(jobs))),
        ("Finish", _shown(figures.spans[1][jobs])),
        ("Late by", _shown(figures.late[jobs])),
    ]
    if (workload.weight != 1).any():
        columns.append(("Weight", workload.weight[jobs]))
    return Excerpt.of(columns, len(figures.late_jobs) - len(jobs), "late orders", gap=len(jobs))


def by_line(figures: ScheduleFigures) -> Excerpt:
    return Excerpt.of([(heading, _shown(cells)) for heading, cells in figures.line_columns()], 0)


def by_order(figures: ScheduleFigures, order: Ints, most: int) -> Excerpt:
    """The jobs of one line."""
    places = shown_rows(len(order), most)
    jobs, workload = order[places], figures.workload
    columns: list[Column] = [
        ("#", places + 1),
        *figures.naming_columns(jobs),
        ("Changeover", _shown(figures.cost[jobs])),
    ]
    if figures.has_times:
        if not np.array_equal(figures.cost, figures.setup):
            columns.append(("Its time", _shown(figures.setup[jobs])))
        columns += [("Start", _shown(figures.spans[0][jobs])), ("Finish", _shown(figures.spans[1][jobs]))]
    if figures.has_due:
        columns.append(("Due", _only(figures.due(jobs), workload.due[jobs] < np.inf)))
    if figures.late.any():
        columns.append(("Late by", _only(figures.late[jobs], figures.late[jobs] > 0)))
    if figures.changes is not None:
        columns.append((CHANGES, figures.changes[jobs]))
    return Excerpt.of(columns, len(order) - len(jobs), "orders", right=("Due", "Late by"))


def _shown(cells: Cells) -> Cells:
    """Times to two decimals, and moments to the minute."""
    if not isinstance(cells, np.ndarray):
        return cells
    if cells.dtype.kind == "M":
        return [f"{moment:%a %d %b %H:%M}" for moment in to_the_minute(cells).tolist()]
    return cells.round(2) if cells.dtype.kind == "f" and abs(cells).max(initial=0) >= 1 else cells


def _only(values: Array, is_shown: Array) -> list[str]:
    shown = _shown(values[is_shown])
    texts = iter(aligned(shown.tolist()) if isinstance(shown, np.ndarray) else shown)
    return [next(texts) if each else "" for each in is_shown.tolist()]
